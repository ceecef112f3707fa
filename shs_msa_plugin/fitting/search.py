"""Starting values from the data alone: a seeded scan, then descents from its best points.

Scale and background enter linearly, so they are solved for at every point, not searched.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from ..common.numbers import Array, Bounds, Values
from ..models.catalogue import ADHESION, RADIUS, ROLES, THICKNESS, VOLFRACTION, with_role
from .objective import Objective
from .options import Plan

_LINEAR = ("scale", "background")
_SCAN_POINTS_PER_PARAMETER = 120
_DESCENTS_PER_PARAMETER = 2


@dataclass(frozen=True)
class Candidate:
    values: dict[str, float]
    chisq: float


def adapted(plan: Plan, objective: Objective) -> Plan:
    """Stop radii and volume fractions short of 0 and infinity, where nothing is left to fit."""
    smallest, largest = objective.measurement.radius_range
    free = dict(plan.free)
    for name, (low, high) in plan.free.items():
        if ROLES[name] is RADIUS:
            ceiling = high if math.isfinite(high) else 30 * max(largest, low)
            free[name] = (low or min(smallest, high) / 30, ceiling)
        elif ROLES[name] is VOLFRACTION:
            free[name] = (low or min(1e-5, high / 2), high)
    plan = replace(plan, free=free)
    return plan.holding(background=0.0) if objective.measurement.is_sesans else plan


class Search:
    def __init__(self, objective: Objective, plan: Plan) -> None:
        self.objective, self.plan = objective, plan
        self.names = [name for name in plan.free if name not in _LINEAR]
        self._is_log = np.array([ROLES[name].is_logarithmic for name in self.names], bool)
        self._low, self._high = (
            self._encode({name: plan.free[name][end] for name in self.names}) for end in (0, 1)
        )

    def _encode(self, values: Values) -> Array:
        point = np.array([values[name] for name in self.names], float)
        return np.log(np.maximum(point, 1e-300), out=point, where=self._is_log)

    def _decode(self, point: Array) -> dict[str, float]:
        plain = np.exp(point, out=point.copy(), where=self._is_log)
        free = self.plan.free
        found = {
            n: min(max(float(v), free[n][0]), free[n][1])
            for n, v in zip(self.names, plain, strict=True)
        }
        return {**self.plan.values, **found}

    def _solve_linear(self, shape: Array) -> tuple[float, float]:
        """The best scale and background within their bounds."""
        weights, y = self.objective.dy**-2, self.objective.y
        scales, backgrounds = (
            self.plan.free.get(name, (self.plan.values[name],) * 2) for name in _LINEAR
        )

        def best_scale(column: Array, target: Array) -> float:
            norm = weights @ column**2
            return min(max(weights @ (column * target) / norm if norm else 1, scales[0]), scales[1])

        mean_shape, mean_y = weights @ shape / weights.sum(), weights @ y / weights.sum()
        scale = best_scale(shape - mean_shape, y - mean_y)
        wanted = mean_y - scale * mean_shape
        background = min(max(wanted, backgrounds[0]), backgrounds[1])
        if background != wanted:
            scale = best_scale(shape, y - background)
        return float(scale), float(background)

    def _evaluate(self, point: Array) -> tuple[dict[str, float], Array | None]:
        """Values and residuals; no residuals past the spinodal."""
        values = self._decode(point)
        if self.objective.depth(values) >= 1 - 1e-6:
            return values, None
        shape = self.objective.sketch(values)
        if not np.all(np.isfinite(shape)):
            return values, None
        scale, background = self._solve_linear(shape)
        residuals = (scale * shape + background - self.objective.y) / self.objective.dy
        return values | {"scale": scale, "background": background}, residuals

    def _candidate(self, point: Array) -> Candidate:
        values, residuals = self._evaluate(point)
        return Candidate(values, math.inf if residuals is None else float(residuals @ residuals))

    def _stabilised(self, values: Values, depth: float = 0.9) -> dict[str, float]:
        """Lower the free adhesions to at most `depth` of the way to the spinodal."""
        values = dict(values)
        excess = self.objective.depth(values) / depth
        for name in self.plan.named(ADHESION) if excess > 1 else ():
            if name in self.plan.free:
                values[name] = max(values[name] / excess, self.plan.free[name][0])
        return values

    def descend(self, values: Values, steps: int = 60) -> Candidate:
        """The nearest local minimum that is stable."""
        start = np.clip(self._encode({**self.plan.values, **values}), self._low, self._high)
        start = self._encode(self._stabilised(self._decode(start), 0.999))
        first = self._candidate(start)
        if not self.names or math.isinf(first.chisq):
            return first
        barrier = np.full(self.objective.y.size, 10 * math.sqrt(first.chisq))

        def residuals(point: Array) -> Array:
            found = self._evaluate(point)[1]
            return barrier if found is None else found

        # The solver's first step is as long as the start vector, so give that a length of 1.
        offset = start - 1 / math.sqrt(start.size)
        with np.errstate(all="ignore"):
            solution = least_squares(
                lambda shifted: residuals(shifted + offset),
                start - offset,
                bounds=(self._low - offset, self._high - offset),
                max_nfev=steps,
                ftol=1e-6,
                xtol=1e-8,
            )
        return min(first, self._candidate(solution.x + offset), key=_by_chisq)

    def _scan_range(self, name: str, radius: float) -> Bounds:
        low, high = self.plan.free[name]
        if ROLES[name] is RADIUS:
            usual = self.objective.measurement.radius_range
        elif ROLES[name] is THICKNESS:
            usual = (THICKNESS.usual[0] * radius, THICKNESS.usual[1] * radius)
        else:
            usual = ROLES[name].usual
        if max(low, usual[0]) < min(high, usual[1]):
            return max(low, usual[0]), min(high, usual[1])
        span = usual[1] - usual[0]
        return (low, min(high, low + span)) if low >= usual[1] else (max(low, high - span), high)

    def _spread(self, count: int, around: Values, names: list[str]) -> Iterator[dict[str, float]]:
        """A Latin hypercube over the usual ranges of `names`."""
        random = np.random.default_rng(0)
        shares = {name: (random.permutation(count) + 0.5) / count for name in names}
        for n in range(count):
            values = dict(around)
            for name in names:
                low, high = self._scan_range(name, values.get("radius", 0.0))
                is_log = ROLES[name].is_logarithmic
                share = shares[name][n]
                values[name] = low * (high / low) ** share if is_log else low + (high - low) * share
            yield self._stabilised(values)

    def _distinct(self, ranked: list[Candidate], count: int) -> list[Candidate]:
        """The best candidates that differ in size, since minima lie along the radius."""
        lengths = with_role(self.names, RADIUS)
        chosen: list[Candidate] = []
        for candidate in ranked:
            is_new = all(
                any(abs(math.log(candidate.values[n] / other.values[n])) > 0.15 for n in lengths)
                for other in chosen
            )
            if (is_new or not lengths) and len(chosen) < count:
                chosen.append(candidate)
        return chosen

    def best_from(self, starts: Iterable[Values]) -> Candidate:
        """Short descents from every start, then restarts around the best in all but its size."""
        best = min((self.descend(start, steps=15) for start in starts), key=_by_chisq)
        best = self.descend(best.values)
        others = [name for name in self.names if ROLES[name] is not RADIUS]
        nearby = self._spread(_DESCENTS_PER_PARAMETER * len(others), best.values, others)
        best = min([best, *(self.descend(start, steps=20) for start in nearby)], key=_by_chisq)
        return self.descend(best.values, steps=200)

    def best(self) -> Candidate:
        size = len(self.names)
        scan = self._spread(_SCAN_POINTS_PER_PARAMETER * size, self.plan.values, self.names)
        ranked = sorted((self._candidate(self._encode(values)) for values in scan), key=_by_chisq)
        leaders = self._distinct(ranked, _DESCENTS_PER_PARAMETER * size)
        return self.best_from([self.plan.values, *(leader.values for leader in leaders)])


def _by_chisq(candidate: Candidate) -> float:
    return candidate.chisq
