"""Where a curve has a step. Unlike any fault of the model, it is sharp."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, between
from .fit import Fit
from .noise import autocorrelation_factor, critical_chisq, least_noise

_FALSE_STEPS = 0.004  # by chance, among all places tried
_FEWEST_POINTS = 5  # on either side; fewer are stray points, or the beam stop
_POINTS_PER_DEGREE, _HIGHEST_DEGREE = 4, 60  # of the polynomial that stands for a smooth misfit
_COST_OF_DEGREE = 3.0  # in χ²: at Akaike's 2, a polynomial takes too many true steps for its own
_NEAR, _NEAR_WEIGHT = 15, 3.0  # so many points on either side must show a third of the gain needed
_TRIED = 4  # places in a curve, beside its joins
_SMALLEST = 0.015  # below it a step changes no result


class FoundStep(NamedTuple):
    gain: float
    """In χ², over its noise, of a step and a smooth misfit against a smooth misfit alone."""
    q: float
    size: float
    is_join: bool
    """Whether the file, or another of the series, shows a join there."""


def _orthonormal(columns: Sequence[Array]) -> Array:
    """Each spans what its column adds to those before it, or is 0 if that is nothing."""
    basis = np.zeros((len(columns), columns[0].size))
    for n, column in enumerate(columns):
        rest = column - (basis @ column) @ basis
        rest -= (basis @ rest) @ basis
        if (norm := np.linalg.norm(rest)) > 1e-5 * np.linalg.norm(column):
            basis[n] = rest / norm
    return basis


def _gain_nearby(misfit: Array, level: Array, place: int, size: float, noise: float) -> float:
    """Of a step of this size among the nearest points alone, beside a cubic."""
    near = np.arange(max(place - _NEAR, 0), min(place + _NEAR, misfit.size))
    basis = _orthonormal(list(np.vander(near - place + 0.5, 4).T * level[near]))
    without, stepped = (
        rest @ rest - np.sum((basis @ rest) ** 2)
        for rest in (misfit[near], misfit[near] - size * level[near] * (near >= place))
    )
    return (without - stepped) / max(noise, stepped / (near.size - 5))


def _candidates(part: Fit, joins: Sequence[float]) -> list[FoundStep]:
    """The best steps anywhere, and those at the joins, from linear fits around this one.

    The misfit is a polynomial of any degree. Its basis is nested, so one pass fits them all.
    """
    data, order = part.data[0], np.argsort(part.data[0].sides, kind="stable")
    sides, count = data.sides[order], order.size
    misfit, level = -part.residuals[0][order], (part.residuals[0] + data.y / data.dy)[order]
    slopes = [slope[order] for slope in next(part.covariance.slopes()).values()]
    degree = min(count // _POINTS_PER_DEGREE, _HIGHEST_DEGREE)
    smooth = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), degree).T * level
    basis, first = _orthonormal([*slopes, *smooth]), len(slopes)

    def from_each_place_on(rows: Array) -> Array:
        return np.cumsum(rows[..., ::-1], axis=-1)[..., ::-1]

    taken, overlaps = basis @ misfit, from_each_place_on(basis * level)
    # with the axes (degree, place)
    chisq = (misfit @ misfit - np.cumsum(taken**2))[first:, None]
    pulls = (
        from_each_place_on(level * misfit) - np.cumsum(overlaps * taken[:, None], axis=0)[first:]
    )
    weights = from_each_place_on(level**2) - np.cumsum(overlaps**2, axis=0)[first:]
    sizes = pulls / np.maximum(weights, 1e-9 * (level @ level) + 1e-300)
    least = max(least_noise(data.has_errors), chisq[-1, 0] / max(count - len(basis), 1))
    costs = chisq + _COST_OF_DEGREE * least * np.arange(degree + 1)[:, None]
    scores = costs - pulls * sizes

    def candidate(place: int, q: float, is_join: bool) -> FoundStep:
        degree = int(np.argmin(scores[:, place]))
        used, size = basis[: first + degree + 1], sizes[degree, place]
        rest = misfit - size * level * (np.arange(count) >= place)
        rest -= (used @ rest) @ used
        near = np.mean(rest[place - _FEWEST_POINTS : place + _FEWEST_POINTS] ** 2)
        noise = max(least_noise(data.has_errors), rest @ rest / (count - len(used)), near / 2)
        gain = (costs.min() - scores[degree, place]) / (noise * autocorrelation_factor([rest]))
        gain = min(gain, _NEAR_WEIGHT * _gain_nearby(misfit, level, place, size, noise))
        return FoundStep(gain, q, float(size), is_join)

    places = np.arange(_FEWEST_POINTS, count - _FEWEST_POINTS + 1)
    places = places[sides[places] > sides[places - 1]]
    if not places.size or count < len(basis) + _FEWEST_POINTS:
        return []
    best: list[int] = []  # a misfit that is sharp in itself may come first, and then fails nearby
    for place in places[np.argsort(scores[:, places].min(axis=0))].tolist():
        if len(best) < _TRIED and all(abs(place - p) > _FEWEST_POINTS for p in best):
            best.append(place)
    known = ((int(np.searchsorted(sides, q)), q) for q in joins)
    found = [candidate(place, q, True) for place, q in known if place in places]
    return found + [candidate(p, between(sides[p - 1], sides[p]), False) for p in best]


def found_steps(fit: Fit, is_wanted: bool = False) -> dict[int, FoundStep]:
    """By curve. One that is wanted is taken however little it gains."""
    parts = {n: part for n, part in enumerate(fit.parts) if not part.has_sesans}
    joins, found = (
        {n: list(part.data[0].joins) for n, part in parts.items()},
        dict[int, FoundStep](),
    )

    def margin(step: FoundStep, tries: int) -> float:
        chance = _FALSE_STEPS / max(fit.chisq_reduced, 1)  # a large misfit has sharp features too
        return step.gain - critical_chisq(1, chance / (tries if step.is_join else fit.points))

    for _ in range(2):  # the other files of a series are likely to have a step at the same q
        tries = max(sum(map(len, joins.values())), 1)
        for n in parts.keys() - found.keys():
            steps = [
                s for s in _candidates(parts[n], joins[n]) if abs(s.size) > _SMALLEST or is_wanted
            ]
            best = max(steps, key=lambda step: margin(step, tries), default=None)
            found |= {n: best} if best and (margin(best, tries) > 0 or is_wanted) else {}
        if not found or len(found) == len(parts):
            break
        joins = {n: [*joins[n], max(found.values()).q] for n in parts}
    return found
