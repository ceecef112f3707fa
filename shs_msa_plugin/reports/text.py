"""Results as text for reading."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..analysis.result import Failure, Result
from ..common.words import printable, wrapped
from .answers import is_joint
from .messages import RUN
from .outline import Notes, Section, outline
from .summary import closing_lines, report_line


def _table(rows: Sequence[dict[str, str]]) -> Iterator[str]:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = [titles, *([row.get(title, "") for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines if rows else ():
        yield ("  " + "   ".join(map(str.ljust, line, widths))).rstrip()


def _lines(part: Section | Notes) -> Iterator[str]:
    if isinstance(part, Notes):
        yield part.heading
        for item in part.items:
            text, _, command = item.partition(RUN)  # which stays on one line, to be copied
            yield wrapped(text, "  - ")
            yield from [f"    {printable(command)}"] if command else ()
    else:
        yield from part.lines
        yield from _table(part.rows)


def report_text(*results: Result) -> str:
    """Of one curve, or of all those of a joint fit."""
    answer, rest = outline(results)
    return "\n\n".join("\n".join(_lines(part)) for part in [*answer, *rest]) + "\n"


def series_text(outcomes: Sequence[Result | Failure]) -> str:
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    if is_joint(results):
        return report_text(*results)
    lines = (
        report_line(o) if isinstance(o, Result) else printable(f"{o.file}: {o.error}")
        for o in outcomes
    )
    return "\n".join([*lines, *closing_lines(results)]) + "\n"
