"""`shs-msa fit` as one function."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from ..analysis.options import FitOptions
from ..common.numbers import Bounds
from ..fitting.wanted import Range
from ..reports.saving import output_to
from .arguments import checked_arguments, one_source, sources
from .each import Each, with_each
from .run import are_separate, run

_OF_RUNNING = ("files", "out", "jobs", "executor", "format")  # these change no result


def fit(
    files: Any,
    *,
    model: str = "sphere",
    start: Mapping[str, float | str] | None = None,
    fix: Mapping[str, float | str] | None = None,
    free: Mapping[str, Range] | Iterable[str] = (),
    q_min: float | None = None,
    q_max: float | None = None,
    q_unit: str | None = None,
    dataset: int | str | None = None,
    compare: bool = False,
    dream: bool = False,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    add: Iterable[str] = (),
    plain: bool = False,
    executor: Executor | None = None,
    columns: str | None = None,
    wavelength: float | None = None,
    together: bool = False,
    each: Each | None = None,
    share: Iterable[str] = (),
    dq: float | str | None = None,
    slit_length: float | None = None,
    format: str = "png",
    mask: Iterable[Bounds] = (),
    sizes: str | None = None,
    radii: Bounds | None = None,
    smoothing: float | None = None,
    shape: str | os.PathLike[str] | None = None,
) -> Any:
    """Fit one curve, or a list of them, with no need of starting values.

    A curve is a path, a Data1D of sasmodels or sasdata, or the columns (q, I[, dI[, dq]]) as a
    tuple or as one array. model="best" looks for the simplest model that describes it.
    One gives a FitResult, or raises ValueError. A list, or dataset="all", gives a list with a
    FailedFit for each bad curve. Those are fitted in parallel, on `executor` if there is one.

    With `together` they are one fit, and a bad curve raises ValueError. `each` maps a name to a
    value for each curve, or to None to fit one for each; or it is the path of a table of them.

    `start`, `fix` and `free` are the command's --set, --fix and --fit; `free` lists names, or
    maps them to (low, high). `q_min`, `q_max`, `slit_length` and `dq` are in Å⁻¹, or `dq` is a
    text such as "5%". `mask` lists ranges (q1, q2) to leave out. `dataset` counts from 1.
    sizes="free" finds any size distribution; `radii` (low, high) and `smoothing` override its
    choices. `shape` is a sasmodels model, such as "vesicle", or the path of your own; `model` is
    then "charged" or "charged_sticky" for particles that do not only stick.
    Nothing is written unless `out` names a folder. `format` is the figures': png, pdf or svg.
    """
    given = checked_arguments({name: value for name, value in locals().items() if name != "files"})
    chosen = {name: value for name, value in given.items() if name not in ("each", *_OF_RUNNING)}
    options = FitOptions(**chosen)
    curves = [only] if (only := one_source(files)) else sources(files)
    options = with_each(options, [given.get("each", {})], curves).checked()
    done = run(curves, not only, options, output_to(out, format), jobs, executor)
    if done.was_interrupted:
        raise KeyboardInterrupt
    return done.outcomes if together or are_separate(options, not only) else done.outcomes[0]
