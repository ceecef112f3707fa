"""Polydisperse sticky hard spheres for SasView and sasmodels."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.fit import fit
    from .api.loading import load_data
    from .api.result import FailedFit, FitResult, FitResults, to_dataframe
    from .hosts.loading import load_model, load_model_info
    from .reference.checks import UnstableFluidError
    from .reference.fluid import Fluid
    from .reference.form_factors import sphere_amplitude
    from .reference.pair_correlation import PairCorrelation
    from .reference.sticky_yukawa import StickyYukawaFluid
    from .reference.yukawa import YukawaFluid

__version__ = "0.6.0"
__all__ = [
    "FailedFit",
    "FitResult",
    "FitResults",
    "Fluid",
    "PairCorrelation",
    "StickyYukawaFluid",
    "UnstableFluidError",
    "YukawaFluid",
    "fit",
    "load_data",
    "load_model",
    "load_model_info",
    "sphere_amplitude",
    "to_dataframe",
]

# Imported on first use, so that the theory does not load sasmodels, nor a model bumps.
_HOMES = {
    "FailedFit": ".api.result",
    "FitResult": ".api.result",
    "FitResults": ".api.result",
    "Fluid": ".reference.fluid",
    "PairCorrelation": ".reference.pair_correlation",
    "StickyYukawaFluid": ".reference.sticky_yukawa",
    "UnstableFluidError": ".reference.checks",
    "YukawaFluid": ".reference.yukawa",
    "fit": ".api.fit",
    "load_data": ".api.loading",
    "load_model": ".hosts.loading",
    "load_model_info": ".hosts.loading",
    "sphere_amplitude": ".reference.form_factors",
    "to_dataframe": ".api.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
