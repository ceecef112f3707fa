"""`shs-msa fit` as one function."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..fitting.options import FitOptions, Range, as_ranges
from ..fitting.result import FailedFit, FitResult
from ..reports.saving import check_writable, report_files, save
from .series import analyse_file, fit_series

PathLike = str | os.PathLike[str]


def fit_file(path: Path, options: FitOptions, out: Path | None) -> tuple[FitResult, list[Path]]:
    """The result, and the files written."""
    try:
        analysis = analyse_file(path, options)
    except ValueError as error:
        error.args = (f"{path}: {error}",)
        raise
    return analysis.result, save(out, path.stem, report_files(analysis)) if out else []


def fit(
    files: PathLike | Iterable[PathLike],
    *,
    model: str = "sphere",
    start: Mapping[str, float | str] | None = None,
    fix: Mapping[str, float | str] | None = None,
    free: Mapping[str, Range] | Iterable[str] = (),
    q_min: float | None = None,
    q_max: float | None = None,
    q_unit: str | None = None,
    dataset: int | None = None,
    compare: bool = False,
    dream: bool = False,
    out: PathLike | None = None,
    jobs: int | None = None,
) -> FitResult | list[FitResult | FailedFit]:
    """Fit one file, or a list of files in parallel, with no need of starting values.

    `start`, `fix` and `free` are the command's --set, --fix and --fit; `free` lists names, or
    maps them to (low, high). `q_min` and `q_max` are in Å⁻¹, and `dataset` counts from 1.
    Nothing is written unless `out` names a folder.

    One file gives a FitResult, or raises ValueError. A list gives a list, with a FailedFit for
    each bad file; it starts processes, so call it under `if __name__ == "__main__":`.
    """
    options = FitOptions(
        model=model,
        start=dict(start or {}),
        fix=dict(fix or {}),
        free=as_ranges(free),
        q_min=q_min,
        q_max=q_max,
        q_unit=q_unit,
        dataset=dataset,
        compare=compare,
        dream=dream,
    )
    folder = None if out is None else Path(out)
    if folder:
        check_writable(folder)
    if isinstance(files, str | os.PathLike):
        return fit_file(Path(files), options, folder)[0]
    series = fit_series([Path(file) for file in files], options, folder, jobs)
    if series.was_interrupted:
        raise KeyboardInterrupt
    return series.outcomes
