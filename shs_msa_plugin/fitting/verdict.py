"""Is the sample sticky, whichever rival explanation is allowed? And which fit is the result?"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..common.numbers import Values, finite_or_none
from ..common.words import listed
from ..models.catalogue import ADHESION, MODELS, with_role
from . import misfit
from .descent import Minimum
from .objective import Objective
from .profile import LARGEST, Profile
from .rivals import Rivals, decisive
from .search import polished

DETECTED, NOT_DETECTED, UNDECIDABLE = "detected", "not detected", "undecidable"
_TWO_SIDED_95 = 3.841
_SWOLLEN = 0.8  # core_ratio: the hard spheres fill twice the volume that scatters

Range = list[float | None]


@dataclass(frozen=True)
class Stickiness:
    verdict: str
    reason: str
    adhesion: Range = field(default_factory=lambda: [0.0, None])
    tau_py: Range = field(default_factory=lambda: [None, None])


def _allowed_states(rivals: Rivals, dispersion: float, is_detected: bool) -> list[Values]:
    """States along the edge of the 95% region, over all the rivals."""
    fits = rivals.fullest(True)
    lowest = fits[0].chisq
    ceiling = lowest + _TWO_SIDED_95 * dispersion
    states: list[Values] = [] if is_detected else [rivals.fullest(False)[0].values]
    for fit in (fit for fit in fits if fit.chisq < ceiling):
        for name in with_role(fit.plan.free, ADHESION):
            profile = Profile(rivals.objective, fit, name, ceiling)
            step = max(0.03, 0.1 * fit.values[name])
            for sign in (1, -1) if is_detected else (1,):
                states += profile.walk(sign * step, lowest)
    return states


def _ranges(model: str, states: list[Values]) -> dict[str, Any]:
    fluids = [MODELS[model].fluid(values) for values in states]
    adhesions = [fluid.adhesion for fluid in fluids]
    is_open = any(v[name] >= LARGEST / 10 for v in states for name in with_role(v, ADHESION))
    taus = [fluid.tau_py or 0.0 for fluid in fluids]  # where none exists, it is below all others
    return {
        "adhesion": [min(adhesions), None if is_open else max(adhesions)],
        "tau_py": [
            None if is_open else finite_or_none(min(taus)) or None,
            finite_or_none(max(taus)) or None,
        ],
    }


def _swollen_core(fit: Minimum) -> str | None:
    """Adhesion on a swollen core blurs its edge, which is how this theory imitates repulsion."""
    if "core_ratio" not in fit.plan.free:
        return None
    ratio = fit.values["core_ratio"]
    repulsion = MODELS[fit.plan.model].fluid(fit.values).b2_relative / ratio**3
    if ratio > _SWOLLEN and (ratio > 0.95 or repulsion < 1):
        return None
    return (
        f"The fit keeps the particles apart with a hard radius {1 / ratio - 1:.0%} larger than "
        "the one that scatters, and adhesion only softens that core, as it does for charged "
        "particles. Add salt and measure again, or give core_ratio if there is a shell that "
        "does not scatter."
    )


def _obstacle(rivals: Rivals, best: Minimum) -> str | None:
    """Why no comparison of these fits can be believed."""
    objective = rivals.objective
    if misfit.describes(objective, best):
        return None
    cause = (
        misfit.crystal(objective, best)
        or misfit.stray_points(objective, best)
        or misfit.worst_region(objective, best)
    )
    return f"Nothing describes the data: the best reduced chi2 is {best.chisq_reduced:.3g}. {cause}"


def _judge(rivals: Rivals) -> Stickiness:
    objective, best, hard = rivals.objective, rivals.fullest(True)[0], rivals.fullest(False)[0]
    if not rivals.can_test:
        return Stickiness(UNDECIDABLE, "The options keep adhesion from being compared with zero.")
    if obstacle := _obstacle(rivals, best):
        return Stickiness(UNDECIDABLE, obstacle)
    dispersion = misfit.dispersion(objective, best)
    gain = (hard.chisq - best.chisq) / dispersion
    is_detected = gain > decisive(1)
    if is_detected and (swollen := _swollen_core(best)):
        return Stickiness(UNDECIDABLE, swollen)
    if is_detected:
        reason = f"Adhesion lowers chi2 by {gain:.0f} against the best explanation without it."
    else:
        changes = rivals.labels(rivals.simplest(False, _noise(objective, best))[0])
        reason = f"Hard spheres{f' with {listed(changes)}' * bool(changes)} do as well."
    ranges = _ranges(objective.model, _allowed_states(rivals, dispersion, is_detected))
    return Stickiness(DETECTED if is_detected else NOT_DETECTED, reason, **ranges)


def _noise(objective: Objective, best: Minimum) -> float:
    return max(misfit.noise_floor(objective), best.chisq_reduced)


def _replacement(rivals: Rivals, verdict: str) -> tuple[Minimum, list[str]]:
    """The simplest rival that is decisively better than a poor fit, and what it adds."""
    objective, asked, best = rivals.objective, rivals.asked, rivals.fullest(True)[0]
    noise = _noise(objective, best)
    if not misfit.is_poor(asked, 1.0 if objective.measurement.has_errors else noise):
        return asked, []
    rival, fit = rivals.simplest(verdict != NOT_DETECTED, noise)
    found = polished(objective, rivals.plan(rival, True), fit.values)
    if rival and asked.chisq - found.chisq > noise * decisive(asked.freedom - found.freedom):
        return found, rivals.labels(rival)
    return asked, []


def weigh(objective: Objective, asked: Minimum) -> tuple[Stickiness, Minimum, list[str]]:
    """The verdict, the fit to report, and what that fit adds to the one asked for."""
    rivals = Rivals(objective, asked)
    if asked.points < rivals.most_parameters + 3:
        reason = f"{asked.points} points are too few to try the rival explanations on."
        return Stickiness(UNDECIDABLE, reason), asked, []
    rivals.explore()
    for _ in range(3):  # fitting a simple rival now and then deepens a full one
        before = [rivals.fullest(is_sticky)[0] for is_sticky in (False, True)]
        stickiness = _judge(rivals)
        result, added = _replacement(rivals, stickiness.verdict)
        gains = (fit.chisq - rivals.fullest(bool(n))[0].chisq for n, fit in enumerate(before))
        if max(gains) < 0.5 * _noise(objective, before[1]):
            break
    return stickiness, result, added
