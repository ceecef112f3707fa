"""The C that belongs to each model."""

from __future__ import annotations

from pathlib import Path

from ..models.model import definition_of


def kernel_folder() -> Path:
    """c_kernels lies inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "c_kernels"
    return inside if inside.is_dir() else package.parent / "c_kernels"


def c_code(name: str) -> str:
    """The model's C files in order, each under a heading."""
    return "\n".join(
        f"// ==== {file} ====\n" + (kernel_folder() / file).read_text("utf-8")
        for file in definition_of(name).source
    )
