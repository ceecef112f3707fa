"""Finding the table of numbers in a text file, however it was saved."""

from __future__ import annotations

import codecs
import csv
import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ..common.numbers import Array

DELIMITERS = ("\t", ";", "|", " ", ",")
_LONGEST_LINE, _MOST_CELLS = 200_000, 2_000_000
_MOST_SUMMARIES, _FEWEST_SUMMED, _ROUNDING = 4, 5, 5e-3  # the last for three digits
_COMMENT = ("#", "%", "!", "//")
_REMARK = re.compile(r"\s#(?![^\sa-z])")
_SPREADSHEET_ERROR = r"#(N/A|[A-Z/0]+[!?])"
_MISSING = re.compile(r"|-+|[+-]?(nan|inf(inity)?|1\.#\w+)|n/?a|null|none|#[\w/]+[!?]?", re.I)
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{groups}' ’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[ed][+-]?\d+)?(?: ?%)?",
        re.I | re.A,
    )
    for mark, groups in ((".", ","), (",", "."))
}


@dataclass(frozen=True, eq=False)
class TextTable:
    header: list[str]
    footer: list[str]
    delimiter: str
    columns: dict[int, Array]
    """The numeric columns by position. A cell that holds no number is NaN."""
    width: int
    """Cells in a row, remarks included."""
    percentages: list[int]
    """The columns whose cells end in %."""


def _characters(content: bytes) -> str:
    """Honour a byte-order mark. Other code pages differ only in words, never in digits."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content[1::2].count(0) > len(content) / 3:
        encoding = "utf-16-le"
    elif content[::2].count(0) > len(content) / 3:
        encoding = "utf-16-be"
    else:
        try:
            return content.decode("utf-8-sig")
        except UnicodeDecodeError:
            encoding = "cp1252"
    return content.decode(encoding, errors="replace")


def decode(content: bytes) -> str:
    """With one kind of line ending, whatever system wrote it."""
    return _characters(content).replace("\r\n", "\n").replace("\r", "\n")


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = line.split()
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    return [cell.strip().lstrip("=").strip("\"' ") for cell in cells]


def _number(cell: str, mark: str) -> float | None:
    if not _NUMBER[mark].fullmatch(cell):
        return None
    if mark == "." and not cell.strip("0123456789.eE+-"):  # the usual case, made quick
        return float(cell)
    return float(re.sub(rf"[^\d{mark}e+-]", "", cell.lower().replace("d", "e")).replace(",", "."))


def _cells(line: str, delimiter: str) -> list[str]:
    if line.lstrip().startswith(_COMMENT) and not re.match(_SPREADSHEET_ERROR, line.lstrip()):
        return []
    remark = _REMARK.search(line) if "#" in line else None
    return split(line[: remark.start()].rstrip() if remark else line, delimiter)


def _dialect(lines: list[str]) -> tuple[str, str]:
    """The delimiter and decimal mark that turn most of the file's digits into numbers."""
    lines = [line[:1000] for line in lines if re.match(r"(?!\s*#)\D*\d", line)]
    sample = lines[:: max(1, len(lines) // 300)]

    def digits_read(dialect: tuple[str, str]) -> int:
        rows = (
            [cell for cell in _cells(line, dialect[0]) if _NUMBER[dialect[1]].fullmatch(cell)]
            for line in sample
        )
        return sum(c.isdigit() for row in rows if len(row) > 1 for cell in row for c in cell)

    return max(product(DELIMITERS, ".,"), key=digits_read)


@dataclass(frozen=True)
class Line:
    text: str
    cells: list[str]
    numbers: dict[int, float]
    """By position."""
    follows_gap: bool
    """An empty line is above it."""


def parse(text: str, most_lines: int) -> tuple[list[Line], str]:
    """The lines that are not empty, and their delimiter."""
    text = unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("\u200b", "")
    text = re.sub("[−–]", "-", text).rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("it is a binary file; save it as text, canSAS XML or NXcanSAS")
    every = text.splitlines()
    if max(map(len, every), default=0) > _LONGEST_LINE:
        raise ValueError(f"it has a line beyond the limit of {_LONGEST_LINE} characters")
    kept = [n for n, line in enumerate(every) if line.strip(" \t,;|\"'")]
    if len(kept) > most_lines:
        raise ValueError(f"it has more than the limit of {most_lines} lines; rebin or split it")
    delimiter, mark = _dialect([every[n] for n in kept])
    lines, count = [], 0
    for previous, n in pairwise([-1, *kept]):
        cells = _cells(every[n], delimiter)
        if (count := count + len(cells)) > _MOST_CELLS:
            raise ValueError(f"it has more than the limit of {_MOST_CELLS} cells; split it")
        numbers = {i: v for i, cell in enumerate(cells) if (v := _number(cell, mark)) is not None}
        lines.append(Line(every[n], cells, numbers, n > previous + 1))
    return lines, delimiter


def _summary_rows(table: Array) -> int:
    """How many rows at the end are a spreadsheet's, from the first with sums or means on."""
    for count in range(_MOST_SUMMARIES, 0, -1):
        if len(above := table[:-count]) < _FEWEST_SUMMED:
            continue
        row, is_number = table[-count], np.isfinite(above)
        totals, filled = above.sum(axis=0, where=is_number), is_number.sum(axis=0)
        # a column of one value has that mean in every row
        told = np.isfinite(row) & (np.fmax.reduce(above) > np.fmin.reduce(above))
        for expected in (totals[told], totals[told] / filled[told]) if told.sum() > 1 else ():
            if np.allclose(row[told], expected, rtol=_ROUNDING, atol=0):
                return count
    return 0


def find_table(lines: list[Line], delimiter: str) -> TextTable:
    cells, rows = [line.cells for line in lines], [line.numbers for line in lines]
    shapes = Counter(tuple(row) for row in rows if len(row) > 1)
    if not shapes:
        raise ValueError("it has no table of numbers with at least the columns q and I")
    shape = max(shapes, key=lambda positions: (shapes[positions], len(positions)))
    if delimiter != " ":  # a column with gaps is still a column
        filled = Counter(n for positions in shapes.elements() for n in positions)
        positions = sorted({*shape, *(n for n in filled if 5 * filled[n] > shapes.total())})
    else:
        positions = list(shape)
    width = Counter(len(c) for c, r in zip(cells, rows, strict=True) if tuple(r) == shape)
    usual = width.most_common(1)[0][0]

    def is_data(n: int) -> bool:
        """Rows at the ends count if they look like the others, with gaps or a bad cell."""
        if tuple(rows[n]) == shape:
            return True
        gaps = [c for i, c in enumerate(cells[n]) if i in shape and i not in rows[n]]
        is_gappy = all(_MISSING.fullmatch(c) for c in gaps) or len(gaps) < len(rows[n])
        is_short = delimiter == " " and 1 < len(rows[n]) == len(cells[n]) == usual - 1
        return is_short or len(cells[n]) == usual and bool(rows[n]) and is_gappy

    full = [n for n, row in enumerate(rows) if set(shape) <= set(row) <= set(positions)]
    first, last = full[0], full[-1]
    while first > 0 and is_data(first - 1):
        first -= 1
    while last + 1 < len(rows) and (is_data(last + 1) or shape[0] in rows[last + 1]):
        last += 1
    used = [n for n in range(first, last + 1) if cells[n]]
    # between spaces, a missing cell moves the others into the wrong columns
    body = ({} if delimiter == " " and len(cells[n]) <= shape[-1] else rows[n] for n in used)
    table = np.array([[row.get(n, math.nan) for n in positions] for row in body])
    if count := _summary_rows(table):
        last = max(n for n in used[:-count] if rows[n])  # their title may have a line of its own
        table = table[: used.index(last) + 1]
    columns = dict(zip(positions, table.T.copy(), strict=True))
    above, below = ([line.text for line in part] for part in (lines[:first], lines[last + 1 :]))
    shares = [n for n in rows[full[0]] if n in columns and cells[full[0]][n].endswith("%")]
    return TextTable(above, below, delimiter, columns, usual, shares)
