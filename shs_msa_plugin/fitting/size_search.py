"""From a fit of bell-shaped sizes to one of free sizes: their range, grid and smoothing."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.numbers import Array, Bounds, Values
from ..data.measurement import Measurement
from ..models.roles import ADHESION, VOLFRACTION
from ..models.tabulated import SizeGrid
from ..models.theory import WEIGHTS
from ..reference.size_grids import size_grid
from .fit import Fit
from .free_sizes import SMOOTHING, grid_of, weights_of, with_free_sizes
from .objective import GLANCE, ROUGH
from .size_objective import Linearised, SizeObjective

_BEYOND = 1.5  # the grid reaches so far past the radii that the data can see
_COARSE = 0.11  # in ln R, while the range is still open
_FEWEST, _COUNT, _FINEST = 12, 64, 0.006  # Gaussians, and their least spacing
_LOOSER = 2.0, 1.3, 5.0  # factors on the smallest radius, the largest and the smoothing
_DRAWS = 200
_NEEDED = 9.0  # in χ²: sizes at either end are left out unless they gain 3σ
_MARGIN = 1.5  # coarse spacings, for the tails of those that are needed
_STATES = (0.02, 0.1), (0.15, 0.35), (0.25, 0.05)  # volume fraction and adhesion, to start from
_FIRST_SMOOTHING = 0.05
_ROUNDS = 3  # of choosing the smoothing and refitting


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


def linearised(fit: Fit) -> Linearised:
    assert isinstance(fit.objective, SizeObjective)
    return fit.objective.linearised(fit.values)


def _noise(fit: Fit) -> float:
    return max(fit.chisq_reduced, 1.0 if fit.has_errors else 1e-4)


def best_smoothing(fit: Fit) -> float:
    """The most probable one, at which the penalty equals the number of weights that the data
    determine (MacKay, 1992)."""
    linear, smoothing, first = linearised(fit), fit.values[SMOOTHING], len(fit.varied)
    for _ in range(12):
        columns, target = linear.penalised(smoothing)
        x, chisq = linear.solved(columns, target)
        is_free = x > linear.low
        leverage = np.sum(np.linalg.qr(columns[is_free].T)[0][: linear.target.size] ** 2)
        determined = max(leverage - is_free[:first].sum(), 1.0)
        noise = _noise(replace(fit, chisq=chisq))
        old, smoothing = (
            smoothing,
            math.sqrt(noise * determined) / np.linalg.norm(x[first:] @ linear.roughness),
        )
        if abs(math.log(smoothing / old)) < 0.05:
            break
    return float(smoothing)


def _smoothed(fit: Fit, given: float | None) -> Fit:
    for _ in range(_ROUNDS):
        old, new = fit.values[SMOOTHING], given or best_smoothing(fit)
        fit = fit.refit(fit.parameters.fix(**{SMOOTHING: new}), effort=ROUGH)
        if abs(math.log(new / old)) < 0.3:
            break
    return fit


def _on_grid(fit: Fit, grid: SizeGrid, weights: Array) -> Fit:
    parameters = with_free_sizes(fit.parameters, grid, weights / weights.sum())
    moved = replace(fit, values={**fit.values, WEIGHTS: parameters.values[WEIGHTS]})
    return moved.changed(parameters.fix(**{SMOOTHING: fit.values.get(SMOOTHING, _FIRST_SMOOTHING)}))


def _needed_radii(fit: Fit, grid: SizeGrid) -> Bounds:
    """Noise asks for a little volume wherever the data are weak, since none can be negative."""
    linear, first = linearised(fit), len(fit.varied)
    columns, target = linear.penalised(fit.values[SMOOTHING])

    def chisq(low: int, high: int) -> float:
        return linear.solved(columns, target, np.r_[:first, first + low : first + high + 1])[1]

    ends = [0, grid.count - 1]
    for side in (1, 0):
        most, inner = chisq(*ends) + _NEEDED * _noise(fit), ends[1 - side]
        while abs(inner - ends[side]) > 1:
            tried = [*ends]
            tried[side] = (inner + ends[side]) // 2
            ends, inner = (tried, inner) if chisq(*tried) < most else (ends, tried[side])
    margin = math.exp(_MARGIN * grid.spacing)
    return max(grid.radii[ends[0]] / margin, grid.low), min(grid.radii[ends[1]] * margin, grid.high)


def _other_states(fit: Fit) -> Iterator[Values]:
    """The same sizes in other fluids. Few sticky particles can pass for many hard ones."""
    etas, adhesions = (fit.free(role) for role in (VOLFRACTION, ADHESION))
    for eta, adhesion in _STATES if etas or adhesions else ():
        yield {**fit.values, **dict.fromkeys(etas, eta), **dict.fromkeys(adhesions, adhesion)}


def _searched(fit: Fit) -> Fit:
    """The bell may be far off, and its state with it, so even sizes are a start too."""
    even: dict[str, Any] = {WEIGHTS: np.ones_like(weights_of(fit.values))}
    starts = [{**state, **even} for state in (fit.values, *_other_states(fit))]
    fit = _smoothed(fit.refit(starts=[fit.values, *starts], effort=GLANCE), None)
    return _smoothed(fit.refit(starts=[fit.values, *_other_states(fit)], effort=GLANCE), None)


def _moved(fit: Fit, grid: SizeGrid) -> Fit:
    old = np.log(grid_of(fit.chain).radii)
    weights = np.interp(np.log(grid.radii), old, weights_of(fit.values), 0, 0)
    moved = _on_grid(fit, grid, weights + 1e-9)
    return moved.at(moved.values)


def _allowed(fit: Fit, radii: Bounds | None) -> Bounds:
    smallest, largest = visible_radii(fit.data)
    return radii or (smallest / _BEYOND, largest * _BEYOND)


def free_sizes(start: Fit, radii: Bounds | None, smoothing: float | None) -> Fit:
    """A coarse grid finds which radii are needed, and a fine one then covers only those."""
    low, high = _allowed(start, radii)
    grid = SizeGrid(low, high, max(math.ceil(math.log(high / low) / _COARSE), _FEWEST))
    if WEIGHTS in start.values:
        fit = _smoothed(_moved(start, grid), None)
    else:
        (schulz,) = start.model.particle.populations(start.states[0])
        fit = _searched(
            _on_grid(start, grid, schulz_shares(schulz.radius, schulz.width, grid.radii) + 1e-9)
        )
    for is_first in (True, False):  # a narrow peak is only seen to be so on the second grid
        low, high = _needed_radii(fit, grid)
        count = min(max(math.ceil(math.log(high / low) / _FINEST), _FEWEST), _COUNT)
        if (finer := SizeGrid(low, high, count)).spacing < 0.6 * grid.spacing or is_first:
            fit, grid = _smoothed(_moved(fit, finer), None), finer
    return (_smoothed(fit, smoothing) if smoothing else fit).polished()


def loosened(fit: Fit, radii: Bounds | None) -> Fit:
    """With more radii and less smoothing, so that neither decides what the data leave open."""
    grid, (low, high) = grid_of(fit.chain), _allowed(fit, radii)
    low, high = max(grid.low / _LOOSER[0], low), min(grid.high * _LOOSER[1], high)
    wide = _moved(fit, SizeGrid(low, high, grid.count + _COUNT // 4))
    return wide.refit(wide.parameters.fix(**{SMOOTHING: fit.values[SMOOTHING] / _LOOSER[2]}))


def likely_weights(fit: Fit, noise: float) -> Array:
    """Draws from their posterior: each is the best fit, to first order, of data and a penalty that
    were given fresh noise."""
    linear, random = linearised(fit), np.random.default_rng(0)
    columns, target = linear.penalised(fit.values[SMOOTHING])
    shifts = np.pad(random.normal(0, noise**0.5, (_DRAWS, target.size - 1)), ((0, 0), (0, 1)))
    draws = np.array([linear.solved(columns, target + s)[0][len(linear.keys) :] for s in shifts])
    return draws / draws.sum(axis=1, keepdims=True)
