"""The whole analysis, from measurements to a result for each. One curve is a series of one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import metadata
from typing import Any

import numpy as np

from .. import __version__
from ..data.measurement import Measurement
from ..data.selection import ALL
from ..fitting.columns import chisq_reduced
from ..fitting.fit import Fit
from ..fitting.noise import has_one_form, strongest_steps
from ..hosts.choices import BEST
from ..models import roles
from ..models.terms import STEPS
from ..options.command_line import command_line, flags_of
from . import checks, slips, virial
from .answer import DILUTION_SERIES, JOINT_FIT, ONE_CURVE
from .candidates import options_for
from .compare import compare
from .estimates import Estimates, changes_with_a_well, is_on_diagram, narrowing
from .explore import explore
from .finding import Finding
from .notes import Note, note
from .options import OF_THE_MATERIAL, FitOptions
from .region import TWO_SIGMA
from .result import Result
from .series import in_own_order
from .simplest import NEEDED
from .size_distribution import with_sizes
from .trials import Minimum

_PACKAGES = "sasmodels", "bumps", "scipy"
_MIXED = 1.2  # Gelman and Rubin's R
_WIDTHS = "dq", "slit_length", "slit_width"


def _with_steps_placed(data: Sequence[Measurement], options: FitOptions) -> FitOptions:
    """Those that the user added without saying where."""
    for size, position in ((a.name, b.name) for a, b in STEPS):
        is_none = size in options.fix and options.is_fixed_at_0(size)
        if size in {*options.add, *options.named} and position not in options.named and not is_none:
            plain: dict[str, Any] = dict.fromkeys(OF_THE_MATERIAL) | {"plain": True}
            first = explore(data, replace(options, **plain))[0].fit
            said = replace(first.parameters, given=first.parameters.given | {"step"})
            places = strongest_steps(first.changed(said).at())
            options = replace(options, each={**options.each, position: places})
    return options


def _explored(data: list[Measurement], options: FitOptions) -> Finding:
    """Where a file does not say whether its width is the FWHM or half of it, the better decides."""
    options = _with_steps_placed(data, options)
    whole = Finding(data, options, explore(data, options))
    if not any(measurement.is_width_vague for measurement in data):
        return whole
    wider = [replace(m, dq=2 * m.dq) if m.is_width_vague else m for m in data]
    half = Finding(wider, options, explore(wider, options))
    best, other = sorted([whole, half], key=lambda finding: finding.minima[0].fit.score)
    lead = other.minima[0].fit.score - best.minima[0].fit.score
    return replace(best, notes=[note("width", is_whole=best is whole, is_clear=lead > TWO_SIGMA)])


def _without_slips(
    data: Sequence[Measurement], options: FitOptions
) -> tuple[list[int], list[Note]]:
    """The files that can join one fit, and why the others cannot."""
    members, notes = in_own_order(data), []
    for first, again in slips.duplicates(data):
        if again in members:
            members.remove(again)
            notes.append(note("duplicate", first=data[first].name, again=data[again].name))
    differs = options.fitted_model.with_role(options.each, roles.SLD) or "solvent" in options.each
    blanks = [n for n in members if slips.is_blank(data[n])]
    if len(blanks) < len(members) and not differs:  # at a contrast match it is no slip
        members = [n for n in members if n not in blanks]
        notes += (
            note("blank", file=data[n].name, is_negative=slips.is_negative(data[n])) for n in blanks
        )
    return members, notes


def _other_sample(best: Minimum) -> int | None:
    """The file to which the best fit gives sizes of its own."""
    own = best.fit.with_role(best.fit.parameters.each, roles.RADIUS)
    return next((n for n in best.odd_curves if any(key.endswith(f"#{n}") for key in own)), None)


def _alternatives(
    finding: Finding, files: Sequence[str] | None, asked: FitOptions
) -> Iterator[dict[str, Any]]:
    """The best fit of each model that was tried, the chosen one first."""
    seen, best = set(), finding.best
    for fit in (basin.fit for basin in finding.basins):
        if fit.model in seen:
            continue
        seen.add(fit.model)
        misses = np.concatenate(
            [fit.misses(n, with_noise=False) / data.dy for n, data in enumerate(fit.data)]
        )
        chisq = misses @ misses / max(misses.size - len(fit.varied), 1)
        blocks = (block.name for block in fit.nuisance.blocks if not block.is_noise)
        added = [name for name in blocks if fit.penalty(name) > NEEDED]
        own = options_for(fit.model, asked)
        yield {
            "model": fit.model.name,
            "chisq_reduced": chisq_reduced(finding.parts) if fit is best else chisq,
            "behind": fit.score - best.score,
            "added": finding.added if fit is best else added,
            "fits_as_well": fit is not best and fit.score < best.ceiling(TWO_SIGMA),
            "rejected": None,
            "command": files and own and command_line(files, flags_of(own)),
        }


def _basis(fit: Fit) -> str:
    is_diluted = len(fit.curves) > 2 and max(fit.volfractions) > 2 * min(fit.volfractions)
    if len(fit.curves) == 1:
        return ONE_CURVE
    return DILUTION_SERIES if is_diluted and has_one_form(fit) else JOINT_FIT


def _constants(estimates: Sequence[Estimates]) -> dict[str, float]:
    """The files' own parameters for which one value lies in the range of each, and that value."""
    found, fit = dict[str, float](), estimates[0].finding.fit
    for name, first in estimates[0].parameters.items():
        entries = [own.parameters[name] for own in estimates]
        is_own = not first["shared"] and all(entry["error"] for entry in entries)
        if is_own and fit.role(name) not in (roles.ADHESION, roles.AMPLITUDE):
            values, errors = np.array([[entry["value"], entry["error"]] for entry in entries]).T
            mean = float(np.average(values, weights=errors**-2))
            found |= {name: mean} if np.all(np.abs(values - mean) < 3 * errors) else {}
    return found


def _results(
    finding: Finding, leading: Sequence[Note], asked: FitOptions, files: Sequence[str] | None
) -> list[Result]:
    options, every = finding.options, [Estimates(finding, n) for n in range(len(finding.data))]
    common = [*leading, *finding.notes, *asked.label_notes(), *checks.other_tau(finding)]
    common += checks.per_concentration(finding)
    wells = changes_with_a_well(finding) if any(is_on_diagram(own.state) for own in every) else None
    shared: dict[str, Any] = dict(
        model=finding.fit.model.name,
        options=asked.as_json(),
        versions={"shs-msa-plugin": __version__, **{n: metadata.version(n) for n in _PACKAGES}},
        added=None if options.plain else finding.added,
        alternatives=list(_alternatives(finding, files, asked)) if options.model == BEST else None,
        narrowing=None if options.plain else narrowing(finding),
        comparison=compare(finding) if options.compare else None,
    )
    posteriors = None
    if options.dream and not finding.no_answer:
        from ..fitting.dream import sample_posterior  # bumps is slow to load

        posteriors, mixing = sample_posterior(finding.fit if options.plain else finding.best)
        common += [] if mixing < _MIXED else [note("dream", mixing=mixing)]
    if options.together:
        coefficient = virial.interaction_coefficient(finding)
        common += virial.beyond_baxter(coefficient)
        constants = _constants(every) if asked.each else None
        shared["series"] = {
            "chisq_reduced": chisq_reduced(finding.parts),
            "constant": constants,
            "interaction_coefficient": coefficient,
        }
    results = [
        Result(
            **shared,
            file=data.file,
            chisq_reduced=part.chisq_reduced,
            parameters=own.parameters,
            state=own.state
            | ({"with_well": wells[n]} if wells and is_on_diagram(own.state) else {}),
            warnings=[],
            data=data.summary() | part.in_sasview(),
            summary=own.summary,
            stickiness=own.stickiness(_basis(finding.fit)),
            labels=options.labels(n) or None,
            covariance=own.covariance,
            curve=part.columns(options.together),
            components=part.components,
            resolution={name: getattr(data, name) for name in _WIDTHS} if data.is_smeared else None,
            credible_intervals=posteriors[n].intervals if posteriors else None,
            _samples=posteriors[n].samples if posteriors else None,
            _notes=[*common, *checks.notes_of(own)],
            _lead=own.answer.lead,
        )
        for n, (own, part, data) in enumerate(zip(every, finding.parts, finding.data, strict=True))
    ]
    return with_sizes(finding, results)


@np.errstate(all="ignore")  # a search meets states that overflow, and discards them
def analyse(data: Sequence[Measurement], options: FitOptions) -> list[Result]:
    """A file that does not belong to the rest is fitted alone, so that it cannot bend them."""
    files = [m.file for m in data if options.dataset != ALL or m.origin.dataset == 1]
    on_disk = None if any(m.origin.format in ("arrays", "Data1D") for m in data) else files
    if not options.together:
        return _results(_explored(list(data), options), [], options, on_disk)
    members, notes = _without_slips(data, options)
    while True:
        finding = _explored([data[n] for n in members], options.for_curves(members))
        best = finding.minima[0]
        # a wrong order can pass for an odd file
        alike = next((m for m in finding.minima if not m.odd_curves), best)
        if (known := finding.options.concentrations) and has_one_form(alike.fit):
            slips.check_order(best.fit, known, "scale" in options.each)
        if (odd := _other_sample(best)) is None:
            break
        notes.append(note("left_out", file=data[members.pop(odd)].name))
    made = dict(zip(members, _results(finding, notes, options, on_disk), strict=True))
    out = [n for n in range(len(data)) if n not in members]
    for n in out:
        own = options.for_curve(n)
        (made[n],) = _results(_explored([data[n]], own), notes, own, on_disk and [data[n].file])
    whole: dict[str, Any] = {"files": files, "curves": len(data), "left_out": out} | (
        made[members[0]].series or {}
    )
    whole["interaction_coefficient"] = virial.in_order(whole["interaction_coefficient"], members)
    stored = options.as_json()
    return [
        replace(made[n], options=stored, series=whole | {"position": n}) for n in range(len(data))
    ]
