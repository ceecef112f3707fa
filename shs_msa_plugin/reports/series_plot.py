"""The figure of a joint fit: every curve, its residuals, and S(q) measured against the theory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.result import Result
from . import captions
from .answers import has_answer, is_joint, members_of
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
from .fit_plot import MISSES, STRUCTURE, axis_titles, draw_data, is_sesans, points_of
from .trends import trends_figure

_MOST_NAMED = 12
_TITLES = {"S": STRUCTURE, "C": "form factor\ncorrection"}
_VAGUE = 0.25  # the error in S(q) from which a point only hides the others
_SLIGHT = 0.02  # a correction that is not worth a panel
_MARKS: dict[str, Any] = {"markersize": 2.5, "alpha": 0.55}


def _draw_curve(top: Axes, below: Axes, result: Result, colour: Any) -> None:
    x, *_, fit, residuals = points_of(result)
    draw_data(top, result, color=colour, **_MARKS)
    top.plot(x, fit, color=colour, linewidth=1.2, zorder=3)
    below.plot(x, residuals, "o", color=colour, **_MARKS)


def _draw_structure(structure: Axes, form: Axes | None, result: Result, colour: Any) -> None:
    curve = result.curve or {}
    seen = curve["dS_measured"] < _VAGUE * np.maximum(curve["S"], 1)
    q, measured, error = (curve[name][seen] for name in ("q", "S_measured", "dS_measured"))
    draw_points(structure, q, measured, measured - error, measured + error, color=colour, **_MARKS)
    structure.plot(curve["q"], curve["S"], color=colour, linewidth=1.2, zorder=3)
    if form is not None and "correction" in curve:
        form.plot(curve["q"], curve["correction"], color=colour, linewidth=1)


def _labels(results: Sequence[Result]) -> Iterator[str]:
    for n, (result, name) in enumerate(zip(results, captions.curve_names(results), strict=True)):
        if n in (result.series or {})["left_out"]:
            yield f"{name} (left out)"
        else:
            eta = captions.estimate(result, "volfraction")
            yield f"{name}, η = {eta.value:.3g}" if eta else name


def joint_figure(results: Sequence[Result]) -> Figure:
    members, echoes = members_of(results), list(filter(is_sesans, results))
    in_q = [result for result in results if not is_sesans(result)]
    columns = [["I", "I", "I", "residuals"]] if in_q else []
    if in_q and has_answer(members[0]):
        changes = ((result.curve or {}).get("correction", 1) - 1 for result in in_q)
        is_corrected = any(np.any(np.abs(change) > _SLIGHT) for change in changes)
        columns.append(["S", "S", "S", "C" if is_corrected else "S"])
    columns += [["P", "P", "P", "misses"]] if echoes else []
    every = 1 + (len(results) - 1) // _MOST_NAMED
    figure = new_figure(max(PAGE_WIDTH, 3.3 * len(columns)), 4.8 + 0.1 * len(results[::every]))
    rows: list[Any] = [*map(list, zip(*columns, strict=True)), ["legend"] * len(columns)]
    axes = figure.subplot_mosaic(rows, gridspec_kw={"height_ratios": [1, 1, 1, 1, 0.01]})
    footer, names = axes.pop("legend"), list(_labels(results))
    order = zip(captions.in_order(results), colours(len(results)), strict=True)
    for count, (n, colour) in enumerate(order):
        top, below = ("P", "misses") if is_sesans(results[n]) else ("I", "residuals")
        _draw_curve(axes[top], axes[below], results[n], colour)
        footer.plot([], color=colour, label=None if count % every else names[n])
        if top == "I" and "S" in axes and has_answer(results[n]):
            _draw_structure(axes["S"], axes.get("C"), results[n], colour)

    for column in columns:
        across, up = axis_titles(echoes if "P" in column else in_q)
        axes[column[-1]].set_xlabel(across)
        for key in dict.fromkeys(column):
            axes[key].set_ylabel(up if key in ("I", "P") else _TITLES.get(key, MISSES))
            axes[key].tick_params(labelbottom=key == column[-1])
            if key not in ("I", "P"):
                axes[key].axhline(float(key in _TITLES), color="0.6", linewidth=0.7, zorder=0)
                axes[key].sharex(axes["P" if "P" in column else "I"])
    if in_q:
        axes["I"].set_xscale("log")
        scale_intensity(axes["I"], np.concatenate([points_of(result)[3] for result in in_q]))
        label_log_axis(axes["I"].xaxis, is_short=True)
    if notes := captions.main_values(members):
        add_legend(axes[columns[0][0]], notes, handlelength=0, handletextpad=0, frameon=False)
    footer.set_axis_off()
    in_a_row = max(min(3, 84 // (max(map(len, names)) + 6)), 1)
    add_legend(footer, loc="upper center", ncols=in_a_row, frameon=False, borderaxespad=0)
    chisq = (members[0].series or {})["chisq_reduced"]
    add_title(figure, captions.title(f"{len(members)} curves in one fit", members[0], chisq))
    figure.align_ylabels()
    return figure


def series_figure(results: Sequence[Result]) -> Figure | None:
    return joint_figure(results) if is_joint(results) else trends_figure(results)
