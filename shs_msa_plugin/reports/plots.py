"""The report's pictures. File names are drawn as they are, never as formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..common.numbers import Array
from ..common.words import printable
from ..fitting.objective import Objective, unsmeared
from ..fitting.result import FitResult
from ..models.catalogue import MODELS, RADIUS, VOLFRACTION, with_role
from .figures import new_figure, rendered


def _short_name(result: FitResult, length: int) -> str:
    name = printable(Path(result.file).name)
    return name if len(name) <= length else f"{name[: length // 2 - 1]}…{name[-length // 2 :]}"


def measurable_structure_factor(result: FitResult, q: Array) -> Array:
    """The intensity over that of the same particles with no interactions."""
    values = result.values | {"scale": 1.0, "background": 0.0}
    dilution = 1e-12
    dilute = {name: values[name] * dilution for name in with_role(values, VOLFRACTION)}
    ideal = unsmeared(result.model, values | dilute, q) / dilution
    return np.divide(
        unsmeared(result.model, values, q), ideal, out=np.ones_like(q), where=ideal > 0
    )


def fit_plot(result: FitResult, objective: Objective) -> bytes:
    x, y, dy = objective.measurement.data.x, objective.y, objective.dy
    curve = objective.curve(result.values)
    figure = new_figure(6.8, 8)
    top, middle, bottom = figure.subplots(3, height_ratios=[3, 1, 1.5])
    title = f"{_short_name(result, 56)}\n{result.model}, reduced χ² = {result.chisq_reduced:.3g}"
    top.set_title(title, parse_math=False, fontsize="medium")
    errors = dy if objective.measurement.has_errors else None
    top.errorbar(x, y, errors, fmt="o", markersize=3, linewidth=0.7, label="data")
    top.plot(x, curve, color="C3", zorder=3, label="fit")
    top.legend()
    middle.sharex(top)
    middle.axhline(0, color="C3")
    middle.plot(x, (y - curve) / dy, "o", markersize=3)
    middle.set_ylabel("(data − fit)/error")
    if objective.measurement.is_sesans:
        top.set_ylabel("ln(P)/(t λ²) (Å⁻² cm⁻¹)")
        middle.set_xlabel("spin-echo length (Å)")
        radii = list(filter(None, map(result.values.get, with_role(result.values, RADIUS))))
        q = np.geomspace(0.1 / max(radii), 15 / min(radii), 500)
    else:
        is_positive = np.any(y > 0) and np.any(curve > 0)
        top.set(xscale="log", yscale="log" if is_positive else "linear", ylabel="I (cm⁻¹)")
        q = np.geomspace(x[0], x[-1], 500)
        bottom.sharex(top)
    bottom.axhline(1, color="0.7", linewidth=0.7)
    bottom.semilogx(q, measurable_structure_factor(result, q), color="C3")
    bottom.set(xlabel="q (Å⁻¹)", ylabel="$S_M(q)$")
    return rendered(figure)


def correlation_plot(samples: Mapping[str, Array]) -> bytes:
    names = list(samples)
    side = 1.6 * len(names) + 1.5
    figure = new_figure(side, side)
    grid = figure.subplots(len(names), len(names), squeeze=False, sharex="col")
    for (row, column), axes in np.ndenumerate(grid):
        across, up = samples[names[column]], samples[names[row]]
        if column > row:
            axes.set_visible(False)
        elif column == row:
            axes.hist(across, bins=30)
        else:
            axes.plot(across, up, ".", markersize=1.5, alpha=0.25)
        axes.tick_params(labelsize="x-small", labelleft=column == 0 < row, left=column < row)
        axes.tick_params(axis="x", labelrotation=45)
        axes.set_xlabel(names[column] if row == len(names) - 1 else "")
        axes.set_ylabel(names[row] if column == 0 < row else "")
    return rendered(figure)


def trends_plot(results: Sequence[FitResult]) -> bytes:
    """Each free parameter and χ², in the order that the files were given."""
    names = [name for name, entry in results[0].parameters.items() if entry["free"]]
    figure = new_figure(min(6 + 0.15 * len(results), 14), 1.3 * len(names) + 3)
    *panels, last = figure.subplots(len(names) + 1, sharex=True, squeeze=False)[:, 0]
    positions = np.arange(len(results))
    for axes, name in zip(panels, names, strict=True):
        values = [result.parameters[name]["value"] for result in results]
        errors = [result.parameters[name]["error"] or np.nan for result in results]
        axes.errorbar(positions, values, errors, fmt="o-", markersize=4, linewidth=0.8)
        unit = MODELS[results[0].model].parameter(name).unit.replace("Ang", "Å")
        axes.set_ylabel(f"{name}\n({unit})" if unit else name)
    last.plot(positions, [result.chisq_reduced for result in results], "o-", markersize=4)
    last.set(ylabel="reduced χ²", ylim=(0, 1.2 * max(1, *(r.chisq_reduced for r in results))))
    every = 1 + len(results) // 60
    labels = [_short_name(result, 28) for result in results[::every]]
    last.set_xticks(positions[::every], labels, rotation=60, ha="right", parse_math=False)
    return rendered(figure)
