"""The figure of a joint fit: every curve, its residuals, and S(q) measured against the theory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

CORRECTED = "a correction to the form factor"
from ..analysis.result import Result, model_of
from ..models.roles import VOLFRACTION
from . import captions
from .answers import determined, is_joint, is_shared, members_of
from .figures import PAGE_WIDTH, add_legend, colours, label_log_axis, new_figure, scale_intensity
from .fit_plot import points_of
from .trends import trends_figure

_MOST_NAMED = 12
_TITLES = {
    "I": "I (cm⁻¹)",
    "S": "$S_M(q)$",
    "C": "form factor\ncorrection",
    "P": "ln(P)/(t λ²) (Å⁻² cm⁻¹)",
}
_VAGUE = 0.25  # the error in S(q) from which a point only hides the others


def _is_sesans(result: Result) -> bool:
    return result.data["resolution"] == "SESANS"


def _is_corrected(result: Result) -> bool:
    return CORRECTED in (result.added or ())


def _draw_curve(top: Axes, below: Axes, result: Result, colour: Any) -> None:
    x, y, dy, fit, residuals = points_of(result)
    marks: dict[str, Any] = dict(color=colour, markersize=2.5, alpha=0.55)
    top.errorbar(x, y, dy if result.data["has_errors"] else None, fmt="o", linewidth=0.6, **marks)
    top.plot(x, fit, color=colour, linewidth=1.2, zorder=3)
    below.plot(x, residuals, "o", **marks)


def _draw_structure(structure: Axes, form: Axes | None, result: Result, colour: Any) -> None:
    curve = result.curve or {}
    q, measured, error = curve["q"], curve["S_measured"], curve["dS_measured"]
    seen = error < _VAGUE * np.maximum(curve["S"], 1)
    marks: dict[str, Any] = dict(color=colour, markersize=2.5, alpha=0.55, linewidth=0.6)
    structure.errorbar(q[seen], measured[seen], error[seen], fmt="o", **marks)
    structure.plot(q, curve["S"], color=colour, linewidth=1.2, zorder=3)
    if form is not None and _is_corrected(result):
        form.plot(q, curve["correction"], color="0.2", linewidth=1)


def _title(members: Sequence[Result]) -> str:
    first = members[0]
    shared = [name for name in first.parameters if is_shared(first, name)]
    headline = captions.headline(members, (first.series or {})["chisq_reduced"])
    return "\n".join([headline, *captions.flowed(captions.main_values(first, shared))])


def _labels(results: Sequence[Result], left_out: Sequence[int]) -> Iterator[str]:
    for n, (result, name) in enumerate(zip(results, captions.curve_names(results), strict=True)):
        own = [p for p in model_of(result).named(VOLFRACTION) if not is_shared(result, p)]
        etas = (
            f", {captions.quantity(p)} = {result.values[p]:.3g}"
            for p in own
            if determined(result, p)
        )
        yield name + (" (left out)" if n in left_out else "".join(etas))


def joint_figure(results: Sequence[Result]) -> Figure:
    members, kinds = members_of(results), set(map(_is_sesans, results))
    columns = []
    if False in kinds:
        columns.append(["I", "I", "I", "residuals"])
        columns.append(["S", "S", "S", "C" if _is_corrected(members[0]) else "S"])
    if True in kinds:
        columns.append(["P", "P", "P", "misses"])
    every = 1 + (len(results) - 1) // _MOST_NAMED
    height = 5.0 + 0.1 * len(results[::every])
    figure = new_figure(max(PAGE_WIDTH, 3.3 * len(columns)), height)
    rows: list[Any] = [*map(list, zip(*columns, strict=True)), ["legend"] * len(columns)]
    axes = figure.subplot_mosaic(rows, gridspec_kw={"height_ratios": [1, 1, 1, 1, 0.01]})
    footer, names = (
        axes.pop("legend"),
        list(_labels(results, (results[0].series or {})["left_out"])),
    )
    order = zip(captions.in_order(results), colours(len(results)), strict=True)
    for count, (n, colour) in enumerate(order):
        top, below = ("P", "misses") if _is_sesans(results[n]) else ("I", "residuals")
        _draw_curve(axes[top], axes[below], results[n], colour)
        footer.plot([], color=colour, label=None if count % every else names[n])
        if top == "I":
            _draw_structure(axes["S"], axes.get("C"), results[n], colour)

    for key, panel in axes.items():
        panel.set_ylabel(_TITLES.get(key, "(data − fit)\n/error"))
        panel.tick_params(labelbottom=any(key == column[-1] for column in columns))
        if key not in ("I", "P"):
            panel.axhline(float(key in _TITLES), color="0.6", linewidth=0.7, zorder=0)
        if key not in ("I", "misses"):
            panel.sharex(axes["misses" if key == "P" else "I"])
    for column in columns:
        axes[column[-1]].set_xlabel("spin-echo length (Å)" if "P" in column else "q (Å⁻¹)")
    if "I" in axes:
        axes["I"].set_xscale("log")
        fits = [points_of(result)[3] for result in results if not _is_sesans(result)]
        scale_intensity(axes["I"], np.concatenate(fits))
        label_log_axis(axes["I"].xaxis, is_short=True)
    across = max(min(3, 84 // (max(map(len, names)) + 6)), 1)
    footer.set_axis_off()
    add_legend(footer, loc="upper center", ncols=across, frameon=False, borderaxespad=0)
    figure.suptitle(_title(members), fontsize=9.5)
    figure.align_ylabels()
    return figure


def series_figure(results: Sequence[Result]) -> Figure | None:
    return joint_figure(results) if is_joint(results) else trends_figure(results)
