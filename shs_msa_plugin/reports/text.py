"""A result as text: for reading, for SasView's clipboard, and as a table of many files."""

from __future__ import annotations

import csv
import io
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from ..common.words import printable
from ..fitting.result import FailedFit, FitResult
from ..models.catalogue import MODELS
from .state import describe_state

_STATE_COLUMNS = ("tau_py", "tau", "b2_relative", "spinodal_depth", "regime")


def with_error(value: float, error: float | None) -> str:
    """Two digits of the error, and the value to match."""
    if not error:
        return f"{value:.4g} +- ?"
    decimals = 1 - math.floor(math.log10(error))
    if not -3 < decimals < 8:
        digits = max(1, decimals + math.floor(math.log10(abs(value) or error)))
        return f"{value:.{min(digits, 9)}e} +- {error:.1e}"
    return f"{value:.{max(decimals, 0)}f} +- {error:.{max(decimals, 0)}f}"


def _parameter_lines(result: FitResult) -> Iterator[str]:
    for name, entry in result.parameters.items():
        known = MODELS[result.model].parameter(name)
        if entry["free"]:
            value = with_error(entry["value"], entry["error"])
        else:
            value = known.format(entry["value"])
        notes = [known.unit, "" if entry["free"] else "(fixed)"]
        if "upper_bound" in entry:
            notes.append(f"(below {entry['upper_bound']:.3g} at 95%)")
        yield f"  {name:22}{value:23} {' '.join(filter(None, notes))}".rstrip()


def _comparison_lines(comparison: dict[str, Any]) -> Iterator[str]:
    yield f"\n{'Comparison':38}reduced chi2  free  AIC above best"
    for row in comparison["ranking"]:
        yield (
            f"  {row['model']:36}{row['chisq_reduced']:12.4g}{row['free_parameters']:6}"
            f"{row['delta_aic']:16.1f}"
        )
    yield f"  {comparison['verdict']}"


def _interval_lines(intervals: dict[str, dict[str, Any]]) -> Iterator[str]:
    def span(ends: list[float | None]) -> str:
        return " to ".join("infinite" if end is None else f"{end:.5g}" for end in ends)

    yield f"\n{'Credible intervals':24}{'median':13}{'68%':27}95%"
    for name, row in intervals.items():
        narrow, wide = span(row["interval_68"]), span(row["interval_95"])
        yield f"  {name:22}{span([row['median']]):13}{narrow:27}{wide}"


def report_text(result: FitResult) -> str:
    lines = [
        f"{printable(result.file)}: {result.data['points']} points, "
        f"resolution: {result.data['resolution']}",
        f"\n{result.model}, reduced chi2 = {result.chisq_reduced:.4g}",
        *_parameter_lines(result),
        "\nState",
        describe_state(result.state),
    ]
    if result.comparison:
        lines += _comparison_lines(result.comparison)
    if result.credible_intervals:
        lines += _interval_lines(result.credible_intervals)
    if result.warnings:
        lines.append("\nWarnings")
        lines += (
            textwrap.fill(warning, 96, initial_indent="  - ", subsequent_indent="    ")
            for warning in result.warnings
        )
    return "\n".join(lines) + "\n"


def report_line(result: FitResult) -> str:
    values = ", ".join(
        f"{name} {with_error(entry['value'], entry['error'])}"
        for name, entry in result.parameters.items()
        if entry["free"] and name not in ("scale", "background")
    )
    warnings = f" (warnings: {len(result.warnings)})" if result.warnings else ""
    return f"{printable(result.file)}: reduced chi2 {result.chisq_reduced:.3g}, {values}{warnings}"


def sasview_clipboard(result: FitResult) -> str:
    """What Edit > Paste Params takes: name, ticked, value, error, min, max, constraint."""
    rows = ["sasview_parameter_values", f"model_name,{result.model}", "fitpage_structure,None"]
    for name, entry in result.parameters.items():
        known = MODELS[result.model].parameter(name)
        ticked, value = (
            (None, int(entry["value"])) if known.choices else (entry["free"], entry["value"])
        )
        rows.append(f"{name},{ticked},{value!r},{entry['error']},{known.low},{known.high},()")
    return ":".join(rows) + ":"


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from reading a formula, a number or a date."""
    cell = printable(cell)
    is_live = cell.lstrip().startswith(("=", "+", "-", "@")) or re.fullmatch(
        r"[\d\s.,:/eE%+-]+", cell
    )
    return f"'{cell}" if is_live else cell


def series_table(outcomes: Sequence[FitResult | FailedFit]) -> str:
    rows = []
    for outcome in outcomes:
        row: dict[str, Any] = {"file": _as_text(outcome.file)}
        if isinstance(outcome, FailedFit):
            row["error"] = _as_text(outcome.error)
        else:
            row["chisq_reduced"] = outcome.chisq_reduced
            for name, entry in outcome.parameters.items():
                row |= {name: entry["value"]} | (
                    {f"{name}_error": entry["error"]} if entry["free"] else {}
                )
            row |= {key: outcome.state[key] for key in _STATE_COLUMNS}
            if outcome.comparison:
                row["comparison"] = outcome.comparison["verdict"]
            row["warnings"] = _as_text(" ".join(outcome.warnings))
        rows.append(row)
    names = dict.fromkeys(
        ["file", *(name for row in rows for name in row if name != "error"), "error"]
    )
    text = io.StringIO()
    writer = csv.DictWriter(text, list(names))
    writer.writeheader()
    writer.writerows(rows)
    # Excel reads UTF-8 only after a byte-order mark
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
