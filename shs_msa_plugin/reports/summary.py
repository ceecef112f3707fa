"""Each of many results in one line or one row, and the last words on them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..analysis.result import Result, model_of
from ..analysis.answer import DETECTED
from ..common.words import printable, wrapped
from ..models.roles import ADHESION, CHARGE, RADIUS
from . import answers, cells, lead
from .answers import stickiness_of
from .cells import adhesions_of, charge, shown, spans, title
from .state import state_value


def report_line(result: Result, with_values: bool = True) -> str:
    parts, verdict = [], stickiness_of(result)
    if verdict:
        pairs = (pair for name in adhesions_of(verdict) for pair in spans(verdict, name).items())
        ranges = ", ".join(f"{key} {ends}" for key, ends in pairs)
        parts.append(f"stickiness {verdict['verdict']}" + (f" ({ranges})" if with_values else ""))
    elif answers.has_state(result):
        parts.append(f"tau_py {state_value(result.state, 'tau_py')}")
    if result.better_fit:
        parts.append(f"{result.better_fit['model']} fits better")
    if answers.is_charged(result):
        parts.append(f"effective charge {charge(result)}")
    if with_values and answers.has_state(result) and result.state.get("is_percolated"):
        parts.append(answers.percolation_of(result))
    parts.append(f"reduced chi2 {result.chisq_reduced:.3g}")
    for name, entry in result.parameters.items() if with_values else ():
        role = model_of(result).role(name)
        has_led = role is CHARGE or verdict and role is ADHESION
        if entry["free"] and not role.is_linear and not has_led:
            doubt = answers.if_q_unit([result]) if role is RADIUS else ""
            parts.append(f"{name} {shown(result, name)}{doubt}")
    warnings = f" (warnings: {len(result.warnings)})" if result.warnings else ""
    return f"{title(result)}: {', '.join(parts)}{warnings}"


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


def closing_lines(results: Sequence[Result]) -> Iterator[str]:
    """For files that were fitted one by one."""
    if any(result.stickiness and result.stickiness["verdict"] == DETECTED for result in results):
        yield "From one curve each, a detection holds only for one kind of particle of this shape."
    yield from (wrapped(sentence, "") for sentence in lead.theory_sentences(results))
    if len(models := {tuple(result.added or ()) for result in results}) > 1:
        yield wrapped(
            f"The files needed {len(models)} different models, so their values cannot be "
            "compared. If they hold the same particles, fit them with --together.",
            "",
        )
