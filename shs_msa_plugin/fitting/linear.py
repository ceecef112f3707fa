"""Bounded linear least squares, for the parameters that only multiply a part of the curve."""

from __future__ import annotations

import contextlib

import numpy as np
from scipy.optimize import lsq_linear, nnls

from ..common.numbers import Array


def best_amplitudes(columns: Array, target: Array, low: Array, high: Array) -> Array:
    """The x within the bounds that brings x @ columns nearest to the target."""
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
    found = lsq_linear(units.T, target, (low * norms, high * norms), method="bvls").x
    return np.clip(found / norms, low, high)
