"""The whole analysis, from measurements to a result for each. One curve is a series of one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..common.progress import announce
from ..common.words import listed
from ..data.measurement import Measurement
from ..data.reading import ASSUMED_ERROR
from ..data.selection import ALL
from ..fitting.fit import Fit
from ..fitting.search import deepest
from ..models.catalogue import MODELS, total_volfraction
from ..models.state import state_of
from ..reference.checks import UnstableFluidError
from . import dilution, series, steps
from .alternatives import EXTRA_TERMS, HARD_RADIUS, RESCATTERED, SIZES, with_multiple_scattering
from .diagnostics import Notice
from .options import FitOptions
from .result import Result, results
from .rivals import Rivals
from .statistics import is_poor, least_noise, scatter
from .stickiness import DILUTION_SERIES, JOINT_FIT
from .verdict import Finding, judged, unjudged

_MOST = 0.2  # of the misfit, that multiple scattering may leave if one curve is to allow for it
_OTHER_NOISE = 1.5  # chance alone seldom makes one file's scatter so many times another's


def _reweighted(fit: Fit) -> list[Measurement] | None:
    """Files without errors get them from their scatter, if the others' are not the same."""
    sizes = np.sqrt([max(scatter(part), least_noise(False)) for part in fit.parts])
    if all(data.has_errors for data in fit.data):
        return None
    if not fit.has_errors:  # then only their ratios matter
        if sizes.max() < _OTHER_NOISE * sizes.min():
            return None
        sizes /= np.exp(np.mean(np.log(sizes)))
    note = "Beside the other files, its scatter gives each point an error of {:.2%} instead."
    return [
        m
        if m.has_errors
        else replace(m, dy=size * m.dy, notes=[*m.notes, note.format(size * ASSUMED_ERROR)])
        for m, size in zip(fit.data, sizes, strict=True)
    ]


def _asked_fit(data: Sequence[Measurement], options: FitOptions) -> Fit:
    announce("searching")
    parameters = options.parameters(len(data))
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
        return dilution.corrected(self.rescattered)

    @cached_property
    def closest(self) -> Fit:
        """With a shared correction, if the curves need one and can have it."""
        is_good = self.asked.has_errors and not any(map(is_poor, self.asked.parts))
        return (
            self.asked if is_good or dilution.why_no_correction(self.asked) else self.corrected.fit
        )

    @cached_property
    def why_no_dilution_series(self) -> str | None:
        return dilution.why_no_correction(self.asked) or dilution.why_too_alike(
            map(total_volfraction, self.closest.states)
        )

    def judged(self) -> Finding:
        is_joint = len(self.asked.curves) > 1
        if is_joint and not self.why_no_dilution_series:
            found = dilution.judged_by_dilution(self.asked, self.rescattered, self.corrected)
            basis = DILUTION_SERIES
        else:
            more = [RESCATTERED] * (is_joint or self.is_rescattered)
            found = judged(Rivals(self.asked, (*SIZES, HARD_RADIUS, *EXTRA_TERMS, *more)))
            basis = JOINT_FIT
        if not is_joint:
            return found
        announce("one tau for all")
        found = series.with_one_tau_checked(found, self.asked)
        return replace(found, verdicts=[replace(v, basis=basis) for v in found.verdicts])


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
    out = series.outliers(sample_of(*everyone).asked, misfit_of)
    members = [n for n in everyone if n not in out]
    if out:
        text = (
            f"Left out of the joint fit, and fitted alone: {listed([data[n].name for n in out])}. "
            "The sizes there disagree with those of the other files, as in another sample. The "
            f"worst reduced chi2 of the joint fit falls from {misfit_of(everyone):.3g} to "
            f"{misfit_of(members):.3g}."
        )
        leading = [Notice("left_out", text)]
    sample = sample_of(*members)
    found = unjudged(sample.asked) if options.plain else sample.judged()
    made = dict(zip(members, results(found, options.for_curves(members), leading), strict=True))
    if not options.together:
        return list(made.values())
    made |= {n: analyse([data[n]], options.for_curve(n), leading)[0] for n in out}
    common = {
        "files": [m.file for m in data if options.dataset != ALL or m.origin.dataset == 1],
        "curves": len(data),
        "left_out": out,
        "chisq_reduced": found.fit.chisq_reduced,
        "why_no_dilution_series": None if options.plain else sample.why_no_dilution_series,
        "constant": series.constants(found.fit) if options.each else None,
    }
    stored = options.as_json()
    return [replace(made[n], options=stored, series={**common, "position": n}) for n in everyone]
