"""A result as text for reading."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..analysis.compare import HARD_SPHERES, UNDECIDED
from ..analysis.result import Result
from ..analysis.stickiness import DETECTED, NOT_DETECTED, ONE_CURVE, UNDECIDABLE
from ..common.words import from_to, listed, printable, with_error, wrapped
from ..models.catalogue import (
    ADHESION,
    CHARGE,
    MODELS,
    ROLES,
    SCALE,
    STEP_Q,
    VOLFRACTION,
    largest_radius,
    with_role,
)
from ..models.simulation import CHARGE_ERROR, REPULSION_ERROR
from . import answers
from .answers import Warnings, charge_doubts, stickiness_of
from .sasview import sasview_differences
from .sizes import OF_A_BELL, peak_lines, size_detail_lines
from .state import (
    OF_ADHESION,
    OF_CHARGE,
    OF_CLOSURE,
    describe_theory_error,
    describe_well,
    own_keys,
    state_lines,
    state_value,
)

_UNIT_SOURCES = {
    "header": "q is in {}, as the header says.",
    "footer": "q is in {}, as the lines below the table say.",
    "metadata": "q is in {}, as the file says.",
    "format": "q is in {}, as in all files of this kind.",
    "option": "q is in {}, as --q-unit says.",
    "angle": "q was converted from {}.",
    "assumed": "The file names no unit of q, so {} was assumed.",
}


def span(ends: list[float | None]) -> str:
    low, high = ends
    if high is None:
        return f"above {low:.3g}" if low else "not bounded"
    return from_to(low, high) if low else f"below {high:.3g}"


def spans(stickiness: dict[str, Any], adhesion: str) -> dict[str, str]:
    """The ranges of one adhesion and of its τ."""
    return {
        key: span(stickiness[key]) for key in (adhesion, adhesion.replace("adhesion", "tau_py"))
    }


def _ranges(stickiness: dict[str, Any], adhesion: str) -> str:
    return ", ".join(f"{key} {ends}" for key, ends in spans(stickiness, adhesion).items())


def verdict_lines(result: Result) -> Iterator[str]:
    if not (stickiness := stickiness_of(result)):
        yield "Stickiness: not tested"
        yield wrapped(
            "You fixed the adhesion or kept it above 0, so it was not compared with hard spheres. "
            "For a verdict, leave tau_py and adhesion free."
        )
        return
    yield f"Stickiness: {stickiness['verdict']}"
    if (stickiness["verdict"], stickiness["basis"]) == (DETECTED, ONE_CURVE):
        yield wrapped(
            "From one curve, this holds for homogeneous spheres of one population. Two dilutions, "
            "fitted with --together, would settle it."
        )
    yield wrapped(stickiness["reason"])
    for adhesion in adhesions_of(stickiness) if stickiness["verdict"] != UNDECIDABLE else ():
        yield f"  {_ranges(stickiness, adhesion)} (95%, over all rival explanations)"


def theory_error_lines(results: Sequence[Result]) -> Iterator[str]:
    """Wherever a τ was fitted."""
    fitted = [r.state for r in results if r.state.get("tau_py_error")]
    if errors := [state["theory_error"] for state in fitted if "theory_error" in state]:
        yield wrapped(describe_theory_error(errors))
    if wells := [
        s["with_well"] for s in fitted if s.get("with_well", {}).get("tau_py") is not None
    ]:
        densest = max((s for s in fitted if "with_well" in s), key=lambda s: s["volfraction"])
        yield wrapped(describe_well(wells, densest["with_well"]["volfraction"]))


def charge(result: Result) -> str:
    if not result.parameters["charge"]["free"]:
        return f"{shown(result, 'charge')} e (fixed)"
    found = answers.determined(result, "charge")
    return f"{with_error(*found)} e" if found else "not determined"


def charge_error_lines(results: Sequence[Result]) -> Iterator[str]:
    if not any(answers.determined(result, "charge") for result in results):
        return
    is_sticky = answers.is_sticky(results[0])
    low, high = (round(100 * end) for end in (REPULSION_ERROR if is_sticky else CHARGE_ERROR))
    what, way = ("repulsion at contact", "low") if is_sticky else ("charge", "high")
    yield f"  In simulations, the theory put the {what} {low} to {high}% too {way}."


def answer_lines(result: Result) -> Iterator[str]:
    """What the model was asked."""
    yield from peak_lines([result])
    if result.stickiness and answers.is_sticky(result):
        yield from verdict_lines(result)
        yield from theory_error_lines([result])
    if answers.is_charged(result):
        yield f"Effective charge: {charge(result)}"
        yield from map(wrapped, charge_doubts(result).values())
        yield from charge_error_lines([result])


def adhesions_of(stickiness: dict[str, Any]) -> list[str]:
    """Each population's, in place of a mixture's mean."""
    whole, *populations = with_role(stickiness, ADHESION)
    return populations or [whole]


def shown(result: Result, name: str) -> str:
    entry = result.parameters[name]
    if not entry["free"]:
        return MODELS[result.model].parameter(name).format(entry["value"])
    if (
        answers.is_tangled(result, name)
        or result.sizes
        and entry["error"] is None
        or ROLES[name] in (SCALE, VOLFRACTION)
        and not answers.determined(result, name)
    ):
        return "not determined"
    return with_error(entry["value"], entry["error"])


def parameter_cells(result: Result, names: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Each name, its value, and its unit with a note."""
    verdict = (stickiness_of(result) or {}).get("verdict")
    for name in (name for name in names if not result.sizes or name not in OF_A_BELL):
        entry, note = result.parameters[name], ""
        if verdict and ROLES[name] is ADHESION and entry["free"]:
            note = "(in this fit alone: quote the verdict)"
        elif verdict == NOT_DETECTED and ROLES[name] is ADHESION and not entry["value"]:
            note = "(held at 0, since none was detected)"
        elif not entry["free"] and (ROLES[name] is not STEP_Q or name in result.options["fix"]):
            note = "(fixed)"
        elif "upper_bound" in entry:
            note = f"(below {entry['upper_bound']:.3g} at 95%)"
        yield (
            name,
            shown(result, name),
            f"{MODELS[result.model].parameter(name).unit} {note}".strip(),
        )


def parameter_lines(result: Result, names: Iterable[str]) -> Iterator[str]:
    return (f"  {a:22}{b:23} {c}".rstrip() for a, b, c in parameter_cells(result, names))


def state_keys(result: Result) -> list[str]:
    """Those that the result supports."""
    is_sticky = result.state.get("adhesion") and not result.state["is_adhesion_doubted"]
    keys = [*OF_ADHESION] if answers.has_state(result) else ["contact_number"] * bool(is_sticky)
    keys += OF_CHARGE if answers.has_charge(result) else ()
    return own_keys(result.state, keys)


def state_title(result: Result) -> str:
    return "\nState, in this fit alone" if stickiness_of(result) else "\nState"


def _state_lines(result: Result) -> Iterator[str]:
    if keys := state_keys(result):
        yield state_title(result)
        percolation = answers.percolation_of(result) if answers.has_state(result) else ""
        yield from state_lines(result.state, keys, percolation)
    yield from () if result.stickiness else theory_error_lines([result])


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
        yield "  These four lack the rival explanations, so their order says nothing of stickiness."
    else:
        yield wrapped(comparison["verdict"])


def interval_lines(intervals: dict[str, dict[str, Any]]) -> Iterator[str]:
    def joined(ends: list[float | None]) -> str:
        return " to ".join("infinite" if end is None else f"{end:.5g}" for end in ends)

    yield f"\nCredible intervals, in this fit alone\n{'':24}{'median':13}{'68%':27}95%"
    for name, row in intervals.items():
        if name.partition(" ")[0] in OF_CLOSURE:
            continue
        narrow, wide = joined(row["interval_68"]), joined(row["interval_95"])
        yield f"  {name:22}{joined([row['median']]):13}{narrow:27}{wide}"


def title(result: Result) -> str:
    data = result.data
    which = f", data set {data['dataset']} of {data['datasets']}" if data["datasets"] > 1 else ""
    return printable(result.file) + which


def label(value: float | str | None) -> str:
    return f"{value:g}" if isinstance(value, float) else printable(value or "")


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
        yield wrapped(
            f"The data need more than was asked for: this fit adds {listed(result.added)}."
        )


def further_warnings(result: Result) -> Warnings:
    """Those that the verdict does not already give as its reason."""
    reason = (stickiness_of(result) or {}).get("reason", "")
    return {key: text for key, text in answers.warnings_of(result).items() if text not in reason}


def report_text(result: Result) -> str:
    answer = list(answer_lines(result))
    lines = [
        *answer,
        *[""] * bool(answer),
        *_data_lines(result),
        f"\n{result.model}, reduced chi2 = {result.chisq_reduced:.4g}",
        *added_lines(result),
        *parameter_lines(result, result.parameters),
        *_state_lines(result),
        *size_detail_lines(result),
    ]
    if result.comparison:
        lines += _comparison_lines(result, result.comparison)
    if result.credible_intervals:
        lines += interval_lines(result.credible_intervals)
    for title, notes in (
        (
            "Warnings",
            [w for key, w in further_warnings(result).items() if key not in charge_doubts(result)],
        ),
        ("In SasView", list(sasview_differences(result).values())),
    ):
        if notes:
            lines += [f"\n{title}", *(wrapped(note, "  - ") for note in notes)]
    return "\n".join(lines) + "\n"


def report_line(result: Result, with_values: bool = True) -> str:
    parts, verdict = [], stickiness_of(result)
    if verdict:
        ranges = ", ".join(_ranges(verdict, adhesion) for adhesion in adhesions_of(verdict))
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
