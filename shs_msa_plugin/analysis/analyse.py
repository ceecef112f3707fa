"""The whole analysis, from measurements to a result for each. One curve is a series of one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from ..common.words import listed
from ..data.measurement import Measurement
from ..data.selection import ALL
from ..fitting.fit import Fit
from ..fitting.noise import noise_of
from ..fitting.search import shape_of
from ..hosts.choices import BEST
from ..models.roles import SLD
from . import dilution, free_sizes, series, slips, steps, virial
from .alternatives import in_words
from .best import Choice
from .command import without_repeats
from .finding import Finding
from .options import FitOptions
from .ranking import Ranking
from .repulsion import charged_and_sticky, with_charge_tried
from .result import Result, results
from .sample import Sample, baseline_fit
from .shapes import with_shape_checked
from .statistics import beats, has_misfit
from .stickiness import DILUTION_SERIES, JOINT_FIT, ONE_CURVE
from .support import advice_for, doubts_of_support
from .verdict import AdhesionTest, Evidence, Notice, decide


def _with_hidden_steps(sample: Sample, found: Finding) -> tuple[Sample, Finding]:
    """Look for steps again, against the better fit. Keep them unless the fit gets worse."""
    if sample.options.plain or not (found.added or sample.options.sizes):
        return sample, found
    if (baseline := steps.with_steps(sample.baseline, found.fit)) is sample.baseline:
        return sample, found
    again = (stepped := Sample(baseline, sample.options)).explained
    is_worse = beats(found.fit, again.fit, noise_of(found.fit).for_comparing)
    return (sample, found) if is_worse else (stepped, again)


def _checked(sample: Sample, ranking: Ranking | None) -> tuple[Finding, dict[str, Any]]:
    """Every kind of fit passes every check. The second part belongs to the whole series."""
    sample, found = _with_hidden_steps(sample, sample.explained)
    baseline, options, whole = sample.baseline, sample.options, dict[str, Any]()
    if options.together:
        found = series.with_agreement_checked(found, baseline, sample.other_scales)
    found = with_charge_tried(found, baseline)
    found = ranking.weighed(found) if ranking else found
    if options.together:
        why_not = None if options.plain and not options.sizes else sample.why_no_dilution_series
        found = found.noting(
            slips.duplicates(baseline.data),
            dilution.THIRD_NEEDED if why_not == dilution.ONLY_TWO else None,
            series.per_concentration(found.fit),
        )
        coefficient = None
        if (known := options.concentrations) and not dilution.why_no_correction(baseline):
            is_known = why_not != dilution.TOO_DILUTE
            coefficient = virial.interaction_coefficient(found.fit, known, is_known)
        found = found.noting(virial.beyond_baxter(coefficient))
        whole = {
            "chisq_reduced": found.fit.chisq_reduced,
            "why_no_dilution_series": why_not,
            "constant": series.constants(found.fit) if options.each else None,
            "interaction_coefficient": coefficient,
        }
    found = with_shape_checked(free_sizes.with_sizes_checked(found, baseline, options))
    found = found.noting(*doubts_of_support(found, baseline))
    return found if ranking else found.noting(advice_for(found, baseline, options)), whole


def _evidence(found: Finding, whole: dict[str, Any]) -> Evidence:
    basis = JOINT_FIT if whole.get("why_no_dilution_series") else DILUTION_SERIES
    untested = [AdhesionTest(0.0)] * len(found.fit.curves)
    evidence = Evidence(untested, found.doubts, basis=basis if whole else ONE_CURVE)
    if not (trial := found.trial):
        return evidence
    return replace(
        evidence,
        tests=[test._replace(states=[*test.states, *found.spanned]) for test in trial.tests],
        is_shared=trial.rivals.has_one_verdict,
        imitated=trial.rivals.imitated,
        margin=dilution.MARGIN if trial.rivals.imitated else 0.0,
        changes=in_words(trial.explanation.added),
        remark=found.remark,
    )


def _is_one_sample(sample: Sample) -> bool:
    """A charge, an imperfection or a fault of the measurement can make sizes seem to differ."""
    baseline = sample.baseline
    if charged_and_sticky(baseline, baseline, baseline):
        return True
    if sample.best_fit is not baseline:  # its free form has allowed for the rest
        return False
    found = sample.explained
    return bool(found.mended or not has_misfit(found.fit.worst) or sample.other_scales)


def _members(
    everyone: list[int], sample_of: Callable[..., Sample]
) -> tuple[list[int], list[Notice]]:
    """The curves that belong in one fit, and why the others do not."""
    sample, notices = sample_of(*everyone), list[Notice]()
    names = {n: data.name for n, data in zip(everyone, sample.baseline.data, strict=True)}
    is_alike = sample.baseline.role(dilution.what_differs(sample.baseline) or "") is not SLD
    if all(sample.blanks):
        return everyone, notices
    blanks = {n: why for n, why in zip(everyone, sample.blanks, strict=True) if why}
    if is_alike and blanks:  # at a contrast match it is no slip
        text = ". ".join(f"{names[n]} shows no particles: {why}" for n, why in blanks.items())
        if len(everyone := [n for n in everyone if n not in blanks]) < 2:
            raise ValueError(f"{text}. That leaves one curve, so fit it without --together")
        advice = "The joint fit leaves that out. If it is a blank, subtract it from the others."
        sample, notices = sample_of(*everyone), [Notice("blank", f"{text}. {advice}")]
    if is_alike and (known := sample.options.concentrations):
        slips.check_order(sample.baseline, known, "scale" in sample.options.each)

    def best_fit_of(places: Sequence[int]) -> Fit:
        return sample_of(*(everyone[n] for n in places)).best_fit

    out, places = series.outliers(sample.baseline, best_fit_of, is_alike), range(len(everyone))
    if not out or _is_one_sample(sample):
        return everyone, notices
    rest, odd = [n for n in places if n not in out], listed([names[everyone[n]] for n in out])
    before, after = (best_fit_of(some) for some in (places, rest))
    is_corrected = after.chain.has("correction")  # the fit that is reported may not be
    which = f"a joint fit with {dilution.CORRECTED}" if is_corrected else "the joint fit"
    text = (
        f"Left out of the joint fit, and fitted alone: {odd}. "
        "Check whether it is another sample: its sizes differ from those of the rest. The worst "
        f"reduced chi2 of {which} falls from {before.worst.chisq_reduced:.3g} to "
        f"{after.worst.chisq_reduced:.3g}."
    )
    return [everyone[n] for n in rest], [*notices, Notice("left_out", text)]


def analyse(
    data: Sequence[Measurement],
    options: FitOptions,
    leading: Sequence[Notice] = (),
) -> list[Result]:
    """With --model best, the result is that of the chosen model, as if it had been asked for."""
    files = [m.file for m in data if options.dataset != ALL or m.origin.dataset == 1]
    on_disk = None if any(m.origin.format in ("arrays", "Data1D") for m in data) else files
    if options.model != BEST:
        return _of_one_model(data, options, leading, (files, on_disk))
    (choice := Choice(data, options)).explore()
    found = _of_one_model(data, choice.chosen.options, leading, (files, on_disk), choice)
    table = Ranking(choice.by_model).table(on_disk)
    return [replace(result, alternatives=table) for result in found]


def _of_one_model(
    data: Sequence[Measurement],
    options: FitOptions,
    leading: Sequence[Notice],
    names: tuple[list[str], list[str] | None],
    choice: Choice | None = None,
) -> list[Result]:
    """A file that does not belong is fitted alone, so that it cannot bend the rest."""
    files, on_disk = names

    @cache
    def sample_of(*some: int) -> Sample:
        own = options.for_curves(some)
        known = choice.plain_fit if choice and len(data) == 1 else None
        return Sample(baseline_fit([data[n] for n in some], own, known), own)

    everyone, members = range(len(data)), [0]
    if options.together:  # in an order of their own, so that the files' order changes nothing
        members, leading = _members(sorted(everyone, key=lambda n: shape_of(data[n])), sample_of)
    sample = sample_of(*members)
    found, whole = _checked(sample, Ranking(choice.by_model) if choice else None)
    verdicts = [] if options.plain else decide(_evidence(found, whole))
    own = results(found, verdicts, sample.options, (on_disk, options), leading)
    if not options.together:
        return own
    out, made = [n for n in everyone if n not in members], dict(zip(members, own, strict=True))
    for n in out:
        (alone,) = analyse([data[n]], options.for_curve(n), leading)
        made[n] = replace(alone, warnings=[without_repeats(w, options) for w in alone.warnings])
    whole["interaction_coefficient"] = virial.in_order(whole["interaction_coefficient"], members)
    whole = {"files": files, "curves": len(data), "left_out": out} | whole
    stored = options.as_json()
    return [replace(made[n], options=stored, series={**whole, "position": n}) for n in everyone]
