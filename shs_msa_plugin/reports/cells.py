"""Single values and notes in words, for reports, tables and notebooks alike."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..analysis.estimates import Z_95
from ..analysis.result import Result, model_of
from ..common.words import listed, printable, with_error
from ..models.roles import SCALE, VOLFRACTION
from . import answers
from .answers import Warnings

Entry = Mapping[str, Any]
"""A `value` and its `range`."""
UNKNOWN = "not determined"
_MOST_NOTES = 12  # beyond, those of one kind are shown once
# these differ from file to file only in their numbers
_SAID_ONCE = "poor_fit", "not_spheres", "no_adhesion", "near_spinodal", "crystal", "correlated"


def rounded(value: float, width: float | None = None) -> str:
    """To the second digit of its range's width, and to at least two of its own."""
    if not value:
        return "0"
    power = math.floor(math.log10(abs(value)))
    digits = min(max(power - math.floor(math.log10(width)) + 2, 2), 7) if width else 2
    if not -5 < power < 6:
        return f"{value:.{digits - 1}e}"
    return f"{round(value, digits - 1 - power):.{max(digits - 1 - power, 0)}f}"


def value_and_range(entry: Entry) -> tuple[str, str]:
    """A range with an open end is only a limit, and has no value to quote."""
    value, (low, high) = entry["value"], entry["range"]
    if low is None:
        return "", UNKNOWN if high is None else f"below {rounded(high)}"
    if high is None:
        return "", f"above {rounded(low)}" if low else UNKNOWN
    if math.isclose(low, high):
        return f"{low:.4g}", "fixed"
    ends = " to ".join(rounded(end, high - low) for end in (low, high))
    return "" if value is None else rounded(value, high - low), ends


def with_range(entry: Entry) -> str:
    value, ends = value_and_range(entry)
    return f"{value} ({ends})" if value else ends


def estimate(result: Result, value: float, error: float) -> str:
    """What has only an error, in the form that the rest of its report has."""
    if not result.summary or not error:
        return with_error(value, error)
    return with_range({"value": value, "range": [value - Z_95 * error, value + Z_95 * error]})


def spanning(entries: Sequence[Entry]) -> Entry:
    """One entry for a value that files share. Each has profiled it, so their ends may differ."""
    lows, highs = zip(*(entry["range"] for entry in entries), strict=True)
    ends = [None if None in lows else min(lows), None if None in highs else max(highs)]
    return {"value": entries[0]["value"], "range": ends}


def shown(result: Result, name: str) -> str:
    """A parameter with its range, or with its error where the model was taken as exact."""
    entry, known = result.parameters[name], model_of(result).known[name]
    if not entry["free"]:
        return known.format(entry["value"])
    if answers.is_void(result, name) or entry["error"] is None:
        return UNKNOWN
    if result.summary:
        return with_range(entry)
    is_vague = known.role in (SCALE, VOLFRACTION) and not answers.determined(result, name)
    if is_vague or answers.is_correlated(result, name):
        return UNKNOWN
    return with_error(entry["value"], entry["error"])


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
