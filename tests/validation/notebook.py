"""Runs docs/notebook.ipynb in a Jupyter kernel. As a script, it stores the new outputs."""

import os
import tempfile

import nbformat
from nbclient import NotebookClient

from tests.curves import ROOT

PATH = ROOT / "docs" / "notebook.ipynb"


def executed(folder):
    notebook, resources = nbformat.read(PATH, 4), {"metadata": {"path": str(folder)}}
    as_a_user = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return NotebookClient(notebook, record_timing=False, resources=resources).execute(env=as_a_user)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        nbformat.write(executed(folder), PATH)
