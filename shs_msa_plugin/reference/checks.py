"""Input checks whose errors name the parameter and its valid range."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..common.numbers import Array


class UnstableFluidError(ValueError):
    """The state lies on or past the spinodal, where the theory describes nothing."""


def checked_array(
    name: str,
    values: ArrayLike,
    low: float = 0.0,
    high: float = math.inf,
    ends: str = "[)",
) -> Array:
    """Return a read-only copy of real `values`, all in the interval that `ends` brackets."""
    interval = f"{ends[0]}{low:g}, {high:g}{ends[1]}"
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be real and in {interval}, not {values!r}") from None
    above = array >= low if ends[0] == "[" else array > low
    below = array <= high if ends[1] == "]" else array < high
    if not (above & below).all():
        raise ValueError(f"{name} must be in {interval}, not {array[~(above & below)].flat[0]:g}")
    array.flags.writeable = False
    return array


def checked(
    name: str, value: float, low: float = 0.0, high: float = math.inf, ends: str = "[)"
) -> float:
    if isinstance(value, float) and low < value < high:  # fits ask thousands of times
        return float(value)
    array = checked_array(name, value, low, high, ends)
    if array.ndim:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array)


def per_species(name: str, values: ArrayLike, count: int | None = None, ends: str = "[)") -> Array:
    """Check a list that has one entry for each of `count` species."""
    array = np.atleast_1d(checked_array(name, values, ends=ends))
    if array.ndim != 1 or not array.size or count not in (None, array.size):
        wanted = "at least one" if count is None else count
        raise ValueError(f"{name} must list {wanted} species, but has shape {array.shape}")
    return array
