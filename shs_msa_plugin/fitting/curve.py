"""One measurement with its resolution matrix, on which any chain can be evaluated."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..common.numbers import Array, Values
from ..data.measurement import Measurement
from ..instrument.smearing import Smearing, finer_nodes, on_nodes, smearing
from ..models.model import Model
from .chain import Chain, Rows, Setup
from .kernel import wall_height

_SEARCH_POINTS = 1500  # enough to search with, where SESANS asks for tens of thousands of q
_FEWEST_POINTS = 40
_SPARE = 2.5  # a grid with up to so many times the nodes that are needed is used again
_NEGLIGIBLE = 0.2  # of a point's error


class Curve(Setup):
    def __init__(
        self, data: Measurement, grid: Smearing | None = None, coarse: Curve | None = None
    ) -> None:
        super().__init__(data, grid or smearing(data))
        self.coarse = coarse or self
        """On a grid as fine as the data can show, whatever the particles."""
        self._last_refined = self
        self._last_rows: Rows | None = None
        self._walls: dict[Model, Callable[[Values], float]] = {}
        self._weights, self._target = 1 / data.dy, (-data.y / data.dy)[None]

    @cached_property
    def quick(self) -> Curve:
        """Itself, unless its grid is too large to search on."""
        if self.smearing.q.size < 2 * _SEARCH_POINTS:
            return self
        return Curve(self.data, self.smearing.thinned(_SEARCH_POINTS), self.coarse)

    def particles(self, chain: Chain, q: Array) -> Callable[[Values], Array]:
        """Their own curve at any q, at scale 1 and unsmeared."""
        rows = chain.keeping("particles").on(q, self)
        return lambda state: rows(state)[0]

    def refined(self, chain: Chain, state: Values) -> Curve:
        """On a grid that smears these particles to 0.1%; itself if it has one."""
        if not self.data.is_smeared:
            return self.coarse
        nodes = finer_nodes(self.smearing, lambda q: self.particles(chain, q)(state))
        if nodes.size == self.smearing.q.size:
            return self
        known = self.coarse._last_refined.smearing.q
        if known.size > _SPARE * nodes.size or not np.isin(nodes, known).all():
            self.coarse._last_refined = Curve(self.data, on_nodes(nodes, self.data), self.coarse)
        return self.coarse._last_refined

    def thinned(self, chain: Chain, state: Values) -> Curve:
        """With the same residuals at this state and close by, from as few q as will do."""
        exact, points = self.theory(chain, state), _FEWEST_POINTS
        while points < 0.8 * self.smearing.q.size:
            grid = self.smearing.thinned(points)
            miss = Curve(self.data, grid).theory(chain, state) - exact
            if np.all(np.abs(miss) < _NEGLIGIBLE * self.data.dy):
                return Curve(replace(self.data, y=self.data.y + miss), grid)
            points += points // 4
        return self

    def rows(self, chain: Chain) -> Rows:
        self._last_rows = chain.on(self.data.x, self)  # which keeps them in use without a fit
        return self._last_rows

    def weighted_rows(self, chain: Chain) -> Rows:
        """Over the errors, and with a last row for the data: their sum is the residuals."""
        rows = self.rows(chain)
        return lambda state: np.concatenate([rows(state) * self._weights, self._target])

    def depth(self, chain: Chain, state: Values) -> float:
        """1 or more past the spinodal, where a free scale could shrink the wall into a fit."""
        if (depth := chain.model.depth(state)) is not None:
            return depth
        if chain.model not in self._walls:
            self._walls[chain.model] = wall_height(chain.model)
        return self._walls[chain.model](state)

    def theory(self, chain: Chain, state: Values) -> Array:
        return np.array([state[name] for name in chain.linear]) @ self.rows(chain)(state)

    def residuals(self, chain: Chain, state: Values) -> Array:
        return (self.theory(chain, state) - self.data.y) * self._weights
