"""When a fit is poor, when one is better than another, and which is the simplest that suffices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scipy.special import chdtrc

from ..fitting.fit import Fit
from ..fitting.noise import critical_chisq, least_noise, noise_of, scatter

Z_95 = 1.96
TWO_SIGMA, ONE_SIDED_95 = 3.841, 2.706  # the rise in χ² at the end of an interval
_POOR, _POOR_BY_CHANCE = 1.5, 0.001  # a fit is poor if its reduced χ² is both high and unlikely
_MUCH_BETTER = 0.5  # of a misfit: a fit that leaves less is worth following up, even if it is poor
_MOST_UNDERSTATED = 10.0  # in χ²: beyond it, scatter is not put down to optimistic errors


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


def leaves_room(fit: Fit) -> bool:
    """Whether χ² is too high at 95%. In few points a small misfit passes for scatter."""
    return bool(chdtrc(fit.dof, fit.chisq) < 0.05)


def has_misfit(fit: Fit) -> bool:
    """Whether its residuals are more than their own scatter, whatever the errors say."""
    return is_poor(fit, max(scatter(fit), least_noise(fit.has_errors)))


def describes(fit: Fit) -> bool:
    """A high χ² is forgiven if it is only scatter."""
    return not is_poor(fit, min(max(scatter(fit), 1.0), _MOST_UNDERSTATED))


def quoted(fit: Fit) -> str:
    return f"reduced chi2 {fit.chisq_reduced:.3g}"
