"""Many results as text: the one report of a joint fit, and the last words on a series."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from ..analysis.result import Failure, Result
from ..analysis.stickiness import DETECTED, NOT_TESTED, TOO_DILUTE
from ..common.words import listed, printable, wrapped
from . import answers, text
from .answers import Warnings
from .sasview import sasview_differences
from .sizes import peak_lines, size_detail_lines
from .state import OWN, state_lines, state_value
from .virial import coefficient_lines

_COLUMNS = {
    "b2_relative_py": "B2/B2(hard)",
    "debye_length": "Debye length (Ang)",
    "contact_energy": "energy at contact (kT)",
}
_MOST_NOTES = 12  # beyond, those of one kind are shown once


def _charge_lines(members: Sequence[Result]) -> Iterator[str]:
    charges = {text.charge(result) for result in members}
    yield f"Effective charge: {charges.pop() if len(charges) == 1 else 'each file has its own'}"
    if poor := sum(map(answers.is_poor, members)):
        yield f"  The fit is poor in {poor} of {len(members)} files, so its errors are too small."
    doubts = (pair for result in members for pair in answers.charge_doubts(result).items())
    yield from dict.fromkeys(wrapped(doubt) for (code, _), doubt in doubts if code != "poor_fit")
    yield from text.charge_error_lines(members)
    yield ""


def _has_one_verdict(members: Sequence[Result]) -> bool:
    return all(answers.stickiness_of(r) == answers.stickiness_of(members[0]) for r in members)


def answer_lines(members: Sequence[Result]) -> Iterator[str]:
    first = members[0]
    yield from peak_lines(members)
    yield from _verdict_lines(members) if answers.is_sticky(first) else ()
    yield from _charge_lines(members) if answers.is_charged(first) else ()


def _verdict_lines(members: Sequence[Result]) -> Iterator[str]:
    first = members[0]
    if not first.stickiness or not first.series:
        return
    if _has_one_verdict(members):
        yield from text.verdict_lines(first)
    else:
        counts = Counter(r.stickiness["verdict"] for r in members if r.stickiness)
        yield f"Stickiness: {', '.join(f'{verdict} in {n}' for verdict, n in counts.items())}"
        yield "  Each file's row has its range (95%, over all rival explanations)."
    yield from text.theory_error_lines(members)
    if first.stickiness.get("cause") in (NOT_TESTED, TOO_DILUTE):
        pass
    elif why_not := first.series["why_no_dilution_series"]:
        yield wrapped(
            "Basis: joint fit. It holds for spheres of one kind, with the usual rival "
            f"explanations. Any form factor is allowed only in a dilution series, and {why_not}."
        )
    else:
        yield "  Basis: dilution series, which allows the particles any form factor."
    yield ""


def _row(result: Result, names: Sequence[str], with_verdict: bool) -> dict[str, str]:
    row = {"file": text.title(result)}
    row |= {printable(k): text.label(value) for k, value in (result.labels or {}).items()}
    row["reduced chi2"] = f"{result.chisq_reduced:.3g}"
    row |= {name: text.shown(result, name) for name in names if name in result.parameters}
    if result.stickiness and answers.stickiness_of(result) and with_verdict:
        row = {name: cell for name, cell in row.items() if name not in result.stickiness}
        row["stickiness"] = result.stickiness["verdict"]
        row |= {
            f"{key} (95%)": ends
            for name in text.adhesions_of(result.stickiness)
            for key, ends in text.spans(result.stickiness, name).items()
        }
    return row


def file_rows(results: Sequence[Result], is_joint: bool = True) -> list[dict[str, str]]:
    """Each file's own values."""
    entries = [item for result in results for item in result.parameters.items()]
    own = [name for name, e in entries if (not e["shared"] if is_joint else e["free"])]
    return [_row(r, own, not is_joint or not _has_one_verdict(results)) for r in results]


def _table(rows: Sequence[dict[str, str]]) -> Iterator[str]:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = [titles, *([row.get(title, "") for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for cells in lines if rows else ():
        yield ("  " + "   ".join(map(str.ljust, cells, widths))).rstrip()


def _state_lines(members: Sequence[Result]) -> Iterator[str]:
    """What all files have in common once, and then a row for each."""
    cells = [{key: state_value(r.state, key) for key in text.state_keys(r)} for r in members]
    if not any(cells):
        return
    yield text.state_title(members[0])
    common = [key for key in cells[0] if len({own.get(key) for own in cells}) == 1]
    common = [key for key in common if key != "tau_py_percolation"]
    yield from state_lines(members[0].state, common)
    rows = [
        {"file": text.title(result)}
        | {_COLUMNS.get(key, OWN[key][0]): cell for key, cell in own.items() if key not in common}
        | ({"state": answers.percolation_of(result)} if answers.has_state(result) else {})
        for result, own in zip(members, cells, strict=True)
    ]
    yield from _table([row for row in rows if len(row) > 1])
    yield from () if members[0].stickiness else text.theory_error_lines(members)


def once_each(results: Sequence[Result], notes_of: Callable[[Result], Warnings]) -> Iterator[str]:
    """Each note once, behind the names of its files unless they all have it."""
    owners: dict[tuple[str, str], list[str]] = {}
    for result in results:
        for (code, _), note in notes_of(result).items():
            owners.setdefault((code, note), []).append(text.title(result))
    kinds = Counter(code for code, _ in owners)
    for (code, note), names in owners.items():
        alike = kinds.pop(code, 0)
        if len(owners) > _MOST_NOTES and not alike:
            continue
        few = [*names[:3], f"{len(names) - 3} more"] if len(names) > 4 else names
        line = note if len(names) == len(results) else f"{listed(few)}: {note}"
        more = f" ({alike - 1} more like it are in the JSON.)"
        yield line + more * (len(owners) > _MOST_NOTES and alike > 1)


def _section(title: str, notes: Iterable[str]) -> list[str]:
    lines = [wrapped(note, "  - ") for note in notes]
    return [f"\n{title}", *lines] if lines else []


def _interval_lines(members: Sequence[Result]) -> Iterator[str]:
    rows = {}
    for n, result in enumerate(members, 1):
        for name, row in (result.credible_intervals or {}).items():
            is_same = all((r.credible_intervals or {}).get(name) == row for r in members)
            rows[name if is_same else f"{name} ({n})"] = row
    yield from text.interval_lines(rows) if rows else ()


def _reading(result: Result) -> Warnings:
    return {("", 0): " ".join([*text.reading(result), f"Resolution: {result.data['resolution']}."])}


def _in_sasview(result: Result) -> Warnings:
    return {(code, 0): note for code, note in sasview_differences(result).items()}


def fit_lines(members: Sequence[Result]) -> list[str]:
    first, chisq = members[0], (members[0].series or {})["chisq_reduced"]
    return [
        f"{first.model} on {len(members)} curves, reduced chi2 = {chisq:.4g}",
        *text.added_lines(first),
    ]


def joint_text(results: Sequence[Result]) -> str:
    members = answers.members_of(results)
    alone = [f"  {text.report_line(results[n])}" for n in (results[0].series or {})["left_out"]]
    shared = [name for name in members[0].parameters if answers.is_shared(members[0], name)]
    lines = [
        *answer_lines(members),
        *coefficient_lines(members[0]),
        *fit_lines(members),
        *text.parameter_lines(members[0], shared),
        "",
        *_table(file_rows(members)),
        *["\nLeft out, and fitted alone", *alone] * bool(alone),
        *_state_lines(members),
        *size_detail_lines(members[0]),
        *_interval_lines(members),
        *_section("Read", once_each(results, _reading)),
        *_section("Warnings", once_each(results, text.further_warnings)),
        *_section("In SasView", once_each(results, _in_sasview)),
    ]
    return "\n".join(lines) + "\n"


def series_text(outcomes: Sequence[Result | Failure]) -> str:
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    if answers.is_joint(results):
        return joint_text(results)
    lines = (
        text.report_line(o) if isinstance(o, Result) else printable(f"{o.file}: {o.error}")
        for o in outcomes
    )
    return "\n".join([*lines, *closing_lines(results)]) + "\n"


def closing_lines(results: Sequence[Result]) -> Iterator[str]:
    """For files that were fitted one by one."""
    if any(result.stickiness and result.stickiness["verdict"] == DETECTED for result in results):
        yield "From one curve each, a detection holds for homogeneous spheres of one population."
    for line in (*text.theory_error_lines(results), *text.charge_error_lines(results)):
        yield textwrap.dedent(line)
    if len(models := {tuple(result.added or ()) for result in results}) > 1:
        yield wrapped(
            f"These files ended on {len(models)} different models, so their values cannot be "
            "compared. If they hold the same particles, fit them with --together.",
            "",
        )
