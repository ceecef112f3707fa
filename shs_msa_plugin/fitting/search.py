"""From many starts to a few minima: a quick screening, and then descents from the best."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, Values
from ..data.measurement import Measurement
from ..models.roles import CORE_RATIO, SLD, WELL_WIDTH
from .fit import Fit
from .nuisance import Block, Nuisance, padded
from .objective import GLANCE, ROUGH
from .scene import plain_upturn

_ROUGH_ERROR = 0.05  # of the intensity: what a start may miss by, and still be near
_UPTURN_POWER = 3.5
_DEEPEST_START = 0.9  # of the way to the spinodal
_APART = 0.7  # in strides: nearer minima are one


class Start(NamedTuple):
    kind: Hashable
    """Of the starts of one kind, only the best is followed."""
    states: Sequence[Values]
    """For each curve, by name."""


def _rough_errors(data: Measurement) -> Array:
    if data.is_sesans:
        return np.hypot(data.dy, _ROUGH_ERROR * np.abs(data.y).max() / 5)
    return np.hypot(np.hypot(data.dy, _ROUGH_ERROR * data.y), plain_upturn(data) / 2)


def _upturn(data: Measurement) -> Array:
    return (data.x / data.x[0]) ** -_UPTURN_POWER * data.y[0] * (not data.is_sesans)


def roughly(fit: Fit) -> Fit:
    """Under errors so large that only the main features count."""
    upturn = padded([_ROUGH_ERROR * np.abs(_upturn(data))[None] for data in fit.data])
    errors = list(map(_rough_errors, fit.data))
    return fit.changed(nuisance=Nuisance(errors, errors, (Block("", upturn, low=0.0),)))


def _misfits(data: Measurement, curves: Array) -> Array:
    """χ² of each curve at its best scale, with any background, and an upturn if that helps."""
    weights = 1 / _rough_errors(data)
    curves, y = curves * weights, data.y * weights
    others = [] if data.is_sesans else [weights, np.abs(_upturn(data)) * weights]
    found = y @ y - (curves @ y).clip(0) ** 2 / np.sum(curves**2, axis=1).clip(1e-300)
    for count in range(1, len(others) + 1):
        basis, triangle = np.linalg.qr(np.transpose(others[:count]))
        rest, target = curves - curves @ basis @ basis.T, y - y @ basis @ basis.T
        scales = (rest @ target).clip(0) / np.sum(rest**2, axis=1).clip(1e-300)
        last = (y - scales[:, None] * curves) @ basis[:, -1] * triangle[-1, -1]
        found = np.where(
            (last > 0) | (count == 1), target @ target - scales * (rest @ target), found
        )
    return found


def values_from(fit: Fit, states: Sequence[Values]) -> dict[str, float]:
    """A shared value comes from the first curve, or from the one with the highest ratio."""
    values, parameters = {}, fit.parameters
    for slot in fit.objective.searched:
        for n in sorted(range(len(states)), key=lambda n: (parameters.ratio(slot.name, n), -n)):
            if (key := slot.keys[n]) and slot.name in states[n]:
                values[key] = states[n][slot.name] / parameters.ratio(slot.name, n)
    return values


def screened(fit: Fit, starts: Iterable[Start]) -> list[Values]:
    """The best of each kind, the best first. Each curve takes its own values from any that fits."""
    objective, parameters = fit.objective, fit.parameters
    shared = [slot.name for slot in objective.searched if slot.is_shared]
    points, groups = list[Values](), dict[Hashable, dict[tuple[float, ...], list[int]]]()
    curves: list[list[Array]] = [[] for _ in fit.curves]
    for start in starts:
        values = objective.stabilised(values_from(fit, start.states), _DEEPEST_START)
        rows = [objective.rows(n, parameters.state(values, n)) for n in range(len(curves))]
        for own, row, data in zip(curves, rows, fit.data, strict=True):
            own.append(np.full(data.x.size, np.nan) if row is None else row[0])
        alike = groups.setdefault(start.kind, {}).setdefault(tuple(values[k] for k in shared), [])
        alike.append(len(points))
        points.append(values)
    misfits = np.array([_misfits(m, np.array(c)) for m, c in zip(fit.data, curves, strict=True)])
    misfits[~np.isfinite(misfits)] = math.inf

    def merged(alike: list[int]) -> tuple[float, list[int]]:
        return misfits[:, alike].min(axis=1).sum(), [alike[n] for n in misfits[:, alike].argmin(1)]

    best = sorted(min(map(merged, group.values())) for group in groups.values())
    return [
        {
            key: points[n][key]
            for n, keys in zip(chosen, parameters.keys, strict=True)
            for key in keys.values()
        }
        for misfit, chosen in best
        if math.isfinite(misfit)
    ]


def is_alike(one: Fit, other: Fit) -> bool:
    """Whether two fits of the same parameters are at one minimum."""
    return all(
        abs(slot.coordinate.of(one.values[key]) - slot.coordinate.of(other.values[key]))
        < _APART
        * slot.coordinate.stride
        * (3 if one.role(key) in (SLD, WELL_WIDTH, CORE_RATIO) else 1)
        for slot in one.objective.searched
        for key in filter(None, slot.keys)
    )


def distinct(fits: Iterable[Fit], behind: float) -> list[Fit]:
    """The best first, without those that repeat a better one or are further behind."""
    kept: list[Fit] = []
    for fit in sorted(fit for fit in fits if math.isfinite(fit.score)):
        is_near = not kept or fit.score < kept[0].score + behind
        if is_near and not any(is_alike(fit, better) for better in kept):
            kept.append(fit)
    return kept


def minima(
    fit: Fit, starts: Iterable[Values], behind: float, most: int, hopeless: float = math.inf
) -> list[Fit]:
    """A glance from each start, and a descent from the few that promise `most`."""
    glanced = [fit.at(start).refit(effort=GLANCE) for start in starts]
    promising = distinct(glanced, 2 * behind + min(glanced, default=fit).score / 4)[:most]
    found = (each.refit(effort=ROUGH) for each in promising if each.score < hopeless + 2 * behind)
    return distinct((each for each in found if each.score < hopeless), behind)
