"""Spheres of any size distribution, as the first stage of the chain."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..common.numbers import Array, Values
from ..common.sharing import shared
from ..models.roles import RADIUS, WIDTH
from ..models.tabulated import SizeGrid, Table
from ..models.theory import CENTRES, WEIGHTS, contact_strength
from ..reference.well import widened
from .chain import WITH_SLOPES, Chain, Particles, Rows, Setup, Stage
from .parameters import Parameters

SMOOTHING, SMALLEST_RADIUS = "smoothing", "smallest_radius"
_table = shared(lambda q, grid, hard: Table(grid, q, hard))


@dataclass(frozen=True)
class FreeSizes(Stage):
    grid: SizeGrid
    place = Particles.place

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return ("scale",)

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        table = lru_cache(3)(partial(_table, q, self.grid))

        def rows(state: Values) -> Array:
            growth, adhesion = widened(state["adhesion"], state["well_width"])
            (spheres,) = before.model.particle.populations(state)
            packing = spheres.volfraction * growth**3
            contact = contact_strength(packing, adhesion, state["closure"])
            found = table(growth / state["core_ratio"]).intensity(
                weights_of(state), packing, contact, WITH_SLOPES in state
            )
            return spheres.contrast**2 * found

        return rows


def weights_of(values: Values) -> Array:
    """Each Gaussian's share of the volume. It is the one value that is a vector."""
    return np.asarray(values[WEIGHTS])


def grid_of(chain: Chain) -> SizeGrid:
    (grid,) = (stage.grid for stage in chain.stages if isinstance(stage, FreeSizes))
    return grid


def with_free_sizes(parameters: Parameters, grid: SizeGrid, weights: Array) -> Parameters:
    """The radii that bracket what scatters stand in for the model's, wherever one is needed."""
    scattered = np.cumsum(weights * grid.radii**2) / (weights @ grid.radii**2)
    smallest, largest = grid.radii[np.searchsorted(scattered, [0.02, 0.9])].tolist()
    nominal = dict.fromkeys(parameters.named(RADIUS), largest) | {SMALLEST_RADIUS: smallest}
    sizes: dict[str, Any] = {CENTRES: grid.radii, WEIGHTS: weights}
    others = (stage for stage in parameters.chain.stages if stage.place != FreeSizes.place)
    return replace(parameters, chain=Chain(parameters.chain.model, (FreeSizes(grid), *others))).fix(
        **nominal, **dict.fromkeys(parameters.named(WIDTH), 0.1), **sizes
    )
