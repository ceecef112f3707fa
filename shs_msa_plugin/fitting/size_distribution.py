"""A fitted size distribution, with its 95% band and its peaks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..common.numbers import Array
from .fit import Fit
from .free_sizes import SMOOTHING, grid_of, weights_of
from .noise import noise_of
from .size_search import likely_weights, schulz_shares, visible_radii

_TAILS = 2  # spacings beyond the grid, for the tails of its last Gaussians
_SURE = 0.025  # of the likely distributions may lack a peak, or the dip beside it
_DIP = 0.8  # of the lower peak: a shallower dip is a shoulder
_PEAK = "radius", "width", "share"


def _radii(fits: Sequence[Fit]) -> Array:
    """As closely spaced as the first one's grid, and reaching as far as any."""
    grids = [grid_of(fit.chain) for fit in fits]
    step, start = grids[0].spacing, grids[0].low
    first = min(math.log(grid.low / start) - _TAILS * grid.spacing for grid in grids)
    last = max(math.log(grid.high / start) + _TAILS * grid.spacing for grid in grids)
    return start * np.exp(step * np.arange(round(first / step), round(last / step) + 1))


def _by_number(volume: Array, radii: Array) -> Array:
    counts = volume / radii**3
    return counts / counts.sum(axis=-1, keepdims=True)


def _dips(volume: Array, draws: Array) -> list[int]:
    """The minima that part two peaks. The least certain is dropped until all are certain."""
    inner = volume[1:-1]
    dips = (np.flatnonzero((inner <= volume[:-2]) & (inner < volume[2:])) + 1).tolist()
    while dips:
        edges, doubts = [0, *dips, volume.size], []
        for before, dip, after in zip(edges, dips, edges[2:], strict=False):
            sides = slice(before, dip), slice(dip, after)
            lower = np.minimum(*(draws[:, side].max(axis=1) for side in sides))
            least = np.minimum(*(draws[:, side].sum(axis=1) for side in sides))
            is_slight = min(volume[side].sum() for side in sides) < 3 * least.std()
            depth = volume[dip] / max(min(volume[side].max() for side in sides), 1e-300)
            doubts.append(np.mean(draws[:, dip] >= lower) + is_slight + depth * (depth > _DIP))
        if max(doubts) < _SURE:
            break
        del dips[int(np.argmax(doubts))]
    return dips


def _peak(volume: Array, radii: Array) -> tuple[float, float, float]:
    """Its median, half the span in ln R of its middle 68%, and its share."""
    below = (np.cumsum(volume) - volume / 2) / max(volume.sum(), 1e-300)
    low, median, high = np.interp([0.1587, 0.5, 0.8413], below, np.log(radii))
    return math.exp(median), float(high - low) / 2, float(volume.sum())


def _peaks(volume: Array, draws: Array, radii: Array) -> list[dict[str, float]]:
    peaks = []
    for side in (slice(*ends) for ends in pairwise([0, *_dips(volume, draws), volume.size])):
        errors = np.std([_peak(draw[side], radii[side]) for draw in draws], axis=0).tolist()
        peak = dict(zip(_PEAK, _peak(volume[side], radii[side]), strict=True))
        peaks.append(peak | {f"{name}_error": e for name, e in zip(_PEAK, errors, strict=True)})
    return peaks


def _means(volume: Array, radii: Array) -> dict[str, Array]:
    """What the model's `radius` and `polydispersity` mean."""
    number = _by_number(volume, radii)
    mean = number @ radii
    return {"radius": mean, "polydispersity": np.sqrt(number @ radii**2 / mean**2 - 1)}


def described(fit: Fit, schulz: Fit, others: Sequence[Fit]) -> dict[str, Any]:
    """The JSON's `sizes`. The band also spans the `others`, which the data allow as well."""
    radii, visible = _radii([fit, *others]), visible_radii(fit.data)
    volume, *rivals = (
        weights_of(f.values) @ grid_of(f.chain).shares(radii) for f in (fit, *others)
    )
    draws = likely_weights(fit, noise_of(fit).for_verdict) @ grid_of(fit.chain).shares(radii)
    columns = {"radius": radii, "volume": volume, "number": _by_number(volume, radii)}
    for mark, weigh in (("", lambda v, _: v), ("number_", _by_number)):
        ends = np.quantile(weigh(draws, radii), [0.025, 0.975], axis=0)
        spanned = np.r_[ends, weigh(np.array([volume, *rivals]), radii)]
        columns |= {f"{mark}low": spanned.min(axis=0), f"{mark}high": spanned.max(axis=0)}
    (spheres,) = schulz.model.particle.populations(schulz.states[0])
    columns["schulz"] = schulz_shares(spheres.radius, spheres.width, radii)
    draws = np.r_[draws, np.repeat(np.reshape(rivals, (-1, radii.size)), len(draws) // 4, axis=0)]
    spreads, grid = _means(draws, radii), grid_of(fit.chain)
    return {name: column.tolist() for name, column in columns.items()} | {
        "peaks": _peaks(volume, draws, radii),
        "by_number": {
            name: {"value": float(value), "error": float(spreads[name].std())}
            for name, value in _means(volume, radii).items()
        },
        "range": [float(grid.low), float(grid.high)],
        "visible": [float(end) for end in visible],
        "unseen": float(volume[(radii < visible[0]) | (radii > visible[1])].sum()),
        "smoothing": fit.values[SMOOTHING],
        "schulz_fit": dict(zip(spreads, (spheres.radius, spheres.width), strict=True))
        | {"chisq_reduced": schulz.chisq_reduced},
    }
