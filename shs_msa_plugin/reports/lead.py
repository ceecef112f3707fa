"""The top of a report: the model, the summary, the verdict, and what would sharpen them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from ..analysis.result import Result, model_of
from ..common.words import listed, wrapped
from . import answers, cells
from .answers import Warnings, stickiness_of
from .messages import NO_ANSWER
from .state import describe_theory_error
from .summary import file_cells, tau_text

Rows = list[dict[str, str]]
_MEANINGS = {
    "volfraction": "of the hard cores",
    "tau_py": "Baxter's tau: the smaller, the stickier",
    "outer_radius": "A{if_q_unit}, the mean by number",
    "hard_radius": "A, at which particles touch",
    "polydispersity": "of the outer radius: its spread over its mean",
    "number_density": "particles per cm^3",
    "molar_mass": "g/mol without solvent, the mean by weight",
    "aggregation_number": "formula units in a particle, the mean by number",
    "solvent_share": "of a particle's volume",
    "charge": "e, the effective charge",
}
_NARROWING = {
    "volfraction": "If you know the volume fraction, give it with --fix volfraction=...",
    "reach": "If you know where the particles touch, give --fix core_ratio=... (1 at the surface).",
    "well": "If you know how far the attraction reaches, give it with --fix well_width=...",
    "charge": "If the particles have no charge, say so with --fix charge=0.",
    "salt": "If you know the salt, give it with --fix concentration_salt=...",
    "filter": "Filter or spin the sample, to rule out aggregates.",
    "thinner cell": "Use a thinner cell, to rule out multiple scattering.",
    "dilution": "Measure two dilutions as well, and fit all the curves with --together.",
}
_MOST_ADVICE = 3
_WORTH_SAYING = 0.9  # of a range's width


def no_answer_lines(result: Result) -> Iterator[str]:
    yield "No answer"
    warnings = answers.warnings_of(result).items()
    yield from (wrapped(text) for (code, _), text in warnings if code in NO_ANSWER)


def cautions(members: Sequence[Result]) -> list[str]:
    """What limits every number that follows."""
    first = members[0]
    warnings = (item for result in members for item in answers.warnings_of(result).items())
    found = [text for (code, _), text in warnings if code == "try_best"][:1]
    if answers.is_older(first):
        found.append(
            f"Version {first.versions['shs-msa-plugin']} stored this result. Its errors and ranges "
            "allow for few departures from the model, and are often too narrow. For ranges to "
            "publish, fit the data again."
        )
    if first.better_fit:
        found.append(f"{first.better_fit['model']} fitted better, so do not quote these values.")
    return found


def model_lines(members: Sequence[Result]) -> Iterator[str]:
    first = members[0]
    curves = f" on {len(members)} curves" if len(members) > 1 else ""
    sizes = " with free sizes" if first.sizes else ""
    yield f"Model: {first.model}{sizes}{curves}, reduced chi2 {answers.chisq_of(members):.3g}"
    if first.summary:
        yield "  Publish the ranges. They allow for the usual flaws of samples, data and theory."
        return
    if not answers.is_older(first):
        yield "  Because of --plain there is no verdict, and errors take this model as exact."
    taus = [tau_text(result) for result in members]
    if any(taus):
        every = "; ".join(
            tau or cells.UNKNOWN for tau in (taus if len(set(taus)) > 1 else taus[:1])
        )
        yield wrapped(f"Baxter's tau, tau_py: {every}")
    if errors := [r.state["theory_error"] for r in members if "theory_error" in r.state]:
        yield wrapped(describe_theory_error(errors))
    if doubt := answers.if_q_unit(members):
        yield f"  Lengths are in A{doubt}."


def _entries(result: Result) -> dict[str, cells.Entry]:
    entries: dict[str, cells.Entry] = dict(result.summary or {})
    if entries and answers.has_charge(result) and result.parameters["charge"]["free"]:
        entries["charge"] = result.parameters["charge"]
    return entries


def _is_shared(members: Sequence[Result], name: str) -> bool:
    first, entries = members[0], [_entries(result).get(name) for result in members]
    if name.startswith("tau_py") and members[1:]:
        return all(answers.is_shared(first, n) for n in model_of(first).taus.values())
    values = [(entry or {}).get("value") or 0.0 for entry in entries]
    return all(entries) and math.isclose(min(values), max(values), rel_tol=1e-6)


def summary_rows(members: Sequence[Result]) -> tuple[Rows, Rows]:
    """A row for each quantity that the files share, and one for each file with the rest."""
    every, shared = list(map(_entries, members)), []
    names = list(dict.fromkeys(name for entries in every for name in entries))
    own = [name for name in names if not _is_shared(members, name)]
    for name in (name for name in names if name not in own):
        value, ends = cells.value_and_range(cells.spanning([entries[name] for entries in every]))
        meaning = _MEANINGS.get(name, "").format(if_q_unit=answers.if_q_unit(members))
        shared.append({"quantity": name, "value": value, "95% range": ends, "": meaning})
    rows = []
    for result, entries in zip(members, every, strict=True) if own else ():
        row = file_cells(result)
        if len(_verdicts(members)) > 1:
            row["stickiness"] = (stickiness_of(result) or {}).get("verdict", "")
        for name in (name for name in own if name in entries):
            doubt = answers.if_q_unit(members) if name == "outer_radius" else ""
            row[name + doubt] = cells.with_range(entries[name])
        rows.append(row)
    return shared, rows


def _verdicts(members: Sequence[Result]) -> Counter[str]:
    return Counter(found["verdict"] for found in map(stickiness_of, members) if found)


def verdict_lines(members: Sequence[Result]) -> Iterator[str]:
    if not members[0].stickiness:
        return
    counts = _verdicts(members)
    if len(counts) > 1:
        yield f"Stickiness: {', '.join(f'{verdict} in {n}' for verdict, n in counts.items())}"
        return
    yield f"Stickiness: {next(iter(counts), 'not tested')}"
    reasons = {(result.stickiness or {})["reason"] for result in members}
    yield from map(wrapped, reasons if len(reasons) == 1 else ())


def _advice(result: Result, by: str) -> str:
    """Without what the user has given already."""
    given = {name for key in ("fix", "each") for name in result.options[key]}
    if by == "charge":
        by, name = ("salt", "concentration_salt") if answers.is_charged(result) else (by, by)
        return "" if name in given else _NARROWING[by]
    if by == "reach":
        parts = {"core_ratio": by} | ({"well_width": "well"} if answers.has_state(result) else {})
        return " ".join(_NARROWING[key] for name, key in parts.items() if name not in given)
    return "" if by in given else _NARROWING[by]


def narrowing(result: Result) -> list[str]:
    found, names = [], ["tau_py", "volfraction"] if any(answers.tau_of(result)) else ["volfraction"]
    for row in result.narrowing or ():
        gains = [
            f"{name} by about {min(round(1 - row[name], 1), 0.9):.0%}"
            for name in names
            if row.get(name, 1.0) < _WORTH_SAYING
        ]
        if gains and (advice := _advice(result, row["by"])):
            found.append(f"{advice} That would narrow {listed(gains)}.")
    return found[:_MOST_ADVICE]


def warnings(members: Sequence[Result], results: Sequence[Result]) -> list[str]:
    """Those that the top has not given. `results` has any files that were left out too."""
    said = ("try_best",) if answers.has_answer(members[0]) else NO_ANSWER

    def unsaid(result: Result) -> Warnings:
        is_member = any(result is member for member in members)
        found = answers.warnings_of(result).items()
        return {key: text for key, text in found if not (is_member and key[0] in said)}

    return [text for _, text in cells.once_each(results, unsaid)]
