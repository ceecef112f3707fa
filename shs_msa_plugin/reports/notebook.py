"""A result as HTML, for Jupyter: the answer, a table, the figure and the warnings."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

from ..analysis.result import Failure, Result
from ..common.words import printable
from . import series_text, text
from .answers import is_joint, is_shared, members_of
from .virial import coefficient_lines, coefficient_of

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
        cells = (escape(row.get(title, "")).replace(" +- ", " ± ") for title in titles)
        lines.append("".join(f"<td{_LEFT}>{cell}</td>" for cell in cells))
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>" if rows else ""


def _parameters(result: Result, names: Iterable[str]) -> str:
    titles, cells = ("parameter", "value", ""), text.parameter_cells(result, names)
    return _table([dict(zip(titles, row, strict=True)) for row in cells])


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


def _page(parts: Iterable[str], warnings: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(printable(warning))}</li>" for warning in warnings)
    listed = f"<p><b>Warnings</b></p><ul>{items}</ul>" if items else ""
    # or a $ in a file's name would start a formula
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}{listed}</div>'


def result_html(result: Result) -> str:
    from .fit_plot import fit_figure

    fitted = f"{text.title(result)}: {result.model}, reduced chi2 = {result.chisq_reduced:.4g}"
    parts = [
        _lines(text.answer_lines(result)),
        _lines([fitted, *text.added_lines(result)]),
        _parameters(result, result.parameters),
        _picture(fit_figure, result) if result.curve else "",
        _sizes(result),
    ]
    return _page(parts, text.further_warnings(result).values())


def series_html(outcomes: Sequence[Result | Failure]) -> str:
    from .series_plot import series_figure
    from .virial_plot import virial_figure

    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    if is_joint(results):
        members = members_of(results)
        shared = (name for name in members[0].parameters if is_shared(members[0], name))
        parts = [_lines(series_text.answer_lines(members)), _lines(series_text.fit_lines(members))]
        parts.insert(1, _lines(coefficient_lines(members[0])))
        parts += [_parameters(members[0], shared), _table(series_text.file_rows(members))]
    else:
        parts = [_table(series_text.file_rows(results, is_joint=False))]
        parts.append(_lines(["", *series_text.closing_lines(results)]))
    parts += [_picture(series_figure, results)] if results and all(r.curve for r in results) else []
    parts += [_sizes(results[0])] if is_joint(results) else []
    if is_joint(results) and coefficient_of(results[0]):
        parts.append(_picture(virial_figure, results[0]))
    failures = [f"{o.file}: {o.error}" for o in outcomes if isinstance(o, Failure)]
    return _page(parts, [*failures, *series_text.once_each(results, text.further_warnings)])
