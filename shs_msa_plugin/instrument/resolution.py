"""Pinhole and slit resolution, integrated over a curve that is known at a few nodes.

A point at q sees I(hypot(q + u, v)). A pinhole spreads u as a Gaussian, a slit's width spreads it
evenly over ±width, and its length spreads v evenly from 0.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ..common.numbers import Array, Bounds
from ..data.measurement import Measurement

_ORDER = 6  # nodes to each polynomial
_GAUSS = np.polynomial.legendre.leggauss(3)
_CUTS = np.linspace(-2.5, 3.0, 7)  # in σ: the field's convention, as in sasmodels
_LOWEST = 0.02  # of the lowest q, as in sasmodels. Below it I is taken to be level.
_ROWS_AT_ONCE = 100


def _polynomials(knots: Array) -> Any:
    """The matrix from I at the nodes to each step's polynomial, in the share of that step in ln q.

    Its row `_ORDER * step + power` has Lagrange's coefficients for the nodes around the step.
    """
    steps = np.arange(knots.size - 1)
    around = np.clip(steps + 1 - _ORDER // 2, 0, knots.size - _ORDER)[:, None] + np.arange(_ORDER)
    shares = (knots[around] - knots[:-1, None]) / np.diff(knots)[:, None]
    coefficients = np.zeros((_ORDER, steps.size, _ORDER))  # axes (power, step, node)
    coefficients[0] = 1
    for shift in range(1, _ORDER):
        other = np.roll(shares, shift, axis=1)
        coefficients = (np.roll(coefficients, 1, axis=0) - other * coefficients) / (shares - other)
    entries = coefficients.swapaxes(0, 1).ravel(), np.repeat(around, _ORDER, axis=0).ravel()
    rows = np.arange(0, coefficients.size + 1, _ORDER)
    return scipy.sparse.csr_array((*entries, rows), (_ORDER * steps.size, knots.size))


def _sums(nodes: Array, steps: Array, q: Array, mass: Array, starts: Array) -> Any:
    """The matrix of Σ mass I(q). Each column of q lies in one step, and rows have `starts`."""
    knots, steps = np.log(nodes), np.clip(steps, 0, nodes.size - 2)
    share = np.clip((np.log(np.maximum(q, nodes[0])) - knots[steps]) / np.diff(knots)[steps], 0, 1)
    moments = np.empty((steps.size, _ORDER))
    for power in range(_ORDER):
        moments[:, power], mass = mass.sum(axis=0), mass * share
    places = (_ORDER * steps[:, None] + np.arange(_ORDER)).ravel()
    shape = starts.size - 1, _ORDER * (nodes.size - 1)
    return scipy.sparse.csr_array((moments.ravel(), places, _ORDER * starts), shape) @ _polynomials(
        knots
    )


def interpolation(nodes: Array, q: Array) -> Any:
    """The matrix from I at the nodes to I at q."""
    steps = np.searchsorted(nodes, q) - 1
    return _sums(nodes, steps, q[None], np.ones((1, q.size)), np.arange(q.size + 1))


def _means(
    nodes: Array, side: Array, cuts: Array, density: Callable[[Array, Array], Array] | None = None
) -> Array:
    """For each row, the matrix of the mean of I(hypot(side, t)) over t between its cuts.

    Gauss's rule is applied between any two cuts or nodes. `density` takes rows and t.
    """
    # what lies below t = 0 is mirrored
    starts = np.maximum(np.c_[cuts[:, :-1], -cuts[:, 1:]], 0).ravel()
    ends = np.maximum(np.c_[cuts[:, 1:], -cuts[:, :-1]], 0).ravel()
    rows = np.repeat(np.arange(side.size), 2 * (cuts.shape[1] - 1))
    signs = np.tile(np.repeat([1.0, -1.0], cuts.shape[1] - 1), side.size)
    first, last = (np.searchsorted(nodes, np.hypot(side[rows], t), "right") for t in (starts, ends))
    counts = (last - first + 1) * (ends > starts)
    piece = np.repeat(np.arange(rows.size), counts)
    node = first[piece] + np.arange(piece.size) - np.repeat(np.cumsum(counts) - counts, counts)
    row, edges = rows[piece], np.r_[0, nodes, np.inf] ** 2
    square = side[row] ** 2
    low, high = (
        np.clip(np.sqrt(np.maximum(edges[n] - square, 0)), starts[piece], ends[piece])
        for n in (node, node + 1)
    )
    t, mass = low + (high - low) * (_GAUSS[0][:, None] + 1) / 2, (high - low) * _GAUSS[1][:, None]
    if density:
        mass *= density(row, t * signs[piece])
    by_row = np.searchsorted(row, np.arange(side.size + 1))
    matrix = _sums(nodes, node - 1, np.sqrt(square + t * t), mass, by_row).toarray()
    return matrix / matrix.sum(axis=1, keepdims=True)


def _pinholes(nodes: Array, q: Array, dq: Array) -> Array:
    def gaussian(row: Array, t: Array) -> Array:
        return np.exp(-(((t - q[row]) / dq[row]) ** 2) / 2)

    return _means(nodes, 0 * q, q[:, None] + dq[:, None] * _CUTS, gaussian)


def _slits(nodes: Array, q: Array, length: Array, width: Array) -> Array:
    """Where there is a width too, the length acts on the nodes, and the width on the result."""
    is_thin = width <= 1e-9 * q
    matrix = np.empty((q.size, nodes.size))
    matrix[is_thin] = _means(nodes, q[is_thin], np.outer(length[is_thin], [0, 1]))
    for value in np.unique(length[~is_thin]):
        rows = ~is_thin & (length == value)
        across = _means(nodes, 0 * q[rows], q[rows, None] + np.outer(width[rows], [-1, 1]))
        used = across.any(axis=0)
        along = _means(nodes, nodes[used], np.tile([0, value], (used.sum(), 1)))
        matrix[rows] = across[:, used] @ along
    return matrix


def reach(data: Measurement) -> Bounds:
    """The q that any point sees."""
    width, length = data.slit_width * data.is_slit, data.slit_length * data.is_slit
    low = np.min(data.x + _CUTS[0] * data.dq - width)
    high = np.max(np.hypot(data.x + _CUTS[-1] * data.dq + width, length))
    # a width reads the length's result up to three nodes further on
    return max(float(low), _LOWEST * data.x[0]), float(high) * (1.25 if width.any() else 1.0)


def resolution_matrix(nodes: Array, data: Measurement) -> Array:
    matrix = np.empty((data.x.size, nodes.size))
    for start in range(0, data.x.size, _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, data.x.size))
        slit, hole = rows[data.is_slit[rows]], rows[~data.is_slit[rows]]
        if hole.size:
            dq = np.maximum(data.dq[hole], 1e-9 * data.x[hole])
            matrix[hole] = _pinholes(nodes, data.x[hole], dq)
        if slit.size:
            length = np.maximum(data.slit_length[slit], 1e-9 * data.x[slit])
            matrix[slit] = _slits(nodes, data.x[slit], length, data.slit_width[slit])
    return matrix
