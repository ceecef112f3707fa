"""Many results as text: the one report of a joint fit, and the last words on a series."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..analysis.result import Failure, Result
from ..analysis.stickiness import DETECTED
from ..common.words import printable, wrapped
from . import answers, cells, lead, text
from .answers import Warnings
from .sasview import sasview_differences
from .sizes import size_detail_lines
from .state import OWN, state_lines, state_value
from .text import section

_COLUMNS = {
    "b2_relative_py": "B2/B2(hard)",
    "debye_length": "Debye length (Ang)",
    "contact_energy": "energy at contact (kT)",
}


def _row(result: Result, names: Sequence[str], with_verdict: bool) -> dict[str, str]:
    row = {"file": cells.title(result)}
    row |= {printable(k): cells.label(value) for k, value in (result.labels or {}).items()}
    row["reduced chi2"] = f"{result.chisq_reduced:.3g}"
    row |= {name: cells.shown(result, name) for name in names if name in result.parameters}
    if result.stickiness and answers.stickiness_of(result) and with_verdict:
        row = {name: cell for name, cell in row.items() if name not in result.stickiness}
        row["stickiness"] = result.stickiness["verdict"]
        row |= {
            f"{key} (95%)": ends
            for name in cells.adhesions_of(result.stickiness)
            for key, ends in cells.spans(result.stickiness, name).items()
        }
    return row


def file_rows(results: Sequence[Result], is_joint: bool = True) -> list[dict[str, str]]:
    """Each file's own values."""
    entries = [item for result in results for item in result.parameters.items()]
    own = [name for name, e in entries if (not e["shared"] if is_joint else e["free"])]
    return [_row(r, own, not is_joint or not answers.has_one_verdict(results)) for r in results]


def _table(rows: Sequence[dict[str, str]]) -> Iterator[str]:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = [titles, *([row.get(title, "") for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines if rows else ():
        yield ("  " + "   ".join(map(str.ljust, line, widths))).rstrip()


def _state_lines(members: Sequence[Result]) -> Iterator[str]:
    """What all files have in common once, and then a row for each."""
    states = [{key: state_value(r.state, key) for key in text.state_keys(r)} for r in members]
    if not any(states):
        return
    yield text.STATE
    common = [key for key in states[0] if len({own.get(key) for own in states}) == 1]
    common = [key for key in common if key != "tau_py_percolation"]
    yield from state_lines(members[0].state, common)
    rows = [
        {"file": cells.title(result)}
        | {_COLUMNS.get(key, OWN[key][0]): cell for key, cell in own.items() if key not in common}
        | ({"state": answers.percolation_of(result)} if answers.has_state(result) else {})
        for result, own in zip(members, states, strict=True)
    ]
    yield from _table([row for row in rows if len(row) > 1])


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
        f"  {text.ERRORS}",
    ]


def joint_text(results: Sequence[Result]) -> str:
    members = answers.members_of(results)
    alone = [f"  {text.report_line(results[n])}" for n in (results[0].series or {})["left_out"]]
    shared = [name for name in members[0].parameters if answers.is_shared(members[0], name)]
    to_do, warnings = lead.advice(members, results)
    lines = [
        *lead.answer_lines(members),
        *lead.to_do_lines(to_do),
        *section("How far to trust it", lead.trust_sentences(members)),
        *section("Warnings", warnings),
        "",
        *fit_lines(members),
        *text.parameter_lines(members[0], shared),
        "",
        *_table(file_rows(members)),
        *["\nLeft out, and fitted alone", *alone] * bool(alone),
        *_state_lines(members),
        *size_detail_lines(members[0]),
        *_interval_lines(members),
        *section("How the files were read", (n for _, n in cells.once_each(results, _reading))),
        *section("In SasView", (note for _, note in cells.once_each(results, _in_sasview))),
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
        yield "From one curve each, a detection holds only for homogeneous spheres of one kind."
    yield from (wrapped(sentence, "") for sentence in lead.theory_sentences(results))
    if len(models := {tuple(result.added or ()) for result in results}) > 1:
        yield wrapped(
            f"The files needed {len(models)} different models, so their values cannot be "
            "compared. If they hold the same particles, fit them with --together.",
            "",
        )
