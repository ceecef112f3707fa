"""Is the sample sticky, whichever rival explanation is allowed? And which fit is the result?"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from ..common.numbers import Values, finite_or_none
from ..common.words import listed
from ..models.catalogue import ADHESION, MODELS, total_volfraction, with_role
from ..models.state import sticky_fluid
from . import misfit, repulsion
from .descent import Minimum
from .objective import Objective
from .profile import LARGEST, Profile
from .rivals import Rivals, decisive
from .search import polished

DETECTED, NOT_DETECTED, UNDECIDABLE = "detected", "not detected", "undecidable"
_TWO_SIDED_95 = 3.841
_THIN = 0.05

Range = list[float | None]


@dataclass(frozen=True)
class Stickiness:
    verdict: str
    reason: str
    adhesion: Range = field(default_factory=lambda: [0.0, None])
    tau_py: Range = field(default_factory=lambda: [None, None])

    def open_ended(self) -> Stickiness:
        """For a dilute sample, where any higher adhesion does with fewer particles."""
        return replace(self, adhesion=[self.adhesion[0], None], tau_py=[None, self.tau_py[1]])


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
            if total_volfraction(fit.values) < _THIN:  # a barrier may lie on the way there
                states += profile.dilute_limit()
    for values in states if is_detected else ():
        if not any(values[name] for name in with_role(values, ADHESION)):
            rivals.offer(values)
    return states


def _ranges(model: str, states: list[Values]) -> dict[str, Any]:
    fluids = [sticky_fluid(MODELS[model], values) for values in states]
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


def _repulsion(objective: Objective, best: Minimum, dispersion: float) -> str | None:
    """A sentence, if charged spheres do as well as the best sticky ones."""
    charged = repulsion.charged_fit(objective, best)
    margin = dispersion * decisive(1)
    if charged is None or charged.chisq > best.chisq + margin:
        return None
    fit = f"(reduced chi2 {charged.chisq_reduced:.3g}); try --model charged."
    if charged.chisq < best.chisq - margin:
        return f"These particles repel: charged spheres fit better {fit}"
    rival = "or have a shell that does not scatter"
    return f"These particles repel, {rival}: charged spheres fit about as well {fit}"


def _swollen_core(best: Minimum) -> str:
    return (
        f"The fit needs a hard radius {1 / best.values['core_ratio'] - 1:.0%} larger than the one "
        "that scatters, and adhesion only softens that core, as it does for charged particles. "
        "Try --model charged, or give core_ratio if there is a shell that does not scatter."
    )


def _misfit(objective: Objective, best: Minimum, dispersion: float) -> str:
    start = f"No hard or sticky spheres describe the data (reduced chi2 {best.chisq_reduced:.3g})."
    if crystal := misfit.crystal(objective, best):
        return f"{start} {crystal}"
    swollen = _swollen_core(best) if repulsion.suggests_repulsion(best) else None
    causes = (
        _repulsion(objective, best, dispersion) or swollen,
        misfit.stray_points(objective, best),
    )
    return " ".join(
        [start, *(list(filter(None, causes)) or [misfit.worst_region(objective, best)])]
    )


def _judge(rivals: Rivals) -> Stickiness:
    objective, best, hard = rivals.objective, rivals.fullest(True)[0], rivals.fullest(False)[0]
    if not rivals.can_test:
        reason = "The model or the options leave no adhesion to compare with zero."
        return Stickiness(UNDECIDABLE, reason)
    dispersion = misfit.dispersion(objective, best)
    if not misfit.describes(objective, best):
        return Stickiness(UNDECIDABLE, _misfit(objective, best, dispersion))
    gain = (hard.chisq - best.chisq) / dispersion
    is_detected = gain > decisive(1)
    rival, needed = rivals.simplest(is_detected, _noise(objective, best))
    repels = repulsion.suggests_repulsion(needed) and _repulsion(objective, best, dispersion)
    if is_detected and (repels or repulsion.is_swollen(needed)):
        return Stickiness(UNDECIDABLE, repels or _swollen_core(needed))
    if is_detected:
        reason = f"Adhesion lowers chi2 by {gain:.0f} against the best explanation without it."
    else:
        changes = f" with {listed(rivals.labels(rival))}" if rival else ""
        reason = f"Hard spheres{changes} do as well. {repels or ''}".strip()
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
    for _ in range(3):  # judging fits more rivals, and now and then finds a deeper minimum
        before = [rivals.fullest(is_sticky)[0] for is_sticky in (False, True)]
        stickiness = _judge(rivals)
        result, added = _replacement(rivals, stickiness.verdict)
        gains = (fit.chisq - rivals.fullest(bool(n))[0].chisq for n, fit in enumerate(before))
        if max(gains) < 0.5 * _noise(objective, before[1]):
            break
    return stickiness, result, added
