"""What a report holds, for one curve or all those of a joint fit. It is shown as text or HTML."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..analysis.result import Result, model_of
from ..common.words import listed, printable, wrapped
from . import answers, cells, lead
from .answers import Warnings
from .sasview import sasview_differences
from .sizes import peak_lines, size_detail_lines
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
from .summary import file_cells, report_line
from .virial import coefficient_lines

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
    "assumed": "q was assumed to be in {}.",
}


@dataclass(frozen=True)
class Section:
    """Lines, of which the first is the heading, and then any table."""

    lines: Sequence[str] = ()
    rows: Sequence[dict[str, str]] = ()
    is_aligned: bool = False
    """Whether its lines are in columns."""


@dataclass(frozen=True)
class Notes:
    heading: str
    items: Sequence[str]


def _state_keys(result: Result) -> list[str]:
    """Those that the result supports."""
    keys: list[str] = []
    if answers.has_state(result):
        keys += OF_ADHESION
    elif result.state.get("adhesion") and not result.state["is_adhesion_doubted"]:
        keys.append("contact_number")
    if answers.has_charge(result):
        length, error = result.state.get("debye_length"), result.state.get("debye_length_error")
        is_known = length and error is not None and error < length
        keys += OF_CHARGE if is_known or not result.parameters["concentration_salt"]["free"] else ()
    keys += (key for key in OF_AMOUNT if answers.has_amount(result, key))
    at_the_top = {"tau_py", *(result.summary or ())}
    return own_keys(result.state, [key for key in keys if key not in at_the_top])


def _state(members: Sequence[Result]) -> Section:
    """What all files have in common once, and then a row for each."""
    first, heading = members[0], "What follows from these values (+- one standard deviation)"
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
        best = "chosen" if answers.has_answer(result) else "nearest"
        return "fits as well" if row["fits_as_well"] else "fits worse" if n else best

    rows = [
        {
            "model": row["model"],
            "reduced chi2": f"{row['chisq_reduced'] or math.inf:.3g}",
        }
        | ({"behind by": f"{row['behind']:.1f}"} if row.get("behind") is not None else {})
        | {"outcome": outcome(n, row)}
        | ({"with": ", ".join(row["added"])} if row["added"] else {})
        for n, row in enumerate(result.alternatives or ())
    ]
    lines = ["Models that were tried"]
    if not answers.is_older(result):
        lines += [
            "  They are ranked by a score on the scale of chi2, which counts each parameter and",
            "  flaw, and forgives a smooth misfit. So a high reduced chi2 need not be far behind.",
        ]
    return Section(lines, rows) if rows[1:] else Section()


def _comparison_lines(result: Result) -> Iterator[str]:
    if not (comparison := result.comparison):
        return
    yield f"{'Comparison':38}reduced chi2  free  AIC above best"
    for row in comparison["ranking"]:
        yield (
            f"  {row['model']:36}{row['chisq_reduced']:12.4g}{row['free_parameters']:6}"
            f"{row['delta_aic']:16.1f}"
        )
    yield wrapped(comparison["verdict"])
    if answers.stickiness_of(result):
        yield "  For whether the particles are sticky, go by the verdict at the top."


def _interval_lines(members: Sequence[Result]) -> Iterator[str]:
    def joined(ends: list[float | None]) -> str:
        return " to ".join("infinite" if end is None else f"{end:.5g}" for end in ends)

    rows: dict[str, Any] = {}
    for n, result in enumerate(members, 1):
        for name, row in (result.credible_intervals or {}).items():
            is_same = all((r.credible_intervals or {}).get(name) == row for r in members)
            rows |= {} if name in OF_CLOSURE else {name if is_same else f"{name} ({n})": row}
    if rows:
        yield "Credible intervals from DREAM, for this model alone"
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
    notes = sasview_differences(result) if answers.has_answer(result) else {}
    return {(code, 0): note for code, note in notes.items()}


def _parameter_row(members: Sequence[Result], name: str) -> dict[str, str]:
    first = members[0]
    entry, unit = first.parameters[name], model_of(first).known[name].unit
    value, ends = cells.shown(first, name), "" if entry["free"] else "fixed"
    if first.summary and entry["free"] and value != cells.UNKNOWN:
        entries = [result.parameters[name] for result in members]
        value, ends = cells.value_and_range(cells.spanning(entries))
    heading = "95% range" if first.summary else ""
    return {"parameter": name, "value": value, heading: ends, "unit": unit}


def _parameters(members: Sequence[Result]) -> Iterator[Section]:
    """Those that the files share, and then each file's own."""
    first, is_joint = members[0], len(members) > 1
    names = [name for name in first.parameters if not answers.is_replaced(first, name)]
    own = [name for name in names if is_joint and not answers.is_shared(first, name)]
    errors = "" if first.summary else " (+- one standard deviation)"
    rows = [_parameter_row(members, name) for name in names if name not in own]
    yield Section([f"Parameters of {first.model}{errors}"], rows)
    own = [name for name in own if name != "volfraction" or not first.summary]
    if own:
        rows = [
            file_cells(result)
            | {name: cells.shown(result, name) for name in own}
            | {"reduced chi2": f"{result.chisq_reduced:.3g}"}
            for result in members
        ]
        yield Section(["Each file's own parameters"], rows)


def _answer(members: Sequence[Result]) -> Iterator[Section | Notes]:
    first = members[0]
    if not answers.has_answer(first):
        yield Section(list(lead.no_answer_lines(first)))
        return
    yield Notes("Read this first", lead.cautions(members))
    shared, own = lead.summary_rows(members)
    yield Section(list(lead.model_lines(members)), shared)
    yield Section(["Each file, with its 95% ranges"], own) if own else Section()
    yield Section(list(lead.verdict_lines(members)))
    yield Section(list(peak_lines(members)))
    yield Section(list(coefficient_lines(first)))
    if first.added:
        yield Section(["Added to the model", wrapped(f"The fit also needs {listed(first.added)}.")])
    yield Notes("What would narrow the ranges most", lead.narrowing(first))


def _details(members: Sequence[Result]) -> Iterator[Section]:
    first = members[0]
    yield from _parameters(members)
    yield _state(members)
    yield Section(list(size_detail_lines(first)))
    yield Section(list(_comparison_lines(first)), is_aligned=True)
    yield Section(list(_interval_lines(members)), is_aligned=True)


def _filled(parts: Iterable[Section | Notes]) -> list[Section | Notes]:
    return [p for p in parts if (p.items if isinstance(p, Notes) else p.lines or p.rows)]


def outline(results: Sequence[Result]) -> tuple[list[Section | Notes], list[Section | Notes]]:
    """The parts of the answer, and those that follow it."""
    members = answers.members_of(results) if len(results) > 1 else results
    alone = [report_line(r) for r in results if not any(r is m for m in members)]
    rest: list[Section | Notes] = [
        Notes("Warnings", lead.warnings(members, results)),
        Notes("Left out, and fitted alone", alone),
        _tried(members[0]),
        *(_details(members) if answers.has_answer(members[0]) else ()),
        _data(results),
        Notes("In SasView", [note for _, note in cells.once_each(results, _in_sasview)]),
    ]
    return _filled(_answer(members)), _filled(rest)
