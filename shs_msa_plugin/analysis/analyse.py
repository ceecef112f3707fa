"""The whole analysis, from measurements to a result for each. One curve is a series of one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..common.progress import announce
from ..common.words import listed
from ..data.measurement import Measurement
from ..data.reading import ASSUMED_ERROR
from ..data.selection import ALL
from ..fitting.fit import Fit
from ..fitting.search import deepest
from ..models.catalogue import MODELS
from ..models.state import state_of
from ..reference.checks import UnstableFluidError
from . import dilution, free_sizes, series, steps, virial
from .alternatives import EXTRA_TERMS, HARD_RADIUS, RESCATTERED, SIZES, with_multiple_scattering
from .diagnostics import Notice
from .options import FitOptions
from .repulsion import charged_and_sticky
from .result import Result, results
from .rivals import Rivals
from .statistics import beats, is_poor, least_noise, noise_of, quoted, scatter
from .stickiness import DILUTION_SERIES, JOINT_FIT, UNDECIDABLE, Stickiness
from .verdict import Finding, judged, unjudged

_MOST = 0.2  # of the misfit, that multiple scattering may leave if one curve is to allow for it
_OTHER_NOISE = 1.5  # chance alone seldom makes one file's scatter so many times another's
_FREE_SIZES = "its sizes are free"
_THIRD = Notice(
    "two_concentrations",
    "Two concentrations cannot tell the particles' shape from their interactions. Measure a third, "
    "well apart from both, and the fit will allow for any shape.",
)
_THIRD_FIRST = f"No hard or sticky spheres describe the data. {_THIRD.text}"


def _reweighted(fit: Fit) -> list[Measurement] | None:
    """Files without errors get them from their scatter, if the others' are not the same."""
    sizes = np.sqrt([max(scatter(part), least_noise(False)) for part in fit.parts])
    if all(data.has_errors for data in fit.data):
        return None
    if not fit.has_errors:  # then only their ratios matter
        if sizes.max() < _OTHER_NOISE * sizes.min():
            return None
        sizes /= np.exp(np.mean(np.log(sizes)))
    note = "To weigh it against the other files, its errors were set from its scatter, to {:.2%}."
    return [
        m
        if m.has_errors
        else replace(m, dy=size * m.dy, notes=[*m.notes, note.format(size * ASSUMED_ERROR)])
        for m, size in zip(fit.data, sizes, strict=True)
    ]


def _asked_fit(data: Sequence[Measurement], options: FitOptions) -> Fit:
    announce("searching")
    parameters = options.parameters(len(data))
    if options.sizes and any(measurement.is_sesans for measurement in data):
        raise ValueError("--sizes free needs I(q), and these are SESANS data")
    fit = deepest(Fit.of(data, parameters))
    if math.isinf(fit.chisq):
        for state in fit.states:
            state_of(MODELS[fit.chain.model], state)  # raises, with the spinodal's adhesion
        raise UnstableFluidError("no state short of the spinodal is within the ranges given")
    fit = deepest(Fit.of(weighted, parameters)) if (weighted := _reweighted(fit)) else fit
    return (
        steps.with_wanted_steps(fit)
        if options.plain
        else steps.with_steps(steps.with_wanted_steps(fit))
    )


@dataclass(frozen=True, eq=False)
class _Sample:
    """Curves that are fitted as one."""

    asked: Fit

    @cached_property
    def rescattered(self) -> Fit:
        """With multiple scattering, unless the user has said what there is."""
        announce(RESCATTERED.label)
        return with_multiple_scattering(self.asked) or self.asked

    @property
    def is_rescattered(self) -> bool:
        """Whether that removes most of a misfit."""
        asked = self.asked
        return is_poor(asked) and self.rescattered.chisq - asked.dof < _MOST * (
            asked.chisq - asked.dof
        )

    @cached_property
    def corrected(self) -> Finding:
        return dilution.closest(self.rescattered)

    @cached_property
    def closest(self) -> Fit:
        """With a shared correction, if the curves need one and can have it."""
        is_good = self.asked.has_errors and not any(map(is_poor, self.asked.parts))
        return (
            self.asked if is_good or dilution.why_no_correction(self.asked) else self.corrected.fit
        )

    @cached_property
    def why_no_dilution_series(self) -> str | None:
        return dilution.why_no_series(self.asked, self.closest)

    def _needs_shape(self) -> bool:
        return beats(self.closest, self.asked, noise_of(self.closest).for_comparing)

    def judged(self) -> Finding:
        is_joint = len(self.asked.curves) > 1
        if is_joint and self.why_no_dilution_series == dilution.TOO_DILUTE and self._needs_shape():
            return dilution.too_dilute(self.corrected, self.asked)
        if is_joint and not self.why_no_dilution_series:
            found = dilution.judged_by_dilution(self.asked, self.rescattered, self.corrected)
        else:
            more = [RESCATTERED] * (is_joint or self.is_rescattered)
            found = judged(Rivals(self.asked, (*SIZES, HARD_RADIUS, *EXTRA_TERMS, *more)))
        if not is_joint:
            return found
        announce("one tau for all")
        return series.with_one_tau_checked(found, self.asked)

    def unjudged(self) -> Finding:
        """With advice in the place of what a verdict would add."""
        found, advice = unjudged(self.asked), list(steps.unfitted_steps(self.asked))
        if not advice and self.is_rescattered and not is_poor(self.rescattered):
            text = f"Multiple scattering would explain the poor fit ({quoted(self.rescattered)})."
            advice.append(
                Notice("try_multiple_scattering", f"{text} Try --add multiple_scattering.")
            )
        return replace(found, notices=[*advice, *found.notices])


def _with_hidden_steps(sample: _Sample, found: Finding) -> tuple[_Sample, Finding]:
    """Those that show only beside the better fit, unless the result is worse with them."""
    if (asked := steps.with_steps(sample.asked, found.fit)) is sample.asked:
        return sample, found
    again = (stepped := _Sample(asked)).judged()
    is_worse = beats(found.fit, again.fit, noise_of(found.fit).for_comparing)
    return (sample, found) if is_worse else (stepped, again)


def _with_charge_tried(found: Finding, asked: Fit) -> Finding:
    """Where charge with adhesion fits better, a verdict on uncharged spheres says nothing."""
    if not (tried := charged_and_sticky(asked, found.fit)):
        return found
    notice, is_better = tried
    # the verdict also weighed a rival that fits better than the fit which is reported
    is_better &= all(other.code != "unphysical_rival" for other in found.notices)
    doubted = Stickiness(UNDECIDABLE, notice.text, "repulsion")
    verdicts = [doubted if is_better or v.verdict == UNDECIDABLE else v for v in found.verdicts]
    return replace(found.led_by(notice), verdicts=verdicts)


def _with_free_sizes(asked: Fit, options: FitOptions) -> tuple[Finding, dict[str, Any]]:
    found = _with_charge_tried(free_sizes.with_free_sizes(asked, options), asked)
    if not options.together:
        return found, {}
    verdicts = [replace(verdict, basis=JOINT_FIT) for verdict in found.verdicts]
    notices = [*found.notices, *series.per_concentration(found.fit)]
    return replace(found, verdicts=verdicts, notices=notices), _whole(found, options, _FREE_SIZES)


def _whole(
    found: Finding, options: FitOptions, why_not: str | None, coefficient: Any = None
) -> dict[str, Any]:
    return {
        "chisq_reduced": found.fit.chisq_reduced,
        "why_no_dilution_series": why_not,
        "constant": series.constants(found.fit) if options.each else None,
        "interaction_coefficient": coefficient,
    }


def _concluded(sample: _Sample, options: FitOptions) -> tuple[Finding, dict[str, Any]]:
    """And what is known of the series as a whole."""
    if options.sizes:
        return _with_free_sizes(sample.asked, options)
    found = sample.unjudged() if options.plain else sample.judged()
    if found.added:
        sample, found = _with_hidden_steps(sample, found)
    found = _with_charge_tried(found, sample.asked)
    found = replace(found, notices=[*found.notices, *free_sizes.advice(found, options)])
    if not options.together:
        return found, {}
    found = found if options.as_in_0_3 else series.with_one_scale_checked(found, sample.asked)
    why_not, verdicts = None if options.plain else sample.why_no_dilution_series, found.verdicts
    notices, coefficient = [*found.notices, *series.per_concentration(found.fit)], None
    if why_not == dilution.ONLY_TWO:
        notices.insert(0, _THIRD)
        verdicts = [
            replace(v, reason=_THIRD_FIRST) if v.cause == "poor_fit" else v for v in verdicts
        ]
    if not dilution.why_no_correction(sample.asked) and (known := options.concentrations):
        coefficient = virial.interaction_coefficient(
            found.fit, known, why_not != dilution.TOO_DILUTE
        )
    if notice := virial.beyond_baxter(coefficient):
        verdicts = [Stickiness(UNDECIDABLE, notice.text, notice.code) for _ in verdicts]
        notices.insert(0, notice)
    verdicts = [replace(v, basis=JOINT_FIT if why_not else DILUTION_SERIES) for v in verdicts]
    found = replace(found, verdicts=verdicts, notices=notices)
    return found, _whole(found, options, why_not, coefficient)


def analyse(
    data: Sequence[Measurement], options: FitOptions, leading: Sequence[Notice] = ()
) -> list[Result]:
    """A file that is another sample is fitted alone, so that it cannot bend the rest."""

    @cache
    def sample_of(*some: int) -> _Sample:
        return _Sample(_asked_fit([data[n] for n in some], options.for_curves(some)))

    def misfit_of(some: Sequence[int]) -> float:
        return max(part.chisq_reduced for part in sample_of(*some).closest.parts)

    everyone = range(len(data))
    out = [] if options.sizes else series.outliers(sample_of(*everyone).asked, misfit_of)
    if out and charged_and_sticky(*[sample_of(*everyone).asked] * 2):
        out = []  # ignoring a charge makes the sizes seem to differ
    members = [n for n in everyone if n not in out]
    if out:
        text = (
            f"Left out of the joint fit, and fitted alone: {listed([data[n].name for n in out])}. "
            "Check whether it is another sample: its sizes differ from those of the rest. The "
            f"worst reduced chi2 of the joint fit falls from {misfit_of(everyone):.3g} to "
            f"{misfit_of(members):.3g}."
        )
        leading = [Notice("left_out", text)]
    found, common = _concluded(sample_of(*members), options.for_curves(members))
    made = dict(zip(members, results(found, options.for_curves(members), leading), strict=True))
    if not options.together:
        return list(made.values())
    made |= {n: analyse([data[n]], options.for_curve(n), leading)[0] for n in out}
    files = [m.file for m in data if options.dataset != ALL or m.origin.dataset == 1]
    common, stored = (
        {"files": files, "curves": len(data), "left_out": out} | common,
        options.as_json(),
    )
    return [replace(made[n], options=stored, series={**common, "position": n}) for n in everyone]
