"""Where a curve was merged from several settings of an instrument, as far as its file shows."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..common.numbers import Array

_FEWEST_POINTS = 4
_MOST_SETTINGS = 5
_JUMP = 0.12  # in ln dq, beyond its usual change from one point to the next


def _by_blocks(q: Array, rows: Array) -> Array:
    """Each setting's rows are together in the file, and q turns back between them."""
    order, labels = np.argsort(rows), np.zeros(q.size, int)
    steps = np.diff(q[order])
    labels[order[1:]] = np.cumsum(steps * np.sign(np.median(steps)) < 0)
    return labels


def _by_resolution(q: Array, widths: Array) -> Array:
    """Where settings overlap, the resolution jumps up and down between them."""
    if not np.all(widths > 0):
        return np.zeros(q.size, int)
    changes, steps = np.diff(np.log(widths)), np.diff(np.log(q))
    jumps = np.sign(changes) * (np.abs(changes) > _JUMP + steps)
    return np.r_[0, np.cumsum(jumps)].astype(int)


def merged_settings(q: Array, rows: Array, widths: Array) -> tuple[Array, list[float]]:
    """A q for each point that puts it on its own side of every join, and the q of the joins.

    q is sorted, `rows` has each point's place in the file, and `widths` its resolution.
    """
    for labels in (_by_blocks(q, rows), _by_resolution(q, widths)):
        kinds, counts = np.unique(labels, return_counts=True)
        if not 1 < kinds.size <= _MOST_SETTINGS or counts.min() < _FEWEST_POINTS:
            continue
        groups = sorted((labels == kind for kind in kinds), key=lambda own: np.median(q[own]))
        joins = [float(np.sqrt(q[low].max() * q[high].min())) for low, high in pairwise(groups)]
        if joins == sorted(set(joins)):
            sides = q.copy()
            for own, (low, high) in zip(groups, pairwise([0, *joins, np.inf]), strict=True):
                sides[own] = np.clip(q[own], low * (1 + 1e-9), high * (1 - 1e-9))
            return sides, joins
    return q, []
