"""The C that belongs to each model."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from types import ModuleType

from sasmodels.modelinfo import ModelInfo

from ..models.model import definition_of
from .wiring import wired_info

ONLY_FOR_FITS = "coated_mixture", "spheroid_mixture"


@cache
def kernel_folder() -> Path:
    """c_kernels lies inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "c_kernels"
    return inside if inside.is_dir() else package.parent / "c_kernels"


def c_code(definition: ModuleType) -> str:
    """The model's C files in order, each under a heading."""
    return "\n".join(
        f"// ==== {file} ====\n" + (kernel_folder() / file).read_text("utf-8")
        for file in definition.source
    )


def defined_info(name: str) -> ModelInfo:
    """Its importable module stays the model's home, which lets it be pickled."""
    definition = definition_of(name)
    info = wired_info(vars(definition) | {"source": [], "c_code": c_code(definition)})
    info.basefile = f"{name}.c"
    return info
