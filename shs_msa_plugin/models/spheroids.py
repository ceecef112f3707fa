"""The two models of sticky spheroids: from their parameters to their reference fluid."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, Values
from ..reference.checks import checked
from ..reference.size_grids import size_grid
from ..reference.spheroids import Bodies, SpheroidFluid, filled_amplitude
from . import spheroid_mixture
from .model import Model
from .particles import Population
from .terms import NO_LARGER
from .theory import distribution_name, sticky_depth

VALIDATED_RATIOS = 0.2, 5.0
_FAR = 0.6  # within those ratios, spheroids are then under 0.9 of the way to their own spinodal


class Axes(NamedTuple):
    """The semi-axes of the nominal core, the shell along each, and the contrasts of both."""

    across: float
    along: float
    shell_across: float
    shell_along: float
    core: float
    shell: float

    @property
    def ratio(self) -> float:
        """Of the outer surface."""
        return (self.along + self.shell_along) / (self.across + self.shell_across)


def _plain(v: Values) -> Axes:
    return Axes(v["radius_equatorial"], v["radius_polar"], 0, 0, v["sld"] - v["sld_solvent"], 0)


def _coated(v: Values) -> Axes:
    radius, thickness = v["radius_equat_core"], v["thick_shell"]
    contrasts = (v[name] - v["sld_solvent"] for name in ("sld_core", "sld_shell"))
    return Axes(radius, v["x_core"] * radius, thickness, v["x_polar_shell"] * thickness, *contrasts)


SPHEROIDS: dict[str, Callable[[Values], Axes]] = {
    "ellipsoid": _plain,
    "core_shell_ellipsoid": _coated,
}
"""By their stock shapes."""


@lru_cache(16)  # a fit's steps in most parameters leave them as they are
def _bodies(
    lengths: tuple[float, ...], distribution: str, width: float, frequency: float
) -> tuple[Array, Bodies]:
    sizes, fractions = size_grid(distribution, width, frequency)
    weights = fractions * np.maximum(sizes, 1) ** 6
    sizes, fractions = (each[weights > 1e-9 * weights.max()] for each in (sizes, fractions))
    across, along = (sizes * lengths[n] + lengths[n + 2] for n in (0, 1))
    checked("the smallest radius", min(across.min(), along.min()), ends="()")
    return sizes, Bodies(across, along, fractions / fractions.sum())


class SpheroidModel(Model):
    def axes(self, values: Values) -> Axes:
        return SPHEROIDS[self.particle.name](values)

    def _species(self, values: Values, q_max: float) -> tuple[Array, Bodies]:
        axes, ratio = self.axes(values), values["core_ratio"]
        frequency = 2.3 * q_max * max(axes[:2]) / min(ratio, 1.0)
        lengths = tuple(length / ratio for length in axes[:4])
        return _bodies(lengths, distribution_name(values), values["polydispersity"], frequency)

    def fluid(self, values: Values, q_max: float = 0.0) -> SpheroidFluid:
        state = (values[name] for name in ("volfraction", "adhesion", "well_width"))
        return SpheroidFluid(self._species(values, q_max)[1], *state)

    def _at(self, values: Values, q: float) -> float:
        axes, (sizes, _) = self.axes(values), self._species(values, q)
        across, along = sizes * axes.across, sizes * axes.along

        def amplitudes(q: float, cosines: Array) -> Array:
            whole = filled_amplitude(q, cosines, across + axes[2], along + axes[3])
            core = filled_amplitude(q, cosines, across, along)
            return (axes.core - axes.shell) * core + axes.shell * whole

        return self.fluid(values, q).intensity(q, amplitudes).item()

    def curve(self, values: Values, q: Array) -> Array:
        """Each q has its own sizes, since a low one needs far fewer."""
        return np.array([self._at(values, float(each)) for each in q])

    def depth(self, values: Values) -> float:
        """Far from the spinodal, that of spheres will do, and is found far sooner."""
        spheres = [Population(1, values["volfraction"], 0, 1)]
        rough = sticky_depth(spheres, {**values, "closure": 1, "size_exponent": 1})
        low, high = VALIDATED_RATIOS
        if rough < _FAR and low <= self.axes(values).ratio <= high or values["adhesion"] <= 0:
            return rough
        state = (values[name] for name in ("volfraction", "adhesion", "well_width"))
        return self._species(values, 0.0)[1].instability(*state)

    def for_kernel(self, state: Values) -> tuple[str, Values]:
        return spheroid_mixture.name, {**NO_LARGER, **state, **self.axes(state)._asdict()}
