"""How far to trust χ², and how large a difference in it decides."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri

from ..common.numbers import Array
from ..fitting.fit import Fit

Z_95 = 1.96
TWO_SIGMA, ONE_SIDED_95 = 3.841, 2.706  # the rise in χ² at the end of an interval
_THREE_SIGMA = 0.0027  # the chance at which we let a difference decide
_POOR, _POOR_BY_CHANCE = 1.5, 0.001  # a fit is poor if its reduced χ² is both high and unlikely
_MUCH_BETTER = 0.5  # of a misfit: a fit that leaves less is worth following up, even if it is poor
_MOST_UNDERSTATED = 10.0  # in χ²: beyond it, scatter is not put down to optimistic errors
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


def beats(better: Fit, worse: Fit, noise: float, parameters: float | None = None) -> bool:
    """At 3σ, for the parameters that `better` has more, unless another number is given."""
    more = worse.dof - better.dof if parameters is None else parameters
    return bool(worse.chisq - better.chisq > noise * critical_chisq(more))


def is_much_better(better: Fit, worse: Fit) -> bool:
    """Between poor fits any difference is significant, so only its size counts."""
    least = least_noise(worse.has_errors)
    return better.chisq_reduced - least < _MUCH_BETTER * (worse.chisq_reduced - least)


class Candidate(NamedTuple):
    fit: Fit
    added: Sequence[str] = ()
    """What it has beyond the model that was asked for."""


def simplest(candidates: Iterable[Candidate], rivals: Sequence[Fit]) -> Candidate:
    """The first that none of the rivals beats, or else the last.

    They come from the simplest on, and need be fitted only when their turn comes.
    """
    noise = noise_of(min(rivals)).for_comparing
    for candidate in candidates:
        if not any(beats(rival, candidate.fit, noise) for rival in rivals):
            break
    return candidate


def is_poor(fit: Fit, noise: float = 1.0) -> bool:
    is_high = fit.chisq_reduced > _POOR * noise
    return bool(is_high and chdtrc(fit.dof, fit.chisq / noise) < _POOR_BY_CHANCE)


def has_misfit(fit: Fit) -> bool:
    """Whether its residuals are more than their own scatter, whatever the errors say."""
    return is_poor(fit, max(scatter(fit), least_noise(fit.has_errors)))


def describes(fit: Fit) -> bool:
    """A high χ² is forgiven if it is only scatter."""
    return not is_poor(fit, min(max(scatter(fit), 1.0), _MOST_UNDERSTATED))


def quoted(fit: Fit) -> str:
    return f"reduced chi2 {fit.chisq_reduced:.3g}"
