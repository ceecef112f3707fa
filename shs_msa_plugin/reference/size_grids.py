"""Continuous size distributions as discrete species: Gauss-Legendre panels on the real axis."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from ..common.numbers import Array
from .checks import checked_array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_PANEL_PHASE = 20.0  # radians that a panel of 20 nodes integrates to rounding error
_MOST_PANELS = 50_000


@dataclass(frozen=True)
class _Law:
    """A distribution of x, the size over its nominal value."""

    log_density: Callable[[Array], Array]
    lowest: float
    upper_quantile: Callable[[float, float], float]  # of (tail, p), when weighted by x^p


def _schulz(width: float) -> _Law:
    shape = width**-2
    return _Law(
        lambda x: (shape - 1) * np.log(x) - shape * (x - 1),
        scipy.special.gammaincinv(shape, 1e-16) / shape,
        lambda tail, p: scipy.special.gammainccinv(shape + p, tail) / shape,
    )


def _lognormal(width: float) -> _Law:
    return _Law(
        lambda x: -0.5 * (np.log(x) / width) ** 2 - np.log(x),
        math.exp(-8.5 * width),
        lambda tail, p: math.exp(p * width**2 - scipy.special.ndtri(tail) * width),
    )


def _gaussian(width: float) -> _Law:
    return _Law(
        lambda x: -0.5 * ((x - 1) / width) ** 2,
        max(1 - 8.5 * width, 1e-14),
        lambda tail, p: (
            1 + min(p * width, math.sqrt(p)) * width - scipy.special.ndtri(tail) * width
        ),
    )


DISTRIBUTIONS = {"schulz": _schulz, "lognormal": _lognormal, "gaussian": _gaussian}


@lru_cache(maxsize=8)
def size_grid(
    distribution: str, width: float, frequency: float, power: float = 6.0
) -> tuple[Array, Array]:
    """Sizes x and number fractions that average x^power exp(i frequency x) accurately."""
    if width < 1e-13:
        return np.ones(1), np.ones(1)
    law = DISTRIBUTIONS[distribution](width)
    highest = law.upper_quantile(1e-16, 8)
    # oscillations further out carry no weight, and following them can take millions of nodes
    resolved = max(law.upper_quantile(1e-12, power), 2000 / max(frequency, 1e-300))
    if frequency * (min(resolved, highest) - law.lowest) > _PANEL_PHASE * _MOST_PANELS:
        raise ValueError(
            f"q_max is too high for a {distribution} width of {width:g}: "
            f"its sizes would need over {_MOST_PANELS * _NODES.size} species"
        )
    edges = [law.lowest]
    while edges[-1] < highest:
        x = edges[-1]
        step = min(2 * x, 2 * width * max(x, 1.0), 8 * width * x)
        if x < resolved and frequency * step > _PANEL_PHASE:
            step = _PANEL_PHASE / frequency
        edges.append(x + step)
    left, half = np.array(edges[:-1])[:, None], np.diff(edges)[:, None] / 2
    sizes = (left + half * (1 + _NODES)).ravel()
    fractions = (half * _WEIGHTS).ravel() * np.exp(law.log_density(sizes))
    return checked_array("sizes", sizes), checked_array("fractions", fractions / fractions.sum())
