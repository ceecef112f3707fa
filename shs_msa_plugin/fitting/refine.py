"""The final Levenberg-Marquardt fit in bumps, and its uncertainties."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from bumps.fitproblem import FitProblem
from bumps.fitters import FitDriver, MPFit
from sasmodels.bumps_model import Experiment, Model

from ..common.numbers import Array, Values
from ..models.catalogue import ADHESION, BACKGROUND, MODELS, RADIUS, ROLES, SCALE, WIDTH
from .objective import Objective, compiled
from .options import Plan


@dataclass(frozen=True, eq=False)
class Minimum:
    plan: Plan
    values: dict[str, float]
    chisq: float
    points: int

    @property
    def chisq_reduced(self) -> float:
        return self.chisq / (self.points - len(self.plan.free))


def bumps_problem(objective: Objective, plan: Plan, values: Values, error_scale: float = 1) -> Any:
    model = Model(compiled(plan.model), **values)
    for name, (low, high) in plan.free.items():
        getattr(model, name).range(low, high)
    experiment = Experiment(objective.measurement.data, model, cutoff=0)
    experiment.dIq = experiment.dIq * error_scale
    return FitProblem(experiment)


def refine(objective: Objective, plan: Plan, start: Values) -> Minimum:
    """Never worse than the start, and never past the spinodal if that is not."""
    values = dict(start)
    if plan.free:
        problem = bumps_problem(objective, plan, start)
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            point, _ = FitDriver(MPFit, problem, monitors=[], steps=30, ftol=1e-8).fit()
        if point is not None and np.all(np.isfinite(point)):
            for name, value in zip(problem.labels(), point, strict=True):
                values[name] = float(np.clip(value, *plan.free[name]))
        if objective.depth(values) >= 1 or not objective.chisq(values) <= objective.chisq(start):
            values = dict(start)
    for name, (low, _) in plan.free.items():
        # solvers only approach a bound
        if ROLES[name] in (ADHESION, WIDTH) and values[name] - low < 1e-7:
            snapped = values | {name: low}
            values = (
                snapped if objective.chisq(snapped) < objective.chisq(values) + 1e-4 else values
            )
    return Minimum(plan, values, objective.chisq(values), objective.y.size)


def _jacobian(objective: Objective, minimum: Minimum) -> Array:
    """Differences that stay inside the bounds and short of the spinodal."""
    values = minimum.values
    # the curve goes as the square of a width, so at width 0 a tiny step sees only rounding
    typical = {SCALE: 1e-300, BACKGROUND: np.median(objective.dy), WIDTH: 10.0, RADIUS: 0.0}
    here = objective.residuals(values)
    columns = []
    for name, (low, high) in minimum.plan.free.items():
        step = min(1e-6 * max(abs(values[name]), typical.get(ROLES[name], 0.01)), (high - low) / 2)
        moved = values | {name: values[name] + step}
        if moved[name] > high or objective.depth(moved) >= 1:
            step = -step
        columns.append((objective.residuals(values | {name: values[name] + step}) - here) / step)
    return np.array(columns).reshape(len(columns), here.size).T


def uncertainties(
    objective: Objective, minimum: Minimum, error_scale: float
) -> tuple[dict[str, float], Array]:
    """Standard errors, infinite where the data say nothing, and the correlation matrix."""
    jacobian = _jacobian(objective, minimum) / error_scale
    norms = np.linalg.norm(jacobian, axis=0)
    norms[norms == 0] = 1e-150
    _, strengths, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
    # a pseudo-inverse would give the most degenerate parameters the smallest errors
    covariance = directions.T / np.maximum(strengths, 1e-9) ** 2 @ directions
    spread = np.sqrt(np.diag(covariance))
    errors = {}
    for n, name in enumerate(minimum.plan.free):
        error, limits = (
            float(spread[n]) / float(norms[n]),
            MODELS[minimum.plan.model].parameter(name),
        )
        errors[name] = error if spread[n] < 1e5 and error < limits.high - limits.low else math.inf
    return errors, covariance / np.outer(spread, spread)
