"""States on the τ-η diagram, and on the paper's map of T*."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.result import Result, model_of
from ..models.simulation import CRITICAL_TAU, CRITICAL_VOLFRACTION
from ..models.state import neutral_fluid, own_particles
from ..reference.fluid import Fluid
from ..reference.spheroids import SpheroidFluid
from . import captions
from .answers import Tau, is_charged, tau_of
from .figures import PAGE_WIDTH, add_legend, add_title, colours, label_log_axis, new_figure

_MOST_NAMED = 10
_HIGHEST_TAU = 20.0  # B₂ is then within about 1% of that of hard spheres


def draw_tau(axes: Axes, x: float, tau: Tau, **look: Any) -> None:
    """A dot with its range, or an arrow from the bound where the range has only one end."""
    if tau.low and tau.high:
        axes.plot([x, x], [tau.low, tau.high], "_-", linewidth=1, color=look["color"])
    elif bound := tau.low or tau.high:
        arrow = dict(arrowstyle="<|-", color=look["color"], shrinkA=0, shrinkB=0)
        away = (0, 14 if tau.low else -14)
        axes.annotate("", (x, bound), away, textcoords="offset points", arrowprops=arrow)
        axes.plot(x, bound, "_", markersize=8, **look)
        return
    axes.plot(x, tau.value or np.nan, "o", markersize=4, **look)


def _draw_lines(
    axes: Axes, fluid: Fluid | SpheroidFluid, etas: Sequence[float], taus: Sequence[float]
) -> None:
    """With room for these volume fractions and τ."""
    own = own_particles(fluid) if isinstance(fluid, Fluid) else fluid
    eta = np.linspace(0, min(max(0.5, *(1.1 * eta for eta in etas)), 0.899), 201)[1:]
    spinodal = 1 / (12 * own.spinodal(eta))
    axes.fill_between(eta, spinodal, color="0.82", linewidth=0, label="past the spinodal")
    axes.plot(eta, spinodal, color="0.3", linewidth=1)
    if isinstance(own, Fluid):  # both are known for spheres only
        line = np.array([own.with_state(volfraction=e).tau_py_percolation for e in eta], float)
        axes.fill_between(eta, spinodal, line, color="C0", alpha=0.1, lw=0, label="percolated")
        axes.plot(eta, line, "--", color="0.3", linewidth=1, label="percolation line")
        true = "true critical point\nof one size"
        axes.plot(CRITICAL_VOLFRACTION, CRITICAL_TAU, "k*", markersize=9, mfc="w", label=true)
    low, high = min(0.04, *(0.7 * tau for tau in taus)), max(1, *(1.7 * tau for tau in taus))
    axes.set(xlim=(0, eta[-1]), yscale="log", ylim=(low, high))
    axes.set(xlabel="volume fraction η", ylabel="Baxter's τ")
    label_log_axis(axes.yaxis)


def _draw_papers_map(axes: Axes, fluid: Fluid) -> None:
    """The state among its spinodal and Boyle lines, with the particles kept as they are."""
    volfraction = np.linspace(0, max(0.74, fluid.volfraction), 300)
    spinodal = 1 / fluid.spinodal(volfraction)
    boyle, generalized = fluid.boyle_temperature, fluid.generalized_boyle_temperature
    ceiling = 1.35 * max(boyle, generalized, spinodal.max())
    top = max(ceiling, min(1.15 * fluid.temperature, 4 * ceiling) if fluid.adhesion else 0)
    strong = np.maximum(spinodal, generalized)
    axes.fill_between(volfraction, spinodal, color="0.82", label="past the spinodal")
    axes.fill_between(volfraction, spinodal, strong, fc="C1", alpha=0.2, label="strong attraction")
    axes.axhline(generalized, color="C1", label="generalised Boyle temperature")
    axes.axhline(boyle, color="C0", linestyle="--", label="Boyle temperature")
    axes.plot(
        fluid.volfraction,
        min(fluid.temperature, top),
        "C3o" if fluid.temperature <= top else "C3^",
        clip_on=False,
        label=f"this state: T* = {fluid.temperature:.3g}",
    )
    axes.set(xlim=(0, volfraction[-1]), ylim=(0, top))
    axes.set(xlabel="volume fraction η", ylabel="T* = 1/adhesion")


def state_figure(fluid: Fluid | SpheroidFluid) -> Figure:
    """Spheres are on the paper's map too."""
    figure = new_figure(PAGE_WIDTH, 4.3)
    own, *papers = figure.subplots(1, 1 + isinstance(fluid, Fluid), squeeze=False)[0]
    tau = fluid.tau_py and min(fluid.tau_py, _HIGHEST_TAU)
    _draw_lines(own, fluid, [fluid.volfraction], [tau or CRITICAL_TAU])
    if tau:
        mark, label = "C3o" if tau == fluid.tau_py else "C3^", f"this state: τ = {fluid.tau_py:.3g}"
        own.plot(fluid.volfraction, tau, mark, clip_on=False, label=label)
    else:
        own.axvline(fluid.volfraction, color="C3", linestyle=":", label="this state has no τ")
    own.set_title("The particles", fontsize="medium")
    if isinstance(fluid, Fluid):
        _draw_papers_map(papers[0], fluid)
        papers[0].set_title(f"The closure {fluid.closure}", fontsize="medium")
    for axes in (own, *papers):
        add_legend(axes, loc="upper center", bbox_to_anchor=(0.5, -0.2), frameon=False)
    return figure


def diagram_figure(results: Sequence[Result]) -> Figure | None:
    """The lines are those of the sample of median τ. None if no state can be placed."""
    names = captions.curve_names(results)
    placed = {
        n: tau
        for n in captions.in_order(results)
        if not is_charged(results[n]) and not results[n].state["is_dilute"]
        if any(tau := tau_of(results[n]))
    }
    if not placed:
        return None
    figure = new_figure(PAGE_WIDTH, 4.2)
    axes, every = figure.subplots(), 1 + (len(placed) - 1) // _MOST_NAMED
    typical = results[sorted(placed, key=lambda n: results[n].state["adhesion"])[len(placed) // 2]]
    model = model_of(typical)
    etas = {n: results[n].state["volfraction"] for n in placed}
    ends = [min(end, _HIGHEST_TAU) for tau in placed.values() for end in tau if end]
    _draw_lines(axes, neutral_fluid(model, model.defaults | typical.values), [*etas.values()], ends)
    palette = dict(zip(captions.in_order(results), colours(len(results)), strict=True))
    for count, (n, tau) in enumerate(placed.items()):
        tau = tau._replace(low=tau.low and min(tau.low, _HIGHEST_TAU))
        draw_tau(axes, etas[n], tau, color=palette[n], label=None if count % every else names[n])
        if (height := tau.value or tau.low) and (
            eta := captions.estimate(results[n], "volfraction")
        ):
            axes.hlines(height, eta.low, eta.high, color=palette[n], linewidth=1)
    add_title(figure, f"Bars are {captions.kind_of_range(results)}; arrows start at bounds")
    add_legend(axes, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    return figure
