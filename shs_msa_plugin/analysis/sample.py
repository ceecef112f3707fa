"""The curves of one fit, and the freedom that their particles are given before a verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.progress import announce
from ..data.measurement import Measurement
from ..data.reading import ASSUMED_ERROR
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.noise import least_noise, noise_of, scatter
from ..fitting.search import deepest, searched
from ..fitting.size_search import loosened
from ..models.state import state_of
from ..reference.checks import UnstableFluidError
from . import diagnostics, dilution, free_sizes, remedies, series, slips, steps
from .alternatives import EXTRA_TERMS, HARD_RADIUS, RESCATTERED, SIZES, with_multiple_scattering
from .finding import Finding
from .options import FitOptions
from .rivals import Rivals
from .statistics import beats, describes, is_much_better, is_poor, quoted
from .trial import Trial
from .verdict import Doubt, Notice

_OTHER_NOISE = 1.5  # chance alone seldom makes one file's scatter so many times another's
_SPARE_POINTS = 3  # beyond the fullest rival's parameters


def _reweighted(fit: Fit) -> list[Measurement] | None:
    """Files without errors get them from their scatter, if the others' are not the same."""
    if all(data.has_errors for data in fit.data):
        return None
    sizes = np.sqrt([max(scatter(part), least_noise(False)) for part in fit.parts])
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


def _evened(fit: Fit) -> list[Measurement] | None:
    """A file that scatters far more than its errors say would outweigh the others."""
    sizes = [
        scatter(part) ** 0.5 if is_poor(part) and describes(part) else 1.0 for part in fit.parts
    ]
    if not all(data.has_errors for data in fit.data) or max(sizes) < _OTHER_NOISE * min(sizes):
        return None
    note = (
        "It scatters from point to point more than its errors say. To weigh it against the other "
        "files, its errors were multiplied by {:.2g}."
    )
    return [
        replace(m, dy=size * m.dy, notes=[*m.notes, note.format(size)]) if size > 1 else m
        for m, size in zip(fit.data, sizes, strict=True)
    ]


def _with_settled_widths(fit: Fit) -> Fit:
    """Where a file does not say whether its width is the FWHM or half of it, the better decides."""
    if not any(data.is_width_vague for data in fit.data):
        return fit

    def taken(factor: float, note: str = "") -> Fit:
        data = (
            replace(m, dq=factor * m.dq, notes=[*m.notes, note], is_width_vague=False)
            if m.is_width_vague
            else m
            for m in fit.data
        )
        return fit.changed(curves=list(map(Curve, data)))

    announce("what the file's width means")
    whole, half = fit, taken(2).refit().polished()
    half = min(half, searched(half).polished()) if is_poor(half) and is_poor(whole) else half
    best, other = sorted([whole, half])
    names = ["the FWHM", "half of the FWHM"][:: 1 if best is whole else -1]
    is_clear = beats(best, other, noise_of(best).for_verdict, parameters=1)
    note = (
        f"The file does not say whether its width is the FWHM or half of it, so both were tried. "
        f"As {names[0]} it gives {quoted(best)}, and that is used. As {names[1]} it gives "
        f"{other.chisq_reduced:.3g}.{'' if is_clear else ' The data do not decide.'}"
        " --columns q,I,dI,fwhm or q,I,dI,hwhm settles it."
    )
    return taken(1 if best is whole else 2, note).at(best.values).polished()


def baseline_fit(data: Sequence[Measurement], options: FitOptions, known: Fit | None = None) -> Fit:
    """The fit of the model as the user gave it, with any steps. `known` saves the search."""
    announce("searching")
    parameters = steps.with_given_steps(options.parameters(len(data)), data)
    if options.sizes and any(measurement.is_sesans for measurement in data):
        raise ValueError("--sizes free needs I(q), and these are SESANS data")
    fit = known or deepest(Fit.of(data, parameters))
    if math.isinf(fit.chisq):
        for state in fit.states:
            state_of(fit.model, state)  # raises, with the spinodal's adhesion
        raise UnstableFluidError("no state short of the spinodal is within the ranges given")
    fit = _with_settled_widths(fit)
    weighted = _reweighted(fit) or _evened(fit)
    fit = deepest(Fit.of(weighted, parameters)) if weighted else fit
    fit = steps.with_wanted_steps(fit)
    return fit if options.plain else steps.with_steps(fit)


@dataclass(frozen=True, eq=False)
class Sample:
    baseline: Fit
    options: FitOptions

    @cached_property
    def blanks(self) -> list[str | None]:
        """For each curve, why it shows no particles, if it does not."""
        return list(map(slips.why_blank, self.baseline.parts))

    @cached_property
    def _rescattered(self) -> Fit:
        """With multiple scattering, unless the user has said what there is."""
        announce(RESCATTERED.label)
        return with_multiple_scattering(self.baseline) or self.baseline

    @property
    def _is_rescattered(self) -> bool:
        return is_poor(self.baseline) and is_much_better(self._rescattered, self.baseline)

    @cached_property
    def _free_form(self) -> Finding:
        """With free sizes if they were asked for, and else with any form factor."""
        if self.options.sizes:
            return free_sizes.with_free_sizes(self.baseline, self.options)
        return dilution.best_fit(self._rescattered)

    @cached_property
    def best_fit(self) -> Fit:
        """In its free form, if the curves need one and can have it."""
        is_good = self.baseline.has_errors and not any(map(is_poor, self.baseline.parts))
        is_plain = not self.options.sizes and (is_good or dilution.why_no_correction(self.baseline))
        return self.baseline if is_plain else self._free_form.fit

    @cached_property
    def why_no_dilution_series(self) -> str | None:
        if self.options.sizes:
            return "its sizes are free"
        return dilution.why_no_series(self.baseline, self.best_fit)

    def _tried(self, base: Fit, rivals: Rivals | None) -> Finding:
        """A poor fit gives way to a better rival, unless the fault lies with the measurement."""
        if rivals and base.points < len(rivals.unfitted().varied) + _SPARE_POINTS:
            text = f"{base.points} points are too few to tell stickiness from its imitations."
            return Finding(base, notes=[Doubt("few_points", text)])
        remedy = remedies.best_remedy(self.baseline) if is_poor(base) else None
        found = Finding(base, trial=(trial := Trial(rivals) if rivals else None))
        if remedy and (doubt := remedies.blames_measurement(remedy, base, trial)):
            return replace(found, mended=remedy.fit).noting(doubt)
        if trial and trial.is_baseline_poor:
            (fit, added), notices = trial.rivals.replacement(trial.needs_adhesion)
            found = Finding(fit, added, trial, notices)
        if remedy and remedies.fits_as_well(remedy, found.fit, noise_of(found.fit).for_comparing):
            return found.noting(remedy.notice)
        return found.noting(*diagnostics.low_q_misfit(self.baseline, found.fit))

    def _plain(self) -> Finding:
        """With advice in the place of what a verdict would add."""
        advice = list(steps.unfitted_steps(self.baseline))
        if not advice and self._is_rescattered and not is_poor(self._rescattered):
            text = f"Multiple scattering would explain the poor fit ({quoted(self._rescattered)})."
            advice = [Notice("try_multiple_scattering", f"{text} Try --add multiple_scattering.")]
        return self._tried(self.baseline, None).noting(*advice)

    @cached_property
    def explained(self) -> Finding:
        """The simplest fit that suffices, beside the trial of all that might."""
        baseline, is_joint = self.baseline, len(self.baseline.curves) > 1
        if all(self.blanks):
            text = f"The data show no particles: {self.blanks[0]}."
            if self.options.sizes:
                raise ValueError(f"there are no sizes to find. {text}")
            return Finding(baseline, notes=[Doubt("no_particles", text, "no_particles")])
        if self.options.sizes:
            fit, added = self._free_form.fit, self._free_form.added
            base = fit if self.options.plain else loosened(fit, self.options.radii)
            found = self._tried(base, None if self.options.plain else free_sizes.rivals_of(base))
            return replace(found, fit=fit, added=added)
        if self.options.plain:
            return self._plain()
        why_not = self.why_no_dilution_series if is_joint else "it is one curve"
        if not why_not:
            found = self._tried(self._free_form.fit, dilution.rivals_of(self._free_form.fit))
            return dilution.simplified(found, baseline, self._rescattered, self._free_form)
        if why_not == dilution.TOO_DILUTE and beats(
            self.best_fit, baseline, noise_of(self.best_fit).for_comparing
        ):
            return dilution.too_dilute(self._free_form, baseline)
        more = [RESCATTERED] if is_joint or self._is_rescattered else []
        # Beside a good fit, any rival that matters has nearly its curve, and none is reported.
        may_thin = baseline.model.particle.shape and baseline.has_errors and not is_poor(baseline)
        start = baseline.thinned() if may_thin else baseline
        return self._tried(baseline, Rivals(start, (*SIZES, HARD_RADIUS, *EXTRA_TERMS, *more)))

    @cached_property
    def other_scales(self) -> Doubt | None:
        """If a scale for each file does better than the fit that explains them on one."""
        return series.other_scales(self.explained.fit, self.baseline)
