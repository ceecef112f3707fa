"""`shs-msa fit` as one function."""

from __future__ import annotations

import inspect
import sys
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol

from ..common.progress import shown_on
from ..options.table import Arguments
from .arguments import checked_arguments, one_source, sources
from .run import are_separate, prepared, run

_P = ParamSpec("_P")


class _Fit(Protocol[_P]):
    def __call__(self, files: Any, *args: _P.args, **options: _P.kwargs) -> Any: ...


def _with_keywords_of(table: Callable[_P, Any]) -> Callable[[Callable[..., Any]], _Fit[_P]]:
    """Shows the table's fields in the place of **options, to help() and to type checkers."""

    def decorate(function: Any) -> _Fit[_P]:
        own, defaults = inspect.signature(function), vars(table())  # type: ignore[call-arg]
        keywords = inspect.signature(table).parameters.values()
        shown = (keyword.replace(default=defaults[keyword.name]) for keyword in keywords)
        function.__signature__ = own.replace(parameters=[own.parameters["files"], *shown])
        return function

    return decorate


@_with_keywords_of(Arguments)
def fit(files: Any, **keywords: Any) -> Any:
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
    given = checked_arguments(keywords)
    curves = [only] if (only := one_source(files)) else sources(files)
    options, out = prepared(given, curves)
    # a notebook or a prompt has ps1, and a script does not
    with shown_on(sys.stdout if hasattr(sys, "ps1") else None):
        done = run(curves, not only, options, out, given.get("jobs"), given.get("executor"))
    for failure in out.failures if out else ():
        warnings.warn(f"{failure}. Call save() on the result to try again.", stacklevel=2)
    if done.was_interrupted:
        raise KeyboardInterrupt
    is_many = options.together or are_separate(options, not only)
    return done.outcomes if is_many else done.outcomes[0]
