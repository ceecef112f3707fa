"""From the fits that were made to one curve's ranges and verdict. It makes no fit itself."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..common.numbers import Array, Bounds, Values
from ..fitting.coordinates import Coordinate, coordinate
from ..fitting.fit import Fit
from ..fitting.priors import WIDEST, axial_ratio
from ..fitting.size_search import likely_states
from ..hosts.charge_warning import surface
from ..models.roles import ADHESION, CHARGE, VOLFRACTION, WIDTH
from ..models.simulation import STRONGEST_REPULSION
from .candidates import MOST_ADHESION
from .quantities import LINEAR, ROLES, Quantities
from .region import HARD, TWO_SIGMA, Basin, Path
from .trials import DECISIVE

DETECTED, NOT_DETECTED, UNDECIDABLE = "detected", "not detected", "undecidable"
NOT_TESTED = "not_tested"
ONE_CURVE, JOINT_FIT, DILUTION_SERIES = "one curve", "joint fit", "dilution series"
_DIFFERENCE = 1e-5  # in a coordinate
_DRAWS = 50
_SHARES = np.linspace(0, 1, 6)[:, None]  # of the way from one visit to the next
_OF_THE_WIDTH = 0.1, 0.06  # what the curvature misses below and above, on made-up samples
_THIN, _VERY_STICKY = 0.13, 0.6  # a volume fraction and an adhesion, between which lies no peak
_TOO_FEW = 2e-5  # a volume fraction at its limit, which stands for no lower bound

Ranges = dict[str, Bounds]


def _spreads(fit: Fit, curve: int, held: set[str], read: Callable[[Values], Array]) -> Array:
    """The standard deviations of some quantities from the curvature, with some parameters held."""
    if fit.chain.with_slopes:  # of free sizes, whose weights often stand at their bound
        draws = list(map(read, likely_states(fit, curve, held, _DRAWS)))
        return np.sqrt(np.mean((draws - read(fit.states[curve])) ** 2, axis=0))
    names, matrix = fit.curvatures[curve]
    for place in (names.index(name) for name in held if name in names):
        matrix = matrix - np.outer(matrix[place], matrix[place]) / matrix[place, place]
    state, slopes = fit.states[curve], []
    here = read(state)
    for name in names:
        step = _DIFFERENCE * coordinate(fit.role(name)).slope(state[name])
        step = _DIFFERENCE * (abs(state[name]) or 1.0) if fit.role(name).is_linear else step
        step *= -1 if fit.role(name) is ADHESION and state[name] > step else 1
        slopes.append(
            (read(fit.parameters.tied({**state, name: state[name] + step})) - here) / step
        )
    gradient = np.nan_to_num(np.reshape(slopes, (-1, here.size)), posinf=0.0, neginf=0.0)
    return np.sqrt(np.abs(np.einsum("pk,pq,qk->k", gradient, matrix, gradient)))


def _along(
    path: Path, curve: int, ceiling: float, read: Callable[[Values], Array]
) -> Iterator[tuple[Array, Array]]:
    """The quantities between the visits, and the room that is left there below the ceiling."""
    floor = min(visit.score for visit in path.visits)
    points = [
        (math.sqrt(v.score - floor), read(v.states[curve]))
        for v in path.visits
        if v.score < math.inf
    ]
    for (low, start), (high, end) in pairwise(points):
        edge = math.sqrt(ceiling - floor)
        if min(low, high) <= edge:
            first, last = np.clip((edge - low) / (high - low or 1e-300), 0, 1), 1.0
            first, last = (0.0, first if high > edge else 1.0) if low <= edge else (first, last)
            shares = first + (last - first) * _SHARES
            yield start + shares * (end - start), edge**2 - (low + shares * (high - low)) ** 2


def _basin_ranges(basin: Basin, curve: int, ceiling: float, quantities: Quantities) -> Ranges:
    """Along its profiles, and across them by the curvature."""
    fit, keys = basin.fit, basin.fit.parameters.keys[curve]
    varied = [name for name, key in keys.items() if key in fit.varied and name in fit.model.known]
    names = list(quantities(fit, curve, fit.states[curve]))
    kinds = [*(ROLES.get(name, LINEAR) for name in names), *map(fit.role, varied)]
    # in these the score is nearest to a parabola
    axes = Coordinate.of_each(map(coordinate, kinds))

    def read(state: Values) -> Array:
        values = [*quantities(fit, curve, state).values(), *(state[name] for name in varied)]
        return axes.of(np.array(values))

    paths = [path for path in basin.paths if curve in path.visits[0].states]
    profiled = [path for path in paths if curve in path.curves]
    spreads = _spreads(fit, curve, {path.name for path in profiled}, read)
    points = [(read(fit.states[curve])[None], np.array([[ceiling - fit.score]]))]
    for path in paths:
        is_across = curve in path.curves
        points += ((at, room * is_across) for at, room in _along(path, curve, ceiling, read))
    ends = [at + sign * spreads * np.sqrt(room.clip(0)) for at, room in points for sign in (-1, 1)]
    most = {"polydispersity": max(WIDEST, 1.5 * fit.chain.sizes(fit.states[curve]).width)}
    limits = [np.array([0.0, most.get(name, math.inf)]) for name in names]
    limits += (fit.parameters.ratio(n, curve) * np.array(fit.varied[keys[n]]) for n in varied)
    values = np.clip(axes.value(np.concatenate(ends)), *np.transpose(limits))
    pairs = zip(np.nanmin(values, axis=0).tolist(), np.nanmax(values, axis=0).tolist(), strict=True)
    return dict(zip([*names, *(f"{fit.model.name}.{n}" for n in varied)], pairs, strict=True))


def _theory_errors(fit: Fit, state: Values) -> tuple[Bounds, Bounds]:
    """By how much the true η and adhesion may lie below and above the theory's, over them.

    docs/validation.md has the simulations.
    """
    if fit.model.is_decoupled:
        return (0.3 * min(fit.model.volfraction(state) / 0.2, 1.0), 0.01), (0.3, 0.3)
    aspherical = min(abs(math.log(axial_ratio(fit.model, state))), 1.1)
    adhesion = max((state[name] for name in fit.model.named(ADHESION)), default=0.0)
    critical = min(max(adhesion - 0.5, 0.0), 0.4) * min(fit.model.volfraction(state) / 0.3, 1.0)
    misfit = 0.08 * (fit.nuisance.temperature - 1)
    of_eta = 0.04 + 0.04 * aspherical + misfit, 0.01 + misfit
    return of_eta, (0.05 + critical, 0.06 + 0.2 * aspherical)


def _widened(ends: Bounds, value: float, errors: Bounds, least: float = 0.0) -> Bounds:
    """Independent errors add in squares."""
    value = min(max(value, ends[0]), ends[1])
    below, above = (
        math.hypot(end - value, error * value, least)
        for end, error in zip(ends, errors, strict=True)
    )
    return max(value - below, ends[0] * (1 - errors[0]) - least, 0.0), value + above


@dataclass(frozen=True)
class Answer:
    ranges: Ranges
    """Of the quantities by name, and of the parameters as MODEL.NAME. 0 and ∞ are open ends."""
    verdict: str
    cause: str | None
    """Why it is undecidable."""
    lead: float
    """By how much the best hard particles are behind."""


def _hard_score(basin: Basin, curve: int) -> float:
    fit, state = basin.fit, basin.fit.states[curve]
    scores = [visit.score for visit in basin.hard if curve in visit.states]
    is_hard = all(state[name] <= HARD for name in fit.model.named(ADHESION))
    return min([*scores, fit.score if is_hard else math.inf])


def _never_touch(fit: Fit, curve: int) -> bool:
    """Then no adhesion leaves a mark."""
    if not fit.model.named(CHARGE) or fit.model.named(ADHESION):
        return False
    return surface(fit.model.as_spheres(fit.states[curve]))[1] > 2 * STRONGEST_REPULSION


def _may_be_thinner(fit: Fit) -> bool:
    """Fewer and stickier particles may have no root in Baxter's equation, and so cannot compete."""
    state = fit.states[fit.densest]
    adhesion = max((state[name] for name in fit.model.named(ADHESION)), default=0.0)
    is_thin = bool(fit.free(VOLFRACTION)) and max(fit.volfractions) < _THIN
    return is_thin and adhesion > _VERY_STICKY and bool(fit.nuisance.blocks)


def _is_tested(basins: Sequence[Basin], curve: int) -> bool:
    """Whether the user has left the adhesion free to vanish."""
    return any(
        fit.varied.get(fit.parameters.keys[curve][name], (math.inf,))[0] < HARD
        for fit in (basin.fit for basin in basins)
        for name in fit.model.named(ADHESION)
    )


def spanning(every: Sequence[Mapping[str, Bounds]]) -> Ranges:
    names = dict.fromkeys(name for ranges in every for name in ranges)
    ends = {name: [end for ranges in every for end in ranges.get(name, ())] for name in names}
    return {name: (min(own), max(own)) for name, own in ends.items()}


def _with_theory_errors(ranges: Ranges, fit: Fit, curve: int, values: Values) -> Ranges:
    (of_eta, of_adhesion), ranges = _theory_errors(fit, fit.states[curve]), dict(ranges)
    values = {**values, **{f"{fit.model.name}.{n}": v for n, v in fit.states[curve].items()}}
    for name in ranges.keys() & values.keys():
        if "polydispersity" in name and fit.free(WIDTH):
            ranges[name] = _widened(ranges[name], values[name], _OF_THE_WIDTH)
        elif name.startswith("adhesion") and (fit.free(ADHESION) or not fit.model.taus):
            ranges[name] = _widened(ranges[name], values[name], of_adhesion, least=0.015)
        elif name in ("volfraction", "number_density") and fit.free(VOLFRACTION):
            ranges[name] = _widened(ranges[name], values[name], of_eta)
    return ranges


def including(
    found: Answer, basin: Basin, rise: float, curve: int, quantities: Quantities
) -> Answer:
    """With the neighbourhood of one more fit, in all but what the verdict rests on."""
    fit = basin.fit
    ranges = _basin_ranges(basin, curve, fit.ceiling(rise), quantities)
    ranges = _with_theory_errors(ranges, fit, curve, quantities(fit, curve, fit.states[curve]))
    ranges = {n: ends for n, ends in ranges.items() if n in found.ranges and "adhesion" not in n}
    return replace(found, ranges=spanning([found.ranges, ranges]))


def answer(
    basins: Sequence[Basin], outline: Fit | None, curve: int, quantities: Quantities
) -> Answer:
    """`basins` are those of all minima, the best first. The ranges also hold the `outline`."""
    best, every = basins[0].fit, []
    near = [basin for basin in basins if basin.fit.score < best.ceiling(TWO_SIGMA)]
    for basin in near:
        fit, ranges = basin.fit, _basin_ranges(basin, curve, best.ceiling(TWO_SIGMA), quantities)
        values = quantities(fit, curve, fit.states[curve])
        every.append(_with_theory_errors(ranges, fit, curve, values))
    if outline:
        values = quantities(outline, curve, outline.states[curve])
        ranges = {n: (v, v) for n, v in values.items() if not n.startswith("adhesion") and v >= 0}
        every.append(_with_theory_errors(ranges, outline, curve, values))
    ranges = spanning(every)
    may_be_thinner = _may_be_thinner(best) and not quantities.compositions
    if (ranges["volfraction"][0] < _TOO_FEW or may_be_thinner) and best.free(VOLFRACTION):
        ranges |= {name: (0.0, ranges[name][1]) for name in ("volfraction", "number_density")}
    is_tested = _is_tested(basins, curve)
    is_hidden = all(_never_touch(basin.fit, curve) for basin in near) or not (
        is_tested or best.model.taus
    )
    lead = min(_hard_score(basin, curve) for basin in basins) - best.score
    lead /= best.nuisance.temperature
    is_detected = is_tested and lead > DECISIVE and ranges["adhesion"][0] > 0
    for name, (low, high) in [item for item in ranges.items() if item[0].startswith("adhesion")]:
        is_open = is_hidden or (high >= MOST_ADHESION or may_be_thinner) and best.free(ADHESION)
        ranges[name] = low if is_detected or not is_tested else 0.0, math.inf if is_open else high
    if not is_tested:
        return Answer(ranges, UNDECIDABLE, NOT_TESTED, lead)
    if is_detected:
        return Answer(ranges, DETECTED, None, lead)
    if ranges["adhesion"][1] == math.inf:
        return Answer(ranges, UNDECIDABLE, "repulsion" if is_hidden else "too_dilute", lead)
    return Answer(ranges, NOT_DETECTED, None, lead)
