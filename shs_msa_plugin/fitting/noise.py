"""How far to trust a fit's χ², and what chance alone does to it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..common.numbers import Array
from .fit import Fit

_THREE_SIGMA = 0.0027  # the chance at which we let a difference decide
_FINEST = 1e-4  # in χ²: no curve without errors is taken to be better than 0.05%
_MOST_AUTOCORRELATED = 0.9  # or a smooth misfit would leave no points to count


class Noise(NamedTuple):
    """The reduced χ² that a perfect model would get, for each purpose."""

    for_errors: float
    """1 if the file gives errors, which are taken as they are. Otherwise from the scatter."""
    for_comparing: float
    """At least the fit's own, so that a misfit cannot pass for evidence."""
    for_verdict: float
    """Larger again for autocorrelated residuals, which count as fewer points."""


def least_noise(has_errors: bool) -> float:
    """Errors that a file gives are believed to be at least that large."""
    return 1.0 if has_errors else _FINEST


def autocorrelation_factor(residuals: Sequence[Array]) -> float:
    """How many points count as one."""
    lagged = sum(r[1:] @ r[:-1] for r in residuals) / max(sum(r @ r for r in residuals), 1e-300)
    chance = 2 / math.sqrt(sum(r.size for r in residuals))
    excess = min(max(lagged - chance, 0.0), _MOST_AUTOCORRELATED)
    return (1 + excess) / (1 - excess)


def noise_of(fit: Fit) -> Noise:
    least = least_noise(fit.has_errors)
    return Noise(
        for_errors=1.0 if fit.has_errors else fit.chisq_reduced or 1e-24,
        for_comparing=max(least, fit.chisq_reduced),
        for_verdict=max(least, fit.chisq_reduced * autocorrelation_factor(fit.residuals)),
    )


def scatter(fit: Fit) -> float:
    """The reduced χ² of the jumps from one point to the next, which a smooth misfit lacks."""
    return sum(np.sum(np.diff(r) ** 2) for r in fit.residuals) / (2 * fit.dof)


def critical_chisq(parameters: float = 1, chance: float = _THREE_SIGMA) -> float:
    """The fall in χ² that so many more parameters give by this chance."""
    return float(chdtri(max(parameters, 1), chance))
