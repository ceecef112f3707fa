"""The instrument as a matrix, from I at chosen q to the measured points."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..common.numbers import Array
from ..data.measurement import Measurement
from .resolution import interpolation, reach, resolution_matrix

_SESANS_SPACING = 1.0003
_STEPS = 0.015, 0.07  # in ln q, before the particles are known
_TOLERANCE = 1e-3  # for a sum of errors that mostly cancel
_MOST_NODES = 2900


@dataclass(frozen=True, eq=False)
class Smearing:
    q: Array
    matrix: Any = None

    def apply(self, intensity: Array) -> Array:
        return intensity if self.matrix is None else self.matrix @ intensity

    def thinned(self, points: int) -> Smearing:
        """The same from fewer q, between which the curve is interpolated."""
        few = np.geomspace(self.q.min(), self.q.max(), points)
        spread = interpolation(few, self.q)
        return Smearing(few, spread if self.matrix is None else self.matrix @ spread)


def first_step(x: Array) -> float:
    """The first step of distinct values, unless it is far below those that follow."""
    steps = np.abs(np.diff(x[:13]))
    usual = np.median(steps[steps >= steps.mean() / 10])
    return float(steps[0] if steps[0] > usual / 4 else usual)


def hankel(
    lengths: Array, wavelength: Array, acceptance: float, cuts_origin: bool = True
) -> Smearing:
    """G(δ) - G(0), on the grid of sasmodels' SesansTransform.

    Each integral ends at the q of the acceptance angle, at that point's wavelength.
    """
    low = 0.2 * np.pi / (lengths.size * lengths[-1])
    high = 2 * np.pi / first_step(np.unique(lengths))
    q = np.exp(np.arange(math.log(low), math.log(high), math.log(_SESANS_SPACING)))
    steps = np.diff(q)
    matrix = np.outer(lengths, q)
    scipy.special.j0(matrix, out=matrix)
    is_lost = q > 2 * np.pi * math.sin(min(acceptance, np.pi / 2)) / wavelength[:, None]
    matrix[is_lost] = float(cuts_origin)
    matrix -= 1
    matrix *= np.r_[steps[0], steps] * q / (2 * np.pi)
    return Smearing(q, matrix)


def on_nodes(nodes: Array, data: Measurement) -> Smearing:
    matrix = resolution_matrix(nodes, data)
    is_sparse = matrix.size > 50_000 and np.count_nonzero(matrix) < 0.2 * matrix.size
    return Smearing(nodes, scipy.sparse.csr_array(matrix) if is_sparse else matrix)


def smearing(data: Measurement) -> Smearing:
    """On a grid as fine as the data can show. Narrow sizes need `finer_nodes`."""
    if data.wavelength is not None and data.acceptance is not None:
        return hankel(data.x, data.wavelength, data.acceptance)
    if not data.is_smeared:
        return Smearing(data.x)
    shown = np.maximum(np.gradient(np.log(data.x)), np.where(data.is_slit, 0.03, data.dq / data.x))
    low, high = reach(data)
    count = math.log(high / low) / np.clip(np.median(shown), *_STEPS)
    return on_nodes(np.geomspace(low, high, min(max(math.ceil(count), 12), _MOST_NODES)), data)


def finer_nodes(
    way: Smearing,
    intensity: Callable[[Array], Array],
    negligible: Array | float = 0.0,
    most: int | None = None,
) -> Array:
    """With steps halved wherever interpolating this intensity would spoil a measured point.

    Each half inherits half of a step's weight, since building the matrix is what takes the time.
    """
    nodes, at_nodes = way.q, intensity(way.q)
    allowed = np.maximum(_TOLERANCE * np.abs(way.apply(at_nodes)), negligible)
    weights = np.abs(way.matrix.toarray() if scipy.sparse.issparse(way.matrix) else way.matrix)
    weights[:, [0, -1]] *= 2
    weights = (weights[:, 1:] + weights[:, :-1]) / 2
    for _ in range(12):
        middles = np.sqrt(nodes[1:] * nodes[:-1])
        between = intensity(middles)
        misses = np.abs(interpolation(nodes, middles) @ at_nodes - between)
        # a middle may lie on the curve by chance
        misses = np.max([np.r_[misses[1:], 0], misses, np.r_[0, misses[:-1]]], axis=0)
        spoilt = weights @ misses > allowed
        fair = allowed[spoilt] / np.count_nonzero(weights[spoilt], axis=1)
        is_coarse = np.any(weights[spoilt] * misses > fair[:, None], axis=0)
        places = np.flatnonzero(is_coarse) + 1
        if not places.size or nodes.size + places.size > (most or _MOST_NODES):
            break
        nodes = np.insert(nodes, places, middles[is_coarse])
        at_nodes = np.insert(at_nodes, places, between[is_coarse])
        weights = np.repeat(weights / (1 + is_coarse), 1 + is_coarse, axis=1)
    return nodes
