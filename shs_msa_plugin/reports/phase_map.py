"""A state drawn on its phase diagram."""

from __future__ import annotations

import numpy as np

from ..reference.fluid import Fluid
from .figures import new_figure, rendered


def phase_map(fluid: Fluid, file_format: str = "png") -> bytes:
    """The state among its spinodal and Boyle lines, with the particles kept as they are."""
    volfraction = np.linspace(0, max(0.74, fluid.volfraction), 300)
    spinodal = 1 / fluid.spinodal(volfraction)
    boyle, generalized = fluid.boyle_temperature, fluid.generalized_boyle_temperature
    ceiling = 1.35 * max(boyle, generalized, spinodal.max())
    top = max(ceiling, min(1.15 * fluid.temperature, 4 * ceiling) if fluid.adhesion else 0)
    figure = new_figure(6.4, 4.6)
    axes = figure.subplots()
    axes.fill_between(volfraction, spinodal, color="0.8", label="unstable: past the spinodal")
    axes.fill_between(
        volfraction,
        spinodal,
        np.maximum(spinodal, generalized),
        color="C1",
        alpha=0.2,
        label="strong attraction",
    )
    axes.axhline(generalized, color="C1", label="generalised Boyle temperature")
    axes.axhline(boyle, color="C0", linestyle="--", label="Boyle temperature")
    axes.plot(
        fluid.volfraction,
        min(fluid.temperature, top),
        "ko" if fluid.temperature <= top else "k^",
        clip_on=False,
        label=f"this state: T* = {fluid.temperature:.3g}",
    )
    axes.set(xlim=(0, volfraction[-1]), ylim=(0, top), xlabel="volume fraction")
    axes.set_ylabel("T* = 1/adhesion = 12 τ")
    axes.legend(loc="best", fontsize="small")
    return rendered(figure, file_format)
