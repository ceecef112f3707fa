"""The figure of one fit, and curves on a user's axes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.result import Result
from ..common.numbers import Array
from ..common.words import printable
from . import captions
from .answers import has_answer
from .figures import (
    PAGE_WIDTH,
    add_legend,
    add_title,
    colours,
    draw_points,
    label_log_axis,
    new_figure,
    scale_intensity,
)
from .structure import structure_columns

Q, STRUCTURE, MISSES = "q (Å⁻¹)", "measurable S(q)", "(data − fit)\n/error"
_RIVAL_LINES = ("k:", "C1--", "C2-.", "C9--")


def is_sesans(result: Result) -> bool:
    return result.data["resolution"] == "SESANS"


def points_of(result: Result) -> list[Array]:
    """x, y, the error, the fit and the residual."""
    return list((result.curve or {}).values())[:5]


def axis_titles(results: Sequence[Result]) -> tuple[str, str]:
    if is_sesans(results[0]):
        return "spin-echo length (Å)", "ln(P)/(t λ²) (Å⁻² cm⁻¹)"
    return Q, f"I ({captions.intensity_unit(results)})"


def draw_data(axes: Axes, result: Result, **look: Any) -> Any:
    """Returns the colour."""
    x, y, dy, *_ = points_of(result)
    dy = dy * result.data["has_errors"]
    return draw_points(axes, x, y, y - dy, y + dy, **look)


def draw_curves(axes: Axes, results: Sequence[Result]) -> Any:
    """On a user's axes, which may hold other results. Returns their figure."""
    if len(set(map(is_sesans, results))) > 1:
        raise ValueError("SESANS and I(q) cannot share one axes; plot these results one by one")
    names, palette = captions.curve_names(results), colours(len(results))
    for n, own in zip(captions.in_order(results), palette, strict=True):
        label, (x, *_, fit, _) = names[n].replace("$", r"\$"), points_of(results[n])
        colour = draw_data(axes, results[n], label=label, color=own if len(results) > 4 else None)
        axes.plot(x, fit, color=colour, zorder=3)
    across, up = axis_titles(results)
    axes.set(xlabel=across, ylabel=old if captions.ARBITRARY in (old := axes.get_ylabel()) else up)
    if not is_sesans(results[0]):
        axes.set(xscale="log", yscale="log")
    return axes.figure


def _draw_components(axes: Axes, result: Result) -> None:
    for n, (label, part) in enumerate((result.components or {}).items()):
        if np.any(part > max(axes.get_ylim()[0], 0)):
            axes.plot(points_of(result)[0], part, "--", c=f"C{4 + n}", linewidth=1, label=label)


def _draw_rivals(top: Axes, misses: Axes, result: Result) -> None:
    """On a scale of their own, since the worst would flatten the fit's residuals."""
    x, y, dy, *_ = points_of(result)
    for row, line in zip((result.comparison or {})["ranking"], _RIVAL_LINES, strict=False):
        label = f"{row['model']}: χ² = {row['chisq_reduced']:.3g}"
        top.plot(x, row["curve"], line, linewidth=1.1, zorder=4, label=label)
        misses.plot(x, (y - row["curve"]) / dy, line, linewidth=1)
    misses.axhline(0, color="0.7", linewidth=0.7, zorder=0)
    misses.set_ylabel("(data − rival)\n/error")


def fit_figure(result: Result) -> Figure:
    """With no answer, it has no S(q) either."""
    x, *_, curve, residuals = points_of(result)
    has_structure = has_answer(result)
    heights = [3.6, 1.1, *([1.1] if result.comparison else []), *([1.4] if has_structure else [])]
    figure = new_figure(PAGE_WIDTH, sum(heights) + 1, is_stack=not is_sesans(result))
    top, misses, *_ = panels = list(figure.subplots(len(heights), height_ratios=heights))
    name = printable(Path(result.file).name) + captions.dataset_number(result)
    add_title(figure, captions.title(name, result, result.chisq_reduced))
    draw_data(top, result, label="data")
    top.plot(x, curve, color="C3", zorder=3, label="fit")
    misses.axhline(0, color="C3")
    misses.plot(x, residuals, "o", markersize=3)
    misses.set_ylabel(MISSES)
    stacked = panels[:-1] if is_sesans(result) and has_structure else panels
    for upper, lower in zip(stacked, stacked[1:], strict=False):
        lower.sharex(top)
        upper.tick_params(labelbottom=False)
    across, up = axis_titles([result])
    stacked[-1].set_xlabel(across)
    top.set_ylabel(up)
    if not is_sesans(result):
        top.set_xscale("log")
        scale_intensity(top, curve)
    top.set_ylim(top.get_ylim())  # a part or a rival may fall far from the data
    _draw_components(top, result)
    if result.comparison:
        _draw_rivals(top, panels[2], result)
    add_legend(top, notes=captions.main_values([result]))
    if has_structure:
        structure = structure_columns(result)
        panels[-1].axhline(1, color="0.7", linewidth=0.7)
        panels[-1].plot(structure["q"], structure["S"], color="C3")
        panels[-1].set(xlabel=Q, ylabel=STRUCTURE)
        if is_sesans(result):
            panels[-1].set_xscale("log")
    if panels[-1].get_xscale() == "log":
        label_log_axis(panels[-1].xaxis)
    figure.align_ylabels()
    return figure
