"""The score of some curves under some parameters, and the way down it.

The score is -2 ln of a probability: χ², the priors of the parameters and of the departures, and
ln det of the noise. Scales, backgrounds and the departures' amounts are solved for at every point,
and only the rest is searched (variable projection: Golub and Pereyra, 1973).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, Values
from ..common.progress import tick
from ..models.roles import ADHESION
from .chain import WITH_SLOPES
from .coordinates import Coordinate
from .curve import Curve
from .linear import LeastSquares
from .nuisance import Nuisance, padded
from .parameters import Parameters, Slot

_DIFFERENCE = 1e-6  # in a coordinate, for a slope
_JUMP = 1e-2  # a curve that changes by this share over that difference has met a wall
_LOWERINGS = 20  # one is enough where the depth goes as the adhesion, but with a well it does not
_DEEPEST = 0.9999  # of the way to the spinodal
_LONGEST_STEP = 3.0  # in strides
_FIRST_DAMPING = 0.3  # what a step of one stride adds to the score
_SLACK = 0.03  # in χ: departures that are alike would otherwise take turns at their bounds
_TRIES = 10  # of a step, each damped more


class Effort(NamedTuple):
    steps: int
    tolerance: float
    """The fall in the score at which to stop."""


GLANCE = Effort(steps=4, tolerance=1.0)
ROUGH = Effort(steps=15, tolerance=0.5)
CLOSE = Effort(steps=25, tolerance=0.1)
EXACT = Effort(steps=100, tolerance=1e-5)


class Point(NamedTuple):
    """Past the spinodal the score is infinite."""

    score: float
    values: Values
    amounts: Array
    rows: Sequence[Array] = ()
    """Each curve's, from the chain."""


class Slopes(NamedTuple):
    """With the axes (curve, slot, residual). They do not depend on the noise."""

    of_curves: Array
    of_priors: Array


class Step(NamedTuple):
    score: float
    """If all were linear."""
    values: Values
    amounts: Array
    length: float
    """In strides."""
    residuals: Array


def _ends(slots: Sequence[Slot], curves: int) -> Array:
    """With the axes (end, curve, slot)."""
    return np.reshape([slot.bounds for slot in slots], (len(slots), curves, 2)).T


class Objective:
    def __init__(self, curves: Sequence[Curve], parameters: Parameters, nuisance: Nuisance) -> None:
        self.curves, self.parameters, self.nuisance = curves, parameters, nuisance
        self.chain = chain = parameters.chain
        self.searched = [slot for slot in parameters.slots if slot.name not in chain.linear]
        self.solved = [slot for slot in parameters.slots if slot.name in chain.linear]
        self._of_curves = [curve.rows(chain) for curve in curves]
        self.cost = parameters.cost + parameters.shape_cost * (nuisance.temperature**2 - 1)
        self.slack = _SLACK if nuisance.blocks else 0.0
        self.is_shared = np.array([slot.is_shared for slot in self.solved], bool)
        self.is_shared = np.concatenate([self.is_shared, nuisance.is_shared])
        self.bounds = np.concatenate([_ends(self.solved, len(curves)), nuisance.bounds], axis=2)

    def adopted(self, values: Values) -> dict[str, float]:
        """`values` may come from another fit: only what is varied here is taken from them."""
        own = dict(self.parameters.values)
        for key, (low, high) in self.parameters.varied.items():
            value = values[key] if key in values else values.get(key.partition("#")[0], own[key])
            own[key] = low if value < low else high if value > high else value
        return own

    def stabilised(self, values: Values, depth: float = _DEEPEST) -> dict[str, float]:
        """With the varied adhesions lowered to at most `depth` of the way to the spinodal."""
        values, parameters = self.adopted(values), self.parameters
        for n, curve in enumerate(self.curves):
            keys = [parameters.keys[n][name] for name in self.chain.model.named(ADHESION)]
            keys = [key for key in keys if key in parameters.varied]
            for _ in range(_LOWERINGS if keys else 0):
                excess = curve.depth(self.chain, parameters.state(values, n)) / depth
                if excess < 1 + 1e-5:
                    break
                values |= {k: max(values[k] / excess, parameters.varied[k][0]) for k in keys}
        return values

    def rows(self, curve: int, state: Values) -> Array | None:
        """None where the theory has no state."""
        if self.curves[curve].depth(self.chain, state) >= 1 - 1e-6:
            return None
        rows = self._of_curves[curve](state)
        return rows if math.isfinite(np.vdot(rows, rows)) else None

    def linear_problem(self, values: Values, rows: Sequence[Array]) -> tuple[Array, Array]:
        """The design and the target, for the solved slots and then the amounts."""
        weights, names = self.nuisance.weights, self.chain.linear
        design = np.zeros((len(rows), len(self.solved), weights.shape[1]))
        target, varied = np.zeros(weights.shape), self.parameters.varied
        for n, (own, keys) in enumerate(zip(rows, self.parameters.keys, strict=True)):
            for place, slot in enumerate(self.solved):
                if slot.keys[n]:
                    design[n, place, : own.shape[1]] = own[names.index(slot.name)]
            fixed = [0.0 if keys[name] in varied else values[keys[name]] for name in names]
            target[n, : own.shape[1]] = self.curves[n].data.y - np.dot(fixed, own)
        design = np.concatenate([design * weights[:, None], self.nuisance.design], axis=1)
        return design, target * weights

    def prior_residuals(self, values: Values) -> list[Array]:
        priors = self.parameters.priors_by_curve
        states = (self.parameters.state(values, n) for n in range(len(self.curves)))
        return [
            np.array([x for prior in own for x in prior.residuals(state, n)])
            for n, (own, state) in enumerate(zip(priors, states, strict=True))
        ]

    def score(self, residuals: Array, amounts: Array) -> float:
        """Without the priors of the parameters."""
        penalty = self.nuisance.penalties(amounts).sum() + self.nuisance.cost
        return float(np.vdot(residuals, residuals) + penalty + self.cost)

    def at(self, values: Values, amounts: Array) -> Point:
        """The amounts are a guess, about which their heavy tails are taken as a parabola."""
        values, rows = self.adopted(values), []
        for n in range(len(self.curves)):
            if (own := self.rows(n, self.parameters.state(values, n))) is None:
                return Point(math.inf, values, amounts)
            rows.append(own)
        design, target = self.linear_problem(values, rows)
        x = np.concatenate([table_of(self.solved, values, len(rows)), amounts], axis=1)
        stiffness, first = np.zeros(x.shape), len(self.solved)
        stiffness[:, first:] = self.nuisance.stiffness(amounts)
        system = LeastSquares(design, target, self.is_shared)
        x = system.solve(stiffness, np.zeros(x.shape), self.bounds, x, self.slack)
        values |= values_of(self.solved, x)
        score = self.score((x[:, None] @ design)[:, 0] - target, x[:, first:])
        score += sum(float(own @ own) for own in self.prior_residuals(values))
        return Point(score if math.isfinite(score) else math.inf, values, x[:, first:], rows)

    def _moved(self, state: Values, slot: Slot, curve: int, step: float) -> dict[str, float]:
        """One curve's state after a step in a coordinate."""
        ratio = self.parameters.ratio(slot.name, curve)
        change = step * ratio * slot.coordinate.slope(state[slot.name] / ratio)
        return self.parameters.tied({**state, slot.name: state[slot.name] + change})

    def _slope(self, state: Values, slot: Slot, curve: int, rows: Array) -> tuple[Array, float]:
        """That of the rows, and the step that it took: backwards at a bound or a wall."""
        ratio = self.parameters.ratio(slot.name, curve)
        for step in (_DIFFERENCE, -_DIFFERENCE):
            moved, (low, high) = self._moved(state, slot, curve, step), slot.bounds[curve]
            if low <= moved[slot.name] / ratio <= high:
                change = self._of_curves[curve](moved) - rows
                if np.vdot(change[0], change[0]) <= np.vdot(rows[0], rows[0]) * (
                    _JUMP + _DIFFERENCE / max(abs(state[slot.name]), _DIFFERENCE)
                ):
                    return change / step, step
        return np.zeros_like(rows), _DIFFERENCE

    def _slopes_of_curve(self, point: Point, curve: int) -> tuple[Array, Array]:
        state, rows = self.parameters.state(point.values, curve), point.rows[curve]
        amplitudes = np.array([state[name] for name in self.chain.linear])
        priors, known = self.parameters.priors_by_curve[curve], self.chain.with_slopes
        if known:
            exact = state["scale"] * self._of_curves[curve]({**state, WITH_SLOPES: 1})[1:]
        here = [np.array(prior.residuals(state, curve)) for prior in priors]
        ends = np.cumsum([0, *map(len, here)])
        of_curve = np.zeros((len(self.searched), rows.shape[1]))
        of_priors = np.zeros((len(self.searched) + len(self.solved), ends[-1]))
        for place, slot in enumerate([*self.searched, *self.solved]):
            if not slot.keys[curve]:
                continue
            step, unit = _DIFFERENCE, slot.coordinate.slope(state[slot.name])
            if slot.name in known:
                of_curve[place] = unit * exact[known.index(slot.name)]
            elif place < len(self.searched):
                slope, step = self._slope(state, slot, curve, rows)
                of_curve[place] = amplitudes @ slope
            for n in (n for n, prior in enumerate(priors) if slot.name in prior.names):
                there = priors[n].residuals(self._moved(state, slot, curve, step), curve)
                per_step = step if place < len(self.searched) else step * unit
                of_priors[place, ends[n] : ends[n + 1]] = (there - here[n]) / per_step
        return of_curve, np.nan_to_num(of_priors, posinf=0.0, neginf=0.0)

    def slopes(self, point: Point) -> Slopes:
        each = [self._slopes_of_curve(point, n) for n in range(len(self.curves))]
        return Slopes(*map(padded, zip(*each, strict=True)))

    def minimise(self, values: Values, amounts: Array, effort: Effort) -> Point:
        """The nearest stable minimum, by Levenberg and Marquardt's damped steps."""
        tick()
        here, damping = self.at(values, amounts), _FIRST_DAMPING
        if math.isinf(here.score):
            here = self.at(self.stabilised(values, 0.98), amounts)
        for _ in range(effort.steps if math.isfinite(here.score) else 0):
            linear, gain = Linearised(self, here, self.slopes(here)), 0.0
            misfit = 1.0 if effort is EXACT else here.score / self.nuisance.weights.size / 2
            tolerance = effort.tolerance * max(1.0, misfit)
            for _ in range(_TRIES):
                while (step := linear.step(damping)).length > _LONGEST_STEP:
                    damping = max(5 * damping, _FIRST_DAMPING)
                trial = self.at(step.values, step.amounts)
                if math.isinf(trial.score):
                    trial = self.at(self.stabilised(step.values), step.amounts)
                hoped, gain = here.score - step.score, here.score - trial.score
                if gain > hoped / 2:
                    damping /= 5
                elif not gain > hoped / 5:
                    damping = max(4 * damping, hoped / max(step.length, 1e-6) ** 2 / 4)
                if gain > 0 or hoped < tolerance:
                    break
            here = trial if gain > 0 else here
            # a short step that gained what it promised has left little to gain
            left = abs(hoped - gain) / 2 + damping * step.length**2 + hoped / 30
            if not gain > 0 or min(max(gain, hoped / 4), left) < tolerance:
                break
        return here


def table_of(slots: Sequence[Slot], values: Values, curves: int) -> Array:
    """With the axes (curve, slot). A shared slot has its value also for a curve that lacks it."""
    rows = [[values[key or slot.any_key] for key in slot.keys] for slot in slots]
    return np.reshape(rows, (len(slots), curves)).T


def values_of(slots: Sequence[Slot], table: Array) -> dict[str, float]:
    pairs = (
        zip(slot.keys, row, strict=True) for slot, row in zip(slots, table.T.tolist(), strict=False)
    )
    return {key: value for own in pairs for key, value in own if key}


class Linearised:
    """The score near a point, if the curves and the priors were linear.

    Its unknowns are the steps of the searched slots in strides, the solved slots and the amounts.
    """

    def __init__(self, objective: Objective, point: Point, slopes: Slopes) -> None:
        self._objective, self._values = objective, point.values
        searched, solved, count = objective.searched, objective.solved, len(point.rows)
        self._first = first = len(searched) + len(solved)
        self._axes = axes = Coordinate.of_each(slot.coordinate for slot in searched)
        self._strides, self._origin = axes.stride, axes.of(table_of(searched, point.values, count))
        self._ends = _ends(searched, count)
        room = (axes.of(self._ends) - self._origin) / self._strides
        self._bounds = np.concatenate([room, objective.bounds], axis=2)
        amplitudes = table_of(solved, point.values, count)
        self._here = np.concatenate([0 * self._origin, amplitudes, point.amounts], axis=1)

        linear, target = objective.linear_problem(point.values, point.rows)
        of_curves = slopes.of_curves * objective.nuisance.weights[:, None]
        of_priors = np.zeros((*self._here.shape, slopes.of_priors.shape[2]))
        of_priors[:, :first] = slopes.of_priors
        priors = (self._here[:, None] @ of_priors)[:, 0] - padded(
            objective.prior_residuals(point.values)
        )
        self.design = np.concatenate([np.concatenate([of_curves, linear], axis=1), of_priors], 2)
        self.design[:, : len(searched)] *= self._strides[:, None]
        self._target = np.concatenate([target, priors], axis=1)
        is_shared = np.array([*(slot.is_shared for slot in searched), *objective.is_shared], bool)
        self._system = LeastSquares(self.design, self._target, is_shared)

    def _stiffness(self, damping: float, of_amounts: Array) -> Array:
        stiffness = np.zeros(self._here.shape)
        stiffness[:, : self._strides.size], stiffness[:, self._first :] = damping, of_amounts
        return stiffness

    def step(self, damping: float, rounds: int = 1) -> Step:
        """Each round takes the heavy tails as a parabola about the amounts of the last."""
        objective, first, count = self._objective, self._first, self._strides.size
        x, centre = self._here, np.zeros(self._here.shape)
        for _ in range(rounds):
            of_amounts, centre[:, first:] = objective.nuisance.tangent(x[:, first:])
            stiffness = self._stiffness(damping, of_amounts)
            x = self._system.solve(stiffness, centre, self._bounds, x, objective.slack)
        residuals = (x[:, None] @ self.design)[:, 0] - self._target
        moved = self._axes.value(self._origin + x[:, :count] * self._strides)
        moved = np.where((x <= self._bounds[0])[:, :count], self._ends[0], moved)  # exactly
        moved = np.where((x >= self._bounds[1])[:, :count], self._ends[1], moved)
        table = np.concatenate([moved, x[:, count:first]], axis=1)
        values = {**self._values, **values_of([*objective.searched, *objective.solved], table)}
        length = float(np.abs(x[:, :count]).max(initial=0.0))
        return Step(
            objective.score(residuals, x[:, first:]), values, x[:, first:], length, residuals
        )

    def covariance(self, damping: float, held: Collection[str] = ()) -> Array:
        """Of each curve's unknowns, without the slots and blocks that are `held`, by name."""
        objective, first = self._objective, self._first
        stiffness = self._stiffness(damping, objective.nuisance.tangent(self._here[:, first:])[0])
        for name, place in objective.nuisance.places.items():
            if name in held:
                stiffness[:, first:][:, place] = 1e30
        for column, slot in enumerate(objective.searched):
            if slot.name in held:
                stiffness[:, column] = 1e30
        return self._system.covariance(stiffness)
