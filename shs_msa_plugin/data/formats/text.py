"""Columns of text, with the habits of the programs that write them."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ..blocks import blocks
from ..columns import labelled
from ..evidence import direction
from ..labels import column_labels
from ..table import IS_2D, DataSets, Table
from ..text_table import TextTable, decode, find_table, parse

_MOST_LINES = 200_000
_DIALECTS = {
    r"(?m)^SAXS\b.*\n\s*\d+(\s+\d+){7}\s*$": "Anton Paar PDH",
    r"The 6 columns|EMP LEVEL": "NIST text",
    r"\(F12\.5,2E16\.6\)": "ISIS text",
}
_PDH_UNIT = re.compile(r'(?s)<column key="X"(?:(?!</column>).)*?key="unit">([^<]*)')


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


def _table(format: str, own: TextTable, first: TextTable, last: TextTable) -> Table:
    """A block with no labels or unit of its own has those of the file."""
    shared = [] if own is first else first.header
    labels = column_labels(own.header, own) or column_labels(shared, own)
    footer = own.footer if own is last else [*own.footer, *last.footer]
    notes = []
    if format == "Anton Paar PDH":  # it names its unit only in a trailer, as n_m^-1
        unit = _PDH_UNIT.search("\n".join(footer))
        footer = [f"q ({unit[1].replace('_', '')})"] if unit else []
        notes = [] if unit else ["PDH files are usually in 1/nm, but this one names no unit of q."]
    named, header = dict(enumerate(labels)), [*shared, *own.header]
    return Table(format, own.columns, named, header=header, footer=footer, notes=notes)


def tables_in(text: str, format: str) -> DataSets:
    # GNOM appends p(r), which is no scattering curve
    text = re.split(r"(?im)^[ \t#]*R +P\(R\) +ERROR", text)[0]
    lines, delimiter = parse(text, _MOST_LINES)
    whole = find_table(lines, delimiter)
    if _is_2d(_table(format, whole, whole, whole)):
        raise ValueError(IS_2D)
    parts = blocks(lines, delimiter)
    found = [find_table(part, delimiter) for part in parts] if len(parts) > 1 else [whole]
    tables = [_table(format, own, found[0], found[-1]) for own in found]
    return [
        partial(replace, table, side=side)
        for table in tables
        for side in range(len(labelled(table).get("I", [0])))
    ]


def data_sets(content: bytes) -> DataSets:
    text = decode(content)
    start = "\n".join(text[:5000].splitlines())
    names = (name for pattern, name in _DIALECTS.items() if re.search(pattern, start))
    return tables_in(text, next(names, "text columns"))
