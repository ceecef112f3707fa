"""What a report holds, for one curve or all those of a joint fit. It is shown as text or HTML."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..common.words import listed as in_words

HARD_SPHERES, UNDECIDED = "hard spheres", 4.0
from ..analysis.result import Result, model_of
from ..analysis.answer import DETECTED
from ..common.words import printable, wrapped
from . import answers, cells, lead
from .answers import Warnings, stickiness_of
from .sasview import sasview_differences
from .sizes import size_detail_lines
from .state import (
    OF_ADHESION,
    OF_AMOUNT,
    OF_CHARGE,
    OF_CLOSURE,
    OWN,
    own_keys,
    state_lines,
    state_value,
)
from .summary import file_rows, report_line

_ERRORS = "Errors are one standard deviation, and assume that this model is exact."
_COLUMNS = {
    "b2_relative_py": "B2/B2(hard)",
    "debye_length": "Debye length (Ang)",
    "number_density": "number density (1/cm^3)",
    "particle_volume": "particle volume (Ang^3)",
    "contact_energy": "energy at contact (kT)",
}
_UNIT_SOURCES = {
    "header": "q is in {}, as the header says.",
    "footer": "q is in {}, as the lines below the table say.",
    "metadata": "q is in {}, as the file says.",
    "format": "q is in {}, as in all files of this kind.",
    "option": "q is in {}, as --q-unit says.",
    "angle": "q was converted from {}.",
    "assumed": "The file names no unit of q, so {} was assumed.",
}


@dataclass(frozen=True)
class Section:
    """Lines, of which the first is the heading, and then any parameters or a table."""

    lines: Sequence[str] = ()
    parameters: Sequence[tuple[str, str, str]] = ()
    rows: Sequence[dict[str, str]] = ()
    is_aligned: bool = False
    """Whether its lines are in columns."""


@dataclass(frozen=True)
class Notes:
    heading: str
    items: Sequence[str]
    is_numbered: bool = False


def _state_keys(result: Result) -> list[str]:
    """Those that the result supports."""
    keys: list[str] = []
    if answers.has_state(result):
        keys += OF_ADHESION
    elif result.state.get("adhesion") and not result.state["is_adhesion_doubted"]:
        keys.append("contact_number")
    keys += OF_CHARGE if answers.has_charge(result) else ()
    keys += (key for key in OF_AMOUNT if answers.has_amount(result, key))
    return own_keys(result.state, keys)


def _state(members: Sequence[Result]) -> Section:
    """What all files have in common once, and then a row for each."""
    first, heading = members[0], "What follows from these values"
    states = [{key: state_value(r.state, key) for key in _state_keys(r)} for r in members]
    if not any(states):
        return Section()
    if len(members) == 1:
        percolation = answers.percolation_of(first) if answers.has_state(first) else ""
        return Section(
            [heading, *state_lines(first.state, states[0], percolation)], is_aligned=True
        )
    common = [key for key in states[0] if len({own.get(key) for own in states}) == 1]
    common = [key for key in common if key != "tau_py_percolation"]
    rows = [
        {"file": cells.title(result)}
        | {_COLUMNS.get(key, OWN[key][0]): cell for key, cell in own.items() if key not in common}
        | (
            {"state": word}
            if answers.has_state(result) and (word := answers.percolation_of(result))
            else {}
        )
        for result, own in zip(members, states, strict=True)
    ]
    lines = [heading, *state_lines(first.state, common)]
    return Section(lines, rows=[row for row in rows if len(row) > 1], is_aligned=True)


def _tried(result: Result) -> Section:
    def outcome(n: int, row: dict[str, Any]) -> str:
        if row["rejected"]:
            return f"rejected: {row['rejected']}"
        best = "nearest" if "no_model" in (result.warning_codes or ()) else "chosen"
        return "fits as well" if row["fits_as_well"] else "fits worse" if n else best

    rows = [
        {
            "model": row["model"],
            "reduced chi2": f"{row['chisq_reduced'] or math.inf:.3g}",
            "outcome": outcome(n, row),
        }
        | ({"with": ", ".join(row["added"])} if row["added"] else {})
        for n, row in enumerate(result.alternatives or ())
    ]
    return Section(["Models that were tried"], rows=rows) if rows[1:] else Section()


def _comparison_lines(result: Result) -> Iterator[str]:
    if not (comparison := result.comparison):
        return
    yield f"{'Comparison':38}reduced chi2  free  AIC above best"
    for row in comparison["ranking"]:
        yield (
            f"  {row['model']:36}{row['chisq_reduced']:12.4g}{row['free_parameters']:6}"
            f"{row['delta_aic']:16.1f}"
        )
    (hard,) = (row for row in comparison["ranking"] if row["model"] == HARD_SPHERES)
    verdict = stickiness_of(result)
    if verdict and (hard["delta_aic"] >= UNDECIDED) != (verdict["verdict"] == DETECTED):
        yield wrapped(
            "These four fits allow for no imperfections of the particles, so their order says "
            "nothing of stickiness. Go by the verdict at the top."
        )
    else:
        yield wrapped(comparison["verdict"])


def _interval_lines(members: Sequence[Result]) -> Iterator[str]:
    def joined(ends: list[float | None]) -> str:
        return " to ".join("infinite" if end is None else f"{end:.5g}" for end in ends)

    rows: dict[str, Any] = {}
    for n, result in enumerate(members, 1):
        for name, row in (result.credible_intervals or {}).items():
            is_same = all((r.credible_intervals or {}).get(name) == row for r in members)
            rows |= {} if name in OF_CLOSURE else {name if is_same else f"{name} ({n})": row}
    if rows:
        yield "Credible intervals from DREAM, if this model is exact"
        yield f"{'':24}{'median':13}{'68%':27}95%"
    for name, row in rows.items():
        narrow, wide = joined(row["interval_68"]), joined(row["interval_95"])
        yield f"  {name:22}{joined([row['median']]):13}{narrow:27}{wide}"


def _reading(result: Result) -> Iterator[str]:
    data = result.data
    if "columns" not in data:  # version 0.1 kept no account
        return
    columns = ", ".join(f"{role} = {name or 'none'}" for role, name in data["columns"].items())
    yield printable(f"Read as {data['format']}: {columns}.")
    if data["resolution"] != "SESANS":
        yield _UNIT_SOURCES[data["q_unit_source"]].format(data["q_unit"])
    if data["q_unit_source"] == "assumed":
        radius = model_of(result).particle.extent(result.values)
        yield f"In 1/nm, the radius would be {10 * radius:.4g} A."


def _data(results: Sequence[Result]) -> Section | Notes:
    def of_one(result: Result) -> Warnings:
        return {("", 0): " ".join([*_reading(result), f"Resolution: {result.data['resolution']}."])}

    if len(results) > 1:
        return Notes("How the files were read", [n for _, n in cells.once_each(results, of_one)])
    (result,), data = results, results[0].data
    heading = f"{cells.title(result)}: {data['points']} points, resolution: {data['resolution']}"
    labels = (f"  {printable(k)}: {cells.label(v)}" for k, v in (result.labels or {}).items())
    return Section([heading, *map(wrapped, _reading(result)), *labels])


def _in_sasview(result: Result) -> Warnings:
    return {(code, 0): note for code, note in sasview_differences(result).items()}


def _fit(members: Sequence[Result]) -> Iterable[Section]:
    first, is_joint = members[0], len(members) > 1
    curves = f" on {len(members)} curves" if is_joint else ""
    lines = [f"{first.model}{curves}, reduced chi2 = {answers.chisq_of(members):.3g}"]
    if first.added:
        added = in_words(first.added)
        lines.append(wrapped(f"The model alone fits worse, so this fit adds {added}."))
    names = (name for name in first.parameters if not is_joint or answers.is_shared(first, name))
    yield Section([*lines, f"  {_ERRORS}"], list(cells.parameter_cells(first, names)))
    yield Section(rows=file_rows(members) if is_joint else ())


def outline(results: Sequence[Result]) -> list[Section | Notes]:
    """Its parts in order, without those that are empty."""
    members = answers.members_of(results) if len(results) > 1 else results
    alone = [f"  {report_line(r)}" for r in results if not any(r is m for m in members)]
    to_do, warnings = lead.advice(members, results)
    parts: list[Section | Notes] = [
        Section(list(lead.answer_lines(members))),
        Notes("What to do", to_do, is_numbered=True),
        Notes("How far to trust it", lead.trust_sentences(members)),
        Notes("Warnings", warnings),
        _tried(members[0]),
        *_fit(members),
        Section(["Left out, and fitted alone", *alone] if alone else ()),
        _state(members),
        Section(list(size_detail_lines(members[0]))),
        Section(list(_comparison_lines(members[0])), is_aligned=True),
        Section(list(_interval_lines(members)), is_aligned=True),
        _data(results),
        Notes("In SasView", [note for _, note in cells.once_each(results, _in_sasview)]),
    ]
    return [p for p in parts if (p.items if isinstance(p, Notes) else p.lines or p.rows)]
