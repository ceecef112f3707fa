"""The score along one parameter, with all else refitted. It can be far from a parabola."""

from __future__ import annotations

import math

import numpy as np

from ..common.numbers import Values
from ..models.roles import name_of
from .coordinates import coordinate
from .fit import Fit

_MOST_FITS = 12  # on each side
_OVERSHOOT = 1.45  # in the root of the rise: the edge is interpolated from no further than that
_FINEST = 0.01  # of a stride


def _between(one: Fit, other: Fit, share: float) -> Values:
    """The values so far along the line through two fits, in their coordinates."""
    values = dict(one.values)
    for key in one.varied.keys() & other.varied.keys():
        axis = coordinate(one.role(key))
        start, end = (axis.of(fit.values[key]) for fit in (one, other))
        values[key] = float(axis.value(start + share * (end - start)))
    return values


def _first_step(fit: Fit, key: str, rise: float) -> tuple[float, Values]:
    """In the coordinate: where a parabola would rise so far, and how the others would follow."""
    curve = next(n for n, keys in enumerate(fit.parameters.keys) if key in keys.values())
    names, matrix = fit.curvatures[curve]
    own, axis = names.index(name_of(key)), coordinate(fit.role(key))
    unit = axis.slope(fit.values[key]) * fit.parameters.ratio(names[own], curve)
    step = min(math.sqrt(rise * abs(matrix[own, own])) / unit, axis.stride)
    follows = matrix[own] / matrix[own, own] * unit
    keys, ratio = fit.parameters.keys[curve], fit.parameters.ratio
    slopes = {
        keys[name]: slope / ratio(name, curve) for name, slope in zip(names, follows, strict=True)
    }
    return max(step, _FINEST * axis.stride), slopes


def _side(start: Fit, key: str, step: float, slopes: Values, ceiling: float) -> list[Fit]:
    axis, rise = coordinate(start.role(key)), ceiling - start.score
    origin, (low, high) = axis.of(start.values[key]), map(axis.of, start.varied[key])
    inside, outside = [(origin, start)], None

    def height(fit: Fit) -> float:
        """1 at the ceiling, and straight where the score is a parabola."""
        return math.sqrt(max(fit.score - start.score, 0.0) / rise)

    for _ in range(_MOST_FITS):
        here, last = inside[-1]
        if outside:
            is_close = abs(outside[0] - here) < max(0.1 * abs(here - origin), _FINEST * axis.stride)
            if height(outside[1]) < _OVERSHOOT or is_close:
                break
            share = (1.1 - height(last)) / (height(outside[1]) - height(last))
            step = (outside[0] - here) * float(np.clip(share, 0.35, 0.8))
        if abs((there := min(max(here + step, low), high)) - here) < 1e-9:
            break
        if len(inside) > 1:
            before, earlier = inside[-2]
            guess = _between(last, earlier, (here - there) / (here - before))
        else:
            guess = {
                k: value + slopes.get(k, 0.0) * (there - here) for k, value in last.values.items()
            }
        held = last.changed(start.parameters.fix(**{key: float(axis.value(there))}))
        found = min(held.at(guess), held.at()).refit()
        if found.score > ceiling:
            outside = there, found
            continue
        inside.append((there, found))
        gained = max(height(found) - height(last), 1e-3)
        step = (there - here) * float(np.clip((1.15 - height(found)) / gained, 0.3, 2.0))
    return [fit for _, fit in (*inside, *([outside] if outside else []))]


def profile(fit: Fit, key: str, ceiling: float) -> list[list[Fit]]:
    """Downwards and upwards from this minimum: to the first fit above the ceiling, or the bound."""
    step, slopes = _first_step(fit, key, 1.2 * (ceiling - fit.score))
    return [_side(fit, key, sign * step, slopes, ceiling) for sign in (-1, 1)]
