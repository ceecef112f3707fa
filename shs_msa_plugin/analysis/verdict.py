"""Is the sample sticky? Each step compares the χ² of two fits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from ..common.numbers import Values
from ..common.progress import announce
from ..fitting.fit import Fit
from ..fitting.profile import Profile, at_zero, for_each_curve
from ..models.catalogue import ADHESION, CHARGE, MODELS, total_volfraction, with_role
from ..models.state import sticky_fluid
from . import diagnostics
from .alternatives import (
    HARD_RADIUS,
    REMEDIES,
    Alternative,
    fitted_core_ratio,
    in_words,
    without_adhesion,
)
from .diagnostics import DILUTE, Notice
from .repulsion import only_charged
from .rivals import Rivals
from .statistics import TWO_SIDED_95, beats, describes, is_poor, noise_of, quoted
from .stickiness import DETECTED, NOT_DETECTED, NOT_TESTED, UNDECIDABLE, Stickiness

# The sticky theory imitates repulsion with a hard core that is larger than the particle.
SUGGESTIVE = 0.95  # the core_ratio below which charged spheres are tried
_SWOLLEN = 0.8  # here the hard spheres fill twice the volume that scatters
_MUCH_NEARER = 0.5  # of χ²: worth naming, though it does not describe the data either
_SPARE_POINTS = 3  # beyond the fullest rival's parameters


@dataclass(frozen=True, eq=False)
class Finding:
    """The fit to report, and what is known about it."""

    fit: Fit
    verdicts: Sequence[Stickiness] = ()
    """For each curve, unless the fit is plain."""
    added: Sequence[str] = ()
    """What the fit adds to the one that was asked for."""
    notices: Sequence[Notice] = ()
    earlier: Sequence[Fit] = ()
    """The fits that gave the values which this one holds, the latest first."""
    sizes: dict[str, Any] | None = None
    """Their distribution, if it was free."""
    undetermined: Sequence[str] = ()
    """The names of values that other fits put elsewhere, whatever their errors say."""
    is_dilute: bool = False
    """Too dilute to give a volume fraction, whatever its error says."""

    def led_by(self, notice: Notice) -> Finding:
        return replace(self, notices=[notice, *self.notices])

    def undecided(self, notice: Notice) -> Finding:
        """With this as the first warning, and as the reason why no curve has a verdict."""
        verdicts = [Stickiness(UNDECIDABLE, notice.text, notice.code)] * len(self.fit.curves)
        return replace(self.led_by(notice), verdicts=verdicts)


class Remedy(NamedTuple):
    """The fit that was asked for, with something about the measurement put right."""

    row: Alternative
    fit: Fit
    notice: Notice


def _remedy(asked: Fit) -> Remedy | None:
    """The best, or the first that leaves only noise."""
    if not is_poor(asked):
        return None
    announce("why the fit is poor")
    found = []
    for row, fit in ((row, fit) for row in REMEDIES if (fit := row.change(asked))):
        found.append(Remedy(row, fit, Notice(f"try_{row.label}", row.advice(asked, fit))))
        if fit.chisq < fit.dof + 2 * math.sqrt(2 * fit.dof):
            break
    return min(found, key=lambda remedy: remedy.fit, default=None)


def unjudged(asked: Fit) -> Finding:
    """A plain fit, with what would mend it."""
    remedy = _remedy(asked)
    if remedy and (describes(remedy.fit) or remedy.fit.chisq < asked.chisq / 5):
        return Finding(asked, notices=[remedy.notice])
    return Finding(asked, notices=diagnostics.low_q_misfit(asked, asked))


def _edge(fit: Fit, keys: Sequence[str], lowest: float, noise: float, down: bool) -> list[Fit]:
    """Fits on the way to the edge of the 95% region, along the profile of each adhesion."""
    ceiling, found = lowest + TWO_SIDED_95 * noise, []
    for key in keys if fit.chisq < ceiling else ():
        profile, step = Profile(fit, key, ceiling), max(0.03, 0.1 * fit.values[key])
        for sign in (1, -1) if down else (1,):
            found += profile.walk(sign * step, lowest)
        if max(map(total_volfraction, fit.states)) < DILUTE:  # a barrier may lie on the way
            found += profile.dilute_limit()
    return found


class Evidence:
    """The finished fits of all rivals. Those that only some verdicts need are made on demand."""

    def __init__(self, rivals: Rivals, remedy: Remedy | None) -> None:
        self.rivals, self.remedy = rivals, remedy
        announce("other explanations")
        rivals.explore()
        self._edge = self._finish()
        hard = [f.values for f in self._edge if not any(f.values[k] for k in self._adhesions)]
        if hard and self.needs_adhesion:  # the way down met better hard spheres
            rivals.offer(hard)
            self._edge = self._finish()

    def _finish(self) -> list[Fit]:
        """The simpler rivals first, since now and then one of them deepens the fullest."""
        rivals = self.rivals
        while rivals.can_test and describes(self.sticky) or self.is_asked_poor:
            if not rivals.fit_simpler(self.needs_adhesion):
                break
        if not rivals.has_one_verdict or not describes(self.sticky):
            return []
        announce("the range of adhesion")
        limits = self.sticky.chisq, self.noise, self.needs_adhesion
        return [
            point
            for fit in rivals.fullest()
            for point in _edge(fit, with_role(fit.varied, ADHESION), *limits)
        ]

    @property
    def _adhesions(self) -> list[str]:
        return self.sticky.parameters.named(ADHESION)

    @property
    def sticky(self) -> Fit:
        return self.rivals.fullest()[0]

    @property
    def noise(self) -> float:
        return noise_of(self.sticky).for_verdict

    @property
    def is_asked_poor(self) -> bool:
        return is_poor(self.rivals.asked, 1.0 if self.sticky.has_errors else self.rivals.noise)

    def _beats(self, better: Fit, worse: Fit) -> bool:
        return beats(better, worse, self.noise, parameters=1)

    @property
    def needs_adhesion(self) -> bool:
        """Unless χ² shows that all curves do without."""
        is_tested = self.rivals.has_one_verdict and describes(self.sticky)
        return not is_tested or self._beats(self.sticky, self.rivals.fullest(False)[0])

    @cached_property
    def blames_measurement(self) -> bool:
        """The remedy does what no rival can, or does as well with no adhesion."""
        if self.remedy is None:
            return False
        (row, mended, _), sticky = self.remedy, self.sticky
        if not describes(sticky):
            return describes(mended) or mended.chisq < _MUCH_NEARER * sticky.chisq
        if self._beats(mended, sticky) or row.wins_ties and not self._beats(sticky, mended):
            return True
        hard = self.rivals.can_test and self.needs_adhesion and without_adhesion(mended)
        return bool(hard and not self._beats(sticky, hard.refit()))

    @cached_property
    def explanation(self) -> Fit:
        """The simplest that suffices, or the nearest if nothing describes the data."""
        return (
            self.rivals.simplest(self.needs_adhesion)[1] if describes(self.sticky) else self.sticky
        )

    @cached_property
    def repulsion(self) -> str | None:
        """Charged spheres are tried wherever the fit hints at them."""
        is_plain = describes(self.sticky) and fitted_core_ratio(self.explanation) >= SUGGESTIVE
        if is_plain and not (self._has_charge and self._adhesions and self.needs_adhesion):
            return None
        return only_charged(self.sticky, self.noise)

    @property
    def _has_charge(self) -> bool:
        return bool(self.sticky.parameters.named(CHARGE))

    def _swollen_core(self) -> str | None:
        """A sentence, if by so much or with so little adhesion that the particles repel."""
        fit, ratio = self.explanation, fitted_core_ratio(self.explanation)
        if ratio >= SUGGESTIVE or self._has_charge:
            return None
        b2 = sticky_fluid(MODELS[fit.chain.model], fit.states[0]).b2_relative / ratio**3
        if describes(self.sticky) and ratio >= _SWOLLEN and b2 <= 1:
            return None
        return (
            f"The fit needs a hard radius {1 / ratio - 1:.0%} larger than the one that scatters, "
            "as it does for charged particles. The adhesion then only makes up for that. Try "
            "--model charged, or give core_ratio if there is a shell that does not scatter."
        )

    def _why_nothing_fits(self, low_q: Sequence[Notice]) -> str:
        worst = max(self.sticky.parts, key=lambda part: part.chisq_reduced)
        if not (causes := [notice.text for notice in diagnostics.crystal(worst)]):
            causes = [notice.text for notice in diagnostics.faulty_points(worst) or low_q]
            # a fault of the data comes first, but repulsion explains a misfit at low q too
            place = len(causes) * bool(diagnostics.beam_stop(worst))
            causes[place:place] = filter(None, [self.repulsion or self._swollen_core()])
        where = f", least of all {worst.data[0].name}" if len(self.sticky.curves) > 1 else ""
        why = " ".join(causes) or diagnostics.worst_region(worst)
        return f"No hard or sticky spheres describe the data ({quoted(self.sticky)}){where}. {why}"

    def _doubt(self, reported: Fit) -> Stickiness | None:
        """Why a better fit with adhesion is no detection, if so. It holds for every curve."""
        if why := self.repulsion or self._swollen_core():
            return Stickiness(UNDECIDABLE, why, "repulsion")
        fit = self.explanation
        notices = [*diagnostics.implausible(fit), *diagnostics.implausible(reported)]
        notices += (notice for part in fit.parts for notice in diagnostics.crystal(part))
        fault = HARD_RADIUS.fault(fit)
        if not notices and not fault:
            return None
        why = (
            "Sticky spheres fit better, but only with implausible values, so the adhesion may "
            f"stand for a wrong shape. {notices[0].text if notices else f'It needs {fault}.'}"
        )
        return Stickiness(UNDECIDABLE, why, "implausible")

    def _for_each_curve(self) -> Iterator[tuple[Fit, list[Values]]]:
        """The best fit in which it has no adhesion, and its states within the 95% region."""
        sticky, fits = self.sticky, self.rivals.fullest()
        if self.rivals.has_one_verdict:
            hard = self.rivals.fullest(False)[0]
            yield from (
                (hard, [f.states[n] for f in self._edge]) for n in range(len(sticky.curves))
            )
            return
        announce("each file's adhesion")
        for views in zip(*map(for_each_curve, fits), strict=True):
            hard, states = sticky.changed(), list[Values]()
            keys = with_role(views[0][0].parameters.keys[views[0][1]].values(), ADHESION)
            keys = [key for key in keys if key in views[0][0].varied]
            for fit in (fit for fit, _ in views if fit < hard):
                hard = min(hard, at_zero(fit, keys))
            for fit, n in views:
                edge = _edge(fit, keys, sticky.chisq, self.noise, self._beats(sticky, hard))
                states += (point.states[n] for point in edge)
            yield hard, states

    def _verdict(
        self, hard: Fit, states: list[Values], doubt: Callable[[], Stickiness | None]
    ) -> Stickiness:
        imitated, sticky = self.rivals.imitated, self.sticky
        imitation = f"the adhesion of {imitated:g} that imperfect hard particles can imitate"
        if not self._beats(sticky, hard):
            changes = self.rivals.labels(self.rivals.simplest(self.needs_adhesion)[0])
            added = f" with {in_words(changes)}" if changes else ""
            reason = f"Hard spheres{added} fit the data as well as sticky ones."
            reason = f"The fit{added} needs no more than {imitation}." if imitated else reason
            return Stickiness(
                NOT_DETECTED, f"{reason} {self.repulsion or ''}".strip(), None, states
            )
        if doubted := doubt():
            return doubted
        allowed = imitation if imitated else "the usual imperfections of real particles"
        gain = (hard.chisq - sticky.chisq) / self.noise
        reason = (
            f"Hard spheres fit worse (chi2 is higher by {gain:.0f}), even allowing for {allowed}."
        )
        return Stickiness(DETECTED, reason, None, states)

    def verdicts(self, reported: Fit, low_q: Sequence[Notice]) -> list[Stickiness]:
        if not self.rivals.can_test:
            cause, why = (
                NOT_TESTED,
                "The model or the options leave no adhesion to compare with zero.",
            )
        elif self.remedy and self.blames_measurement:
            cause, why = "measurement", self.remedy.notice.text
        elif not describes(self.sticky):
            cause, why = "poor_fit", self._why_nothing_fits(low_q)
        else:
            doubt = cache(partial(self._doubt, reported))
            return [self._verdict(hard, states, doubt) for hard, states in self._for_each_curve()]
        return [Stickiness(UNDECIDABLE, why, cause)] * len(reported.curves)


def judged(rivals: Rivals) -> Finding:
    """A poor fit gives way to a better rival, unless the fault lies with the measurement."""
    asked = fit = rivals.asked
    if asked.points < len(rivals.unfitted().varied) + _SPARE_POINTS:
        reason = f"{asked.points} points are too few to tell stickiness from its imitations."
        return Finding(asked, [Stickiness(UNDECIDABLE, reason, "few_points")] * len(asked.curves))
    is_corrected = asked.chain.has("correction")
    remedy = None if is_corrected else _remedy(asked)
    evidence, added, notices = Evidence(rivals, remedy), list[str](), list[Notice]()
    if evidence.is_asked_poor and not evidence.blames_measurement:
        fit, added, notices = rivals.replacement(evidence.needs_adhesion)
    if remedy and (
        evidence.blames_measurement
        or describes(remedy.fit)
        and not beats(fit, remedy.fit, rivals.noise, parameters=3)
    ):
        return Finding(fit, evidence.verdicts(fit, ()), added, [*notices, remedy.notice])
    low_q = [] if is_corrected else diagnostics.low_q_misfit(asked, fit)
    return Finding(fit, evidence.verdicts(fit, low_q), added, [*notices, *low_q])
