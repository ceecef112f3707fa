"""Linear least squares over many curves, in a time that grows as their number."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg.lapack import dgeqrf, dgesv
from scipy.optimize import lsq_linear, nnls

from ..common.numbers import Array

_FEW = 8


@cache
def _lower(size: int) -> Array:
    """np.tri as a view of one row, since a long series asks for a hundred large ones."""
    return sliding_window_view(np.r_[np.ones(size), np.zeros(size - 1)], size)[::-1]


def triangle(columns: Array) -> Array:
    """The columns of R, where the given ones are Q R. It overwrites them, to save memory.

    Here, as throughout, each column of a matrix is a row of its array.
    """
    size = len(columns)
    factor = dgeqrf(columns.T, overwrite_a=True)[0].T[:, :size]
    factor *= _lower(size)
    return factor


def condensed(blocks: Sequence[Mapping[str, Array]], keys: Sequence[str]) -> Array:
    """Short columns with the same scalar products as the long ones, in the order of `keys`.

    Each block holds one curve's stretch of the columns. A column is in every block or in one,
    so each curve's own are triangulated where they stand, and only the shared are carried on.
    """
    if len(blocks) == 1 and keys and len(keys) <= len(blocks[0][keys[0]]):
        return triangle(np.array([blocks[0][key] for key in keys]))
    places = {key: n for n, key in enumerate(keys)}
    shared = dict.fromkeys(key for key in blocks[0] if key in blocks[-1])
    short, carried = np.zeros((len(keys), len(keys))), np.zeros((len(shared), len(shared)))
    for block in blocks:
        order = [key for key in block if key not in shared] + list(shared)
        own, rows = len(order) - len(shared), np.array([places[key] for key in order], int)
        below = np.zeros((len(order), len(order)))
        below[own:, own:] = carried
        factor = triangle(np.concatenate([[block[key] for key in order], below], axis=1))
        for n in range(own):
            short[rows, rows[n]] = factor[:, n]
        carried = factor[own:, own:]
    short[rows[own:, None], rows[own:]] = carried
    return short


def best_amplitudes(columns: Array, target: Array, low: Array, high: Array) -> Array:
    """The x within the bounds that brings x @ columns nearest to the target."""
    if low.size <= _FEW:  # mostly no bound binds, and then the normal equations are quickest
        gram = columns @ columns.T
        factor, _, amplitudes, fault = dgesv(gram, columns @ target)
        is_regular = not fault and abs(factor.diagonal().prod()) > 1e-4 * gram.diagonal().prod()
        if is_regular and ((low < amplitudes) & (amplitudes < high)).all():
            return amplitudes
    norms = np.sqrt(np.einsum("ij,ij->i", columns, columns))
    norms[norms == 0] = 1.0
    units = columns / norms[:, None]
    # NNLS is ten times quicker than the general method, and upper bounds seldom bind.
    is_open = np.isinf(low)
    floor = np.where(is_open, 0.0, low)
    with contextlib.suppress(RuntimeError):
        found = nnls(np.concatenate([units, -units[is_open]]).T, target - floor @ columns)[0]
        found[: low.size][is_open] -= found[low.size :]
        amplitudes = floor + found[: low.size] / norms
        if (amplitudes <= high).all():
            return amplitudes
    found = lsq_linear(units.T, target, (low * norms, high * norms), method="bvls")
    inside = np.clip(found.x / norms, low, high)
    return np.select([found.active_mask < 0, found.active_mask > 0], [low, high], inside)
