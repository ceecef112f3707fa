"""Bounded linear least squares over many curves, in a time that grows as their number.

Each unknown is one curve's own, or is shared by all. So the normal equations have the shape of an
arrow: each curve's own unknowns are eliminated where they stand, and only the shared are left.
Arrays have the axes (curve, unknown) or (curve, unknown, point), and a shared unknown has the same
value in every curve's row.
"""

from __future__ import annotations

import numpy as np

from ..common.numbers import Array

_AT_A_BOUND = 1e9  # the stiffness that holds an unknown there, over its own curvature
_RIDGE = 1e-13  # for unknowns on which nothing depends
_ALL_AT_ONCE, _MOST_PIVOTS = 8, 200


class LeastSquares:
    """|x · design - target|² + Σ stiffness (x - centre)², for any stiffness and centre."""

    def __init__(self, design: Array, target: Array, is_shared: Array) -> None:
        self._order = np.argsort(is_shared, kind="stable")
        self._back, self._own = np.argsort(self._order), is_shared.size - int(is_shared.sum())
        columns, own = design[:, self._order], self._own
        squares = np.einsum("nkp,nkp->nk", columns, columns)
        squares[:, own:] = squares[:, own:].sum(axis=0)
        self._norms = np.sqrt(np.where(squares > 0, squares, 1.0))
        columns /= self._norms[..., None]
        with_target = np.concatenate([columns, target[:, None]], axis=1)
        self._normal = columns @ with_target.swapaxes(1, 2)
        self._shares = np.where(is_shared[self._order], 1 / len(design), 1.0)

    def _scaled(self, stiffness: Array) -> Array:
        return stiffness[..., self._order] / self._norms**2 + _RIDGE

    def _eliminated(self, stiffness: Array, pull: Array | float) -> tuple[Array, Array, Array]:
        """Each curve's own block, how its unknowns follow the shared, and the shared equations."""
        normal, own, size = self._normal.copy(), self._own, self._order.size
        normal.reshape(len(normal), -1)[:, :: size + 2] += stiffness * self._shares
        normal[..., -1] += pull * self._shares
        block = normal[:, :own, :own]
        if not own:
            return block, normal[:, :0], normal.sum(axis=0)
        follow = np.linalg.solve(block, normal[:, :own, own:])
        return block, follow, (normal[:, own:, own:] - normal[:, own:, :own] @ follow).sum(axis=0)

    def _unbounded(self, stiffness: Array, pull: Array) -> Array:
        _, follow, shared = self._eliminated(stiffness, pull)
        x, own = np.empty(pull.shape), self._own
        x[:, own:] = common = np.linalg.solve(shared[:, :-1], shared[:, -1])
        x[:, :own] = follow[..., -1] - follow[..., :-1] @ common
        return x

    def solve(
        self, stiffness: Array, centre: Array, bounds: Array, guess: Array, slack: float = 0.0
    ) -> Array:
        """By block pivoting (Júdice and Pires, 1994), from the bounds that `guess` touches.

        That can go round in a circle. It then starts again, and steps only as far as the nearest
        bound, which always leads downhill (Lawson and Hanson, 1974).

        An unknown stays at a bound unless leaving it would change the residuals by `slack`.
        """
        stiffness = self._scaled(stiffness)
        centre, x = centre[:, self._order] * self._norms, guess[:, self._order] * self._norms
        floor, ceiling = bounds[..., self._order] * self._norms
        hold, pull = _AT_A_BOUND * (1 + stiffness), stiffness * centre
        give, inside = slack * np.sqrt(1 + stiffness) / hold, x.clip(floor, ceiling)
        for pivot in range(_MOST_PIVOTS):
            if pivot in (0, _ALL_AT_ONCE):
                below, above = inside <= floor, inside >= ceiling
            bound = np.where(below, floor, np.where(above, ceiling, 0.0))
            x = self._unbounded(stiffness + hold * (below | above), pull + hold * bound)
            is_low, is_high = x < floor + give * below, x > ceiling - give * above
            if np.array_equal(is_low, below) and np.array_equal(is_high, above):
                break
            crosses = (is_low | is_high) & ~(below | above)
            if pivot >= _ALL_AT_ONCE and crosses.any():
                room, way = np.where(is_low, floor, ceiling) - inside, x - inside
                shares = np.divide(room, way, out=np.ones(x.shape), where=crosses & (way != 0))
                meets = crosses & (shares <= shares.min())
                is_low, is_high = below | is_low & meets, above | is_high & meets
                x = inside + shares.min() * way
            inside = x.clip(floor, ceiling) if pivot >= _ALL_AT_ONCE else inside
            below, above = is_low, is_high
        return np.clip((x / self._norms)[:, self._back], bounds[0], bounds[1])

    def covariance(self, stiffness: Array) -> Array:
        """Of the unknowns that each curve sees, if none were bounded."""
        block, follow, shared = self._eliminated(self._scaled(stiffness), 0.0)
        count = len(shared)
        unit = np.broadcast_to(np.eye(count), (len(block), count, count))
        response = np.concatenate([-follow[..., :-1], unit], axis=1)
        inverse = response @ np.linalg.inv(shared[:, :-1]) @ response.swapaxes(1, 2)
        inverse[:, : self._own, : self._own] += np.linalg.inv(block)
        inverse /= self._norms[:, None] * self._norms[..., None]
        return inverse[:, self._back][..., self._back]

    def log_determinant(self, stiffness: Array) -> float:
        """That of the normal equations."""
        block, _, shared = self._eliminated(self._scaled(stiffness), 0.0)
        scaled = np.linalg.slogdet(block)[1].sum() + np.linalg.slogdet(shared[:, :-1])[1]
        return float(scaled + 2 * np.sum(np.log(self._norms) * self._shares))
