"""A result as text for reading."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..analysis.alternatives import in_words
from ..analysis.compare import HARD_SPHERES, UNDECIDED
from ..analysis.result import Result
from ..analysis.stickiness import DETECTED
from ..common.words import printable, wrapped
from ..models.catalogue import ADHESION, CHARGE, ROLES, largest_radius
from . import answers, lead
from .answers import stickiness_of
from .cells import adhesions_of, charge, label, parameter_cells, shown, spans, title
from .sasview import sasview_differences
from .sizes import size_detail_lines
from .state import OF_ADHESION, OF_CHARGE, OF_CLOSURE, own_keys, state_lines, state_value

STATE = "\nWhat follows from these values"
ERRORS = "Errors are one standard deviation, and assume that this model is exact."
_UNIT_SOURCES = {
    "header": "q is in {}, as the header says.",
    "footer": "q is in {}, as the lines below the table say.",
    "metadata": "q is in {}, as the file says.",
    "format": "q is in {}, as in all files of this kind.",
    "option": "q is in {}, as --q-unit says.",
    "angle": "q was converted from {}.",
    "assumed": "The file names no unit of q, so {} was assumed.",
}


def parameter_lines(result: Result, names: Iterable[str]) -> Iterator[str]:
    return (f"  {a:22}{b:23} {c}".rstrip() for a, b, c in parameter_cells(result, names))


def state_keys(result: Result) -> list[str]:
    """Those that the result supports."""
    is_sticky = result.state.get("adhesion") and not result.state["is_adhesion_doubted"]
    keys = [*OF_ADHESION] if answers.has_state(result) else ["contact_number"] * bool(is_sticky)
    keys += OF_CHARGE if answers.has_charge(result) else ()
    return own_keys(result.state, keys)


def _state_lines(result: Result) -> Iterator[str]:
    if keys := state_keys(result):
        yield STATE
        percolation = answers.percolation_of(result) if answers.has_state(result) else ""
        yield from state_lines(result.state, keys, percolation)


def _comparison_lines(result: Result, comparison: dict[str, Any]) -> Iterator[str]:
    yield f"\n{'Comparison':38}reduced chi2  free  AIC above best"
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


def interval_lines(intervals: dict[str, dict[str, Any]]) -> Iterator[str]:
    def joined(ends: list[float | None]) -> str:
        return " to ".join("infinite" if end is None else f"{end:.5g}" for end in ends)

    yield "\nCredible intervals from DREAM, if this model is exact"
    yield f"{'':24}{'median':13}{'68%':27}95%"
    for name, row in intervals.items():
        if name.partition(" ")[0] in OF_CLOSURE:
            continue
        narrow, wide = joined(row["interval_68"]), joined(row["interval_95"])
        yield f"  {name:22}{joined([row['median']]):13}{narrow:27}{wide}"


def reading(result: Result) -> Iterator[str]:
    data = result.data
    if "columns" not in data:  # version 0.1 kept no account
        return
    columns = ", ".join(f"{role} = {name or 'none'}" for role, name in data["columns"].items())
    yield printable(f"Read as {data['format']}: {columns}.")
    if data["resolution"] != "SESANS":
        yield _UNIT_SOURCES[data["q_unit_source"]].format(data["q_unit"])
    if data["q_unit_source"] == "assumed":
        yield f"In 1/nm, the radius would be {10 * largest_radius(result.values):.4g} A."


def _data_lines(result: Result) -> Iterator[str]:
    data = result.data
    yield f"{title(result)}: {data['points']} points, resolution: {data['resolution']}"
    yield from map(wrapped, reading(result))
    yield from (f"  {printable(k)}: {label(value)}" for k, value in (result.labels or {}).items())


def added_lines(result: Result) -> Iterator[str]:
    if result.added:
        yield wrapped(f"The model alone fits worse, so this fit adds {in_words(result.added)}.")


def section(heading: str, notes: Iterable[str], mark: str = "  - ") -> list[str]:
    lines = [wrapped(note, mark) for note in notes]
    return [f"\n{heading}", *lines] if lines else []


def report_text(result: Result) -> str:
    to_do, warnings = lead.advice([result])
    lines = [
        *lead.answer_lines([result]),
        *lead.to_do_lines(to_do),
        *section("How far to trust it", lead.trust_sentences([result])),
        *section("Warnings", warnings),
        f"\n{result.model}, reduced chi2 = {result.chisq_reduced:.4g}",
        *added_lines(result),
        f"  {ERRORS}",
        *parameter_lines(result, result.parameters),
        *_state_lines(result),
        *size_detail_lines(result),
        *(_comparison_lines(result, result.comparison) if result.comparison else ()),
        *(interval_lines(result.credible_intervals) if result.credible_intervals else ()),
        "",
        *_data_lines(result),
        *section("In SasView", sasview_differences(result).values()),
    ]
    return "\n".join(lines) + "\n"


def report_line(result: Result, with_values: bool = True) -> str:
    parts, verdict = [], stickiness_of(result)
    if verdict:
        pairs = (pair for name in adhesions_of(verdict) for pair in spans(verdict, name).items())
        ranges = ", ".join(f"{key} {ends}" for key, ends in pairs)
        parts.append(f"stickiness {verdict['verdict']}" + f" ({ranges})" * with_values)
    elif answers.has_state(result):
        parts.append(f"tau_py {state_value(result.state, 'tau_py')}")
    if answers.is_charged(result):
        parts.append(f"effective charge {charge(result)}")
    if with_values and answers.has_state(result) and result.state["is_percolated"]:
        parts.append(answers.percolation_of(result))
    parts.append(f"reduced chi2 {result.chisq_reduced:.3g}")
    for name, entry in result.parameters.items() if with_values else ():
        has_led = ROLES[name] is CHARGE or verdict and ROLES[name] is ADHESION
        if entry["free"] and not ROLES[name].is_linear and not has_led:
            parts.append(f"{name} {shown(result, name)}")
    warnings = f" (warnings: {len(result.warnings)})" if result.warnings else ""
    return f"{title(result)}: {', '.join(parts)}{warnings}"
