"""Multiple scattering by the particles, as a stage of the chain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..common.numbers import Array, Values
from ..common.sharing import shared
from ..instrument.rescattering import FADE, Rescattering
from ..models.model import Model
from ..models.parameters import Parameter
from ..models.roles import PATH, WIDTH
from ..models.terms import SCATTERINGS
from .chain import WITH_SLOPES, Chain, Rows, Setup, Stage
from .curve import Curve
from .free_sizes import SMALLEST_RADIUS

_REACH, _HIGHEST = 8.0, 24.0  # of z and of q, in radii; docs/methods.md has the accuracy
_THIN = 8.0  # q times a wall's thickness, beyond which it scatters little
_SMOOTH = 100.0  # q radius, beyond which further scatterings hardly change the curve's shape
_SPILL = 7.0  # q radius, by which further scatterings move intensity
_RUNG = 1.2  # grids differ by this factor, so that a search needs only a few
_STEP = 1e-8  # in a share of the volume
PATH_LENGTH = Parameter("path_length", "", 0.0, 0.0, math.inf, PATH)
# ∫ I q dq over the radius of the default spheres at a volume fraction of 0.2, in cm⁻¹ Å⁻³. For
# those the path then comes out near the number of scatterings, which suits the solver.
_USUAL = 3e-3
_transform = shared(Rescattering)


def _grid(model: Model, state: Values, q_max: float) -> tuple[float, float]:
    """It covers the particles' finest detail, the data, and the correlations near a spinodal."""
    particle, width = model.particle, max(state[name] for name in model.named(WIDTH))
    radii, (thinnest, longest) = particle.radii(state), particle.lengths(state)
    spread = max((1 + width) ** 2, state.get("larger_ratio", 0.0) / 2)
    hard = _REACH * max(radii) / min(state.get("core_ratio", 1.0), 1.0)
    hard *= min(max(0.5 / max(1 - (model.depth(state) or 0.0), 1e-3), 1.0), 5.0) ** 0.7
    reach, smallest = spread * max(hard, 3 * longest), state.get(SMALLEST_RADIUS, min(radii))
    of_data = (min(q_max * smallest, _SMOOTH) + _SPILL) / (1 - FADE)
    highest = max(max(_HIGHEST, of_data) / smallest, _THIN / max(thinnest, smallest / 20))
    return _RUNG ** round(math.log(reach, _RUNG)), _RUNG ** math.ceil(math.log(highest, _RUNG))


def _scatterings(model: Model, state: Values, transform: Rescattering, at_nodes: Array) -> Array:
    """A column, with one for each row."""
    if SCATTERINGS.name in state:
        return np.full((len(at_nodes), 1), state[SCATTERINGS.name])
    per_path = transform.integral(at_nodes) / (_USUAL * model.particle.extent(state))
    return state[PATH_LENGTH.name] * per_path


def _with_slopes(
    model: Model, state: Values, transform: Rescattering, at_q: Array, at_nodes: Array
) -> Array:
    """The first row is the curve, and the others are its slopes."""
    at_q, at_nodes = (np.r_[rows[:1], rows[0] + _STEP * rows[1:]] for rows in (at_q, at_nodes))
    found = transform.all_orders(
        at_q, at_nodes, at_nodes, _scatterings(model, state, transform, at_nodes)
    )
    return np.r_[found[:1], (found[1:] - found[0]) / _STEP]


@dataclass(frozen=True)
class MultipleScattering(Stage):
    """In one cell at one wavelength, one path length gives each curve's number of scatterings."""

    is_one_cell: bool
    place = "multiple scattering"

    @property
    def parameters(self) -> Sequence[Parameter]:
        return [PATH_LENGTH if self.is_one_cell else SCATTERINGS]

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        single, name = before.on(q, setup), self.parameters[0].name
        if setup.data.is_sesans:  # its logarithm has taken all orders out
            return single

        @lru_cache(2)  # each holds a matrix, and a fit soon settles on one
        def on_grid(reach: float, highest: float) -> tuple[Rescattering, Rows]:
            transform = _transform(q, reach, highest)
            return transform, before.on(np.r_[q, transform.nodes], setup)

        def rows(state: Values) -> Array:
            if not state[name]:
                return single(state)
            transform, both = on_grid(*_grid(before.model, state, q.max()))
            found = both(state)
            at_q, at_nodes = found[:, : q.size], found[:, q.size :]
            if WITH_SLOPES in state:
                return _with_slopes(before.model, state, transform, at_q, at_nodes)
            whole = at_nodes.sum(axis=0, keepdims=True)
            scatterings = _scatterings(before.model, state, transform, whole)
            if not scatterings.item() <= SCATTERINGS.high * (1 + 1e-6):
                return at_q * np.nan  # which no fit accepts
            return transform.all_orders(at_q, at_nodes, whole, scatterings)

        return rows


def mean_scatterings(chain: Chain, curve: Curve, state: Values) -> float:
    transform = Rescattering(np.empty(0), *_grid(chain.model, state, curve.smearing.q.max()))
    at_nodes = curve.particles(chain, transform.nodes)(state)
    return _scatterings(chain.model, state, transform, at_nodes[None]).item()
