"""Steps and stray points. Unlike any fault of the model they are sharp, and have a place."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, between
from .nuisance import Block, padded
from .scene import Scene

STEPS, STRAYS = "a step", "stray points"
TYPICAL_STEP = 0.05
_TYPICAL_STRAY = 10.0  # times its error
_MOST = {STEPS: 3, STRAYS: 8}  # in one curve
_FEWEST_POINTS = 5  # on either side of a step; fewer are stray points, or the beam stop
_SURPRISE = 4.0  # in the score, beyond the choice of a place: most curves have no such fault


class Fault(NamedTuple):
    gain: float
    """By how much it lowers the score, after its cost."""
    kind: str
    curve: int
    q: float
    cost: float


def _gains(pulls: Array, weights: Array, typical: Array | float) -> Array:
    """Of columns with these overlaps with the residuals and with themselves."""
    weights = np.maximum(weights, 1e-9 / typical**2)
    return pulls**2 / weights - 2 * np.log1p((pulls / weights / typical) ** 2)


def strongest(
    scene: Scene, weights: Array, design: Array, covariance: Array, misses: Array
) -> Iterator[Fault]:
    """The best stray point and the best step, if all that the fit has may follow them."""
    data, size = scene.data, scene.data.x.size
    design, weights, misses = design[:, :size], weights[:size], misses[:size]
    response, cost = covariance @ design, 2 * math.log(size) + _SURPRISE
    gains = _gains(misses, 1 - np.sum(design * response, axis=0), _TYPICAL_STRAY) - cost
    yield Fault(gains.max(), STRAYS, scene.number, data.x[gains.argmax()], cost)

    order = np.argsort(data.sides, kind="stable")
    sides, level = data.sides[order], (scene.theory * weights)[order]
    places = np.arange(_FEWEST_POINTS, size - _FEWEST_POINTS + 1)
    if data.is_sesans or not (places := places[sides[places] > sides[places - 1]]).size:
        return

    def from_each_place_on(rows: Array) -> Array:
        return np.cumsum((rows[..., order] * level)[..., ::-1], axis=-1)[..., ::-1][..., places]

    taken = np.sum(from_each_place_on(design) * from_each_place_on(response), axis=0)
    left = from_each_place_on(scene.theory * weights) - taken
    costs = np.where(np.isin(places, np.searchsorted(sides, data.joins)), _SURPRISE, cost)
    gains = _gains(from_each_place_on(misses), left, TYPICAL_STEP) - costs
    best = int(gains.argmax())
    q = between(*sides[places[best] - 1 : places[best] + 1])
    yield Fault(gains[best], STEPS, scene.number, q, costs[best])


def has_room(fault: Fault, found: Sequence[Fault]) -> bool:
    alike = [other.q for other in found if other[1:3] == fault[1:3]]
    return len(alike) < _MOST[fault.kind] and fault.q not in alike


def _column(fault: Fault, scene: Scene) -> Array:
    if fault.kind == STEPS:
        return TYPICAL_STEP * scene.theory * (scene.data.sides >= fault.q)
    return _TYPICAL_STRAY * scene.data.dy * (scene.data.x == fault.q)


def fault_blocks(faults: Sequence[Fault], scenes: Sequence[Scene]) -> Iterator[Block]:
    for kind in dict.fromkeys(fault.kind for fault in faults):
        own = [[f for f in faults if (f.kind, f.curve) == (kind, s.number)] for s in scenes]
        columns = [
            np.reshape([_column(fault, scene) for fault in found], (-1, scene.data.x.size))
            for found, scene in zip(own, scenes, strict=True)
        ]
        cost = sum(fault.cost for found in own for fault in found)
        places = [[fault.q for fault in found] for found in own]
        yield Block(kind, padded(columns), cost=cost, places=places)
