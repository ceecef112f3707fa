"""What the data say of free sizes: which radii they need, and how smooth the weights are."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from functools import lru_cache

import numpy as np
import scipy

from ..common.numbers import Array, Bounds, Values
from ..data.measurement import Measurement
from ..reference.size_grids import size_grid
from .fit import Fit
from .free_sizes import SMOOTHING, stage_of
from .objective import ROUGH, Effort, Linearised

_NEEDED = 9.0  # in the score: sizes at either end are left out unless they gain 3σ
_TAIL = 1  # Gaussians beyond those that are needed
_ROUNDS = 6  # of choosing the smoothing and refitting
_DAMPING, _CHECK = 1.0, Effort(steps=2, tolerance=3.0)


def visible_radii(data: Iterable[Measurement]) -> Bounds:
    """π/q: smaller spheres look like a background, and larger ones like a power law."""
    highs, lows = zip(*((math.pi / m.x[0], math.pi / m.x[-1]) for m in data), strict=True)
    return min(lows), max(highs)


def schulz_shares(radius: float, width: float, radii: Array) -> Array:
    """The volume of a Schulz distribution in each bin around these radii."""
    sizes, fractions = size_grid("schulz", max(width, 1e-3), 300)
    below = np.cumsum(volume := fractions * sizes**3) - volume / 2
    half = math.sqrt(radii[1] / radii[0])
    edges = np.r_[radii / half, radii[-1] * half] / radius
    return np.diff(np.interp(edges, sizes, below / volume.sum(), 0, 1))


@lru_cache(1)
def determined(fit: Fit) -> float:
    """How many of the weights the data determine, and not their prior."""
    stage, absent = stage_of(fit.chain), fit.chain.absent(fit.values)
    (names, matrix), rough = fit.covariances(absent)[0], stage.grid.roughness
    picked = np.equal.outer(names, stage.with_slopes) @ (fit.values[SMOOTHING] * rough)
    return max(stage.grid.count - len(absent) - 1 - float(np.sum(picked * (matrix @ picked))), 1.0)


def smoothed(fit: Fit) -> Fit:
    """With the most probable smoothing, at which the penalty equals that number (MacKay, 1992)."""
    stage = stage_of(fit.chain)
    for _ in range(_ROUNDS):
        old, rough = fit.values[SMOOTHING], stage.weights(fit.values) @ stage.grid.roughness
        new = math.sqrt(determined(fit) / (rough @ rough))
        fit = fit.refit(fit.parameters.fix(**{SMOOTHING: new}), effort=ROUGH)
        if abs(math.log(new / old)) < 0.25:
            break
    return fit


def needed(fit: Fit) -> tuple[int, int]:
    """The first and the last Gaussian.

    Noise asks for a little volume wherever the data are weak, since none can be negative.
    """
    names = stage_of(fit.chain).with_slopes

    def fits_within(first: int, last: int) -> bool:
        none = dict.fromkeys([*names[:first], *names[last + 1 :]], (0.0, 0.0))
        objective = fit.changed(fit.parameters.vary(**none)).objective
        step = Linearised(objective, fit.point, fit.slopes).step(_DAMPING)
        return (
            step.score < most and objective.minimise(step.values, step.amounts, _CHECK).score < most
        )

    ends, most = [0, len(names) - 1], fit.score + _NEEDED
    for side in (1, 0):
        inner = ends[1 - side]
        while abs(inner - ends[side]) > 1:
            tried = [*ends]
            tried[side] = (inner + ends[side]) // 2
            ends, inner = (tried, inner) if fits_within(*tried) else (ends, tried[side])
    return max(ends[0] - _TAIL, 0), min(ends[1] + _TAIL, len(names) - 1)


def trimmed(fit: Fit) -> Fit:
    """Without the sizes at either end that the data do not need."""
    (first, last), names = needed(fit), stage_of(fit.chain).with_slopes
    return fit.refit(fit.parameters.fix(**dict.fromkeys([*names[:first], *names[last + 1 :]], 0.0)))


def likely_states(fit: Fit, curve: int, held: Collection[str], count: int) -> list[Values]:
    """Draws from the score's curvature, each moved to the nearest that has no negative weight."""
    (names, matrix), state = fit.covariances(held)[curve], fit.states[curve]
    is_weight, here = np.isin(names, fit.chain.with_slopes), np.array([state[n] for n in names])
    units = np.sqrt(np.diag(matrix))
    variances, axes = np.linalg.eigh(matrix / units / units[:, None])
    root = units[:, None] * axes * np.sqrt(variances.clip(1e-14))
    # In this order the first unknowns alone decide the weights, and the rest follow.
    order = np.argsort(~is_weight, kind="stable")
    root, first = np.linalg.qr(root[order].T)[1].T, is_weight.sum()
    whiten = np.linalg.inv(root[:first, :first])
    noise, centre = (
        np.random.default_rng(0).normal(size=(count, len(names))),
        whiten @ here[is_weight],
    )
    for row in noise:
        row[:first] = (
            whiten @ scipy.optimize.nnls(whiten, centre + row[:first], maxiter=50 * first)[0]
            - centre
        )
    ends = np.transpose([(fit.known[name].low, fit.known[name].high) for name in names])
    draws = np.clip(here + (noise @ root.T)[:, np.argsort(order)], *ends)
    return [{**state, **dict(zip(names, draw, strict=True))} for draw in draws.tolist()]
