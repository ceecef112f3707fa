"""The few sums over sizes that decide a sticky fluid's stability."""

from __future__ import annotations

from typing import NamedTuple

from ..common.numbers import Array


class Moments(NamedTuple):
    """ξₙₘ = (π/6) Σ ρ σⁿ Yᵐ. Those of several populations add."""

    xi30: float
    xi21: float
    xi12: float

    @classmethod
    def of(cls, volfraction: float, diameters: Array, fractions: Array, y: Array) -> Moments:
        weights = fractions * diameters * (volfraction / (fractions @ diameters**3))
        return cls(volfraction, float(weights @ (diameters * y)), float(weights @ y**2))

    @property
    def depth(self) -> float:
        """1 - det Q̂(0)/(that of hard spheres): 1 on the spinodal."""
        return 12 * self.xi12 - 36 * self.xi21**2 / (1 + 2 * self.xi30)
