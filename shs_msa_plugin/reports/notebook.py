"""A result as HTML, for Jupyter: the answer, a table, the figure and the warnings."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

from ..analysis.result import Failure, Result
from ..common.words import printable
from . import cells, lead, series_text, text
from .answers import is_joint, is_shared, members_of, warnings_of
from .virial import coefficient_of

_DPI = 90
_LEFT = ' style="text-align: left"'


def _lines(lines: Iterable[str]) -> str:
    """The first in bold, and the rest as the report wraps them."""
    first, *rest = [" ".join(line.split()) for line in lines] or [""]
    return f"<p><b>{escape(first)}</b>{''.join(f'<br>{escape(x)}' for x in rest if x)}</p>"


def _table(rows: Sequence[Mapping[str, str]]) -> str:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = ["".join(f"<th{_LEFT}>{escape(title)}</th>" for title in titles)]
    for row in rows:
        texts = (escape(row.get(title, "")).replace(" +- ", " ± ") for title in titles)
        lines.append("".join(f"<td{_LEFT}>{cell}</td>" for cell in texts))
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>" if rows else ""


def _parameters(result: Result, names: Iterable[str]) -> str:
    titles, rows = ("parameter", "value", ""), cells.parameter_cells(result, names)
    return _table([dict(zip(titles, row, strict=True)) for row in rows])


def _picture(draw: Callable[..., Any], shown: Any) -> str:
    from .figures import rendered

    try:
        png = rendered(draw, shown, file_format="png", dpi=_DPI)
    except Exception as error:  # the numbers are still worth showing
        return f"<p>The figure could not be drawn: {escape(str(error))}</p>"
    source = f"data:image/png;base64,{base64.b64encode(png or b'').decode()}"
    return f'<img alt="The fit" src="{source}">' if png else ""


def _sizes(result: Result) -> str:
    from .sizes_plot import sizes_figure

    return _picture(sizes_figure, result) if result.sizes else ""


def _list(heading: str, notes: Iterable[str], tag: str = "ul") -> str:
    items = "".join(f"<li>{escape(printable(note))}</li>" for note in notes)
    return f"<p><b>{heading}</b></p><{tag}>{items}</{tag}>" if items else ""


def _page(*parts: str) -> str:
    # or a $ in a file's name would start a formula
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _framed(members: Sequence[Result], results: Sequence[Result], *parts: str) -> str:
    """Between the answer and the notes on it."""
    to_do, warnings = lead.advice(members, results)
    return _page(
        _lines(lead.answer_lines(members)),
        _list("What to do", to_do, "ol"),
        *parts,
        _sizes(members[0]),
        _list("How far to trust it", lead.trust_sentences(members)),
        _list("Warnings", warnings),
    )


def result_html(result: Result) -> str:
    from .fit_plot import fit_figure

    fitted = f"{cells.title(result)}: {result.model}, reduced chi2 = {result.chisq_reduced:.4g}"
    return _framed(
        [result],
        [result],
        _lines([fitted, *text.added_lines(result), text.ERRORS]),
        _parameters(result, result.parameters),
        _picture(fit_figure, result) if result.curve else "",
    )


def series_html(outcomes: Sequence[Result | Failure]) -> str:
    from .series_plot import series_figure
    from .virial_plot import virial_figure

    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    picture = _picture(series_figure, results) if results and all(r.curve for r in results) else ""
    if not is_joint(results):
        failures = [f"{o.file}: {o.error}" for o in outcomes if isinstance(o, Failure)]
        warnings = (note for _, note in cells.once_each(results, warnings_of))
        return _page(
            _table(series_text.file_rows(results, is_joint=False)),
            _lines(["", *series_text.closing_lines(results)]),
            picture,
            _list("Warnings", [*failures, *warnings]),
        )
    members = members_of(results)
    return _framed(
        members,
        results,
        _lines(series_text.fit_lines(members)),
        _parameters(members[0], (n for n in members[0].parameters if is_shared(members[0], n))),
        _table(series_text.file_rows(members)),
        picture,
        _picture(virial_figure, results[0]) if coefficient_of(results[0]) else "",
    )
