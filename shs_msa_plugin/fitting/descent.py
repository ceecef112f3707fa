"""From a starting point to the nearest stable minimum.

Scale, background and the extra terms' amplitudes enter linearly, so they are solved for at
every point, not searched.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import least_squares

from ..common.numbers import Array, Values
from ..models.catalogue import ADHESION, ROLES, with_role
from .linear import best_amplitudes
from .objective import Objective
from .plan import Plan


@dataclass(frozen=True, eq=False)
class Minimum:
    """Fits compare by χ², which is infinite past the spinodal."""

    plan: Plan = field(repr=False)
    values: dict[str, float]
    chisq: float
    points: int

    def __lt__(self, other: Minimum) -> bool:
        return self.chisq < other.chisq

    @property
    def freedom(self) -> int:
        return self.points - len(self.plan.free)

    @property
    def chisq_reduced(self) -> float:
        return self.chisq / self.freedom


class Descent:
    def __init__(self, objective: Objective, plan: Plan, exact: bool = False) -> None:
        self.objective, self.plan, self._is_exact = objective, plan, exact
        self.names = [name for name in plan.free if not ROLES[name].is_linear]
        self._linear = [name for name in plan.free if ROLES[name].is_linear]
        self._linear_bounds = np.reshape([plan.free[name] for name in self._linear], (-1, 2)).T
        self._bounds = np.reshape([plan.free[name] for name in self.names], (-1, 2)).T
        self._is_log = np.array([ROLES[name].is_logarithmic for name in self.names], bool)
        self._low, self._high = map(self._logged, self._bounds)

    def _logged(self, point: Array) -> Array:
        return np.log(np.maximum(point, 1e-300), out=point.astype(float), where=self._is_log)

    def _encode(self, values: Values) -> Array:
        """`values` may come from another plan: only what is free here is taken from them."""
        point = np.array([values.get(name, self.plan.values[name]) for name in self.names])
        return np.clip(self._logged(point), self._low, self._high)

    def _decode(self, point: Array) -> dict[str, float]:
        plain = np.exp(point, out=point.copy(), where=self._is_log)
        inside = np.minimum(np.maximum(plain, self._bounds[0]), self._bounds[1])
        return {**self.plan.values, **dict(zip(self.names, inside.tolist(), strict=True))}

    def _solve(self, point: Array) -> tuple[dict[str, float], Array | None]:
        """Values and residuals; no residuals past the spinodal."""
        values, objective = self._decode(point), self.objective
        if objective.depth(values) >= 1 - 1e-6:
            return values, None
        parts = objective.parts(values, sketch=not self._is_exact)
        if not all(math.isfinite(part @ part) for part in parts.values()):
            return values, None
        held = sum(values[name] * part for name, part in parts.items() if name not in self._linear)
        residuals = (held - objective.y) / objective.dy
        if self._linear:
            columns = np.array([parts[name] for name in self._linear]) / objective.dy
            amplitudes = best_amplitudes(columns, -residuals, *self._linear_bounds)
            values.update(zip(self._linear, amplitudes.tolist(), strict=True))
            residuals += amplitudes @ columns
        return values, residuals

    def _at(self, point: Array) -> Minimum:
        values, residuals = self._solve(point)
        chisq = math.inf if residuals is None else float(residuals @ residuals)
        return Minimum(self.plan, values, chisq, self.objective.y.size)

    def at(self, values: Values) -> Minimum:
        """With only the linear parameters fitted."""
        return self._at(self._encode(values))

    def stabilised(self, values: Values, depth: float) -> dict[str, float]:
        """Lower the free adhesions to at most `depth` of the way to the spinodal."""
        values = self._decode(self._encode(values))
        excess = self.objective.depth(values) / depth
        for name in with_role(self.names, ADHESION) if excess > 1 else ():
            values[name] = max(values[name] / excess, self.plan.free[name][0])
        return values

    def descend(self, values: Values, steps: int = 60, tolerance: float = 1e-6) -> Minimum:
        """Never worse than the start."""
        first = self.at(values)
        if math.isinf(first.chisq):
            first = self.at(self.stabilised(values, 0.999))
        if not self.names or math.isinf(first.chisq):
            return first
        start = self._encode(first.values)
        barrier = np.full(self.objective.y.size, 10 * math.sqrt(first.chisq))
        # The solver's first step is as long as the start vector, so give that a length of 1.
        offset = start - 1 / math.sqrt(start.size)

        def residuals(shifted: Array) -> Array:
            found = self._solve(shifted + offset)[1]
            return barrier if found is None else found

        with np.errstate(all="ignore"):
            solution = least_squares(
                residuals,
                start - offset,
                bounds=(self._low - offset, self._high - offset),
                max_nfev=steps,
                ftol=tolerance,
                xtol=1e-8,
            )
        return min(first, self._at(solution.x + offset))
