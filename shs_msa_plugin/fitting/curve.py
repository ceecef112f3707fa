"""One measurement with its resolution matrix, and a smaller stand-in on which it is searched."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..common.numbers import Array, Values
from ..data.measurement import Measurement
from ..instrument.smearing import Smearing, finer_nodes, on_nodes, smearing
from ..models.model import Model
from .chain import Chain, Rows, Setup
from .kernel import wall_height

_BINS = 110  # which a curve gets if it has a third more points than that
_EVEN_IN_Q = 8.0  # beside the bins that are even in ln q, so many e-folds' worth are even in √q
_WITHIN_A_FRINGE = 0.45  # the widest bin in q·radius. A fringe is π long.
_SEARCH_NODES = 400  # enough to search with, where SESANS asks for tens of thousands of q
_NEGLIGIBLE = 0.3  # of a point's error


class Curve(Setup):
    def __init__(
        self,
        data: Measurement,
        grid: Smearing | None = None,
        measured: Measurement | None = None,
        bins: Array | None = None,
    ) -> None:
        super().__init__(data, grid or smearing(data))
        self.measured = measured or data
        """The user's own points."""
        self.bins = np.arange(data.x.size) if bins is None else bins
        """That of each of those."""
        self._last_rows: Rows | None = None
        self._forward: dict[Chain, Callable[[Values], Array]] = {}
        self._walls: dict[Model, Callable[[Values], float]] = {}

    @classmethod
    def for_search(cls, data: Measurement, radius: float = 0.0, last_fringe: float = 0.0) -> Curve:
        """In about a hundred bins, or in more where particles of this radius show fringes."""
        if data.is_sesans:
            return cls(data, smearing(data).thinned(_SEARCH_NODES))
        place = np.log(data.x / data.x[0]) + _EVEN_IN_Q * np.sqrt(data.x / data.x[-1])
        steps = np.diff(place) * _BINS / (place[-1] - place[0])
        within = np.diff(np.minimum(data.x * radius, last_fringe)) / _WITHIN_A_FRINGE
        place = np.r_[0, np.cumsum(np.maximum(steps, within))].astype(int)
        # no bin mixes two settings of the instrument
        setting = 2 * np.searchsorted(data.joins, data.sides) + data.is_slit
        bins = np.unique(place * (setting.max() + 1) + setting, return_inverse=True)[1]
        if data.x.size < 4 / 3 * max(bins.max(), _BINS):
            return cls(data)
        bins = np.argsort(np.argsort(_means(data, bins, data.x)))[bins]
        names = "x", "y", "dq", "slit_length", "slit_width", "sides"
        means = {name: _means(data, bins, getattr(data, name)) for name in names}
        errors = np.bincount(bins, data.dy**-2.0) ** -0.5
        return cls(replace(data, **means, dy=errors), measured=data, bins=bins)  # type: ignore[arg-type]

    def with_errors(self, factor: float) -> Curve:
        data, measured = (replace(m, dy=factor * m.dy) for m in (self.data, self.measured))
        return Curve(data, self.smearing, measured, self.bins)

    def particles(self, chain: Chain, q: Array) -> Callable[[Values], Array]:
        """Their own curve at any q, at scale 1 and unsmeared."""
        rows = chain.keeping("particles").on(q, self)
        return lambda state: rows(state)[0]

    def forward(self, chain: Chain) -> Callable[[Values], Array]:
        """The same at q = 0."""
        if chain not in self._forward:
            self._forward[chain] = self.particles(chain, np.array([1e-4 * self.smearing.q.min()]))
        return self._forward[chain]

    def refined(self, chain: Chain, state: Values, most: int | None = None) -> Curve:
        """On a grid that smears these particles to 0.1%; itself if it has one.

        A grid of at `most` so many nodes need only be good beside the errors.
        """
        if not self.data.is_smeared:
            return self
        allowed = 0.0 if most is None else _NEGLIGIBLE * self.data.dy
        nodes = finer_nodes(self.smearing, lambda q: self.particles(chain, q)(state), allowed, most)
        if nodes.size == self.smearing.q.size:
            return self
        return Curve(self.data, on_nodes(nodes, self.data), self.measured, self.bins)

    def for_fringes(self, chain: Chain, state: Values, radius: float, last_fringe: float) -> Curve:
        """With enough bins and nodes to search near this state."""
        finer = self
        if self.data.x.size < self.measured.x.size:
            finer = Curve.for_search(self.measured, radius, last_fringe)
        return finer.refined(chain, state, _SEARCH_NODES)

    def exact(self, chain: Chain, state: Values) -> Curve:
        """The user's own points, on a grid that is fine enough for this state."""
        is_whole = self.data.x.size == self.measured.x.size and not self.data.is_sesans
        return Curve(self.measured, self.smearing if is_whole else None).refined(chain, state)

    def matching(self, exact: Curve, chain: Chain, state: Values) -> Curve:
        """With data that leave it the residuals of the exact curve, at this state and close by."""
        misses = _means(self.measured, self.bins, exact.data.y - exact.theory(chain, state))
        data = replace(self.data, y=self.theory(chain, state) + misses)
        return Curve(data, self.smearing, self.measured, self.bins)

    def rows(self, chain: Chain) -> Rows:
        self._last_rows = chain.on(self.data.x, self)  # which keeps them in use without a fit
        return self._last_rows

    def depth(self, chain: Chain, state: Values) -> float:
        """1 or more past the spinodal, where a free scale could shrink the wall into a fit."""
        if (depth := chain.model.depth(state)) is not None:
            return depth
        if chain.model not in self._walls:
            self._walls[chain.model] = wall_height(chain.model)
        return self._walls[chain.model](state)

    def theory(self, chain: Chain, state: Values) -> Array:
        return np.array([state[name] for name in chain.linear]) @ self.rows(chain)(state)


def _means(data: Measurement, bins: Array, values: Array) -> Array:
    weights = data.dy**-2.0
    return np.bincount(bins, weights * values) / np.bincount(bins, weights)
