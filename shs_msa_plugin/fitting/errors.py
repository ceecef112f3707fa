"""Standard errors from the curvature of χ²."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from ..common.numbers import Array, Values
from ..models.catalogue import (
    ADHESION,
    AMPLITUDE,
    BACKGROUND,
    MODELS,
    RADIUS,
    ROLES,
    SCALE,
    VOLFRACTION,
    WIDTH,
    with_role,
)
from .descent import Minimum
from .objective import Objective


def _steps(objective: Objective, fit: Minimum) -> dict[str, dict[str, float]]:
    """The values after a small step in each free parameter, within bounds and the spinodal."""
    # the curve goes as the square of a width, so at width 0 a tiny step sees only rounding
    typical = {SCALE: 1e-300, BACKGROUND: np.median(objective.dy), WIDTH: 10.0, RADIUS: 0.0}
    values, parts, moved = fit.values, objective.parts(fit.values), {}
    for name, (low, high) in fit.plan.free.items():
        size = typical.get(ROLES[name], 0.01)
        if ROLES[name] is AMPLITUDE:
            size = np.min(objective.dy / parts[name])
        step = min(1e-6 * max(abs(values[name]), size), (high - low) / 2)
        moved[name] = values | {name: values[name] + step}
        if moved[name][name] > high or objective.depth(moved[name]) >= 1:
            moved[name] = values | {name: values[name] - step}
    return moved


def _covariance(objective: Objective, fit: Minimum, moved: list[Values]) -> tuple[Array, Array]:
    """In units of each step over its effect on χ, and those effects."""
    here = objective.residuals(fit.values)
    changes = np.reshape([objective.residuals(v) - here for v in moved], (-1, here.size)).T
    norms = np.linalg.norm(changes, axis=0)
    norms[norms == 0] = 1e-150
    _, strengths, directions = np.linalg.svd(changes / norms, full_matrices=False)
    # a pseudo-inverse would give the most degenerate parameters the smallest errors
    return directions.T / np.maximum(strengths, 1e-9) ** 2 @ directions, norms


def parameter_errors(
    objective: Objective, fit: Minimum, error_scale: float
) -> tuple[dict[str, float], Array]:
    """Standard errors, infinite where the data say nothing, and the correlation matrix."""
    moved = _steps(objective, fit)
    covariance, norms = _covariance(objective, fit, list(moved.values()))
    spread = np.sqrt(np.diag(covariance))
    errors = {}
    for n, name in enumerate(moved):
        step = abs(moved[name][name] - fit.values[name])
        error = error_scale * step * float(spread[n]) / float(norms[n])
        limits = MODELS[fit.plan.model].parameter(name)
        is_known = spread[n] < 1e5 and error < limits.high - limits.low and norms[n] > 1e-150
        errors[name] = error if is_known else math.inf
    return errors, covariance / np.outer(spread, spread)


def derived_errors(
    objective: Objective,
    fit: Minimum,
    error_scale: float,
    derive: Callable[[Values], Mapping[str, float | None]],
) -> dict[str, float]:
    """The standard errors of what `derive` makes of the values."""
    moved = _steps(objective, fit)
    # A dilute sample fixes only the products of the volume fraction with scale and adhesion.
    # Stepping along that valley keeps its curvature out of the differences.
    for name in with_role(moved, VOLFRACTION):
        ratio = fit.values[name] / moved[name][name]
        along = moved[name] | {n: fit.values[n] * ratio for n in with_role(moved, SCALE, ADHESION)}
        if objective.depth(along) < 1:
            moved[name] = along
    covariance, norms = _covariance(objective, fit, list(moved.values()))
    here, there = derive(fit.values), [derive(values) for values in moved.values()]
    errors = {}
    for key, value in here.items():
        shifts = np.array([other[key] for other in there], float) - np.array(value, float)
        slopes = np.where(norms > 1e-150, shifts / norms, 0.0)
        errors[key] = error_scale * math.sqrt(abs(slopes @ covariance @ slopes))
    return errors
