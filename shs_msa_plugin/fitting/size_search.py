"""What the data say of free sizes: which radii they need, and how smooth the weights are."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
import scipy

from ..common.numbers import Array, Bounds
from ..data.measurement import Measurement
from ..models.roles import ADHESION, VOLFRACTION
from ..reference.size_grids import size_grid
from .fit import Fit
from .free_sizes import SMOOTHING, stage_of
from .objective import ROUGH, Linearised

_NEEDED = 9.0  # in the score: sizes at either end are left out unless they gain 3σ
_TAIL = 1  # Gaussians beyond those that are needed
_ROUNDS = 6  # of choosing the smoothing and refitting
_DAMPING = 0.1
_DRAWS = 200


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


def weight_covariance(fit: Fit, held: Iterable[str] = ()) -> Array:
    """With none for those that are fixed or `held`."""
    (names, matrix), stage = fit.covariances(set(held))[0], stage_of(fit.chain)
    picked = np.equal.outer(stage.with_slopes, names).astype(float)
    return picked @ matrix @ picked.T


def smoothed(fit: Fit) -> Fit:
    """With the most probable smoothing, at which the penalty equals the number of weights that the
    data determine (MacKay, 1992)."""
    stage = stage_of(fit.chain)
    roughness = stage.grid.roughness
    for _ in range(_ROUNDS):
        weights, old = stage.weights(fit.values), fit.values[SMOOTHING]
        covariance = weight_covariance(fit, (k for k in stage.with_slopes if not fit.values[k]))
        by_the_prior = old**2 * np.sum(roughness * (covariance @ roughness))
        determined = max(np.count_nonzero(weights) - 1 - by_the_prior, 1.0)
        new = math.sqrt(determined) / float(np.linalg.norm(weights @ roughness))
        fit = fit.refit(fit.parameters.fix(**{SMOOTHING: new}), effort=ROUGH)
        if abs(math.log(new / old)) < 0.25:
            break
    return fit


def needed(fit: Fit) -> tuple[int, int]:
    """The first and the last Gaussian, to first order.

    Noise asks for a little volume wherever the data are weak, since none can be negative.
    """
    names = stage_of(fit.chain).with_slopes

    def score(first: int, last: int) -> float:
        none = dict.fromkeys([*names[:first], *names[last + 1 :]], (0.0, 0.0))
        objective = fit.changed(fit.parameters.vary(**none)).objective
        return Linearised(objective, fit.point, fit.slopes).step(_DAMPING).score

    ends = [0, len(names) - 1]
    for side in (1, 0):
        most, inner = score(*ends) + _NEEDED, ends[1 - side]
        while abs(inner - ends[side]) > 1:
            tried = [*ends]
            tried[side] = (inner + ends[side]) // 2
            ends, inner = (tried, inner) if score(*tried) < most else (ends, tried[side])
    return max(ends[0] - _TAIL, 0), min(ends[1] + _TAIL, len(names) - 1)


def trimmed(fit: Fit) -> Fit:
    """Without the sizes at either end that the data do not need."""
    (first, last), names = needed(fit), stage_of(fit.chain).with_slopes
    return fit.refit(fit.parameters.fix(**dict.fromkeys([*names[:first], *names[last + 1 :]], 0.0)))


def likely_weights(fit: Fit) -> Array:
    """Draws from the curvature of the score, each moved to the nearest with no negative weight."""
    stage = stage_of(fit.chain)
    used = np.isin(stage.with_slopes, list(fit.varied))
    held = [*fit.model.with_role(fit.model.parameters, VOLFRACTION, ADHESION)]  # they have profiles
    variances, axes = np.linalg.eigh(weight_covariance(fit, held)[np.ix_(used, used)])
    whiten = (axes / np.sqrt(variances.clip(1e-14))).T
    noise = np.random.default_rng(0).normal(size=(_DRAWS, used.sum()))
    draws = np.zeros((_DRAWS, used.size))
    targets = whiten @ stage.weights(fit.values)[used] + noise
    draws[:, used] = [
        scipy.optimize.nnls(whiten, target, maxiter=50 * used.size)[0] for target in targets
    ]
    return draws
