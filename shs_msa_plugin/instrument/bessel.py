"""J₀, J₁ and the zeros of J₀, to 10⁻¹³. Importing SciPy's would take longer than a whole fit."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyval

from ..common.numbers import Array

_FAR = 25.0
_ANGLES = np.pi * (np.arange(28) + 0.5) / 28  # the midpoint rule then misses by 2 J₅₅(x)
_TERMS = np.arange(1, 12)


def bessel(order: int, x: Array) -> Array:
    """For x ≥ 0: Bessel's integral, and further out Hankel's expansion (DLMF 10.9.2, 10.17.3)."""
    found, is_near = np.empty_like(x), x < _FAR
    near, far = x[is_near], x[~is_near]
    found[is_near] = np.mean([np.cos(order * t - near * np.sin(t)) for t in _ANGLES], axis=0)
    series = np.cumprod(np.r_[1, (4 * order**2 - (2 * _TERMS - 1) ** 2) / (8 * _TERMS)])
    even, odd = (polyval(-1 / far**2, series[first::2]) for first in (0, 1))
    phase = far - np.pi * (order / 2 + 1 / 4)
    found[~is_near] = (even * np.cos(phase) - odd / far * np.sin(phase)) / np.sqrt(np.pi / 2 * far)
    return found


def zeros_of_j0(count: int) -> Array:
    """By Newton's method, from their asymptotic places."""
    zeros = np.pi * (np.arange(count) + 0.75)
    for _ in range(4):
        zeros += bessel(0, zeros) / bessel(1, zeros)
    return zeros
