"""A fitted size distribution, with its 95% band and its peaks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..common.numbers import Array, Values
from ..fitting.columns import chisq_reduced, parts_of
from ..fitting.fit import stated_errors
from ..fitting.free_sizes import SMOOTHING, stage_of
from ..fitting.size_search import likely_states, schulz_shares, visible_radii
from ..models.roles import ADHESION, VOLFRACTION
from ..models.state import measured_state
from ..models.theory import CENTRES, WEIGHTS
from .estimates import Z_95, Estimates
from .finding import Finding
from .free_sizes import AnySizes
from .notes import Note, note
from .region import TWO_SIGMA
from .result import Result

_TAILS = 2  # spacings beyond the grid, for the tails of its last Gaussians
_SURE = 0.025  # of the likely distributions may lack a peak, or the dip beside it
_DIP = 0.8  # of the lower peak: a shallower dip is a shoulder
_PEAK = "radius", "width", "share"
_DRAWS, _PROFILED = 200, ("volfraction", "adhesion")
_MOVED = 0.02  # of a radius: with a smaller error it hardly depends on the fluid
_UNSEEN = 0.02  # of the volume
_OPEN_RATIO, _OPEN_ADHESION = 1.5, 0.25  # wider ranges of η and of adhesion leave the sizes open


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


def _errors(value: Array, draws: Array, rivals: Array) -> Array:
    """So large that 95% also reaches each of the rivals."""
    return np.maximum(draws.std(axis=0), np.abs(rivals - value).max(axis=0) / Z_95)


def _peaks(volume: Array, draws: Array, rivals: Array, radii: Array) -> Iterator[dict[str, float]]:
    for side in (slice(*ends) for ends in pairwise([0, *_dips(volume, draws), volume.size])):
        peak, *others = (
            np.apply_along_axis(_peak, -1, each[..., side], radii[side])
            for each in (volume, draws, rivals)
        )
        names = *_PEAK, *(f"{name}_error" for name in _PEAK)
        yield dict(zip(names, [*peak.tolist(), *_errors(peak, *others).tolist()], strict=True))


def _means(finding: Finding) -> Iterator[tuple[str, dict[str, float]]]:
    """What the model's `radius` and `polydispersity` mean."""
    found = Estimates(finding, 0).quantities
    for name, own in (("radius", "outer_radius"), ("polydispersity", "polydispersity")):
        value, (low, high) = found[own]
        yield name, {"value": value, "error": (high - low) / (2 * Z_95)}


def _allowed_weights(finding: Finding) -> Iterator[tuple[Array, float]]:
    """Of every minimum within the 95% region, and along its profiles up to the edge.

    Each comes with the share of the region's depth that is left there, for the sizes to vary in.
    """
    ceiling, stage = finding.best.ceiling(TWO_SIGMA), stage_of(finding.best.chain)
    depth = ceiling - finding.best.score
    for basin in (basin for basin in finding.basins if basin.fit.score < ceiling):
        yield stage.weights(basin.fit.values), (ceiling - basin.fit.score) / depth
        for inner, outer in (pair for path in basin.paths for pair in pairwise(path.visits)):
            if inner.score < ceiling and math.isfinite(outer.score):
                start, end = (stage.weights([*v.states.values()][0]) for v in (inner, outer))
                room, rise = ceiling - inner.score, outer.score - inner.score
                yield start + room / max(rise, room) * (end - start), max(room - rise, 0) / depth


def _described(finding: Finding, free: AnySizes) -> dict[str, Any]:
    """The JSON's `sizes`."""
    fit, grid, (smallest, largest) = finding.fit, free.grid, visible_radii(finding.data)
    radii = grid.low * np.exp(grid.spacing * np.arange(-_TAILS, grid.count + _TAILS))
    stage, shares = stage_of(fit.chain), grid.shares(radii)
    likely, loose = (
        [stage.weights(state) for state in likely_states(each, 0, _PROFILED, _DRAWS)]
        for each in (finding.smoothed, finding.best)  # the rivals have the smoothing of the best
    )
    weights = stage.weights(fit.values)
    allowed, left = zip(*_allowed_weights(finding), strict=True)
    volume, draws, loose_draws, rivals = (
        each @ shares / np.sum(each, axis=-1, keepdims=True)
        for each in (weights, likely, loose, np.array(allowed))
    )
    columns = {"radius": radii, "volume": volume, "number": _by_number(volume, radii)}
    for mark, weigh in (("", lambda v, _: v), ("number_", _by_number)):
        ends = np.quantile(weigh(draws, radii), [0.025, 0.975], axis=0)
        low, middle, high = np.quantile(weigh(loose_draws, radii), [0.025, 0.5, 0.975], axis=0)
        others, leeway = weigh(rivals, radii), np.sqrt(np.minimum(left, 1))[:, None]
        around = (np.maximum(others + leeway * (end - middle), 0) for end in (low, high))
        spanned = np.vstack([ends, weigh(volume, radii), *around])
        columns |= {f"{mark}low": spanned.min(axis=0), f"{mark}high": spanned.max(axis=0)}
    schulz = free.schulz.changed(nuisance=stated_errors(free.schulz.curves)).refit()
    bell = {name: schulz.states[0][name] for name in ("radius", "polydispersity")}
    columns["schulz"] = schulz_shares(bell["radius"], bell["polydispersity"], radii)
    return {name: column.tolist() for name, column in columns.items()} | {
        "peaks": list(_peaks(volume, draws, rivals, radii)),
        "by_number": dict(_means(finding)),
        "range": grid.radii[np.flatnonzero(weights > 1e-9)[[0, -1]]].tolist(),
        "visible": [float(smallest), float(largest)],
        "unseen": float(volume[(radii < smallest) | (radii > largest)].sum()),
        "smoothing": fit.values[SMOOTHING],
        "is_smoothing_given": finding.options.smoothing is not None,
        "schulz_fit": bell | {"chisq_reduced": chisq_reduced(parts_of(schulz))},
    }


def _notes(finding: Finding, sizes: dict[str, Any]) -> Iterator[Note]:
    best, ranges = finding.best, finding.answers[finding.best.densest].ranges
    (thinnest, densest), (hardest, stickiest) = ranges["volfraction"], ranges["adhesion"]
    is_open = {
        "volfraction": best.free(VOLFRACTION) and densest > _OPEN_RATIO * thinnest,
        "adhesion": best.free(ADHESION) and stickiest - hardest > _OPEN_ADHESION,
    }
    is_moved = any(peak["radius_error"] > _MOVED * peak["radius"] for peak in sizes["peaks"])
    if is_moved and (names := [name for name in is_open if is_open[name]]):
        yield note("sizes_undetermined", names=names)
    if sizes["unseen"] > _UNSEEN:
        low, high = sizes["visible"]
        yield note("sizes_unseen", share=sizes["unseen"], low=low, high=high)


def with_sizes(finding: Finding, results: list[Result]) -> list[Result]:
    """With their distribution, if that was free."""
    if not isinstance(free := finding.minima[0].candidate, AnySizes):
        return results
    sizes = _described(finding, free)
    notes = [] if finding.no_answer else list(_notes(finding, sizes))
    own: Values = {CENTRES: sizes["radius"], WEIGHTS: np.array(sizes["volume"])}  # type: ignore[dict-item]
    return [
        replace(
            result,
            sizes=sizes,
            state=result.state | measured_state(finding.fit.model, {**state, **own}),
            _notes=[*result._notes, *notes],
        )
        for result, state in zip(results, finding.fit.states, strict=True)
    ]
