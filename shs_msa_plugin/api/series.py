"""Many files in parallel. A bad one is reported, and the rest go on."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from ..analysis.options import FitOptions
from ..common.interrupts import deferring_ctrl_c
from ..common.progress import listening
from ..data.measurement import Measurement
from ..data.reading import Source, open_file
from ..data.selection import ALL
from ..hosts.choices import BEST
from ..hosts.compiling import compiled
from ..models.catalogue import SPHERES
from ..reports.saving import (
    Files,
    Output,
    drawn,
    name_of,
    report_files,
    save,
    series_files,
    unused_stem,
)
from .curves import Series, fit_curves
from .parallel import as_finished
from .result import FailedFit, FitResult, FitResults

Outcome = FitResult | FailedFit


def _failure(file: str, error: BaseException, dataset: int | None = None) -> FailedFit:
    reason = " ".join(str(error).split()) or type(error).__name__
    return FailedFit(file, f"data set {dataset}: {reason}" if dataset else reason)


def _failed(task: Measurement | FailedFit, error: BaseException) -> tuple[FailedFit, Files]:
    if isinstance(task, FailedFit):
        return task, {}
    return _failure(task.file, error, task.origin.dataset if task.origin.datasets > 1 else None), {}


def _fit_one(
    measurement: Measurement | FailedFit, options: FitOptions, figure_format: str | None
) -> tuple[Outcome, Files]:
    if isinstance(measurement, FailedFit):
        return measurement, {}
    try:
        (result,) = fit_curves([measurement], options)
        files = report_files(result, result.to_json(), figure_format) if figure_format else {}
        return result, {ending: drawn(content) for ending, content in files.items()}
    except Exception as error:  # whatever one file does must not stop the others
        return _failed(measurement, error)


def measurements(
    paths: Sequence[Source], options: FitOptions, found: Callable[[int], None] = lambda count: None
) -> Iterator[tuple[Measurement | FailedFit, FitOptions, str]]:
    """Each with the options that fit it alone, and the stem of its report.

    Files are read and written here, so workers need not see the same disks. `found` hears how
    many data sets each file adds to the one expected.
    """
    position = 0
    for path in paths:
        first = options.for_curve(position)
        try:
            sets = open_file(path, first.selection, first.fewest_points)
        except Exception as error:
            position += 1
            yield _failure(str(path), error), first, path.stem
            continue
        found(len(sets) - 1)
        for n, load in sets.items():
            own, position = options.for_curve(position), position + 1
            own = replace(own, dataset=n) if own.dataset == ALL else own
            try:
                measurement: Measurement | FailedFit = load(selection=own.selection)
            except Exception as error:
                measurement = _failure(str(path), error, n if len(sets) > 1 else None)
            yield measurement, own, f"{path.stem}-set{n}" if len(sets) > 1 else path.stem


def fit_series(
    paths: Sequence[Source],
    options: FitOptions,
    out: Output | None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Series:
    """Each file's report is saved as it finishes, so Ctrl-C loses none."""
    if executor is None:
        # a missing compiler is one error, not one a file
        model = SPHERES if options.model == BEST else options.fitted_model
        compiled(model.for_kernel(model.defaults)[0])
    stems: list[str] = []
    taken: set[str] = set()
    counts = [len(paths)]

    def tasks() -> Iterator[tuple[object, ...]]:
        for measurement, own, stem in measurements(paths, options, counts.append):
            stems.append(unused_stem(out.folder, stem, taken) if out else "")
            yield measurement, own, out and out.format

    series, finished, reports = Series(), {}, {}
    try:
        with (
            listening(lambda stage, steps: None) as tell,  # each fit's stages would hide the count
            contextlib.closing(as_finished(_fit_one, tasks(), jobs, executor)) as fits,
        ):
            tell("fitting", len(paths))
            for n, task, done in fits:
                outcome, files = _failed(task[0], done) if isinstance(done, BaseException) else done
                with deferring_ctrl_c():
                    if out and files:
                        reports[n] = name_of(save(out, stems[n], files), "-report.txt")
                    finished[n] = outcome
                tell(None, sum(counts))
    except KeyboardInterrupt:
        series.was_interrupted = True
    try:
        with deferring_ctrl_c():
            series.outcomes = FitResults(finished[n] for n in sorted(finished))
            if out and reports:
                names = [reports.get(n, "") for n in sorted(finished)]
                files = series_files(series.outcomes, names, out.format)
                if series.was_interrupted:  # the user would have to wait for the figures
                    files = {end: file for end, file in files.items() if not callable(file)}
                series.written = save(out, "series", files)
    except KeyboardInterrupt:
        series.was_interrupted = True
    return series
