"""What a column's numbers say that it is, whatever its label."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..common.numbers import Array

_FEWEST = 20  # points, below which the shape of a curve cannot be told from its scatter
_NORMAL_MEDIAN = 0.6745  # of |x|


def direction(column: Array) -> int:
    """1 if it mostly rises, -1 if it mostly falls, else 0. Merged ranges may step back."""
    steps = np.diff(column[np.isfinite(column)])
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    if rises + falls < max(steps.size / 4, 1):
        return 0
    return 1 if falls <= 0.1 * rises else -1 if rises <= 0.1 * falls else 0


def counts_rows(column: Array) -> bool:
    return bool(np.all(np.diff(column) == 1))


def _departures(x: Array, y: Array) -> Array:
    """How far each inner point lies from the cubic through its four neighbours, as the noise
    of one point that would put it there. Logarithms, where they exist, flatten the curve."""
    xs, ys = sliding_window_view(np.log(x), 5), sliding_window_view(y, 5)
    gaps = xs[:, :, None] - xs[:, None, :] + np.eye(5)
    weights = 1 / gaps.prod(axis=2)  # of the fourth divided difference
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    is_steep = (ys.min(axis=1) > 0.02 * ys.max(axis=1)) & (ys.min(axis=1) > 0)
    logged = np.log(np.where(is_steep[:, None], ys, 1.0)) * ys[:, 2:3]
    return np.sum(weights * np.where(is_steep[:, None], logged, ys), axis=1)


class Curve:
    """I(q), as the judge of the other columns."""

    def __init__(self, q: Array, intensity: Array) -> None:
        usable = np.flatnonzero(np.isfinite(intensity) & np.isfinite(q) & (q > 0))
        self._rows = usable[np.unique(np.log(q[usable]).round(9), return_index=True)[1]]
        self._q, self._intensity = q[self._rows], intensity[self._rows]
        self._scatter = np.zeros(0)
        self.is_noisy = False
        """Only then does the scatter tell anything: not in a calculated or smoothed curve."""
        if self._rows.size >= _FEWEST:
            with np.errstate(all="ignore"):
                self._scatter = _departures(self._q, self._intensity)
                relative = np.abs(self._scatter / self._intensity[2:-2])
            turns = np.mean(np.sign(self._scatter[1:]) != np.sign(self._scatter[:-1]))
            self.is_noisy = bool(turns > 0.5 and np.median(np.nan_to_num(relative)) > 3e-4)

    def _scatter_over(self, column: Array) -> Array:
        if not self.is_noisy:
            return np.zeros(0)
        errors = column[self._rows][2:-2]
        return np.abs(self._scatter[errors > 0]) / errors[errors > 0] / _NORMAL_MEDIAN

    def scatter_ratio(self, column: Array) -> float:
        """The scatter of I over the errors that this column would be; 1 if nothing is known."""
        ratios = self._scatter_over(column)
        return float(np.median(ratios)) if ratios.size else 1.0

    def error_mismatch(self, column: Array) -> float:
        """The typical factor between the column and the scatter, along the curve."""
        ratios = self._scatter_over(column)
        if ratios.size < _FEWEST / 2:
            return math.inf
        medians = np.array([np.median(part) for part in np.array_split(ratios, 3)])
        return math.exp(np.mean(np.abs(np.log(np.clip(medians, 1e-30, 1e30)))))

    def is_followed_by(self, column: Array) -> bool:
        """As by a fitted curve."""
        gaps = np.abs(column[self._rows] - self._intensity)
        return bool(gaps.size and np.mean(gaps < 0.15 * np.abs(self._intensity)) > 0.6)

    def is_small_against_q(self, column: Array) -> bool:
        """Negative rows are slit lengths, which may be large."""
        widths = column[self._rows]
        return bool(np.sum(widths > 0.7 * self._q) <= np.sum(widths > 0) / 2)

    def is_resolution(self, column: Array) -> bool:
        """Small, smooth, and not dying away with q as errors do."""
        widths = column[self._rows]
        kept = np.flatnonzero(widths > 0) if np.sum(widths > 0) > 5 else np.flatnonzero(widths < 0)
        if not kept.size or not self.is_small_against_q(column) or self.is_followed_by(column):
            return False
        q, widths = self._q[kept], np.abs(widths[kept])
        if kept.size < 6:
            return True
        first, _, last = (np.median(part) for part in np.array_split(widths, 3))
        # merged settings interleave where they overlap, so ask only that a part be smooth
        roughness = np.quantile(np.abs(_departures(q, widths)) / widths[2:-2], 0.25)
        return bool(last > 0.2 * first and roughness < 0.02)
