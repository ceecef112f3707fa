"""Multiple scattering at small angles, to all orders (Schelten and Schmatz, 1980).

G(z) is the Hankel transform of I(q), scaled so that G(0) is the mean number of scatterings. All
orders together are the inverse transform of exp G - 1. Both transforms are sums over the zeros of
J₀, which are exact for a G of finite reach and an I of finite range.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import exprel, j0, j1, jn_zeros

from ..common.numbers import Array

_MOST_NODES = 1200
FADE = 0.3  # the share of the nodes over which I is faded out, since a cut would ring


def _fade(shares: Array) -> Array:
    return np.sin(np.pi / 2 * np.clip((1 - shares) / FADE, 0, 1)) ** 2


@cache
def _nodes(count: int) -> tuple[Array, Array, Array, Array]:
    """The zeros of J₀, their weights, the fade, and the forward matrix."""
    zeros = jn_zeros(0, count + 1)
    inner, weights = zeros[:-1], 2 / j1(zeros[:-1]) ** 2
    fade = _fade(inner / zeros[-1])
    return zeros, weights, fade, (weights * fade)[:, None] * j0(np.outer(inner, inner) / zeros[-1])


class Rescattering:
    """For a G that vanishes beyond `reach`, and an I whose structure lies below `highest`."""

    def __init__(self, q: Array, reach: float, highest: float) -> None:
        zeros, weights, fade, self._forward = _nodes(min(int(reach * highest / np.pi), _MOST_NODES))
        self.nodes = zeros[:-1] / reach
        """The q at which it needs the intensity."""
        self._reach, self._to_origin = reach, weights * fade
        shares = q * reach / zeros[-1]
        inverse = weights[:, None] * j0(np.outer(zeros[:-1], shares)) / zeros[-1] ** 2
        self._inverse, self._beyond = inverse * (shares < 1), 1 - _fade(shares)

    def integral(self, at_nodes: Array) -> Array:
        """∫ I q dq, which times λ² and the path over 2π is the mean number of scatterings."""
        return at_nodes @ self._to_origin[:, None] / self._reach**2

    def all_orders(self, at_q: Array, at_nodes: Array, whole: Array, scatterings: Array) -> Array:
        """Over the transmission, for parts of a `whole` intensity, with the axes (part, q).

        The whole, at the nodes, and its scatterings have one row, or one for each part.

        Only the higher orders need the transform. They fall off as G², and so need little reach.
        What the grid has faded out varies slowly, and only gains the factor exp G(0).
        """
        transforms, gain = at_nodes @ self._forward, np.exp(scatterings)
        g = transforms if whole is at_nodes else transforms.sum(axis=0)
        g = g * (scatterings / (whole @ self._to_origin[:, None]))
        return (
            at_q * (1 + (gain - 1) * self._beyond) + (transforms * (exprel(g) - 1)) @ self._inverse
        )
