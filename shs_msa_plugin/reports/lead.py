"""The top of a report: the answer, what to do about it, and how far to trust it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

RUN = "Run: "
from ..analysis.result import Result, model_of
from ..analysis.answer import (
    DETECTED,
    DILUTION_SERIES,
    ONE_CURVE,
    UNDECIDABLE,
)
from ..common.words import listed, printable, with_error, wrapped
from ..models.model import Model
from ..models.roles import RADIUS, RATIO, THICKNESS, VOLFRACTION, WIDTH
from ..models.simulation import CHARGE_ERROR, REPULSION_ERROR
from . import answers
from .answers import Warnings, stickiness_of
from .cells import adhesions_of, charge, once_each, spans
from .sizes import peak_lines
from .state import describe_theory_error, describe_well
from .virial import coefficient_lines

_MOST_TO_DO = 3
_STEP = re.compile(r"(?<=\.) (?=(?:Add|Check|Fit|Give|If you|Look|Measure|Try) )")
_MOST_LISTED = 5  # files' values in one line
# The warnings that ask for something, the most useful first: faults of the measurement, then of
# the model, and then what would only sharpen the answer.
_TO_DO = """
    no_particles no_model duplicate blank q_unit try_scale try_pinhole try_slit try_each_scale
    try_multiple_scattering try_step try_charged try_charged_sticky try_best strong_repulsion
    beam_stop stray_points left_out other_tau crystal sizes_undetermined swollen_core too_dilute
    beyond_baxter short_range oligomers decoupling not_validated equally_good hollow shape_or_sizes
    prolate_or_oblate two_concentrations low_q dilute charge_or_salt sizes_unseen
    contrast step multiple_scattering dilute_it correlated give_a_width
""".split()  # noqa: SIM905
_BESIDE_THE_CHARGE = "poor_fit", "implausible_charge"


def _tau_sentences(members: Sequence[Result], stickiness: dict[str, Any]) -> Iterator[str]:
    strengths, is_poor = [], any(map(answers.is_poor, members))
    for adhesion in adhesions_of(stickiness):
        (_, strength), (key, tau) = spans(stickiness, adhesion).items()
        value = answers.tau_of(members[0], key).value
        best = f"{key} = {value:.3g}. " if value else ""
        if not any(stickiness[key]):
            yield f"The data set no limit on {key}."
        elif is_poor:
            yield f"{best}The 95% range is {key} {tau}, but do not quote it while the fit is poor."
        else:
            yield f"{best}Publish the 95% range: {key} {tau}."
        strengths.append(f"{adhesion} {strength}")
    yield f"tau_py is Baxter's tau: the smaller, the stickier. The model has {listed(strengths)}."


def _finding_and_step(stickiness: dict[str, Any]) -> tuple[str, str]:
    """A verdict's reason, cut where it turns to what to do."""
    reason = stickiness.get("reason", "")
    step = _STEP.search(reason) if stickiness.get("verdict") == UNDECIDABLE else None
    return (reason[: step.start()], reason[step.end() :]) if step else (reason, "")


def _verdict_lines(members: Sequence[Result]) -> Iterator[str]:
    first, stickiness = members[0], stickiness_of(members[0])
    if not first.stickiness:
        yield "Stickiness: not tested, because of --plain"
    elif not stickiness:
        yield "Stickiness: not tested"
        yield wrapped(
            "You fixed the adhesion or kept it above 0, so it was not compared with hard "
            "particles. For a verdict, leave tau_py and adhesion free."
        )
    elif not answers.has_one_verdict(members):
        counts = Counter(r.stickiness["verdict"] for r in members if r.stickiness)
        yield f"Stickiness: {', '.join(f'{verdict} in {n}' for verdict, n in counts.items())}"
        if any(map(answers.has_range, members)):
            aim = ", but the fit is poor" if any(map(answers.is_poor, members)) else " to publish"
            yield f"  Each file's row below has its 95% range{aim}."
    else:
        verdict = stickiness["verdict"]
        yield f"Stickiness: {verdict}"
        opening = "These particles attract each other. " if verdict == DETECTED else ""
        yield wrapped(opening + _finding_and_step(stickiness)[0])
        if (verdict, stickiness["basis"]) == (DETECTED, ONE_CURVE):
            kind = "of this shape, and" if model_of(first).particle.shape else "homogeneous spheres"
            yield f"  From one curve, that holds only if they are {kind} of one kind."
        if answers.has_range(first):
            yield from map(wrapped, _tau_sentences(members, stickiness))
        elif verdict != UNDECIDABLE:
            yield "  The data set no limit on tau."


def _charge_lines(members: Sequence[Result]) -> Iterator[str]:
    charges = {charge(result) for result in members}
    yield f"Effective charge: {charges.pop() if len(charges) == 1 else 'each file has its own'}"
    doubts = [
        (code, text)
        for result in members
        for (code, _), text in answers.warnings_of(result).items()
        if code in _BESIDE_THE_CHARGE
    ]
    if len(members) > 1 and (poor := sum(map(answers.is_poor, members))):
        yield f"  The fit is poor in {poor} of {len(members)} files, so its errors are too small."
        doubts = [(code, text) for code, text in doubts if code != "poor_fit"]
    yield from dict.fromkeys(wrapped(text) for _, text in doubts)


def _short(value: float) -> str:
    return f"{float(f'{round(value, 5):.3g}'):g}"


def _numbers(values: Sequence[float | None]) -> str:
    """One for each file, or their range if there are many."""
    if len(values) <= _MOST_LISTED:
        return listed(["not determined" if value is None else _short(value) for value in values])
    known = [value for value in values if value is not None]
    return f"{_short(min(known))} to {_short(max(known))}"


def _size_names(model: Model, members: Sequence[Result]) -> Iterator[tuple[str, str]]:
    """The parameters that say what the particles are and how many, with their units."""
    for name in model.with_role(model.parameters, RADIUS, THICKNESS, RATIO, WIDTH, VOLFRACTION):
        yield name, f" A{answers.if_q_unit(members)}" if model.parameters[name].unit else ""


def _particle_lines(members: Sequence[Result]) -> Iterator[str]:
    first, poor, quality = members[0], sum(map(answers.is_poor, members)), ""
    if poor:
        some = f" to {poor} of the {len(members)} curves" if poor < len(members) else ""
        quality = f" (a poor fit{some})"
    yield f"Fit: reduced chi2 {answers.chisq_of(members):.3g}{quality}"
    for name, unit in _size_names(model_of(first), members):
        found = [answers.determined(result, name) for result in members]
        if not any(found) or answers.is_replaced(first, name):
            continue
        if len(set(found)) == 1 and found[0]:
            yield f"  {name} {with_error(*found[0])}{unit}"
        else:
            yield f"  {name} {_numbers([pair and pair[0] for pair in found])}{unit}"


def _better_fit_lines(members: Sequence[Result]) -> Iterator[str]:
    every = [result.better_fit or {} for result in members]
    fit, model = every[0], model_of(replace(members[0], model=every[0]["model"]))
    quality = "" if fit["describes_data"] else " (still a poor fit)"
    chisq = f"reduced chi2 {fit['chisq_reduced']:.3g}{quality}"
    yield f"Another model fits better: {model.name}, {chisq}"
    for name, unit in _size_names(model, members):
        values = [own["values"][name] for own in every]
        yield f"  {name} {_numbers(values if len(set(values)) > 1 else values[:1])}{unit}"
    yield "  For that fit with its errors, run:"
    yield f"    {printable(fit['command'] or f'the same fit with model={model.alias!r}')}"
    yield wrapped(
        f"The rest of this report is on {members[0].model}, as you asked (reduced chi2 "
        f"{answers.chisq_of(members):.3g}). Do not quote its values."
    )


def _choice_lines(result: Result) -> Iterator[str]:
    if "no_model" in (result.warning_codes or ()):
        yield "Best model: none describes this sample, so there is nothing to publish"
    elif result.alternatives:
        yield f"Best model: {result.model}"
        if command := result.alternatives[0]["command"]:
            yield f"  To repeat its fit alone: {printable(command)}"


def answer_lines(members: Sequence[Result]) -> Iterator[str]:
    """For one curve, or all those of a joint fit."""
    first = members[0]
    yield from _choice_lines(first)
    yield from _better_fit_lines(members) if first.better_fit else peak_lines(members)
    yield from _verdict_lines(members) if answers.is_sticky(first) else ()
    is_open = first.better_fit or "no_model" in (first.warning_codes or ())
    yield from _charge_lines(members) if answers.is_charged(first) and not is_open else ()
    yield from coefficient_lines(first)
    if not first.better_fit and not {"no_particles", "no_model"} & set(first.warning_codes or ()):
        yield from _particle_lines(members)


def _fitted_taus(results: Sequence[Result]) -> list[dict[str, Any]]:
    return [result.state for result in results if result.state.get("tau_py_error")]


def _unsaid(result: Result) -> Warnings:
    """The warnings that the answer does not already give."""
    reason = (stickiness_of(result) or {}).get("reason", "")
    said = _BESIDE_THE_CHARGE if answers.is_charged(result) else ()
    warnings = answers.warnings_of(result).items()
    return {
        k: t for k, t in warnings if t.partition(f" {RUN}")[0] not in reason and k[0] not in said
    }


def _first_step(members: Sequence[Result]) -> list[str]:
    """What an undecidable verdict asks for, with its command if a warning has one."""
    stickiness = stickiness_of(members[0]) or {} if answers.has_one_verdict(members) else {}
    parts = (text.partition(f" {RUN}") for text in members[0].warnings)
    runs = [gap + run for text, gap, run in parts if run and text in stickiness.get("reason", "")]
    step = _finding_and_step(stickiness)[1] + "".join(runs[:1])
    return [step.strip()] if step else []


def advice(
    members: Sequence[Result], results: Sequence[Result] = ()
) -> tuple[list[str], list[str]]:
    """The few things to do, and all further warnings. `results` has any files left out too."""
    notes, stickiness = once_each(results or members, _unsaid), stickiness_of(members[0]) or {}
    if (stickiness.get("verdict"), stickiness.get("basis")) == (DETECTED, ONE_CURVE):
        text = (
            "To be sure, measure two dilutions and fit all three curves with --together. In one "
            "curve, a surface layer or a few larger particles can pass for stickiness."
        )
        notes.append(("dilute_it", text))
    if any("with_well" in state for state in _fitted_taus(members)):
        text = (
            "If you know how far the attraction reaches, give that with --fix well_width=..., as a "
            "share of the diameter."
        )
        notes.append(("give_a_width", text))
    urgent: dict[str, tuple[str, str]] = {}
    codes = _TO_DO[: _TO_DO.index("two_concentrations")] if members[0].better_fit else _TO_DO
    for note in sorted((n for n in notes if n[0] in codes), key=lambda n: codes.index(n[0])):
        urgent.setdefault(note[0], note)
    first = _first_step(members)
    chosen = list(urgent.values())[: _MOST_TO_DO - len(first)]
    rest = (note for note in notes if note not in chosen and note[0] != "give_a_width")
    return [*first, *(text for _, text in chosen)], [text for _, text in rest]


def _scope(members: Sequence[Result]) -> Iterator[str]:
    """For which particles a joint fit's verdict holds."""
    stickiness, series = stickiness_of(members[0]), members[0].series
    if not stickiness or not series or len(members) < 2 or stickiness["verdict"] == UNDECIDABLE:
        return
    if members[0].sizes:
        yield "The verdict holds for homogeneous spheres with any distribution of sizes."
    elif stickiness["basis"] == DILUTION_SERIES:
        yield (
            "The files are a dilution series, so the verdict holds even if the particles' shape is "
            "not quite the model's."
        )
    else:
        yield (
            "The verdict holds only for particles of one kind. A dilution series would allow any "
            f"shape, but this joint fit is none, since {series['why_no_dilution_series']}."
        )


def theory_sentences(results: Sequence[Result]) -> Iterator[str]:
    """What the theory itself gets wrong, wherever a τ or a charge was fitted."""
    states = _fitted_taus(results)
    if errors := [state["theory_error"] for state in states if "theory_error" in state]:
        yield describe_theory_error(errors)
    if wells := [s for s in states if s.get("with_well", {}).get("tau_py") is not None]:
        densest = max(wells, key=lambda state: state["volfraction"])["with_well"]
        yield describe_well([state["with_well"] for state in wells], densest["volfraction"])
    if any(answers.determined(result, "charge") for result in results):
        is_sticky = answers.is_sticky(results[0])
        low, high = (round(100 * end) for end in (REPULSION_ERROR if is_sticky else CHARGE_ERROR))
        what, way = ("repulsion at contact", "low") if is_sticky else ("charge", "high")
        yield f"In simulations, the theory put the {what} {low} to {high}% too {way}."


def trust_sentences(members: Sequence[Result]) -> list[str]:
    return [*_scope(members), *theory_sentences(members)]
