"""The instrument as SasView sees it, to say when it will show another curve than ours.

It evaluates the theory only at the data's own q. Beyond their ends the steps are ours, since it
takes them from two neighbouring points, which in merged data may all but coincide.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from sasmodels.resolution import PINHOLE_N_SIGMA, Pinhole1D, Slit1D, bin_edges

from ..common.numbers import Array
from ..data.measurement import Measurement
from .smearing import Smearing, first_step, hankel

_MOST_ADDED = 500  # points beyond each end of the data


def _beyond(end: float, reach: float, step: float) -> Array:
    count = min(math.ceil(abs(reach - end) / step), _MOST_ADDED)
    return np.linspace(end, reach, count + 1)[1:]


def _pinhole(grid: Array, q: Array, dq: Array) -> Any:
    low, high = np.min(q - PINHOLE_N_SIGMA[0] * dq), np.max(q + PINHOLE_N_SIGMA[1] * dq)
    below = _beyond(grid[0], min(low, grid[0]), first_step(grid))
    above = _beyond(grid[-1], max(high, grid[-1]), first_step(grid[::-1]))
    return Pinhole1D(q, dq, q_calc=np.r_[below, grid, above])


def _slit(grid: Array, q: Array, length: Array, width: Array) -> Any:
    low, high = max(np.min(q - width), 0.02 * grid[0]), np.max(np.hypot(q + width, length))
    ends = np.log([grid[0], grid[-1]])
    step = (ends[1] - ends[0]) / (grid.size - 1)
    below = _beyond(ends[0], min(math.log(low), ends[0]), step)
    above = _beyond(ends[1], max(math.log(high), ends[1]), step)
    q_calc = np.r_[np.exp(below), grid, np.exp(above)]
    is_flat = length == 0  # sasmodels refuses a width alone, which is a running mean
    slit = Slit1D(q, q_length=np.where(is_flat, q, length), q_width=width, q_calc=q_calc)
    edges = np.r_[0, bin_edges(slit.q_calc)[1:]][:, None]
    covered = sum(np.clip((edges + s * q[is_flat]) / width[is_flat], -1, 1) for s in (1, -1))
    slit.weight_matrix[:, is_flat] = np.diff(covered, axis=0) / 2
    return slit


def sasview_smearing(data: Measurement) -> Smearing:
    if data.wavelength is not None and data.acceptance is not None:
        # It takes the widest q for an angle, and leaves G(0) uncut.
        angle = min(2 * np.pi / data.wavelength.max() * math.sin(data.acceptance), np.pi / 2)
        return hankel(data.x, data.wavelength, angle, cuts_origin=False)
    grid, is_slit = np.unique(data.x), data.is_slit
    qs, blocks = [], []
    for rows, kind, widths in (
        (~is_slit, _pinhole, (data.dq,)),
        (is_slit, _slit, (data.slit_length, data.slit_width)),
    ):
        if rows.any():
            resolution = kind(grid, data.x[rows], *(width[rows] for width in widths))
            block = np.zeros((rows.size, resolution.q_calc.size))
            block[rows] = resolution.weight_matrix.T
            qs.append(resolution.q_calc)
            blocks.append(block)
    return Smearing(np.concatenate(qs), np.hstack(blocks))
