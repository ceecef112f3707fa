"""One curve at the current fit, as the departures and the model's own error need to see it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..common.numbers import Array
from ..data.measurement import Measurement
from ..instrument.rescattering import Rescattering
from ..models.roles import ADHESION, CHARGE, WIDTH
from .fit import Fit
from .kernel import ideal_curve

_STEP = 0.03  # of the table, in ln x
_LOWEST, _HIGHEST = 0.02, 400.0  # x, beyond which the curve is level or follows Porod's law
_PLATEAU = 2.0  # a factor in q, over which a plateau falls by less than its root
_REACH, _DETAIL = 10.0, 24.0  # of the particles' correlations in radii, and of their curve in x


def bumps(place: Array, last: float) -> Array:
    """Rows whose random sum is a smooth curve of unit size, correlated over 1 up to `last`."""
    rows = np.exp(-0.5 * (np.arange(last + 2)[:, None] - place) ** 2)
    return rows / np.maximum(np.linalg.norm(rows, axis=0), 0.1)


def plain_upturn(data: Measurement) -> Array:
    """What lies above a plateau, if the curve falls steeply to one and later falls again.

    It needs no fit.
    """
    later = np.interp(_PLATEAU * data.x, data.x, data.y, right=0.0)
    first = int(np.argmax(later > data.y / _PLATEAU**0.5))
    level, last = later[first], np.median(data.y[-data.x.size // 10 :])
    if data.is_sesans or later[0] > data.y[0] / _PLATEAU**1.5 or level < 5 * abs(last):
        return np.zeros(data.x.size)
    return (data.y - level).clip(0) * (np.arange(data.x.size) < first)


class Scene:
    """Its curves are on the nodes of the resolution, with the fit's scale. x is q·radius."""

    def __init__(self, fit: Fit, curve: int, everyone: list[Scene]) -> None:
        self.fit, self.number, self.everyone = fit, curve, everyone
        self.curve, self.state, model = fit.curves[curve], fit.states[curve], fit.model
        self.data, self.q, state = self.curve.data, self.curve.smearing.q, self.state
        self.radius, self.volfraction = model.particle.extent(state), model.volfraction(state)
        self.width = max(state[name] for name in model.named(WIDTH))
        self.adhesion = max((state[name] for name in model.named(ADHESION)), default=0.0)
        self.x = self.q * self.radius
        self.hard_x = self.x / state["core_ratio"]
        particles = self.curve.particles(fit.chain, self.q)
        self.signal = state["scale"] * particles(state)
        self.ideal = state["scale"] * ideal_curve(model, particles, state)
        """P(q), which is what the particles would scatter if they did not interact."""
        self.structure = np.divide(
            self.signal, self.ideal, np.ones(self.q.size), where=self.ideal > 0
        )

    @cached_property
    def crowding(self) -> float:
        """The volume fraction of hard spheres that would keep each other away as these do."""
        if not any(self.state[name] for name in self.fit.model.named(CHARGE)):
            return self.volfraction
        return max(self.volfraction, -math.log(max(self.structure.min(), 0.03)) / 8)

    @cached_property
    def apparent_radius(self) -> float:
        """Of the sphere with as wide a P(q). A faint corona adds only to the outer radius."""
        fit, outer = self.fit, self.radius * (1 + 4 * self.width**2)
        q = (np.arange(24) + 0.5) / 4 / outer
        below = np.cumsum(ideal_curve(fit.model, self.curve.particles(fit.chain, q), self.state))
        half = np.interp(below[-1] / 2, below, q + q[0])  # of ∫ P dq: for a sphere, at x = 1
        return float(np.clip(np.nan_to_num(1 / half), 0.6 * outer, 1.2 * outer))

    def measured(self, rows: Array | list[Array]) -> Array:
        """Rows on the nodes, as the instrument sees them."""
        return self.curve.smearing.apply(np.atleast_2d(rows).T).T

    @cached_property
    def theory(self) -> Array:
        """The whole fit at the points, without its departures."""
        return self.curve.theory(self.fit.chain, self.state)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """ln x in even steps, and the particles' curve there at scale 1."""
        low = np.clip(self.x.min() / 1.3, _LOWEST, 0.3)
        high = np.clip(self.x.max() * 1.3, _DETAIL / 2, _HIGHEST)
        places = np.arange(math.log(low), math.log(high), _STEP)
        return places, self.curve.particles(self.fit.chain, np.exp(places) / self.radius)(
            self.state
        )

    def _interpolated(self, values: Array, x: Array) -> Array:
        places, logs = self._table[0], np.log(x)
        return np.interp(logs, places, values) * np.exp(-4 * np.maximum(logs - places[-1], 0))

    def at(self, x: Array) -> Array:
        """The signal at any x."""
        return self.state["scale"] * self._interpolated(self._table[1], x)

    def filtered(self, weights: Array) -> Array:
        """The signal, convolved in ln q with weights that stand at the `offsets`."""
        reach, (_, table) = weights.size // 2, self._table
        tail = table[-1] * np.exp(-4 * _STEP * np.arange(1, reach + 1))
        extended = np.concatenate([np.full(reach, table[0]), table, tail])
        values = np.correlate(extended, weights, "valid")
        return self.state["scale"] * self._interpolated(values, self.x)

    @staticmethod
    def gaussian(width: float) -> tuple[Array, Array]:
        """Offsets in ln q, over the width, and their weights."""
        reach = math.ceil(3.5 * width / _STEP)
        offsets = np.arange(-reach, reach + 1) * _STEP / width
        weights = np.exp(-(offsets**2) / 2)
        return offsets, weights / weights.sum()

    @cached_property
    def envelope(self) -> Array:
        """The signal with the minima of its form factor filled."""
        return np.maximum(self.filtered(self.gaussian(0.1)[1]), self.signal / 2)

    @cached_property
    def _rescattering(self) -> tuple[Rescattering, Array]:
        transform = Rescattering(self.x, _REACH, _DETAIL)
        return transform, self._interpolated(self._table[1], transform.nodes)[None]

    @cached_property
    def opacity(self) -> float:
        """In proportion to the number of scatterings in one cell."""
        transform, at_nodes = self._rescattering
        return transform.integral(at_nodes).item() / self.radius**2

    def rescattered(self, scatterings: float) -> Array:
        """What the further scatterings add."""
        (transform, at_nodes), signal = self._rescattering, self.signal[None]
        at_nodes = at_nodes * (self.state["scale"] or 1.0)
        return transform.all_orders(signal, at_nodes, at_nodes, np.array(scatterings)) - signal


def scenes_of(fit: Fit) -> list[Scene]:
    scenes: list[Scene] = []
    scenes += (Scene(fit, n, scenes) for n in range(len(fit.curves)))
    return scenes
