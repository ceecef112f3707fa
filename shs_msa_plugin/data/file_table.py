"""A table with a row for each file of a series, however it was saved."""

from __future__ import annotations

import csv
import io
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path, PureWindowsPath

from ..common.numbers import parse_number, plain_signs
from .characters import decode
from .reading import file_content
from .text_table import DELIMITERS

Cell = float | str | None
Row = dict[str, str]
DataSet = tuple[Path, int | None]
"""A file, and the number of a data set if all of them are fitted."""

_FILE = re.compile(r"(?i)(data[ _]?)?files?([ _]?names?)?")
_CODE = re.compile(r"(?i)0\d|\d{16}|\d+d")  # such as 007 or 2D1, which a number would lose
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_BLANK = re.compile(r"|-+|n/?a|nan|null|none|#n/a", re.I)


def _cleaned(cell: str) -> str:
    cell = re.sub("[\ufeff\u200b\x1a\0]", "", unicodedata.normalize("NFC", cell)).strip()
    return re.sub(r"""^(?:="(.*)"|"(.*)"|'(.*?)'?)$""", r"\1\2\3", cell).strip()


def _grids(content: bytes) -> list[list[list[str]]]:
    """The cells, for each way of cutting the text."""
    if content.startswith(b"PK\3\4"):
        from .formats.workbook import sheet_texts

        ways = [(text, "\t") for text in sheet_texts(content).values()]
    elif (text := decode(content)).strip():
        ways = [(text, delimiter) for delimiter in sorted(DELIMITERS, reverse=True)]
    else:
        raise ValueError("the file is empty")
    readers = (
        csv.reader(io.StringIO(text, None), delimiter=mark, skipinitialspace=mark != "\t")
        for text, mark in ways
    )
    try:
        return [[list(map(_cleaned, row)) for row in reader] for reader in readers]
    except csv.Error as error:
        raise ValueError(f"it is no table of text ({error})") from None


def _rows(content: bytes) -> list[Row]:
    """Under the first line that names a file column, cut so that most rows fill the columns."""
    found = []
    for grid in _grids(content):
        for n, row in enumerate(grid):
            header = [cell.lstrip("#% ") for cell in (row[1:] if row[:1] == ["#"] else row)]
            if sum(map(bool, header)) > 1 and any(map(_FILE.fullmatch, header)):
                body = [cells for cells in grid[n + 1 :] if any(cells) and cells != row]
                found.append(
                    (header, [cells for cells in body if not re.match(r"#(\s|$)", cells[0])])
                )
    if not found:
        raise ValueError("it has no line of column names with 'file' and at least one more")
    header, body = max(found, key=lambda t: sum(len(cells) == len(t[0]) for cells in t[1]))
    names = ["file" if _FILE.fullmatch(name) else name for name in header]
    for name in filter(None, names):
        if names.count(name) > 1:
            raise ValueError(f"it has two columns named {name!r}")
    for cells in body:
        if any(cells[len(names) :]):
            raise ValueError(f"the row of {cells[0]!r} has more cells than there are columns")
    padded = ([*cells, *[""] * len(names)] for cells in body)
    rows = [{name: c for name, c in zip(names, cells, strict=False) if name} for cells in padded]
    return [row for row in rows if row["file"]]  # not a row of units


def _likeness(named: str, path: Path, folder: Path) -> int:
    """4 for the same file, and less for its last folders, its name or its stem alone."""
    parts = PureWindowsPath(named).parts  # takes either kind of slash
    if any(os.path.abspath(Path(top, *parts)) == os.path.abspath(path) for top in ("", folder)):
        return 4
    theirs, ours = (
        [unicodedata.normalize("NFC", part).casefold() for part in whole]
        for whole in (parts or [""], Path(os.path.abspath(path)).parts)
    )
    likeness = [True, theirs[-1] == Path(ours[-1]).stem, theirs[-1] == ours[-1]]
    likeness.append(len(theirs) > 1 and theirs[-2:] == ours[-2:])
    return max(n for n, holds in enumerate(likeness) if holds)


def _matched(rows: list[Row], sources: Sequence[DataSet], folder: Path) -> list[Row]:
    used: list[int] = []
    for path, dataset in sources:
        which = f"{path}, data set {dataset}" if dataset else path
        scores = [
            _likeness(row["file"], path, folder)
            * (dataset is None or row.get("dataset", "") in ("", str(dataset), f"{dataset}.0"))
            for row in rows
        ]
        best = [n for n, score in enumerate(scores) if score == max(scores) > 0]
        if not best:
            raise ValueError(f"it has no row for {which}")
        if len(best) > sources.count((path, dataset)):
            raise ValueError(f"it has {len(best)} rows for {which}")
        used.append(next((n for n in best if n not in used), best[0]))
    for n, row in enumerate(rows):
        files = {str(path) for (path, _), m in zip(sources, used, strict=True) if m == n}
        if not files:
            raise ValueError(f"it names {row['file']!r}, which is not among the files to fit")
        if len(files) > 1:
            raise ValueError(f"its {row['file']!r} may be any of {', '.join(sorted(files))}")
    return [rows[n] for n in used]


def _check_marks(cells: Iterable[str]) -> None:
    """1,250 and 1.250 may be thousands, unless the table's other numbers say that they are not."""
    numbers = [cell for cell in map(plain_signs, cells) if not math.isnan(parse_number(cell))]
    has_decimal_comma = any("," in cell and not _GROUPED.fullmatch(cell) for cell in numbers)
    for match in filter(None, map(_GROUPED.fullmatch, numbers)):
        if (match[1] == ",") != has_decimal_comma:
            raise ValueError(f"{match[0]} may be thousands; write numbers with no such mark")


def typed(texts: Sequence[str]) -> list[Cell]:
    """A column as numbers if all of it is, and else as text. A percentage keeps its sign."""
    values: list[Cell] = []
    for cell in map(plain_signs, texts):
        if _BLANK.fullmatch(cell):
            values.append(None)
        elif _CODE.match(cell) or math.isnan(number := parse_number(cell)):
            return [text or None for text in texts]
        else:
            values.append(f"{number:g}%" if cell.endswith("%") else number)
    return values


def read_file_table(path: Path, sources: Sequence[DataSet]) -> dict[str, list[Cell]]:
    """Each column by its name, with a cell for each source."""
    try:
        rows = _matched(_rows(file_content(path)), sources, path.parent)
        _check_marks(cell for row in rows for cell in row.values())
        unused = {"file", "dataset"} if any(dataset for _, dataset in sources) else {"file"}
        return {name: typed([row[name] for row in rows]) for name in rows[0] if name not in unused}
    except ValueError as error:
        raise ValueError(f"the table {path}: {error}") from None
