"""Runs docs/notebook.ipynb in a Jupyter kernel. As a script, it stores the new outputs."""

import os
import tempfile

import nbformat
from nbclient import NotebookClient

from tests.curves import ROOT

PATH = ROOT / "docs" / "notebook.ipynb"


def executed(folder):
    """Without the progress line, which has wiped itself when a fit ends."""
    notebook, resources = nbformat.read(PATH, 4), {"metadata": {"path": str(folder)}}
    as_a_user = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    NotebookClient(notebook, record_timing=False, resources=resources).execute(env=as_a_user)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = [out for out in cell.outputs if "\r" not in out.get("text", "")]
    return notebook


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        nbformat.write(executed(folder), PATH)
