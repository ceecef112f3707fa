"""Roots of functions of one number."""

from __future__ import annotations

import math
from collections.abc import Callable

import scipy

_LARGEST = 1e9


def root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    return scipy.optimize.brentq(function, low, high, xtol=tolerance, maxiter=2000)


def crossing(function: Callable[[float], float], level: float) -> float:
    """Where a function that rises from 0 reaches the level; infinite if it never does."""
    low, high = 0.0, 0.5
    while function(high) < level:
        low, high = high, 2 * high
        if high > _LARGEST:
            return math.inf
    return root(lambda x: min(function(x), 2 * level + 1) - level, low, high, 1e-300)
