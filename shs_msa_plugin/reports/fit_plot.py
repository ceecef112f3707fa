"""The figure of one fit."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.result import Result
from ..common.numbers import Array
from ..common.words import printable
from . import captions
from .figures import PAGE_WIDTH, add_legend, label_log_axis, new_figure, scale_intensity
from .structure import structure_columns

_RIVAL_LINES = ("k:", "C1--", "C2-.", "C9--")


def points_of(result: Result) -> list[Array]:
    """x, y, the error, the fit and the residual."""
    return list((result.curve or {}).values())[:5]


def _draw_components(axes: Axes, result: Result) -> None:
    for n, (label, part) in enumerate((result.components or {}).items()):
        if np.any(part > max(axes.get_ylim()[0], 0)):
            axes.plot(points_of(result)[0], part, f"C{4 + n}--", linewidth=1, label=label)


def _draw_rivals(top: Axes, misses: Axes, result: Result) -> None:
    """On a scale of their own, since the worst would flatten the fit's residuals."""
    x, y, dy, *_ = points_of(result)
    for row, line in zip((result.comparison or {})["ranking"], _RIVAL_LINES, strict=False):
        label = f"{row['model']}: χ² = {row['chisq_reduced']:.3g}"
        top.plot(x, row["curve"], line, linewidth=1.1, zorder=4, label=label)
        misses.plot(x, (y - row["curve"]) / dy, line, linewidth=1)
    misses.axhline(0, color="0.7", linewidth=0.7, zorder=0)
    misses.set_ylabel("(data − rival)\n/error")


def _title(result: Result) -> str:
    name = captions.shortened(printable(Path(result.file).name), 70)
    values = [*captions.main_values(result, result.parameters), *captions.state_values(result)]
    headline = captions.headline([result], result.chisq_reduced)
    return "\n".join([name + captions.dataset_number(result), headline, *captions.flowed(values)])


def draw_curve(axes: Axes, result: Result) -> Any:
    """On a user's axes, which may hold other results. Returns their figure."""
    (x, y, dy, curve, _), is_sesans = points_of(result), result.data["resolution"] == "SESANS"
    errors, name = dy if result.data["has_errors"] else None, captions.curve_names([result])[0]
    dots = axes.errorbar(x, y, errors, fmt="o", ms=3, lw=0.7, label=name.replace("$", r"\$"))
    axes.plot(x, curve, color=dots[0].get_color(), zorder=3)
    if is_sesans:
        axes.set(xlabel="spin-echo length (Å)", ylabel="ln(P)/(t λ²) (Å⁻² cm⁻¹)")
    else:
        axes.set(xscale="log", yscale="log", xlabel="q (Å⁻¹)", ylabel="I (cm⁻¹)")
    return axes.figure


def fit_figure(result: Result) -> Figure:
    (x, y, dy, curve, residuals), is_sesans = (
        points_of(result),
        result.data["resolution"] == "SESANS",
    )
    heights = [3.6, 1.1, 1.1, 1.4] if result.comparison else [3.6, 1.1, 1.4]
    figure = new_figure(PAGE_WIDTH, sum(heights) + 1.5)
    top, *misses, bottom = panels = figure.subplots(len(heights), height_ratios=heights)
    figure.suptitle(_title(result), parse_math=False, fontsize=9.5)
    errors = dy if result.data["has_errors"] else None
    top.errorbar(x, y, errors, fmt="o", markersize=3, linewidth=0.7, label="data")
    top.plot(x, curve, color="C3", zorder=3, label="fit")
    misses[0].axhline(0, color="C3")
    misses[0].plot(x, residuals, "o", markersize=3)
    misses[0].set_ylabel("(data − fit)\n/error")
    stacked = panels[:-1] if is_sesans else panels
    for upper, lower in zip(stacked, stacked[1:], strict=False):
        lower.sharex(top)
        upper.tick_params(labelbottom=False)
    if is_sesans:
        top.set_ylabel("ln(P)/(t λ²) (Å⁻² cm⁻¹)")
        misses[-1].set_xlabel("spin-echo length (Å)")
    else:
        top.set(xscale="log", ylabel="I (cm⁻¹)")
        scale_intensity(top, curve)
    top.set_ylim(top.get_ylim())  # a part or a rival may fall far from the data
    _draw_components(top, result)
    if result.comparison:
        _draw_rivals(top, misses[1], result)
    add_legend(top)
    structure = structure_columns(result)
    bottom.axhline(1, color="0.7", linewidth=0.7)
    bottom.semilogx(structure["q"], structure["S"], color="C3")
    bottom.set(xlabel="q (Å⁻¹)", ylabel="$S_M(q)$")
    label_log_axis(bottom.xaxis)
    figure.align_ylabels()
    return figure
