"""The address by which pickles know the result classes. They are defined in api/result.py."""

from __future__ import annotations

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name not in ("FitResult", "FailedFit", "FitResults"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("shs_msa_plugin"), name)
