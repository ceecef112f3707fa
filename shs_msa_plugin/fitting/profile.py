"""χ² along one adhesion, with everything else refitted. Near zero it is far from a parabola."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from ..common.numbers import Array, Values
from ..models.roles import ADHESION, VOLFRACTION
from ..models.theory import WEIGHTS
from .chain import Chain, Rows
from .curve import Curve
from .fit import Fit
from .objective import CLOSE, Objective

LARGEST = 1e4  # an adhesion that stands for no bound at all
_PRECISION = 0.02  # of an interval's width
_MOST_REFITTED = 4  # curves: refitting all of them for each would take a time of their square


def at_zero(fit: Fit, keys: Sequence[str]) -> Fit:
    """With these adhesions at 0. Dilute curves that keep theirs may do so with fewer particles."""
    fixed = fit.changed(fit.parameters.fix(**dict.fromkeys(keys, 0.0)))
    others, starts = fixed.free(ADHESION), [fit.values]
    for dilution in (3, 10, 100) if others else ():
        fewer = {key: fit.values[key] / dilution for key in fixed.free(VOLFRACTION)}
        starts.append({**fit.values, **fewer, **{k: fit.values[k] * dilution for k in others}})
    return min(map(fixed.at, starts)).refit()


class Profile:
    """Walks out from `start` for as long as χ² stays below `ceiling`."""

    def __init__(self, start: Fit, key: str, ceiling: float) -> None:
        self.start, self.key, self.ceiling = start, key, ceiling
        self._tried = {start.values[key]: start}

    def _starts(self, adhesion: float) -> Iterator[Values]:
        allowed = (fit.values for fit in self._tried.values() if fit.chisq <= self.ceiling)
        nearest = sorted(allowed, key=lambda values: abs(values[self.key] - adhesion))
        last = nearest[0] if nearest else self.start.values
        yield last
        if len(nearest) > 1:
            share = (adhesion - last[self.key]) / (last[self.key] - nearest[1][self.key])
            yield {key: value + share * (value - nearest[1][key]) for key, value in last.items()}
        if adhesion:  # a dilute sample keeps its number of contacts
            ratio = last[self.key] / adhesion
            yield {
                **last,
                **{key: last[key] * ratio for key in self.start.with_role(last, VOLFRACTION)},
            }

    def at(self, adhesion: float) -> Fit:
        if adhesion not in self._tried:
            fixed = self.start.changed(self.start.parameters.fix(**{self.key: adhesion}))
            self._tried[adhesion] = min(map(fixed.at, self._starts(adhesion))).refit(effort=CLOSE)
        return self._tried[adhesion]

    def dilute_limit(self) -> list[Fit]:
        """That of ever fewer and stickier particles, if it is allowed too."""
        far = self.at(min(LARGEST / 10, self.start.varied[self.key][1]))
        return [far] if far.chisq <= self.ceiling else []

    def _bracket(self, step: float) -> tuple[float, float]:
        """The last adhesion allowed and the first not; the bound twice if it is allowed."""
        (low, high), inside = self.start.varied[self.key], self.start.values[self.key]
        while (outside := min(max(inside + step, low), high, max(inside, LARGEST))) != inside:
            if self.at(outside).chisq >= self.ceiling:
                break
            inside, step = outside, 2 * step if abs(step) < 1 else 4 * step
        return inside, outside

    def walk(self, step: float, lowest: float) -> list[Fit]:
        """The fits on the way to the ceiling, given the lowest χ² of all."""

        def height(adhesion: float) -> float:  # straight where χ² is a parabola
            rise = (self.at(adhesion).chisq - lowest) / (self.ceiling - lowest)
            return math.sqrt(min(max(rise, 0.0), 100.0)) - 1

        inside, outside = self._bracket(step)
        if inside != outside:
            width = abs(outside - self.start.values[self.key])
            outside = brentq(height, inside, outside, xtol=_PRECISION * width)
        allowed = [fit for fit in self._tried.values() if fit.chisq <= self.ceiling]
        return [fit for fit in (*allowed, self.at(outside)) if math.isfinite(fit.chisq)]

    def upper_bound(self) -> float:
        inside, outside = self._bracket(step=0.01)
        while outside - inside > max(_PRECISION * outside, 1e-6):
            middle = (inside + outside) / 2
            is_allowed = self.at(middle).chisq < self.ceiling
            inside, outside = (middle, outside) if is_allowed else (inside, middle)
        return outside


class _OtherCurves(Curve):
    """Stands for all curves but one: their χ² as a parabola in the shared parameters."""

    def __init__(self, like: Curve, at: Values, gram: Array) -> None:
        """`gram` has the products of their residuals' slopes along `at`, and of the residuals."""
        super().__init__(like.data, like.smearing)
        norms = np.maximum(np.sqrt(np.abs(np.diag(gram))), 1e-150)
        strengths, directions = np.linalg.eigh(gram / np.outer(norms, norms))
        self._at, self._factor = at, norms[:, None] * directions * np.sqrt(strengths.clip(0))

    def weighted_rows(self, chain: Chain) -> Rows:
        slopes = dict(zip(self._at, self._factor, strict=False))
        linear = np.array([slopes.get(name, 0 * self._factor[-1]) for name in chain.linear])

        def rows(state: Values) -> Array:
            moves = [state[n] * (n not in chain.linear) - was for n, was in self._at.items()]
            return np.concatenate([linear, [np.array([*moves, 1.0]) @ self._factor]])

        return rows

    def depth(self, chain: Chain, state: Values) -> float:
        return 0.0


def _gram(slopes: dict[str, Array], residuals: Array, shared: Sequence[str]) -> Array:
    """One curve's, with its own parameters following the shared ones."""
    columns = np.array([*(slopes[key] for key in shared), residuals])
    gram = columns @ columns.T
    own = np.array([s / (np.linalg.norm(s) or 1) for k, s in slopes.items() if k not in shared])
    rest = columns[:-1].T - own.T @ np.linalg.lstsq(own.T, columns[:-1].T, rcond=1e-7)[0]
    gram[:-1, :-1] = rest.T @ rest
    return gram


def for_each_curve(fit: Fit) -> Iterator[tuple[Fit, int]]:
    """For profiling each curve's own parameters: a fit with this χ², and the curve's place in it.

    In a long series that curve is still refitted in full, but the others only to second order.
    """
    if len(fit.curves) <= _MOST_REFITTED or WEIGHTS in fit.values:  # weights have no parabola
        yield from ((fit, n) for n in range(len(fit.curves)))
        return
    parameters, shared = fit.parameters, fit.parameters.shared(fit.varied)
    pairs = zip(fit.covariance.slopes(), fit.residuals, strict=True)
    grams = [_gram(slopes, residuals, shared) for slopes, residuals in pairs]
    total = np.sum(grams, axis=0)
    for n, (curve, state) in enumerate(zip(fit.curves, fit.states, strict=True)):
        ratios = [*(parameters.ratio(name, n) for name in shared), 1.0]
        gram = (total - grams[n]) / np.outer(ratios, ratios)
        others = _OtherCurves(curve.quick, {name: state[name] for name in shared}, gram)
        objective = Objective([curve, others], replace(parameters.only(n), curves=2))
        yield Fit(objective, state, fit.chisq), 0
