"""Is the sample sticky? The answer is one pure function of what the fits showed."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from ..common.numbers import Values
from ..fitting.noise import critical_chisq
from .stickiness import DETECTED, NOT_DETECTED, NOT_TESTED, ONE_CURVE, UNDECIDABLE, Stickiness


class Voids(Enum):
    ANY_VERDICT = auto()
    ANY_RANGE = auto()
    """So a detection too. `not detected` stands, but with no upper bound."""
    A_DETECTION = auto()


# Each kind of doubt, with its `cause` in the result. Where several apply, the first is the reason:
# faults of the data come before those of the model, since they can imitate them.
DOUBTS = {
    "not_tested": (NOT_TESTED, Voids.ANY_VERDICT),
    "few_points": ("few_points", Voids.ANY_VERDICT),
    "no_particles": ("no_particles", Voids.ANY_VERDICT),
    "measurement": ("measurement", Voids.ANY_VERDICT),
    "no_model": ("no_model", Voids.ANY_VERDICT),
    "k_beyond_baxter": ("beyond_baxter", Voids.ANY_VERDICT),
    "too_dilute": ("too_dilute", Voids.ANY_VERDICT),
    "repels": ("repulsion", Voids.ANY_VERDICT),
    "other_tau": ("other_tau", Voids.ANY_VERDICT),
    "sizes_undetermined": ("sizes_undetermined", Voids.ANY_VERDICT),
    "poor_fit": ("poor_fit", Voids.ANY_VERDICT),
    "may_repel": ("repulsion", Voids.A_DETECTION),
    "another_model": ("another_model", Voids.A_DETECTION),
    "not_validated": ("not_validated", Voids.ANY_RANGE),
    "decoupling": ("decoupling", Voids.ANY_RANGE),
    "implausible": ("implausible", Voids.ANY_RANGE),
    "short_range": ("short_range", Voids.ANY_RANGE),
    "oligomers": ("oligomers", Voids.A_DETECTION),
    "beyond_baxter": ("beyond_baxter", Voids.A_DETECTION),
}


class Notice(NamedTuple):
    """A warning. Programs go by its code, which docs/fitting.md lists."""

    code: str
    text: str


class Doubt(NamedTuple):
    kind: str
    """One of DOUBTS."""
    text: str
    code: str | None = None
    """If it is a warning too, which a fit with no verdict also gets."""
    curves: Collection[int] | None = None
    """Those that it touches, if not all."""


class AdhesionTest(NamedTuple):
    gain: float
    """By how much χ², over its noise, is higher if one curve's particles are hard."""
    states: Sequence[Values] = ()
    """That curve's, within the 95% region of some rival."""


@dataclass(frozen=True)
class Evidence:
    tests: Sequence[AdhesionTest]
    """For each curve."""
    doubts: Sequence[Doubt] = ()
    is_shared: bool = True
    """Whether the curves have one adhesion, so that a doubt about one touches all."""
    basis: str = ONE_CURVE
    imitated: float = 0.0
    """The adhesion that counts as none."""
    margin: float = 0.0
    """The method's own error in adhesion."""
    changes: str = ""
    """What the simplest sufficient rival has beyond the model, in words."""
    remark: str = ""
    """To follow a detection."""


def _by_chisq(test: AdhesionTest, evidence: Evidence) -> Stickiness:
    imitation = f"the adhesion of {evidence.imitated:g} that imperfect hard particles can imitate"
    if test.gain > critical_chisq():
        allowed = imitation if evidence.imitated else "the usual imperfections of real particles"
        reason = (
            f"Hard particles fit worse (chi2 is higher by {test.gain:.0f}), even allowing for "
            f"{allowed}. {evidence.remark}"
        )
        return Stickiness(DETECTED, reason.strip(), None, test.states, evidence.margin)
    added = f" with {evidence.changes}" if evidence.changes else ""
    reason = f"Hard particles{added} fit the data as well as sticky ones."
    reason = f"The fit{added} needs no more than {imitation}." if evidence.imitated else reason
    return Stickiness(NOT_DETECTED, reason, None, test.states, evidence.margin)


def _verdict(found: Stickiness, doubts: Sequence[Doubt]) -> Stickiness:
    """`doubts` are in the order of DOUBTS."""
    for doubt in doubts:
        cause, voids = DOUBTS[doubt.kind]
        if voids is Voids.ANY_VERDICT or found.verdict == DETECTED:
            return Stickiness(UNDECIDABLE, doubt.text, cause)
    is_unbounded = any(DOUBTS[doubt.kind][1] is Voids.ANY_RANGE for doubt in doubts)
    reason = " ".join([found.reason, *(doubt.text for doubt in doubts[:1])])
    return replace(found, reason=reason, has_range=not is_unbounded)


def decide(evidence: Evidence) -> list[Stickiness]:
    """A verdict for each curve."""
    ranked, verdicts = sorted(evidence.doubts, key=lambda d: list(DOUBTS).index(d.kind)), []
    for n, test in enumerate(evidence.tests):
        own = [d for d in ranked if evidence.is_shared or d.curves is None or n in d.curves]
        verdicts.append(replace(_verdict(_by_chisq(test, evidence), own), basis=evidence.basis))
    return verdicts
