"""Cutting a text file between curves that are stacked in it.

One curve merged from several detector settings steps back in q too, but with nothing between its
parts and only some of its range repeated.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from ..common.numbers import Array
from .evidence import counts_rows, direction
from .labels import column_labels
from .text_table import Line, find_table

_FEWEST_ROWS = 5
_SAME_RANGE = 0.8

Sweep = tuple[range, Array]
"""Lines along which the axis runs one way, and its values."""


def _sweeps(lines: list[Line]) -> Iterator[Sweep]:
    gaps = np.cumsum([line.follows_gap for line in lines])
    if np.mean(np.diff(gaps, prepend=0)) > 0.3:  # double-spaced
        gaps[:] = 0
    runs = gaps.tolist()
    for (shape, _), run in groupby(range(len(lines)), lambda n: (lines[n].shape, runs[n])):
        rows = list(run)
        if len(shape) < 2 or len(rows) < _FEWEST_ROWS:
            continue
        columns = np.array([lines[n].numbers for n in rows]).T
        axes = (
            c for c in columns[int(len(shape) > 2 and counts_rows(columns[0])) :] if direction(c)
        )
        if (axis := next(axes, None)) is None:
            continue
        turns = np.flatnonzero(np.diff(axis) * direction(axis) < 0) + 1
        for start, stop in pairwise([0, *turns, axis.size]):
            if stop - start >= _FEWEST_ROWS:
                yield range(rows[0] + start, rows[0] + stop), axis[start:stop]


def _overlap(first: Array, second: Array) -> float:
    """The share of their points that lie in each other's range, for the one with less."""
    pairs = (first, second), (second, first)
    return float(min(np.mean((a >= b.min()) & (a <= b.max())) for a, b in pairs))


def _starts_a_curve(lines: list[Line], delimiter: str, before: Sweep, after: Sweep) -> bool:
    between = lines[before[0].stop : after[0].start]
    overlap = _overlap(before[1], after[1])
    if lines[after[0].start].follows_gap or any(len(line.numbers) < 2 for line in between):
        table = find_table(lines[after[0].start : after[0].stop], delimiter)
        is_headed = bool(column_labels([line.text for line in between], table))
        return is_headed or overlap > 1 / min(before[1].size, after[1].size)
    return overlap > _SAME_RANGE or bool(between) and overlap > 0.5


def blocks(lines: list[Line], delimiter: str) -> list[list[Line]]:
    """Each block has the lines above its table, and the last those below too."""
    cuts = [0]
    for before, after in pairwise(_sweeps(lines)):
        if _starts_a_curve(lines, delimiter, before, after):
            cut, width = before[0].stop, lines[before[0].stop - 1].width
            # a few rows may follow the sweep, past a bad cell
            while cut < after[0].start and not lines[cut].follows_gap:
                if lines[cut].width != width or len(lines[cut].numbers) < 2:
                    break
                cut += 1
            cuts.append(cut)
    return [lines[start:stop] for start, stop in pairwise([*cuts, len(lines)])]
