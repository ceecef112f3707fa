"""Columns of text, with the habits of the programs that write them."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..blocks import blocks
from ..columns import holds_no_measurement, is_blank, labelled, side_by_side
from ..evidence import direction
from ..header import shortened
from ..labels import column_labels, roles_of
from ..table import IS_2D, MOST_ROWS, VAGUE_WIDTH, DataSets, Table
from ..text_table import TextTable, find_table, parse


class _Dialect(NamedTuple):
    format: str
    marks: str = ""
    """What its files have near their start."""
    fixed_unit: str | None = None
    labels: tuple[str, ...] = ()
    """If its columns never change, and have no names."""


_DIALECTS = (
    _Dialect("NIST text", r"The 6 columns|EMP LEVEL", "1/A"),
    _Dialect("ISIS text", r"\(F12\.5,2E16\.6\)", "1/A"),
    _Dialect("BerSANS", r"(?m)^Type=SANSDIso", "1/nm"),
    _Dialect("ILL text", r"(?m)^ILL SANS\b", "1/A"),
    _Dialect("Rigaku RAS", r"\*RAS_DATA_START", None, ("", "I", "attenuator")),
    _Dialect("GRASP", r"(?s)GRASP.*\bMod_Q\b|\bMod_Q I Err_I\b", "1/A"),
    _Dialect("Nika", r"\bNika_\w+ ?="),
    # Irena's USAXS and SasView
    _Dialect("text columns", r"\b(M_)?(DSM|SMR)_Qvec\b|<X>\W+<Y>", "1/A"),
    _Dialect("text columns"),
)


def _is_2d(table: Table) -> bool:
    found, columns = labelled(table), list(table.columns.values())
    if len(found.get("2D", [])) > 1:
        return True
    is_unnamed = not {"q", "I"} & found.keys()
    if len(columns) > 5 and is_unnamed:  # a matrix, or a list wrapped into one
        first_rows = np.array(columns)[:, :2].T.ravel()
        if np.all(np.diff(first_rows) > 0) or not any(map(direction, columns)):
            return True
    if len(columns) < 3 or (rows := columns[0].size) < 100:
        return False
    plane = np.array(columns[:2])
    is_grid = all(np.unique(c).size < rows / 8 for c in plane) and is_unnamed
    return (
        bool(np.all(np.mean(plane < 0, axis=1) > 0.1))
        or is_grid
        and np.unique(plane, axis=1).shape[1] > rows / 2
    )


def _table(dialect: _Dialect, own: TextTable, first: TextTable, last: TextTable) -> Table:
    """A block with no labels or unit of its own has those of the file."""
    shared = [] if own is first else first.header
    found = dialect.labels or column_labels(own.header, own) or column_labels(shared, own)
    labels = dict(enumerate(found))
    for n in own.percentages:
        labels[n] = f"{labels.get(n) or 'dI'} (%)".replace("(%) (%)", "(%)")
    footer = own.footer if own is last else [*own.footer, *last.footer]
    # Nika wrote the FWHM until 2021, and half of it since
    roles = roles_of([labels.get(n, "") for n in range(max(own.columns) + 1)])
    waves = [n for n, role in enumerate(roles) if role == "dq" and re.match("(?i)w_", labels[n])]
    fourth = list(own.columns)[3:4] if dialect.format == "Nika" else []  # its rows start with a tab
    for n in waves or [n for n in fourth if not labels.get(n) or roles[n] == "dq"]:
        is_said = re.search("(?i)[fh]whm|sig", labels.get(n, ""))
        if not is_said and not is_blank(own.columns.get(n, np.zeros(1))):
            labels[n] = f"{labels.get(n) or 'dq'} {VAGUE_WIDTH}"
    header, footer = shortened([*shared, *own.header]), shortened(footer)
    table = Table(dialect.format, own.columns, labels, header=header, footer=footer)
    return replace(table, fixed_unit=dialect.fixed_unit)


def _tables(text: str, dialect: _Dialect) -> DataSets:
    lines, delimiter, mark = parse(text)
    whole = find_table(lines, delimiter)
    tables = [_table(dialect, whole, whole, whole)]
    if _is_2d(tables[0]):
        raise ValueError(IS_2D)
    if len(parts := blocks(lines, delimiter)) > 1:
        found = [find_table(part, delimiter) for part in parts]
        tables = [_table(dialect, own, found[0], found[-1]) for own in found]
    curves = [side for table in tables for side in side_by_side(table)]
    is_verbatim = len(parts) == 1 and mark == "."
    sets = DataSets(partial(replace, curve, is_verbatim=is_verbatim) for curve in curves)
    sets.default = next((n for n, c in enumerate(curves, 1) if not holds_no_measurement(c)), 1)
    return sets


def tables_in(text: str, format: str) -> DataSets:
    return _tables(text, _Dialect(format))


def data_sets(text: str) -> DataSets:
    # the program's own keys may follow a long copy of the image's metadata
    lines = [
        *text[:5000].splitlines(),
        *re.findall(r"(?m)^[ \t]*#.{0,200}", text[5000:])[:MOST_ROWS],
    ]
    start = "\n".join(" ".join(line.split()) for line in lines)
    return _tables(text, next(d for d in _DIALECTS if re.search(d.marks, start)))
