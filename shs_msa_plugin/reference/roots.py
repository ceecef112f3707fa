"""Roots and minima of functions of one number. Importing SciPy's would take longer than a fit."""

from __future__ import annotations

import math
from collections.abc import Callable

_LARGEST = 1e9
_GOLDEN = (math.sqrt(5) - 1) / 2


def root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Brent's method with secant steps. The root always lies between `best` and `other`."""
    best, at_best, other, at_other = high, float(function(high)), low, float(function(low))
    if at_best and at_other and (at_best > 0) == (at_other > 0):
        raise ValueError(f"the function has the same sign at {low:g} and {high:g}")
    last, at_last, step, step_before = other, at_other, math.inf, math.inf
    while not math.isnan(at_best) and not math.isnan(at_other):
        if abs(at_other) < abs(at_best):
            last, at_last = best, at_best
            best, at_best, other, at_other = other, at_other, best, at_best
        half, least = (other - best) / 2, tolerance / 2 + 2 * math.ulp(best)
        if not at_best or abs(half) < least:
            return float(best)
        secant = (last - best) * (at_best / (at_best - at_last)) if at_best != at_last else half
        is_closing_in = max(2 * abs(secant), least) < abs(step_before)
        step_before, step = (
            (step, secant) if is_closing_in and 0 < secant / half < 1 else (half, half)
        )
        last, at_last = best, at_best
        best += math.copysign(max(abs(step), least), half)
        at_best = float(function(best))
        if (at_best > 0) == (at_other > 0):
            other, at_other = last, at_last
    raise ValueError(f"the function is not a number somewhere from {low:g} to {high:g}")


def minimum(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where it is lowest, by golden sections."""
    best = low + _GOLDEN * (high - low)
    at_best, near, far = function(best), high, low  # the ends, as seen from the best point
    while abs(far - near) > tolerance:
        trial = near + _GOLDEN * (far - near)
        if (at_trial := function(trial)) < at_best:
            near, best, at_best = best, trial, at_trial
        else:
            near, far = trial, near
    return float(best)


def crossing(function: Callable[[float], float], level: float) -> float:
    """Where a function that rises from 0 reaches the level; infinite if it never does."""
    low, high = 0.0, 0.5
    while function(high) < level:
        low, high = high, 2 * high
        if high > _LARGEST:
            return math.inf
    return root(lambda x: min(function(x), 2 * level + 1) - level, low, high, 1e-300)
