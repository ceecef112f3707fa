"""The spinodal from a few sums over sizes: a fit asks for it too often to build a fluid."""

from __future__ import annotations

import math
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from ..reference.size_grids import size_grid


class Moments(NamedTuple):
    """ξₙₘ = (π/6) Σ ρ σⁿ Yᵐ. Those of several populations add."""

    xi30: float
    xi20: float
    xi21: float
    xi11: float
    xi12: float
    xi02: float

    def scaled(self, volfraction: float, adhesion: float, size: float) -> Moments:
        linear, square = volfraction * math.sqrt(adhesion), volfraction * adhesion
        factors = volfraction, volfraction / size, linear, linear / size, square, square / size
        return Moments(*map(mul, factors, self))

    def depth(self, is_percus_yevick: bool) -> float:
        """Adhesion over the most that has a stable solution."""
        depth = 12 * self.xi12 - 36 * self.xi21**2 / (1 + 2 * self.xi30)
        if not is_percus_yevick or depth <= 0:
            return depth
        void = 1 - self.xi30
        a = 12 * self.xi02 * (self.xi12 / self.xi11) * (self.xi12 / self.xi21)
        c = 1 / void + 1.5 * self.xi20 * self.xi21 / (void**2 * self.xi11)
        over_most = max(depth, math.sqrt(a / c))
        return max(c * over_most + a / over_most - 12 * self.xi12 / void, 0.0)


@lru_cache(maxsize=32)
def unit_moments(distribution: str, width: float, size_exponent: float, shell: float) -> Moments:
    """At volume fraction, adhesion and nominal size 1."""
    sizes, fractions = size_grid(distribution, width, 0.0, max(2.0, 2 * size_exponent - 1))
    diameters = sizes + shell
    mean = fractions @ diameters
    y = mean * (diameters / mean) ** size_exponent
    weights = fractions / (fractions @ diameters**3)
    powers = (3, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)
    return Moments(*(float(weights @ (diameters**n * y**m)) for n, m in powers))
