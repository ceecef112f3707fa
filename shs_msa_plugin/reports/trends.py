"""What varies along a series, on one page."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.result import Result, model_of

critical_chisq = lambda n: 9 + 2 * n
from ..common.numbers import Array
from ..models.roles import ADHESION, AMPLITUDE, CHARGE
from ..models.terms import ADDED_PARAMETERS
from . import captions
from .answers import Tau, debye_length, determined, is_poor, is_shared, tau_of
from .figures import PAGE_WIDTH, new_figure
from .phase_map import draw_tau, label_tau_axis

_PAGE_HEIGHT = 9.0
_NAMES_PER_INCH = 6


class _Trend(NamedTuple):
    """With NaN for the files that do not determine it."""

    name: str
    values: Array
    errors: Array
    constant: float | None
    """The one value that does as well for all files, if there is one."""


def _constant(results: Sequence[Result], name: str, values: Array, errors: Array) -> float | None:
    """The errors of a joint fit are correlated, so it was refitted with one value to find out."""
    if not np.isfinite(values).all():
        return None
    if joint := next((result.series for result in results if result.series), None):
        return (joint.get("constant") or {}).get(name)
    mean = np.average(values, weights=errors**-2)
    return (
        mean if np.sum(((values - mean) / errors) ** 2) < critical_chisq(values.size - 1) else None
    )


def _is_own(result: Result, name: str) -> bool:
    return result.parameters[name]["free"] and not is_shared(result, name)


def _trends(results: Sequence[Result]) -> Iterator[_Trend]:
    """The charge first, and the particles' before the rest.

    An amplitude is left out, since it means little without its shape.
    """
    model = model_of(results[0])
    own = dict.fromkeys(n for r in results for n in r.parameters if _is_own(r, n))
    names = [name for name in own if model.role(name) not in (ADHESION, AMPLITUDE)]
    rows = {name: [determined(result, name) for result in results] for name in names}
    rows["debye_length"] = [debye_length(result) for result in results]  # type: ignore[misc]

    def rank(name: str) -> tuple[bool, ...]:
        role = model.role(name)
        return name in ADDED_PARAMETERS, role.is_linear, role is not CHARGE

    for name in sorted(rows, key=rank):
        pairs = [pair if pair and pair[1] else (math.nan, math.nan) for pair in rows[name]]
        values, errors = np.transpose(pairs)
        if np.isfinite(values).sum() > 1:
            yield _Trend(name, values, errors, _constant(results, name, values, errors))


def _taus(results: Sequence[Result]) -> dict[str, list[Tau]]:
    own = model_of(results[0]).taus.items()
    keys = [key for key, name in own if any(_is_own(result, name) for result in results)]
    every = {key: [tau_of(result, key) for result in results] for key in keys}
    return {key: taus for key, taus in every.items() if any(map(any, taus))}


def _draw_taus(axes: Axes, x: Sequence[float], key: str, taus: Sequence[Tau]) -> None:
    for position, tau in zip(x, taus, strict=True):
        draw_tau(axes, position, tau, color="C0")
    axes.set(ylabel=f"Baxter's {captions.quantity(key)}", yscale="log")
    axes.margins(y=0.2)  # for the arrows
    label_tau_axis(axes)


def _name_the_files(axes: Axes, names: Sequence[str], inches: float) -> None:
    every = math.ceil(len(names) / (_NAMES_PER_INCH * inches))
    shown = [captions.shortened(name, 24) for name in names[::every]]
    is_long = len(shown) * (max(map(len, shown)) + 2) > 13 * inches
    axes.set_xticks(range(0, len(names), every), shown, rotation=90 * is_long, parse_math=False)
    axes.set_xlim(-0.5, len(names) - 0.5)


def _caption(results: Sequence[Result], trends: Sequence[_Trend], has_tau: bool) -> str:
    model, chisq = model_of(results[0]), [result.chisq_reduced for result in results]
    levels = [captions.valued(model, t.name, t.constant) for t in trends if t.constant is not None]
    levels[:1] = [f"Constant within errors: {level}" for level in levels[:1]]
    bars = "Bars are 1σ, but 95% for τ, whose arrows start at bounds" if has_tau else "Bars are 1σ"
    top = f"{model}, reduced χ² from {min(chisq):.3g} to {max(chisq):.3g}"
    return "\n".join([top, *captions.flowed(levels), bars])


def trends_figure(results: Sequence[Result]) -> Figure | None:
    """None if the files differ in nothing that they determine."""
    results = [results[n] for n in captions.in_order(results)]
    found, trends, taus = captions.abscissa(results), list(_trends(results)), _taus(results)
    x = found.values if found else range(len(results))
    varying = [trend for trend in trends if trend.constant is None]
    if not varying and not taus:  # then it is their constancy that is worth showing
        varying = trends[:4]
    count = len(taus) + len(varying) + any(map(is_poor, results))
    if not count:
        return None
    columns = 1 if count <= 2 else 2 if count <= 8 else 3
    rows = math.ceil(count / columns)
    figure = new_figure(PAGE_WIDTH, min(1.9 * rows + 1.5, _PAGE_HEIGHT))
    panels = [figure.add_subplot(rows, columns, n + 1) for n in range(count)]
    free = iter(panels)
    for key, series in taus.items():
        _draw_taus(next(free), x, key, series)
    for (name, values, errors, _), axes in zip(varying, free, strict=False):
        axes.errorbar(x, values, errors, fmt="o", markersize=4, linewidth=1)
        axes.set_ylabel(captions.axis_title(model_of(results[0]), name))
        axes.ticklabel_format(axis="y", useOffset=False)
    for axes in free:
        axes.plot(x, [result.chisq_reduced for result in results], "o", markersize=4)
        axes.set(ylabel="reduced χ²", ylim=(0, 1.1 * max(r.chisq_reduced for r in results)))
    for n, axes in enumerate(panels):
        if n:
            axes.sharex(panels[0])
        if not found:
            _name_the_files(axes, captions.file_names(results), PAGE_WIDTH / columns - 0.8)
        is_lowest = n >= count - columns
        axes.tick_params(labelbottom=is_lowest, labelsize="small")
        axes.set_xlabel(found.title if found and is_lowest else "", parse_math=False)
    figure.suptitle(_caption(results, trends, bool(taus)), fontsize=9.5)
    figure.align_ylabels()
    return figure
