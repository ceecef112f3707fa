"""What varies along a series, on one page."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.result import Result, model_of
from ..common.numbers import Array
from ..models.roles import ADHESION, AMPLITUDE
from . import captions
from .answers import Tau, has_warning, tau_of
from .figures import PAGE_WIDTH, add_title, draw_points, label_log_axis, new_figure
from .phase_map import draw_tau

_PAGE_HEIGHT = 9.0
_NAMES_PER_INCH = 6


def _trends(results: Sequence[Result]) -> Iterator[tuple[str, Result, Array]]:
    """Each quantity, a result that has it, and its values, lows and highs, with NaN for none.

    The main ones come first. The other parameters are shown if all files have one model, and no
    one value lies in every range. An amplitude is left out: it means little without its shape.
    """
    main, first = {name: r for r in results for name in captions.main_names(r)}, results[0]
    names = first.parameters if all(r.model == first.model for r in results) else ()
    rest = [name for name in names if model_of(first).role(name) not in (ADHESION, AMPLITUDE)]
    shown: list[Array] = []
    for name in dict.fromkeys([*main, *rest]):
        rows = np.array([captions.estimate(r, name) or (math.nan,) * 3 for r in results])
        values, low, high = rows[~np.isnan(rows[:, 0])].T
        is_new = not any(np.allclose(rows[:, 0], old, 1e-6, 0, equal_nan=True) for old in shown)
        if values.size < 2 or not is_new:  # a sphere's radius is its outer radius too
            continue
        if np.ptp(values) > 1e-6 * values[0] if name in main else low.max() > high.min():
            shown.append(rows[:, 0])
            yield name, main.get(name, first), rows.T


def _taus(results: Sequence[Result]) -> dict[str, list[Tau]]:
    """Each population's if all are of one model, and else the whole sample's."""
    keys = model_of(results[0]).taus if len({r.model for r in results}) == 1 else ["tau_py"]
    every = {key: [tau_of(result, key) for result in results] for key in keys}
    return {key: taus for key, taus in every.items() if len(set(taus)) > 1}


def _name_the_files(axes: Axes, names: Sequence[str], inches: float) -> None:
    every = math.ceil(len(names) / (_NAMES_PER_INCH * inches))
    shown = [captions.shortened(name, 24) for name in names[::every]]
    is_long = len(shown) * (max(map(len, shown)) + 2) > 13 * inches
    axes.set_xticks(range(0, len(names), every), shown, rotation=90 * is_long, parse_math=False)
    axes.set_xlim(-0.5, len(names) - 0.5)


def trends_figure(results: Sequence[Result]) -> Figure | None:
    """None if the files differ in nothing that they determine."""
    results = [results[n] for n in captions.in_order(results)]
    found, trends, taus = captions.abscissa(results), list(_trends(results)), _taus(results)
    x = found.values if found else range(len(results))
    is_poor = any(has_warning(result, "poor_fit") for result in results)
    if not (count := len(taus) + len(trends) + is_poor):
        return None
    columns = 1 if count <= 2 else 2 if count <= 8 else 3
    rows = math.ceil(count / columns)
    figure = new_figure(PAGE_WIDTH, min(1.9 * rows + 1.1, _PAGE_HEIGHT))
    panels = [figure.add_subplot(rows, columns, n + 1) for n in range(count)]
    free = iter(panels)
    for (key, series), axes in zip(taus.items(), free, strict=False):
        for position, tau in zip(x, series, strict=True):
            draw_tau(axes, position, tau, color="C0")
        axes.set(ylabel=f"Baxter's {captions.quantity(key)}", yscale="log")
        axes.margins(y=0.2)  # for the arrows
        label_log_axis(axes.yaxis)
    for (name, owner, estimates), axes in zip(trends, free, strict=False):
        draw_points(axes, np.array(x), *estimates, markersize=4)
        axes.set_ylabel(captions.axis_title([owner, *results], name))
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
    arrows = "; arrows start at bounds" if taus else ""
    add_title(figure, f"Bars are {captions.kind_of_range(results)}{arrows}")
    figure.align_ylabels()
    return figure
