"""Each of many results in one line or one row, and the last words on them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..analysis.result import Result, model_of
from ..common.words import printable, wrapped
from ..models.roles import RADIUS
from . import answers, cells
from .answers import stickiness_of


def tau_text(result: Result) -> str:
    """For a result without a summary. Empty if it has nothing to say of τ."""
    value, low, high = answers.tau_of(result)
    if low or high:
        return cells.with_range({"value": value, "range": [low, high]})
    return f"{value:.4g}" if value else ""


def _values(result: Result) -> dict[str, str]:
    """The summary, or else the fitted parameters."""
    if result.summary:
        found = {name: cells.with_range(entry) for name, entry in result.summary.items()}
        return (
            found | {"charge": cells.shown(result, "charge")}
            if answers.is_charged(result)
            else found
        )
    if not answers.has_answer(result):
        return {}
    found = {"tau_py": tau} if (tau := tau_text(result)) else {}
    return found | {
        name: cells.shown(result, name)
        for name, entry in result.parameters.items()
        if entry["free"] and not model_of(result).role(name).is_linear
    }


def report_line(result: Result, with_values: bool = True) -> str:
    parts = [result.model if answers.has_answer(result) else "no answer"]
    if answers.is_older(result):
        parts.append(f"by version {result.versions['shs-msa-plugin']}")
    if answers.has_answer(result) and (verdict := stickiness_of(result)):
        parts.append(f"stickiness {verdict['verdict']}")
    lengths = ["outer_radius"] if result.summary else model_of(result).named(RADIUS)
    for name, cell in _values(result).items() if with_values else ():
        parts.append(f"{name} {cell}{answers.if_q_unit([result]) if name in lengths else ''}")
    parts.append(f"reduced chi2 {result.chisq_reduced:.3g}")
    warnings = f" (warnings: {len(result.warnings)})" if result.warnings else ""
    return f"{cells.title(result)}: {', '.join(parts)}{warnings}"


def file_cells(result: Result) -> dict[str, str]:
    """With which its row starts."""
    labels = {printable(k): cells.label(value) for k, value in (result.labels or {}).items()}
    return {"file": cells.title(result)} | labels


def separate_rows(results: Sequence[Result]) -> list[dict[str, str]]:
    """For files that were fitted one by one."""
    return [
        file_cells(result)
        | {"model": result.model if answers.has_answer(result) else "no answer"}
        | ({"stickiness": verdict["verdict"]} if (verdict := stickiness_of(result)) else {})
        | _values(result)
        | {"reduced chi2": f"{result.chisq_reduced:.3g}"}
        for result in results
    ]


def closing_lines(results: Sequence[Result]) -> Iterator[str]:
    """For files that were fitted one by one."""
    answered = list(filter(answers.has_answer, results))
    if any(result.summary for result in answered):
        yield "In brackets are 95% ranges. Radii are in A, and number densities per cm^3."
    if not all(result.summary for result in answered):
        yield "Results of --plain, or of versions before 0.6, take their model as exact."
    if any(answers.has_warning(result, "try_best") for result in answered):
        yield "The model that you asked for strains to fit some files. Try the default fit."
    if len(models := {result.model for result in answered}) > 1:
        yield wrapped(
            f"The files got {len(models)} different models. If they hold the same particles, fit "
            "them with --together.",
            "",
        )
