"""A folder for each model, ready to upload to the SasView marketplace."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

import numpy as np

from .. import __version__
from ..common.files import write_atomically
from .catalogue import INSTALLED, installable
from .single_file import single_file

_CATEGORIES = {
    "structure-factor": "Structure Factor",
    "shape:sphere": "Sphere",
    "shape:ellipsoid": "Ellipsoid",
}


def _paragraph(block: str) -> str:
    """One block of the docstring's reStructuredText, as plain text with MathJax."""
    if block.startswith("    "):
        return f"$${' '.join(block.split())}$$"
    block = re.sub(r"\n-{3,}$", "", block)
    block = re.sub(r"(?m)^(#\.|\*) ", "- ", block)
    block = re.sub(r"(?<!\\)\*", "", block).replace(r"\*", "*")
    return re.sub(r"\n(?!- )", " ", block)


def description(name: str) -> str:
    blocks = (installable(name).definition.__doc__ or "").strip().split("\n\n")
    paragraphs = [_paragraph(block) for block in blocks if block != ".. math::"]
    footer = (
        f"Version {__version__} of shs-msa-plugin, under the BSD-3-Clause licence. "
        "The example data are calculated with the default parameters."
    )
    return "\n\n".join([*paragraphs, footer]) + "\n"


@cache
def example_data(name: str) -> str:
    """Five digits from the reference, so that no compiler can change the bytes."""
    model = installable(name)
    # an average over orientations is slow, and in older sasmodels too coarse at high q
    grid = np.geomspace(0.001, *((0.5, 200) if model.particle.is_round else (0.12, 60)))
    q = np.array([float(f"{value:.3e}") for value in grid])
    rows = zip(q, model.curve(model.defaults, q), strict=True)
    return "\n".join(f"{x:.3e} {y:.4e}" for x, y in rows)  # a last newline reads as a blank line


def bundle_files() -> dict[Path, str]:
    files = {}
    for name in INSTALLED:
        model = installable(name).definition
        files[Path(name, f"{name}.py")] = single_file(installable(name))
        files[Path(name, "description.txt")] = description(name)
        files[Path(name, "example_data.txt")] = example_data(name)
        files[Path(name, "entry.txt")] = (
            f"Name: {model.title} ({name})\nCategory: {_CATEGORIES[model.category]}\n"
        )
    return files


def write_bundle(folder: Path, force: bool = False) -> list[Path]:
    """Returns the models' folders. Writes nothing if that would replace other content."""
    files = {folder / path: text.encode() for path, text in bundle_files().items()}
    for path, content in files.items():
        if not force and path.exists() and path.read_bytes() != content:
            raise FileExistsError(f"{path} exists with other content; --force replaces it")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)
    return [folder / name for name in INSTALLED]
