"""Results as HTML with their figures, for Jupyter."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

from ..analysis.result import Failure, Result
from ..common.words import printable
from .answers import is_joint, members_of, warnings_of
from .cells import once_each
from .outline import Notes, Section, outline
from .summary import closing_lines, separate_rows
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


def _picture(draw: Callable[..., Any], shown: Any) -> str:
    from .figures import rendered

    try:
        png = rendered(draw, shown, file_format="png", dpi=_DPI)
    except Exception as error:  # the numbers are still worth showing
        return f"<p>The figure could not be drawn: {escape(str(error))}</p>"
    source = f"data:image/png;base64,{base64.b64encode(png or b'').decode()}"
    return f'<img alt="The fit" src="{source}">' if png else ""


def _page(*parts: str) -> str:
    # or a $ in a file's name would start a formula
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _html(part: Section | Notes) -> str:
    if isinstance(part, Notes):
        items = "".join(f"<li>{escape(printable(note))}</li>" for note in part.items)
        return f"<p><b>{part.heading}</b></p><ul>{items}</ul>" if items else ""
    if part.is_aligned:
        lines = "<pre>{}</pre>".format(escape("\n".join(part.lines)))
    else:
        lines = _lines(part.lines) if part.lines else ""
    return lines + _table(part.rows)


def _report(results: Sequence[Result], first: Result, *pictures: str) -> str:
    """The figures follow the answer."""
    from .sizes_plot import sizes_figure

    answer, rest = (map(_html, parts) for parts in outline(results))
    return _page(*answer, *pictures, _picture(sizes_figure, first) if first.sizes else "", *rest)


def result_html(result: Result) -> str:
    from .fit_plot import fit_figure

    return _report([result], result, _picture(fit_figure, result) if result.curve else "")


def series_html(outcomes: Sequence[Result | Failure]) -> str:
    from .series_plot import series_figure
    from .virial_plot import virial_figure

    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    picture = _picture(series_figure, results) if results and all(r.curve for r in results) else ""
    if is_joint(results):
        first = members_of(results)[0]
        virial = _picture(virial_figure, first) if coefficient_of(first) else ""
        return _report(results, first, picture, virial)
    warnings = [f"{o.file}: {o.error}" for o in outcomes if isinstance(o, Failure)]
    warnings += (note for _, note in once_each(results, warnings_of))
    return _page(
        _table(separate_rows(results)),
        _lines(["", *closing_lines(results)]),
        picture,
        _html(Notes("Warnings", warnings)),
    )
