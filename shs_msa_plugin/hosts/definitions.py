"""The model definitions, joined to their C."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from types import ModuleType

MODEL_NAMES = ("shs_msa", "shs_msa_sphere", "shs_msa_core_shell", "shs_msa_binary")


def kernel_folder() -> Path:
    """c_kernels lies inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "c_kernels"
    return inside if inside.is_dir() else package.parent / "c_kernels"


def definition(name: str) -> ModuleType:
    return import_module(f"shs_msa_plugin.models.{name}")


def c_code(name: str) -> str:
    """The model's C files in order, each under a heading."""
    return "\n".join(
        f"// ==== {file} ====\n" + (kernel_folder() / file).read_text("utf-8")
        for file in definition(name).source
    )
