"""χ² of free sizes with a penalty on their roughness, and the way down it.

The weights are too many for finite differences, and must not be negative. So each step solves
the problem to first order in all parameters at once, by non-negative least squares.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..common.numbers import Array, Values
from ..common.progress import tick
from ..models.roles import SCALE
from ..models.theory import WEIGHTS
from .chain import WITH_SLOPES
from .free_sizes import SMOOTHING, grid_of, weights_of
from .linear import best_amplitudes, condensed, triangle
from .objective import Effort, Objective, Point

_RESIDUALS = ""
_STEP = 1e-6
_FINEST = 2e-5  # of χ²: a gain below it changes no result
_TRIES = 7  # of a step, each damped more


@dataclass(frozen=True, eq=False)
class Linearised:
    """χ² to second order is |x @ columns - target|², for x = the keys' values, then weights."""

    keys: list[str]
    here: Array
    columns: Array
    target: Array
    roughness: Array
    """Times the weights and the smoothing, it gives the residuals of the penalty."""
    low: Array
    high: Array

    def penalised(self, smoothing: float) -> tuple[Array, Array]:
        """The columns and the target, with the penalty and a row that keeps the weights' sum."""
        strong = np.abs(self.columns[len(self.keys) :]).max() + smoothing * self.roughness.max()
        more = np.zeros((len(self.here), self.roughness.shape[1] + 1))
        more[len(self.keys) :] = np.c_[
            smoothing * self.roughness, np.full(len(self.roughness), strong)
        ]
        return np.c_[self.columns, more], np.r_[self.target, np.zeros(more.shape[1] - 1), strong]

    def solved(self, columns: Array, target: Array, used: Any = slice(None)) -> tuple[Array, float]:
        """The best x, with any weights that are not `used` at 0, and its χ²."""
        x = np.zeros(len(self.here))
        x[used] = best_amplitudes(columns[used], target, self.low[used], self.high[used])
        return x, float(np.sum((x @ columns - target) ** 2))


class SizeObjective(Objective):
    @cached_property
    def _roughness(self) -> Array:
        """∫ p″² d ln R, for the volume density p, which is 0 beyond the grid."""
        grid = grid_of(self.chain)
        return np.diff(np.pad(np.eye(grid.count), ((0, 0), (2, 2))), 2) / grid.spacing**2.5

    def penalty(self, values: Values) -> float:
        return float(np.sum((values[SMOOTHING] * weights_of(values) @ self._roughness) ** 2))

    def at(self, values: Values) -> Point:
        weights = np.maximum(weights_of({**self.parameters.values, **values}), 0)
        sizes: dict[str, Any] = {WEIGHTS: weights / weights.sum()}
        point = self._solve(self._adopted(values) | sizes)
        return point._replace(chisq=point.chisq + self.penalty(point.values))

    def stabilised(self, values: Values, depth: float) -> dict[str, float]:
        lowered = super().stabilised(values, depth)
        return {**values, **{key: lowered[key] for key in self.searched}}

    def _slopes_of(self, values: Values, curve: int) -> Iterator[tuple[str, Array]]:
        """The residuals, and their slopes along each varied key and each weight."""
        state, varied = self.parameters.state(values, curve), self.parameters.varied
        rows = self._weighted[curve]({**state, WITH_SLOPES: 1})
        slopes = np.s_[1 : 1 + len(self._roughness)]
        yield from ((str(n), state["scale"] * row) for n, row in enumerate(rows[slopes]))
        rows, keys = np.delete(rows, slopes, axis=0), self._row_keys[curve]
        yield from ((key, row) for key, row in zip(keys, rows, strict=False) if key in varied)
        amplitudes = np.array([*(values[key] for key in keys), 1.0])
        yield _RESIDUALS, amplitudes @ rows
        for name, key in self.parameters.keys[curve].items():
            if key not in self.searched:
                continue
            step = _STEP * max(abs(values[key]), 0.01)
            for change in (step, -step) if values[key] + step <= varied[key][1] else (-step,):
                moved = state | {name: (values[key] + change) * self.parameters.ratio(name, curve)}
                if (there := self._rows(curve, moved)) is not None:
                    break
            yield key, amplitudes @ ((rows if there is None else there) - rows) / change

    def linearised(self, values: Values) -> Linearised:
        keys, weights = list(self.parameters.varied), weights_of(values)
        blocks = [dict(self._slopes_of(values, n)) for n in range(len(self.curves))]
        short = condensed(blocks, [*keys, *map(str, range(weights.size)), _RESIDUALS])
        here = np.r_[[values[key] for key in keys], weights]
        # A scale follows its volume fraction along a curve, and is solved for afresh in any case.
        bounds = [
            (-math.inf, math.inf) if self.chain.role(key) is SCALE else self.parameters.varied[key]
            for key in keys
        ]
        low, high = np.transpose([*bounds, *[(0, math.inf)] * weights.size])
        target = here @ short[:-1] - short[-1]
        return Linearised(keys, here, short[:-1], target, self._roughness, low, high)

    def curvature(
        self, changes: Sequence[Mapping[str, Array]], keys: Sequence[str], values: Values
    ) -> Array:
        """With the weights following, as far as they are above 0."""
        names = [str(n) for n in np.flatnonzero(weights_of(values))]
        slopes = (dict(self._slopes_of(values, n)) for n in range(len(self.curves)))
        blocks = [
            {**{n: own[n] for n in names}, **c} for own, c in zip(slopes, changes, strict=True)
        ]
        short = condensed(blocks, [*names, *keys])
        rough = values[SMOOTHING] * self._roughness[weights_of(values) > 0]
        held = np.c_[rough, np.full(len(names), np.abs(short[: len(names)]).max() + rough.max())]
        whole = np.c_[short, np.pad(held, ((0, len(keys)), (0, 0)))]
        return triangle(whole)[len(names) :, len(names) :]

    def _stiffness(self, linear: Linearised) -> Array:
        """One over the step of each unknown for which first order is usually good."""
        own = [
            (key in self.searched)
            / (max(abs(value), 0.1) if self.chain.role(key).is_logarithmic else 0.2)
            for key, value in zip(linear.keys, linear.here, strict=False)
        ]
        return np.r_[own, np.full(len(linear.roughness), len(linear.roughness) ** 0.5)]

    def minimise(self, values: Values, effort: Effort) -> Point:
        """By Levenberg and Marquardt's damped steps."""
        tick()
        best, damping = self.at(values), 0.0
        if math.isinf(best.chisq):
            best = self.at(self.stabilised(values, depth=0.99))
        for _ in range(effort.steps if math.isfinite(best.chisq) else 0):
            linear, enough = (
                self.linearised(best.values),
                max(effort.tolerance, _FINEST) * best.chisq,
            )
            (columns, target), stiffness = (
                linear.penalised(best.values[SMOOTHING]),
                self._stiffness(linear),
            )
            for _ in range(_TRIES):
                held = math.sqrt(damping) * stiffness
                x, hoped = linear.solved(
                    np.c_[columns, np.diag(held)], np.r_[target, held * linear.here]
                )
                if best.chisq - hoped < enough:
                    return best
                weights: dict[str, Any] = {WEIGHTS: x[len(linear.keys) :]}
                trial = self.at(dict(zip(linear.keys, x.tolist(), strict=False)) | weights)
                gain = best.chisq - trial.chisq
                if gain > (best.chisq - hoped) / 2:
                    damping /= 10
                elif not gain > (best.chisq - hoped) / 10:
                    length = np.sum((stiffness * (x - linear.here)) ** 2)
                    damping = max(5 * damping, (best.chisq - hoped) / length / 2)
                if gain > 0:
                    break
            if not gain > 0:
                break
            best = trial
            if gain < enough:
                break
        return best
