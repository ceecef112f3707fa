"""The covariance of a fit's parameters, from the curvature of χ²."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import numpy as np

from ..common.numbers import Array, Values
from ..models.roles import (
    ADHESION,
    AMPLITUDE,
    BACKGROUND,
    RADIUS,
    SCALE,
    VOLFRACTION,
    WIDTH,
    name_of,
)
from .solution import Solution

_DEGENERATE = 1e5  # an error so many times that with all else fixed is only rounding
_NO_EFFECT = 1e-150


class Covariance:
    """For the errors as they stand. `errors` is infinite where the data say nothing."""

    def __init__(self, fit: Solution) -> None:
        self._fit, self.keys = fit, list(fit.varied)
        self._curves: dict[str, list[int]] = {key: [] for key in self.keys}
        for n, keys in enumerate(fit.parameters.keys):
            for key in self._curves.keys() & keys.values():
                self._curves[key].append(n)
        self._steps = {key: self._step(key) for key in self.keys}

    @cached_property
    def _solved(self) -> tuple[dict[str, float], Array]:
        """On demand, since the slopes need none of it, and it grows as the square of a series."""
        inverse, effects = self._inverse(self._steps)
        spread, errors = np.sqrt(np.diag(inverse)), {}
        for key, size, effect in zip(self.keys, spread.tolist(), effects.tolist(), strict=True):
            error = abs(self._steps[key][key] - self._fit.values[key]) * size / effect
            errors[key] = error if size < _DEGENERATE and effect > _NO_EFFECT else math.inf
        return errors, inverse / np.outer(spread, spread)

    @property
    def errors(self) -> dict[str, float]:
        return self._solved[0]

    @property
    def correlation(self) -> Array:
        return self._solved[1]

    def _moved(self, step: Values, curve: int) -> dict[str, float]:
        return self._fit.parameters.state(ChainMap(step, self._fit.values), curve)  # type: ignore[arg-type]

    def _is_stable(self, step: Values, key: str) -> bool:
        fit = self._fit
        return all(
            fit.curves[n].depth(fit.chain, self._moved(step, n)) < 1 for n in self._curves[key]
        )

    def _step(self, key: str) -> dict[str, float]:
        """A small one, within the bounds and the spinodal."""
        fit, first = self._fit, self._curves[key][0]
        value, (low, high), errors = fit.values[key], fit.varied[key], fit.curves[first].data.dy
        # the curve goes as the square of a width, so at width 0 a tiny step sees only rounding
        typical = {SCALE: 1e-300, WIDTH: 10.0, RADIUS: 0.0}.get(fit.role(key), 0.01)
        if fit.role(key) is BACKGROUND:
            typical = np.median(errors)
        elif fit.role(key) is AMPLITUDE:
            rows = fit.curves[first].rows(fit.chain)(fit.states[first])
            typical = np.min(errors / rows[fit.chain.linear.index(name_of(key))])
        step = min(1e-6 * max(abs(value), typical), (high - low) / 2)
        is_up = value + step <= high and self._is_stable({key: value + step}, key)
        return {key: value + step if is_up else value - step}

    def _change(self, step: Values, n: int) -> Array:
        """Taken backwards where it would pass the most multiple scattering, which has no curve."""
        fit, here = self._fit, self._fit.residuals[n]
        ahead = fit.curves[n].residuals(fit.chain, self._moved(step, n))
        if np.isfinite(ahead).all():
            return ahead - here
        back = {key: 2 * fit.values[key] - value for key, value in step.items()}
        return here - fit.curves[n].residuals(fit.chain, self._moved(back, n))

    def _changes(self, steps: Mapping[str, Values]) -> Iterator[dict[str, Array]]:
        """For each curve, what each step does to its residuals."""
        for n, keys in enumerate(self._fit.parameters.keys):
            yield {key: self._change(steps[key], n) for key in keys.values() if key in steps}

    def slopes(self) -> Iterator[dict[str, Array]]:
        """For each curve, those of its residuals along each varied key that it has."""
        for changes in self._changes(self._steps):
            yield {k: c / (self._steps[k][k] - self._fit.values[k]) for k, c in changes.items()}

    def _inverse(self, steps: Mapping[str, Values]) -> tuple[Array, Array]:
        """The inverse curvature in units of each step over its effect on χ, and those effects."""
        curvature, blocks = self._fit.objective.curvature, list(self._changes(steps))
        changes = curvature(blocks, self.keys, self._fit.values).T if steps else np.zeros((0, 0))
        effects = np.maximum(np.linalg.norm(changes, axis=0), _NO_EFFECT)
        _, strengths, directions = np.linalg.svd(changes / effects, full_matrices=False)
        # a pseudo-inverse would give the most degenerate parameters the smallest errors
        return directions.T / np.maximum(strengths, 1e-9) ** 2 @ directions, effects

    def of_curve(self, curve: int, noise: float) -> tuple[dict[str, float], Array]:
        """Its errors by plain name, for a χ² that counts in units of `noise`, and correlations.

        An error wider than a parameter's whole range is infinite too.
        """
        parameters, errors = self._fit.parameters, {}
        known = parameters.known
        keys = {name: key for name, key in parameters.keys[curve].items() if key in self.errors}
        for name, key in keys.items():
            error = self.errors[key] * math.sqrt(noise)
            is_known = error < known[name].high - known[name].low
            errors[name] = error * parameters.ratio(name, curve) if is_known else math.inf
        places = [self.keys.index(key) for key in keys.values()]
        return errors, self.correlation[np.ix_(places, places)]

    def derived(
        self, derive: Callable[[Values], Mapping[str, float | None]], noise: float
    ) -> Iterator[Values]:
        """For each curve, the errors of what `derive` makes of its state."""
        fit, steps, curves = self._fit, dict(self._steps), self._curves
        # A dilute sample fixes only the products of the volume fraction with scale and adhesion.
        # Stepping along that valley keeps its curvature out of the differences.
        partners = fit.with_role(steps, SCALE, ADHESION)
        for key in fit.with_role(steps, VOLFRACTION):
            ratio = fit.values[key] / steps[key][key]
            near = (other for other in partners if set(curves[other]) <= set(curves[key]))
            along = steps[key] | {other: fit.values[other] * ratio for other in near}
            steps[key] = along if self._is_stable(along, key) else steps[key]
        inverse, effects = self._inverse(steps)
        weights = np.where(effects > _NO_EFFECT, 1 / effects, 0.0)
        for n, state in enumerate(fit.states):
            felt = [i for i, k in enumerate(steps) if n in curves[k] and not fit.role(k).is_linear]
            there = [derive(self._moved(steps[self.keys[i]], n)) for i in felt]
            own, errors = inverse[np.ix_(felt, felt)], {}
            for name, value in derive(state).items():
                shifts = np.array([other[name] for other in there], float) - np.array(value, float)
                slopes = shifts * weights[felt]
                errors[name] = math.sqrt(noise * abs(slopes @ own @ slopes))
            yield errors
