"""The types in which numbers travel."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Bounds = tuple[float, float]
Range = tuple[float | None, float | None] | None
"""Bounds as a user gives them, with None for what is left open."""
Values = Mapping[str, float]
"""A model's parameters by name."""


def finite_or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def between(low: float, high: float) -> float:
    """A number of few digits between these two."""
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(2, 17))
    return next((number for number in rounded if low < number < high), float(high))
