"""The outer sizes of a sample's particles, by their moments."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array
from .particles import Population

_POWERS = np.arange(7)


class Sizes(NamedTuple):
    """Means by number, of the sphere of each particle's volume."""

    mean: float
    width: float
    """The standard deviation over the mean."""
    volume: float
    dispersity: float
    """The mean volume by weight over that by number."""

    @classmethod
    def of_moments(cls, moments: Array) -> Sizes:
        """Σ n Rᵏ for k from 0 to 6, with the numbers n in any unit."""
        _, first, second, third, *_, sixth = (moments / moments[0]).tolist()
        width = math.sqrt(max(second / first**2 - 1, 0.0))
        return cls(first, width, 4 * math.pi / 3 * third, sixth / third**2)


@lru_cache(64)
def _relative_moments(distribution: str, width: float) -> list[float]:
    """The Gaussian's leave out its cut at zero."""
    if distribution == "lognormal":
        return np.exp((_POWERS * width) ** 2 / 2).tolist()
    moments = [1.0, 1.0]
    for k in range(1, _POWERS[-1]):
        earlier = moments[k - 1 if distribution == "gaussian" else k]
        moments.append(moments[k] + k * width**2 * earlier)
    return moments


def sizes_of(parts: Iterable[Population], distribution: str) -> Sizes:
    total = np.zeros(_POWERS.size)
    for part in (part for part in parts if part.radius + part.thickness):
        relative = _relative_moments(distribution, part.width)
        cores = [moment * part.radius**k for k, moment in enumerate(relative)]
        moments = [
            sum(math.comb(k, j) * cores[j] * part.thickness ** (k - j) for j in range(k + 1))
            for k in range(_POWERS.size)
        ]
        total += np.array(moments) * (part.volfraction + 1e-300) / moments[3]
    return Sizes.of_moments(total)
