"""Finding the table of numbers in a text file, however it was saved."""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain, pairwise, product, repeat
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, parse_number, plain_signs
from .table import MOST_ROWS, TOO_LONG

DELIMITERS = ("\t", ";", "|", " ", ",")
_LONGEST_LINE, _MOST_CELLS = 200_000, 2_000_000
_MOST_SUMMARIES, _FEWEST_SUMMED, _ROUNDING = 4, 5, 5e-3  # the last for three digits
_COMMENT = ("#", "%", "!", "//")
_SAMPLED_LINES = 100
_HAS_DIGITS = re.compile(r"(?!\s*#)\D*\d")
_MARKUP = re.compile(r"""[#%!/="']""")  # of comments, remarks and quoted cells
_REMARK = re.compile(r"\s#(?![^\sa-z])")
_SPREADSHEET_ERROR = r"#(N/A|[A-Z/0]+[!?])"
_MISSING = re.compile(r"|-+|[+-]?(nan|inf(inity)?|1\.#\w+)|n/?a|null|none|#[\w/]+[!?]?", re.I)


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


class Line(NamedTuple):
    text: str
    width: int
    """Its number of cells."""
    shape: tuple[int, ...]
    """The positions of the cells that hold numbers."""
    numbers: tuple[float, ...]
    follows_gap: bool
    """An empty line is above it."""


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = line.split()
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    return [cell.strip().lstrip("=").strip("\"' ") for cell in cells]


def _cells(line: str, delimiter: str) -> list[str]:
    if not _MARKUP.search(line):  # the usual case, made quick
        return line.split() if delimiter == " " else list(map(str.strip, line.split(delimiter)))
    if line.lstrip().startswith(_COMMENT) and not re.match(_SPREADSHEET_ERROR, line.lstrip()):
        return []
    remark = _REMARK.search(line)
    return split(line[: remark.start()].rstrip() if remark else line, delimiter)


def _line(text: str, delimiter: str, mark: str, follows_gap: bool = False) -> Line:
    cells = _cells(text, delimiter)
    numbers = tuple(map(parse_number, cells, repeat(mark)))
    shape = tuple(range(len(cells)))
    if math.isnan(sum(numbers)):
        shape = tuple(n for n in shape if not math.isnan(numbers[n]))
        numbers = tuple(numbers[n] for n in shape)
    return Line(text, len(cells), shape, numbers, follows_gap)


def _dialect(lines: list[str]) -> tuple[str, str]:
    """The delimiter and decimal mark that turn most of the file's digits into numbers."""
    lines = [line for line in lines if _HAS_DIGITS.match(line)]
    sample = [line[:1000] for line in lines[:: max(1, len(lines) // _SAMPLED_LINES)]]

    def digits_read(dialect: tuple[str, str]) -> int:
        rows = (
            [c for c in _cells(line, dialect[0]) if not math.isnan(parse_number(c, dialect[1]))]
            for line in sample
        )
        numbers = "".join(cell for row in rows if len(row) > 1 for cell in row)
        return sum(map(numbers.count, "0123456789"))

    return max(product(DELIMITERS, ".,"), key=digits_read)


def parse(text: str) -> tuple[list[Line], str, str]:
    """The lines that are not empty, their delimiter and their decimal mark."""
    text = plain_signs(text).rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("it is a binary file; save it as text, canSAS XML or NXcanSAS")
    every = text.splitlines()
    if max(map(len, every), default=0) > _LONGEST_LINE:
        raise ValueError(f"it has a line beyond the limit of {_LONGEST_LINE} characters")
    kept = [n for n, line in enumerate(every) if line.strip(" \t,;|\"'")]
    if len(kept) > MOST_ROWS:
        raise ValueError(TOO_LONG)
    delimiter, mark = _dialect([every[n] for n in kept])
    lines, count = [], 0
    for previous, n in pairwise([-1, *kept]):
        lines.append(line := _line(every[n], delimiter, mark, n > previous + 1))
        if (count := count + line.width) > _MOST_CELLS:
            raise ValueError(f"it has more than the limit of {_MOST_CELLS} cells; split it")
    return lines, delimiter, mark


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
    shapes = Counter(line.shape for line in lines if len(line.shape) > 1)
    if not shapes:
        raise ValueError("it has no table of numbers with at least the columns q and I")
    shape = positions = max(shapes, key=lambda own: (shapes[own], len(own)))
    if delimiter != " ":  # a column with gaps is still a column
        filled, total = Counter(chain.from_iterable(shapes.elements())), shapes.total()
        positions = tuple(sorted({*shape, *(n for n in filled if 5 * filled[n] > total)}))
    usual = Counter(line.width for line in lines if line.shape == shape).most_common(1)[0][0]

    def is_data(line: Line) -> bool:
        """Rows at the ends count if they look like the others, with gaps or a bad cell."""
        if line.shape == shape:
            return True
        cells = _cells(line.text, delimiter)
        gaps = [cell for n, cell in enumerate(cells) if n in shape and n not in line.shape]
        is_gappy = all(map(_MISSING.fullmatch, gaps)) or len(gaps) < len(line.shape)
        is_short = delimiter == " " and 1 < len(line.shape) == line.width == usual - 1
        return is_short or line.width == usual and bool(line.shape) and is_gappy

    def row(line: Line) -> list[float]:
        # between spaces, a missing cell moves the others into the wrong columns
        is_shifted = delimiter == " " and line.width <= shape[-1]
        numbers = {} if is_shifted else dict(zip(line.shape, line.numbers, strict=True))
        return [numbers.get(n, math.nan) for n in positions]

    whole = {own for own in shapes if set(shape) <= set(own) <= set(positions)}
    full = [n for n, line in enumerate(lines) if line.shape in whole]
    first, last = full[0], full[-1]
    while first > 0 and is_data(lines[first - 1]):
        first -= 1
    while last + 1 < len(lines) and (is_data(below := lines[last + 1]) or shape[0] in below.shape):
        last += 1
    used = [n for n in range(first, last + 1) if lines[n].width]
    body = (lines[n] for n in used)
    table = np.array([line.numbers if line.shape == positions else row(line) for line in body])
    if count := _summary_rows(table):
        last = max(n for n in used[:-count] if lines[n].shape)  # their title may stand alone
        table = table[: used.index(last) + 1]
    columns = dict(zip(positions, table.T.copy(), strict=True))
    header, footer = ([line.text for line in part] for part in (lines[:first], lines[last + 1 :]))
    cells = _cells(lines[full[0]].text, delimiter)
    shares = [n for n in lines[full[0]].shape if cells[n].endswith("%")]
    return TextTable(header, footer, delimiter, columns, usual, shares)
