"""Many results as one table."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Sequence
from typing import Any

from ..analysis.result import Failure, Result, model_of
from ..common.words import printable
from .answers import has_answer, is_void

_STATE_COLUMNS = (
    "tau_py",
    "b2_relative_py",
    "well_depth",
    "contact_number",
    "tau_py_percolation",
    "is_percolated",
    "debye_length",
    "tau",
    "b2_relative",
    "spinodal_depth",
    "regime",
)


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from reading a formula, a number or a date."""
    cell = printable(cell)
    is_live = cell.lstrip().startswith(("=", "+", "-", "@")) or re.fullmatch(
        r"[\d\s.,:/eE%+-]+", cell
    )
    return f"'{cell}" if is_live else cell


def _ends(name: str, pair: Sequence[float | None]) -> dict[str, float | None]:
    return {f"{name}_low": pair[0], f"{name}_high": pair[1]}


def _row(result: Result, names_choices: bool) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    for name, entry in (result.summary or {}).items():
        summary |= {name: entry["value"]} | _ends(name, entry["range"])
    row = {"model": result.model, **summary, "chisq_reduced": result.chisq_reduced}
    for name, entry in result.parameters.items():
        if is_void(result, name):
            continue
        known, value = model_of(result).known[name], entry["value"]
        if not math.isclose(summary.get(name) or value, value, rel_tol=1e-6):
            name = f"{name}_parameter"  # a core's polydispersity is not the whole particle's
        row[name] = known.format(value) if known.choices and names_choices else value
        row |= {f"{name}_error": entry["error"]} if entry["free"] else {}
    state = result.state if has_answer(result) else {}
    row |= {key: state[key] for key in _STATE_COLUMNS if key in state}
    if result.comparison:
        row["comparison"] = result.comparison["verdict"]
    if result.data.get("datasets", 1) > 1:
        row["dataset"] = result.data["dataset"]
    row["warnings"] = " ".join(result.warnings)
    if result.stickiness:
        row["verdict"] = result.stickiness["verdict"]
        for key, pair in result.stickiness.items():
            row |= _ends(key, pair) if isinstance(pair, list) else {}
        row["added"] = "; ".join(result.added or ())
        row["basis"] = result.stickiness.get("basis")
    return row | summary


def series_rows(
    outcomes: Sequence[Result | Failure], reports: Sequence[str] = (), names_choices: bool = False
) -> list[dict[str, Any]]:
    """`reports` has the name of each outcome's own report."""
    rows: list[dict[str, Any]] = []
    for n, outcome in enumerate(outcomes):
        if isinstance(outcome, Failure):
            rows.append({"file": outcome.file, "error": outcome.error})
            continue
        rows.append({"file": outcome.file} | _row(outcome, names_choices))
        rows[-1] |= {"report": reports[n]} if reports else {}
    taken = {"error", *(name for row in rows for name in row)}
    for row, outcome in zip(rows, outcomes, strict=True):
        labels = getattr(outcome, "labels", None) or {}
        row |= {f"{name} (label)" if name in taken else name: v for name, v in labels.items()}
    return rows


def series_table(outcomes: Sequence[Result | Failure], reports: Sequence[str]) -> str:
    rows = [
        {_as_text(name): _as_text(v) if isinstance(v, str) else v for name, v in row.items()}
        for row in series_rows(outcomes, reports)
    ]
    names = dict.fromkeys(["file", *(n for row in rows for n in row if n != "error"), "error"])
    text = io.StringIO()
    writer = csv.DictWriter(text, list(names))
    writer.writeheader()
    writer.writerows(rows)
    # Excel reads UTF-8 only after a byte-order mark
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
