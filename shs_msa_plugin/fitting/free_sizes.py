"""Spheres of any size distribution: the first stage of the chain, and the prior of its weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..common.numbers import Array, Values
from ..common.sharing import shared
from ..models.model import Model
from ..models.parameters import Parameter
from ..models.roles import SIZE_WEIGHT
from ..models.sizes import Sizes
from ..models.tabulated import SizeGrid, Table
from ..models.theory import contact_strength
from ..reference.well import widened
from .chain import WITH_SLOPES, Chain, Particles, Rows, Setup, Stage
from .parameters import Parameters, Prior

SMOOTHING, SMALLEST_RADIUS = "smoothing", "smallest_radius"
_SUM_ERROR = 0.01  # the curve does not depend on the weights' sum, so a prior holds it at 1
_NOMINAL_WIDTH = 0.1
_table = shared(lambda q, grid, hard: Table(grid, q, hard))


@dataclass(frozen=True)
class FreeSizes(Stage):
    grid: SizeGrid
    radius: float
    """It stands in for the model's wherever one is needed. Another `radius` scales all sizes."""
    place = Particles.place

    @cached_property
    def with_slopes(self) -> Sequence[str]:
        return [f"weight_{n}" for n in range(self.grid.count)]

    @property
    def parameters(self) -> Sequence[Parameter]:
        return [Parameter(name, "", 0.0, 0.0, 2.0, SIZE_WEIGHT) for name in self.with_slopes]

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return ("scale",)

    def weights(self, state: Values) -> Array:
        """Each Gaussian's share of the volume."""
        return np.array([state[name] for name in self.with_slopes])

    def sizes(self, model: Model, state: Values) -> Sizes:
        radii = self.grid.radii * state["radius"] / self.radius
        counts = self.weights(state) / radii**3
        return Sizes.of_moments(counts @ np.vander(radii, 7, True) * self.grid.moments)

    def residuals(self, state: Values, curve: int) -> list[float]:
        weights = self.weights(state)
        rough = state[SMOOTHING] * weights @ self.grid.roughness
        return [*rough.tolist(), (weights.sum() - 1) / _SUM_ERROR]

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        table = lru_cache(4)(lambda size, hard: _table(size * q, self.grid, hard))

        def rows(state: Values) -> Array:
            growth, adhesion = widened(state["adhesion"], state["well_width"])
            (spheres,), weights = before.model.particle.populations(state), self.weights(state)
            packing, size = spheres.volfraction * growth**3, spheres.radius / self.radius
            contact = contact_strength(packing, adhesion, state["closure"])
            found = table(size, growth / state["core_ratio"]).intensity(
                weights / weights.sum(), packing, contact, WITH_SLOPES in state
            )
            return spheres.contrast**2 * size**3 * found

        return rows


def stage_of(chain: Chain) -> FreeSizes:
    assert isinstance(stage := chain.stages[0], FreeSizes)
    return stage


def with_free_sizes(
    parameters: Parameters, grid: SizeGrid, typical: Array, smoothing: float
) -> Parameters:
    """In place of Schulz sizes. The `typical` weights are a start, and set the nominal radii."""
    below = np.cumsum(typical * grid.radii) / (typical @ grid.radii)
    smallest, largest = grid.radii[np.searchsorted(below, [0.04, 0.8])].tolist()
    stage = FreeSizes(grid, largest)
    free = parameters.remove(Particles()).add(stage)
    free = free.with_values(
        dict(free.values) | dict(zip(stage.with_slopes, typical.tolist(), strict=True))
    )
    prior = Prior(frozenset(stage.with_slopes), stage.residuals)
    fixed = {SMALLEST_RADIUS: smallest, SMOOTHING: smoothing}
    free = free.fix(**fixed, radius=largest, polydispersity=_NOMINAL_WIDTH)
    return replace(free, priors=(*free.priors, prior))
