"""Many files in one fit. All are read first, and any that cannot be is an error."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from concurrent.futures import Executor

from ..analysis.options import FitOptions
from ..data.measurement import Measurement
from ..data.reading import Source
from ..reports.saving import Output
from .curves import Series, fit_curves
from .parallel import as_finished
from .result import FailedFit, save_joint
from .series import measurements

MOST_CURVES = 100


def _read(paths: Sequence[Source], options: FitOptions) -> tuple[list[Measurement], list[str]]:
    curves, stems = [], []
    too_many = f"--together takes at most {MOST_CURVES} curves; average frames, or split the series"
    if len(paths) > MOST_CURVES:
        raise ValueError(too_many)
    for found, _, stem in measurements(paths, options):
        if isinstance(found, FailedFit):
            raise ValueError(f"{found.file}: {found.error}")
        curves.append(found)
        stems.append(stem)
        if len(curves) > MOST_CURVES:
            raise ValueError(too_many)
    if len(curves) < 2:
        raise ValueError("--together needs two or more files, or --dataset all and several sets")
    return curves, stems


def fit_together(
    paths: Sequence[Source],
    options: FitOptions,
    out: Output | None,
    executor: Executor | None = None,
) -> Series:
    curves, stems = _read(paths, options)
    with contextlib.closing(as_finished(fit_curves, [(curves, options)], 1, executor)) as fits:
        ((_, _, results),) = fits
    if isinstance(results, BaseException):
        raise results
    return Series(results, save_joint(results, stems, out) if out else [])
