"""From curves and options to results and their files, for the command and for `fit` alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from ..analysis.options import FitOptions
from ..data.reading import Source, read
from ..data.selection import ALL
from ..options.table import OF_THE_FIT, Arguments
from ..reports.saving import Output, output_to
from .curves import Series, fit_curves
from .each import with_each
from .result import FitResults, save_one


def prepared(
    given: Mapping[str, Any], sources: Sequence[Source]
) -> tuple[FitOptions, Output | None]:
    """From the arguments that were given. Any mistake in them shows here, before the first fit."""
    options = FitOptions(
        **{name: given[name] for name in OF_THE_FIT if name in given and name != "each"}
    )
    options = with_each(options, given.get("each", ()), sources).checked()
    return options, output_to(given.get("out"), given.get("format", Arguments.format))


def _fit_one(source: Source, options: FitOptions, out: Output | None) -> Series:
    options = options.for_curve(0)
    try:
        data = read(source, options.selection, options.fewest_points)
        (result,) = fit_curves([data], options)
    except ValueError as error:
        error.args = (f"{source}: {error}",)
        raise
    return Series(FitResults([result]), save_one(result, source.stem, out) if out else [])


def are_separate(options: FitOptions, is_list: bool) -> bool:
    """Whether there may be many fits, of which a bad one does not stop the rest."""
    return not options.together and (is_list or options.dataset == ALL)


def run(
    sources: Sequence[Source],
    is_list: bool,
    options: FitOptions,
    out: Output | None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Series:
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    if not options.together and not are_separate(options, is_list):
        return _fit_one(sources[0], options, out)
    # imported here, so that one curve does not wait for loky
    from .series import fit_series
    from .together import fit_together

    if options.together:
        return fit_together(sources, options, out, executor)
    return fit_series(sources, options, out, jobs, executor)
