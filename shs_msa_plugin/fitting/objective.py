"""χ² of some curves under some parameters, and the way down it.

The linear parameters, such as scale and background, are solved for at every point and not
searched (variable projection: Golub and Pereyra, 1973).
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.optimize import least_squares

from ..common.numbers import Array, Values
from ..common.progress import tick
from ..models.roles import ADHESION, name_of
from .chain import Fence
from .curve import Curve
from .linear import best_amplitudes, condensed, triangle
from .parameters import Parameters

_STEP = math.sqrt(np.finfo(float).eps)
_LOWERINGS = 20  # one is enough where the depth goes as the adhesion, but with a well it does not
_RESIDUALS = ""  # their key, among the columns of the parameters


class Effort(NamedTuple):
    steps: int
    tolerance: float
    """The relative fall in χ² at which to stop."""


GLANCE = Effort(steps=8, tolerance=1e-3)
SCOUT = Effort(steps=15, tolerance=1e-4)
ROUGH = Effort(steps=20, tolerance=1e-4)
CLOSE = Effort(steps=50, tolerance=1e-5)
FULL = Effort(steps=200, tolerance=1e-6)
EXACT = Effort(steps=30, tolerance=1e-12)


class Point(NamedTuple):
    """With its linear parameters solved. Past the spinodal χ² is infinite."""

    chisq: float
    values: dict[str, float]
    rows: Sequence[Array] = ()


class Objective:
    def __init__(self, curves: Sequence[Curve], parameters: Parameters) -> None:
        self.curves, self.parameters, self.chain = curves, parameters, parameters.chain
        varied, linear = parameters.varied, set(self.chain.linear)
        self.searched = [key for key in varied if name_of(key) not in linear]
        self._solved = [key for key in varied if name_of(key) in linear]
        self._solved_bounds = np.reshape([varied[key] for key in self._solved], (-1, 2)).T
        self._bounds = [varied[key] for key in self.searched]
        self._is_log = [parameters.role(key).is_logarithmic for key in self.searched]
        self._low, self._high = (
            np.array(self._logged(ends[side] for ends in self._bounds)) for side in (0, 1)
        )
        self._weighted = [curve.weighted_rows(self.chain) for curve in curves]
        self._fences = [stage for stage in self.chain.stages if isinstance(stage, Fence)]
        self._row_keys = [[keys[name] for name in self.chain.linear] for keys in parameters.keys]

    def _logged(self, point: Iterable[float]) -> list[float]:
        pairs = zip(point, self._is_log, strict=True)
        return [math.log(max(x, 1e-300)) if is_log else x for x, is_log in pairs]

    def _within_bounds(self, point: Iterable[float]) -> dict[str, float]:
        """All values, given the searched ones. On so few, NumPy is slower than plain Python."""
        values = dict(self.parameters.values)
        for key, x, (low, high) in zip(self.searched, point, self._bounds, strict=True):
            values[key] = low if x < low else high if x > high else float(x)
        return values

    def _adopted(self, values: Values) -> dict[str, float]:
        """`values` may come from another fit: only what is varied here is taken from them."""
        own = self.parameters.values
        return self._within_bounds(
            [values[k] if k in values else values.get(name_of(k), own[k]) for k in self.searched]
        )

    def _decode(self, point: Array) -> dict[str, float]:
        pairs = zip(point.tolist(), self._is_log, strict=True)
        return self._within_bounds([math.exp(min(x, 700)) if log else x for x, log in pairs])

    def _rows(self, curve: int, state: Values) -> Array | None:
        if self._fences and not all(f.allows(self.chain.model, state) for f in self._fences):
            return None
        if self.curves[curve].depth(self.chain, state) >= 1 - 1e-6:
            return None
        rows = self._weighted[curve](state)
        return rows if math.isfinite(np.vdot(rows, rows)) else None

    def _solve(self, values: dict[str, float]) -> Point:
        varied, every, blocks = self.parameters.varied, [], []
        for n, keys in enumerate(self._row_keys):
            if (rows := self._rows(n, self.parameters.state(values, n))) is None:
                return Point(math.inf, values)
            block = {key: row for key, row in zip(keys, rows, strict=False) if key in varied}
            fixed = [0.0 if key in varied else values[key] for key in keys]
            blocks.append(block | {_RESIDUALS: np.array([*fixed, 1.0]) @ rows})
            every.append(rows)
        short = condensed(blocks, [*self._solved, _RESIDUALS])
        columns, residuals = short[:-1], short[-1]
        if self._solved:
            amplitudes = best_amplitudes(columns, -residuals, *self._solved_bounds)
            values.update(zip(self._solved, amplitudes.tolist(), strict=True))
            residuals = residuals + amplitudes @ columns
        return Point(float(residuals @ residuals), values, every)

    def _slopes(self, point: Array, here: Point) -> Iterator[dict[str, Array]]:
        """For each curve, those of its rows along each key that it has."""
        ends = [
            np.minimum(np.maximum(point + step, self._low), self._high) for step in (_STEP, -_STEP)
        ]
        sides = [
            (dict(zip(self.searched, (e - point).tolist(), strict=True)), self._decode(e))
            for e in ends
        ]
        for n, rows in enumerate(here.rows):
            state, slopes = self.parameters.state(here.values, n), {}
            for name, key in self.parameters.keys[n].items():
                for steps, values in sides if key in sides[0][0] else ():
                    moved = state | {name: values[key] * self.parameters.ratio(name, n)}
                    moved = self.parameters.tied(moved)
                    if abs(steps[key]) > _STEP / 2 and (there := self._rows(n, moved)) is not None:
                        slopes[key] = (there - rows) / steps[key]
                        break
                    slopes[key] = np.zeros_like(rows)
            yield slopes

    def _jacobian(self, point: Array, here: Point) -> Array:
        """Rotated so that the residuals lie along the first row. The other rows are a triangle."""
        values, varied, searched = here.values, self.parameters.varied, self.searched
        solved = [key for key in self._solved if values[key] not in (0, *varied[key])]
        across, down = ({key: n for n, key in enumerate(keys)} for keys in (searched, solved))
        blocks, pulls = [], np.zeros((len(solved), len(searched)))
        curves = zip(self._row_keys, here.rows, self._slopes(point, here), strict=True)
        for keys, rows, slopes in curves:
            amplitudes = np.array([*(values[key] for key in keys), 1.0])
            residuals, used = amplitudes @ rows, [n for n, key in enumerate(keys) if key in down]
            block, chosen = {keys[n]: rows[n] for n in used}, np.array(used, int)
            places = np.array([down[key] for key in block], int)
            for key, slope in slopes.items():
                block[key] = amplitudes @ slope
                pulls[places, across[key]] += (slope @ residuals)[chosen]
            blocks.append(block | {_RESIDUALS: residuals})
        size = len(solved)
        factor = triangle(condensed(blocks, [*solved, _RESIDUALS, *searched])).T
        jacobian, sign = np.zeros((len(varied) + 1, len(searched))), factor[size, size]
        # What the linear parameters cannot absorb, and then their own response to the step.
        jacobian[: len(searched) + 1] = factor[size:, size + 1 :] * math.copysign(1, sign)
        if size:  # a triangular solve would wake the BLAS's threads, which takes far longer
            jacobian[-size:] = dtrtri(factor[:size, :size])[0].T @ pulls
        jacobian[~np.isfinite(jacobian)] = 0.0
        return np.concatenate([jacobian[:1], triangle(jacobian[1:].T).T])

    def penalty(self, values: Values) -> float:
        """The part of χ² that is not the data's."""
        return 0.0

    def curvature(
        self, changes: Sequence[Mapping[str, Array]], keys: Sequence[str], values: Values
    ) -> Array:
        """Short rows with the scalar products of what each key's step does to all residuals."""
        return condensed(changes, keys)

    def at(self, values: Values) -> Point:
        return self._solve(self._adopted(values))

    def stabilised(self, values: Values, depth: float) -> dict[str, float]:
        """With the varied adhesions lowered to at most `depth` of the way to the spinodal."""
        values, parameters = self._adopted(values), self.parameters
        for n, curve in enumerate(self.curves):
            keys = [parameters.key(name, n) for name in self.chain.model.named(ADHESION)]
            keys = [key for key in keys if key in parameters.varied]
            for _ in range(_LOWERINGS if keys else 0):
                excess = curve.depth(self.chain, parameters.state(values, n)) / depth
                if excess < 1 + 1e-4:
                    break
                values |= {k: max(values[k] / excess, parameters.varied[k][0]) for k in keys}
        return values

    def minimise(self, values: Values, effort: Effort) -> Point:
        """The nearest stable minimum, which is never worse than the start."""
        tick()
        first = self.at(values)
        if math.isinf(first.chisq):
            first = self.at(self.stabilised(values, depth=0.999))
        if not self.searched or math.isinf(first.chisq):
            return first
        start = np.clip(self._logged(first.values[k] for k in self.searched), self._low, self._high)
        # The solver's first step is as long as the start vector, so give that a length of 1.
        offset = start - 1 / math.sqrt(start.size)
        barrier = 100 * sum(rows.shape[1] for rows in first.rows) * first.chisq
        first = first._replace(rows=())  # they are most of a long series' memory
        along = np.eye(1, len(self.searched) + 1)[0]
        tried = lru_cache(2)(lambda *shifted: self._solve(self._decode(shifted + offset)))

        def jacobian(shifted: Array) -> Array:
            here = tried(*shifted)  # the solver moves its start off a bound, perhaps into the wall
            here = here if here.rows else self._solve(dict(first.values))
            return self._jacobian(shifted + offset, here)

        with np.errstate(all="ignore"):
            solution = least_squares(
                lambda shifted: along * math.sqrt(min(tried(*shifted).chisq, barrier)),
                start - offset,
                jacobian,
                bounds=(self._low - offset, self._high - offset),
                max_nfev=effort.steps,
                ftol=effort.tolerance,
                xtol=1e-8,
            )
        return min(first, tried(*solution.x), key=lambda point: point.chisq)
