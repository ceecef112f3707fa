"""Steps between merged settings. Unlike any fault of the model, they are sharp."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, Values
from ..data.measurement import Measurement
from ..fitting.chain import Step
from ..fitting.fit import Fit
from ..fitting.parameters import Parameters
from ..fitting.search import restarted
from ..models.terms import STEPS
from .diagnostics import between
from .statistics import Z_95, autocorrelation_factor, critical_chisq, least_noise
from .verdict import Notice

_FALSE_STEPS = 0.004  # by chance, among all places tried
_FEWEST_POINTS = 5  # on either side; fewer are stray points, or the beam stop
_POINTS_PER_DEGREE, _HIGHEST_DEGREE = 4, 60  # of the polynomial that stands for a smooth misfit
_COST_OF_DEGREE = 3.0  # in χ²: at Akaike's 2, a polynomial takes too many true steps for its own
_NEAR, _NEAR_WEIGHT = 15, 3.0  # so many points on either side must show a third of the gain needed
_TRIED = 4  # places in a curve, beside its joins
_SMALLEST = 0.015  # below it a step changes no result


class _Step(NamedTuple):
    gain: float
    """In χ², over its noise, of a step and a smooth misfit against a smooth misfit alone."""
    q: float
    size: float
    is_join: bool
    """Whether the file, or another of the series, shows a join there."""


def _orthonormal(columns: Sequence[Array]) -> Array:
    """Each spans what its column adds to those before it, or is 0 if that is nothing."""
    basis = np.zeros((len(columns), columns[0].size))
    for n, column in enumerate(columns):
        rest = column - (basis @ column) @ basis
        rest -= (basis @ rest) @ basis
        if (norm := np.linalg.norm(rest)) > 1e-5 * np.linalg.norm(column):
            basis[n] = rest / norm
    return basis


def _gain_nearby(misfit: Array, level: Array, place: int, size: float, noise: float) -> float:
    """Of a step of this size among the nearest points alone, beside a cubic."""
    near = np.arange(max(place - _NEAR, 0), min(place + _NEAR, misfit.size))
    basis = _orthonormal(list(np.vander(near - place + 0.5, 4).T * level[near]))
    without, stepped = (
        rest @ rest - np.sum((basis @ rest) ** 2)
        for rest in (misfit[near], misfit[near] - size * level[near] * (near >= place))
    )
    return (without - stepped) / max(noise, stepped / (near.size - 5))


def _candidates(part: Fit, joins: Sequence[float]) -> list[_Step]:
    """The best steps anywhere, and those at the joins, from linear fits around this one.

    The misfit is a polynomial of any degree. Its basis is nested, so one pass fits them all.
    """
    data, order = part.data[0], np.argsort(part.data[0].sides, kind="stable")
    sides, count = data.sides[order], order.size
    misfit, level = -part.residuals[0][order], (part.residuals[0] + data.y / data.dy)[order]
    slopes = [slope[order] for slope in next(part.covariance.slopes()).values()]
    degree = min(count // _POINTS_PER_DEGREE, _HIGHEST_DEGREE)
    smooth = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), degree).T * level
    basis, first = _orthonormal([*slopes, *smooth]), len(slopes)

    def from_each_place_on(rows: Array) -> Array:
        return np.cumsum(rows[..., ::-1], axis=-1)[..., ::-1]

    taken, overlaps = basis @ misfit, from_each_place_on(basis * level)
    # with the axes (degree, place)
    chisq = (misfit @ misfit - np.cumsum(taken**2))[first:, None]
    pulls = (
        from_each_place_on(level * misfit) - np.cumsum(overlaps * taken[:, None], axis=0)[first:]
    )
    weights = from_each_place_on(level**2) - np.cumsum(overlaps**2, axis=0)[first:]
    sizes = pulls / np.maximum(weights, 1e-9 * (level @ level) + 1e-300)
    least = max(least_noise(data.has_errors), chisq[-1, 0] / max(count - len(basis), 1))
    costs = chisq + _COST_OF_DEGREE * least * np.arange(degree + 1)[:, None]
    scores = costs - pulls * sizes

    def candidate(place: int, q: float, is_join: bool) -> _Step:
        degree = int(np.argmin(scores[:, place]))
        used, size = basis[: first + degree + 1], sizes[degree, place]
        rest = misfit - size * level * (np.arange(count) >= place)
        rest -= (used @ rest) @ used
        near = np.mean(rest[place - _FEWEST_POINTS : place + _FEWEST_POINTS] ** 2)
        noise = max(least_noise(data.has_errors), rest @ rest / (count - len(used)), near / 2)
        gain = (costs.min() - scores[degree, place]) / (noise * autocorrelation_factor([rest]))
        gain = min(gain, _NEAR_WEIGHT * _gain_nearby(misfit, level, place, size, noise))
        return _Step(gain, q, float(size), is_join)

    places = np.arange(_FEWEST_POINTS, count - _FEWEST_POINTS + 1)
    places = places[sides[places] > sides[places - 1]]
    if not places.size or count < len(basis) + _FEWEST_POINTS:
        return []
    best: list[int] = []  # a misfit that is sharp in itself may come first, and then fails nearby
    for place in places[np.argsort(scores[:, places].min(axis=0))].tolist():
        best += [place] * (
            len(best) < _TRIED and all(abs(place - p) > _FEWEST_POINTS for p in best)
        )
    known = ((int(np.searchsorted(sides, q)), q) for q in joins)
    found = [candidate(place, q, True) for place, q in known if place in places]
    return found + [candidate(p, between(sides[p - 1], sides[p]), False) for p in best]


def _found(fit: Fit, is_wanted: bool = False) -> dict[int, _Step]:
    """By curve. One that is wanted is taken however little it gains."""
    parts = {n: part for n, part in enumerate(fit.parts) if not part.has_sesans}
    joins, found = (
        {n: list(part.data[0].joins) for n, part in parts.items()},
        dict[int, _Step](),
    )

    def margin(step: _Step, tries: int) -> float:
        chance = _FALSE_STEPS / max(fit.chisq_reduced, 1)  # a large misfit has sharp features too
        return step.gain - critical_chisq(1, chance / (tries if step.is_join else fit.points))

    for _ in range(2):  # the other files of a series are likely to have a step at the same q
        tries = max(sum(map(len, joins.values())), 1)
        for n in parts.keys() - found.keys():
            steps = [
                s for s in _candidates(parts[n], joins[n]) if abs(s.size) > _SMALLEST or is_wanted
            ]
            best = max(steps, key=lambda step: margin(step, tries), default=None)
            found |= {n: best} if best and (margin(best, tries) > 0 or is_wanted) else {}
        if not found or len(found) == len(parts):
            break
        joins = {n: [*joins[n], max(found.values()).q] for n in parts}
    return found


def _placed(fit: Fit, stage: Step, steps: dict[int, _Step]) -> Fit:
    size, position = stage.size.name, stage.position.name
    parameters, start = fit.parameters, dict(fit.values)
    for n, keys in enumerate(parameters.keys):
        parameters = parameters.fix(**{keys[position]: steps[n].q if n in steps else 0.0})
        parameters = parameters if n in steps else parameters.fix(**{keys[size]: 0.0})
        start[keys[size]] = steps[n].size if n in steps else 0.0
    return restarted(fit.changed(parameters), [start]).polished()


def with_given_steps(parameters: Parameters, data: Sequence[Measurement]) -> Parameters:
    """A curve whose step the user put at q = 0 has none. Any other must lie among its points."""
    for size, position in ((a.name, b.name) for a, b in STEPS if b.name in parameters.given):
        places = [parameters.values[keys[position]] for keys in parameters.keys]
        are_inside = [m.sides.min() < q <= m.sides.max() for m, q in zip(data, places, strict=True)]
        for keys, m, q, is_inside in zip(parameters.keys, data, places, are_inside, strict=True):
            # one q for a whole series need not be in every file
            if q and not is_inside and not (any(are_inside) and len(set(places)) == 1):
                raise ValueError(
                    f"{position} is {q:g}, but the q of {m.name} run from {m.x[0]:.3g} to "
                    f"{m.x[-1]:.3g}; a step must lie between two points"
                )
            if not is_inside and (size in parameters.each or not any(are_inside)):
                parameters = parameters.fix(**{keys[size]: 0.0})
    return parameters


def with_wanted_steps(fit: Fit) -> Fit:
    """Those that the user added without saying where."""
    for stage in (stage for stage in fit.chain.stages if isinstance(stage, Step)):
        size, is_placed = stage.size.name, stage.position.name in fit.parameters.given
        if not is_placed and any(size in part.varied or part.values[size] for part in fit.parts):
            fit = _placed(fit, stage, _found(fit, is_wanted=True))
    return fit


def _is_open(fit: Fit) -> bool:
    """Whether none has been found yet, and the user has said nothing of them."""
    return "step" not in {*fit.parameters.given, *fit.parameters.names}


def with_steps(fit: Fit, nearer: Fit | None = None) -> Fit:
    """Itself if it has none. The first may be looked for in a nearer fit, which hides it less."""
    for n, stage in enumerate(Step(*pair) for pair in STEPS) if _is_open(fit) else ():
        if not (steps := _found(fit if n else nearer or fit)):
            break
        parameters = fit.parameters.add(stage)
        if len(fit.curves) > 1:
            parameters = parameters.unshare(stage.size.name, stage.position.name)
        fit = _placed(fit.changed(parameters), stage, steps)
    return fit


def _sentence(q: float, size: str, way: str) -> str:
    return f"The curve has a step at q = {q:.3g}: from there on it is {size} too {way}."


def fitted_steps(values: Values, errors: Values, is_poor: bool) -> Iterator[Notice]:
    for size, position in ((a.name, b.name) for a, b in STEPS if values.get(b.name)):
        error = errors.get(size, math.inf)
        if abs(values[size]) < max(Z_95 * errors.get(size, 0.0), 5e-4):  # or it prints as 0.0%
            if values[size]:
                yield Notice(
                    "step", f"The step at q = {values[position]:.3g} is zero within its error."
                )
            continue
        amount = f"{abs(values[size]):.1%}" + f" +- {error:.1%}" * math.isfinite(error)
        found = (
            f"{_sentence(values[position], amount, 'low' if values[size] < 0 else 'high')} Two "
            "settings of the instrument may have been merged on unlike scales. The fit allows for "
            "that, but it is better to correct the merge."
        )
        doubted = (
            f"The fit includes a step of {values[size]:+.1%} at q = {values[position]:.3g}. It is "
            "still poor, so the step may only make up for what the model lacks. Check whether two "
            "settings of the instrument were merged there."
        )
        yield Notice("step", doubted if is_poor else found)


def unfitted_steps(fit: Fit) -> Iterator[Notice]:
    """For a plain fit, which adds nothing."""
    for n, step in _found(fit).items() if _is_open(fit) else ():
        where = f"{fit.data[n].name}: " * (len(fit.curves) > 1)
        sentence = _sentence(
            step.q, f"about {abs(step.size):.0%}", "low" if step.size < 0 else "high"
        )
        yield Notice("try_step", f"{where}{sentence} Correct the merge, or use --add step.")
