"""Measurements to results, wherever the fit runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..analysis.analyse import analyse
from ..analysis.options import FitOptions
from ..analysis.result import Result
from ..data.measurement import Measurement
from ..hosts.catalogue import model_named
from ..hosts.stored_shape import is_own_shape, shape_record
from ..reports.messages import in_words
from .blas import one_blas_thread
from .result import FitResult, FitResults


@dataclass
class Series:
    """What came of a run."""

    outcomes: FitResults = field(default_factory=FitResults)
    """In the order of the files; after an interruption, only the finished ones."""
    written: list[Path] = field(default_factory=list)
    was_interrupted: bool = False


def _with_shape(result: Result) -> Result:
    if not is_own_shape(shape := result.options["shape"]):
        return result
    values = {name: entry["value"] for name, entry in result.parameters.items()}
    return replace(result, shape=shape_record(model_named(result.model, shape), values))


def fit_curves(curves: Sequence[Measurement], options: FitOptions) -> FitResults:
    with one_blas_thread():
        results = analyse(curves, options)
    is_on_disk = all(data.origin.format not in ("arrays", "Data1D") for data in curves)
    worded = (in_words(result, options, is_on_disk) for result in results)
    return FitResults(FitResult(**vars(_with_shape(result))) for result in worded)
