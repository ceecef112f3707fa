"""Single values and notes in words, for reports, tables and notebooks alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ..analysis.result import Result, model_of
from ..analysis.answer import NOT_DETECTED
from ..common.words import from_to, listed, printable, with_error
from ..models.roles import ADHESION, SCALE, STEP_Q, VOLFRACTION
from . import answers
from .answers import Warnings, stickiness_of

_MOST_NOTES = 12  # beyond, those of one kind are shown once
# these differ from file to file only in their numbers
_SAID_ONCE = "poor_fit", "no_adhesion", "dilute", "near_spinodal", "crystal", "correlated"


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


def charge(result: Result) -> str:
    if not result.parameters["charge"]["free"]:
        return f"{shown(result, 'charge')} e (fixed)"
    found = answers.determined(result, "charge")
    return f"{with_error(*found)} e" if found else "not determined"


def adhesions_of(stickiness: dict[str, Any]) -> list[str]:
    """Each population's, in place of a mixture's mean."""
    whole, *populations = (key for key in stickiness if key.startswith("adhesion"))
    return populations or [whole]


def shown(result: Result, name: str) -> str:
    entry, known = result.parameters[name], model_of(result).known[name]
    if not entry["free"]:
        return known.format(entry["value"])
    is_vague = known.role in (SCALE, VOLFRACTION) and not answers.determined(result, name)
    if is_vague or answers.is_correlated(result, name) or result.sizes and entry["error"] is None:
        return "not determined"
    return with_error(entry["value"], entry["error"])


def parameter_cells(result: Result, names: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Each name, its value, and its unit with a note."""
    verdict = (stickiness_of(result) or {}).get("verdict")
    for name in (name for name in names if not answers.is_replaced(result, name)):
        entry, known, note = result.parameters[name], model_of(result).known[name], ""
        if verdict and known.role is ADHESION and entry["free"]:
            note = (
                "(see the range at the top)" if answers.has_range(result) else "(do not quote it)"
            )
        elif verdict == NOT_DETECTED and known.role is ADHESION and not entry["value"]:
            note = "(set to 0, since none was detected)"
        elif not entry["free"] and (known.role is not STEP_Q or name in result.options["fix"]):
            note = "(fixed)"
        elif "upper_bound" in entry:
            note = f"(below {entry['upper_bound']:.3g} at 95%)"
        yield name, shown(result, name), f"{known.unit} {note}".strip()


def title(result: Result) -> str:
    data = result.data
    which = f", data set {data['dataset']} of {data['datasets']}" if data["datasets"] > 1 else ""
    return printable(result.file) + which


def label(value: float | str | None) -> str:
    return f"{value:g}" if isinstance(value, float) else printable(value or "")


def once_each(
    results: Sequence[Result], notes_of: Callable[[Result], Warnings]
) -> list[tuple[str, str]]:
    """Each code and note once, behind the names of its files unless they all have it."""
    owners: dict[tuple[str, str], list[str]] = {}
    for result in results:
        for (code, _), note in notes_of(result).items():
            owners.setdefault((code, note), []).append(title(result))
    kinds, found = Counter(code for code, _ in owners), []
    is_long = len(owners) > _MOST_NOTES and len(results) > 1
    for (code, note), names in owners.items():
        alike = kinds.pop(code, 0)
        is_merged = is_long or code in _SAID_ONCE and len(results) > 1
        if is_merged and not alike:
            continue
        few = [*names[:3], f"{len(names) - 3} more"] if len(names) > 4 else names
        line = note if len(names) >= len(results) else f"{listed(few)}: {note}"
        more = f" ({alike - 1} more like it are in the JSON.)"
        found.append((code, line + more * (is_merged and alike > 1)))
    return found
