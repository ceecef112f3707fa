"""The deepest minimum from the data alone: a seeded scan, then descents from its best points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from ..common.numbers import Bounds, Values
from ..data.measurement import Measurement
from ..hosts.shapes import Shape
from ..models.roles import (
    ADHESION,
    CHAIN_LENGTH,
    CHARGE,
    CORE_RATIO,
    FORCES,
    RADIUS,
    SALT,
    VOLFRACTION,
    WIDTH,
    name_of,
)
from ..models.terms import TERM_PARAMETERS, terms_in
from .fit import Fit, radius_range
from .from_spheres import as_spheres, shape_starts, taken_over
from .objective import FULL, GLANCE, SCOUT, Effort
from .parameters import Parameters

_SCAN_POINTS_PER_PARAMETER = 120
_OWN_POINTS_PER_PARAMETER = 8
_DESCENTS_PER_PARAMETER = 2
_TERM_SHAPES = 9
_OTHER_SIZE = 0.15  # in ln radius: minima lie along the radius, about this far apart
_GOOD_ENOUGH = 1.3  # the reduced χ² at which a slow kernel looks no further
_DENSE = 0.25  # a volume fraction
_DEEPEST_START = 0.9  # of the way to the spinodal
_SCREENINGS = 1.0, 2.5  # κ·radius, from which a weak charge is looked for
_BJERRUM, _DEBYE = 7.15, 3.04  # in water, in Å; the second for 1 M of salt
_SOME_ADHESION = 0.35


def _scan_range(fit: Fit, key: str, radius: float) -> Bounds:
    (low, high), role = fit.varied[key], fit.role(key)
    unit = radius**role.radius_power
    usual = (unit * role.usual[0], unit * role.usual[1])
    usual = radius_range(fit.curves) if role in (RADIUS, CHAIN_LENGTH) else usual
    if max(low, usual[0]) < min(high, usual[1]):
        return max(low, usual[0]), min(high, usual[1])
    span = usual[1] - usual[0]
    return (low, min(high, low + span)) if low >= usual[1] else (max(low, high - span), high)


def _shell_sld(fit: Fit, values: Values, share: float) -> float:
    """Its contrast may be any multiple of the core's, of either sign."""
    state = fit.parameters.state(values, 0)
    core = state["sld_core"] - state["sld_solvent"]
    return state["sld_solvent"] + (core or 1.0) * math.tan(math.pi * (share - 0.5))


def _spread(fit: Fit, count: int, around: Values, keys: list[str]) -> Iterator[Values]:
    """A Latin hypercube over the usual ranges, with all curves alike."""
    random, radius = np.random.default_rng(0), fit.parameters.named(RADIUS)[0]
    shares = {
        n: (random.permutation(count) + 0.5) / count for n in dict.fromkeys(map(name_of, keys))
    }
    ranges = {key: _scan_range(fit, key, 1.0) for key in keys if not fit.role(key).radius_power}
    columns = [(key, fit.role(key).is_logarithmic, shares[name_of(key)].tolist()) for key in keys]
    shells = [key for key in keys if name_of(key) in fit.model.particle.shell_slds]
    shells = [key for key in shells if fit.varied[key] == (-math.inf, math.inf)]
    for n in range(count):
        values = dict(around)
        for key, is_log, own in columns:
            (low, high), share = ranges.get(key) or _scan_range(fit, key, values[radius]), own[n]
            values[key] = low * (high / low) ** share if is_log else low + (high - low) * share
        yield values | {key: _shell_sld(fit, values, shares[name_of(key)][n]) for key in shells}


def _stable_spread(fit: Fit, per_key: int, around: Values, keys: list[str]) -> list[Values]:
    points = _spread(fit, per_key * len(keys), around, keys)
    return [fit.objective.stabilised(values, _DEEPEST_START) for values in points]


def scanned(fit: Fit, per_key: int = _SCAN_POINTS_PER_PARAMETER) -> list[Values]:
    """The best points of a scan of one curve that differ in size."""
    keys = fit.objective.searched
    scan = _stable_spread(fit, per_key, fit.parameters.values, keys)
    lengths, chosen = fit.with_role(keys, RADIUS), list[Values]()
    for candidate in (point.values for point in sorted(map(fit.at, scan))):
        is_new = all(
            any(abs(math.log(candidate[key] / other[key])) > _OTHER_SIZE for key in lengths)
            for other in chosen
        )
        if (is_new or not lengths) and len(chosen) < _DESCENTS_PER_PARAMETER * len(keys):
            chosen.append(candidate)
    return chosen


def shape_of(data: Measurement) -> float:
    """∫ I q dq over I at low q. It follows the concentration, whatever the scale."""
    level = np.abs(data.y[: data.x.size // 4 + 1]).mean()
    return abs((data.x * data.y)[1:] @ np.diff(data.x)) / (level or 1.0) or 1.0


def _led_by(fit: Fit, lead: int) -> Values:
    """What the curves share from a scan of one alone, and then each one's own."""
    parameters = fit.parameters
    alone = fit.changed(parameters.only(lead), [fit.curves[lead]])
    starts = scanned(alone, _SCAN_POINTS_PER_PARAMETER // 2)  # two curves take the lead in turn
    state = alone.refit(starts=[alone.parameters.values, *starts], effort=GLANCE).values
    shared = {k: state[k] / parameters.ratio(k, lead) for k in parameters.shared(parameters.varied)}
    values, fixed = {**parameters.values, **shared}, parameters.fix(**shared)
    for n, keys in enumerate(parameters.keys):
        own = fit.changed(fixed.only(n), [fit.curves[n]])
        scan = _stable_spread(own, _OWN_POINTS_PER_PARAMETER, state, own.objective.searched)
        found = min(map(own.at, [state, *scan])).refit(effort=GLANCE)
        values.update((keys[name], found.values[name]) for name in own.varied)
    return values


def settled(fit: Fit, effort: Effort = FULL) -> Fit:
    """Refitted, with other shapes tried for the extra terms: one of amplitude 0 feels no slope."""
    fit, searched = fit.refit(effort=effort), fit.objective.searched
    for name in filter(TERM_PARAMETERS.get, dict.fromkeys(map(name_of, searched))):
        keys = [key for key in searched if name_of(key) == name]
        reshaped = min(map(fit.at, _spread(fit, _TERM_SHAPES, fit.values, keys)))
        if reshaped.chisq < fit.chisq * (1 - 1e-4):
            fit = reshaped.refit(effort=effort)
    return fit


def restarted(fit: Fit, starts: Iterable[Values] = ()) -> Fit:
    """Short descents from every start, then restarts around the best in all but its size."""
    best = settled(fit.refit(starts=starts, effort=SCOUT))
    shared = fit.parameters.shared(fit.objective.searched)
    others = [key for key in shared if fit.role(key) is not RADIUS and key not in TERM_PARAMETERS]
    if not fit.model.particle.is_round:  # each step costs ten times as much
        others = [
            key for key in others if fit.role(key).shapes_state or fit.role(key) is CORE_RATIO
        ]
        nearby = _stable_spread(fit, 1, best.values, others)
        return settled(min(best, best.refit(starts=nearby, effort=SCOUT)))
    nearby = _stable_spread(fit, _DESCENTS_PER_PARAMETER, best.values, others)
    return settled(min(best, best.refit(starts=nearby)))


def _from_spheres(fit: Fit, shape: Shape, known: list[Values]) -> Fit:
    """Spheres make up for their wrong shape in their other values too. So while the fit stays
    poor, other interactions and then other proportions are tried."""
    spheres = searched(as_spheres(fit, shape))
    found, keys = taken_over(fit, shape, spheres), fit.objective.searched
    forces = [key for key in keys if fit.role(key).shapes_state and fit.role(key) is not WIDTH]
    ranges = {key: _scan_range(fit, key, spheres.radius) for key in forces}
    usual = found | {key: min(max(found[key], low), high) for key, (low, high) in ranges.items()}
    is_same = shape.is_round and spheres.model.particle.shell_slds
    lean = fit.changed(curves=spheres.thinned().curves)  # enough q to rank the starts

    def glanced(starts: Iterable[Values]) -> Fit:
        return fit.at(lean.refit(starts=starts, effort=GLANCE).values)

    starts = [found] if is_same else shape_starts(lean, shape, usual, spheres)
    if fit.parameters.given.intersection(fit.model.named(RADIUS)):
        starts = [*starts, fit.parameters.values]
    best = glanced([*known, *starts])
    best = settled(min([best, *map(fit.at, known)]))

    def other_forces() -> list[Values]:
        spread = _stable_spread(fit, _OWN_POINTS_PER_PARAMETER, best.values, forces)
        return [point.values for point in sorted(map(lean.at, spread))[:: max(len(spread) // 3, 1)]]

    def other_forms() -> list[Values]:
        """The spheres may have taken a dense sample for a dilute one, or the reverse."""
        densest = max(spheres.volfractions)
        factor = (_DENSE if densest < _DENSE / 2 else _DENSE / 3) / densest
        other = {key: factor * found[key] for key in fit.free(VOLFRACTION)}
        return shape_starts(lean, shape, usual | other, spheres, is_wary=True)

    for more in (other_forces, other_forms, other_forces)[: 3 if shape.axis or is_same else 1]:
        is_doubtful = (
            more is other_forms and shape.axis and shape.shell_slds
        )  # many minima are good
        if best.has_errors and best.chisq_reduced < _GOOD_ENOUGH and not is_doubtful:
            continue
        other = glanced(more())
        best = min(best, settled(other)) if other.chisq < 2 * best.chisq else best
    return best


def searched(fit: Fit) -> Fit:
    """A scan has a dimension for each parameter, so many curves take the lead from two."""
    if any(curve.coarse.smearing.q.size < curve.smearing.q.size for curve in fit.curves):
        # a grid that was refined for some particles only slows the search for others
        found = searched(fit.changed(curves=[curve.coarse for curve in fit.curves]))
        return settled(min(map(fit.at, [found.values, fit.values])))
    guess = fit.parameters.values
    known = [fit.values] if fit.values != guess else []
    if isinstance(shape := fit.model.particle, Shape):
        return _from_spheres(fit, shape, known)
    if len(fit.curves) == 1:
        return restarted(fit, [guess, *known, *scanned(fit)])
    order = np.argsort(list(map(shape_of, fit.data))).tolist()
    return restarted(fit, [*known, _led_by(fit, order[-1]), _led_by(fit, order[0])])


def weak_charges(fit: Fit) -> Iterator[dict[str, float]]:
    """Starts with 1 kT at contact."""
    for x in _SCREENINGS:
        charge, salt = (1 + x) * (2 * fit.radius / _BJERRUM) ** 0.5, (x * _DEBYE / fit.radius) ** 2
        yield dict.fromkeys(fit.free(CHARGE), charge) | dict.fromkeys(fit.free(SALT), salt)


def _with_both_forces(fit: Fit) -> Fit:
    """A scan favours a strong, short repulsion that cancels a strong adhesion."""
    if not (fit.free(CHARGE) and fit.free(ADHESION)) or math.isinf(fit.chisq):
        return fit
    usual = {**fit.values, **dict.fromkeys(fit.free(ADHESION), _SOME_ADHESION)}
    usual |= dict.fromkeys(fit.free(CORE_RATIO), fit.model.particle.halo(fit.states[0]) ** -0.5)
    factor = _DENSE / max(fit.volfractions)
    dense = usual | {key: factor * usual[key] for key in fit.free(VOLFRACTION)}
    starts = [values | charge for values in (usual, dense) for charge in weak_charges(fit)]
    other = fit.refit(starts=starts, effort=GLANCE)
    return min(fit, settled(other)) if other.chisq < 2 * fit.chisq else fit


def _simplifications(parameters: Parameters) -> list[dict[str, float]]:
    """Each way of fixing parameters that leaves a simpler fit nested in this one."""
    values, varied = parameters.values, parameters.varied
    ways = [dict.fromkeys(parameters.with_role(varied, force), 0.0) for force in FORCES]
    for term in terms_in(map(name_of, varied)):
        absent = {term.amplitude.name: 0.0, term.shape.name: term.shape.default}
        ways.append({key: absent[name_of(key)] for key in values if name_of(key) in absent})
    asked = (
        key for key in varied if name_of(key) not in parameters.chain.model.particle.also_fitted
    )
    ways.append({key: values[key] for key in asked if not parameters.role(key).is_free})
    return [way for way in ways if way]


def deepest(fit: Fit) -> Fit:
    """Never worse than a fit nested in it, since each of those is made first and continued."""
    ways = _simplifications(fit.parameters)
    if fit.model.particle.shape:  # one search is all that a slow kernel can afford
        found = _with_both_forces(searched(fit))
        simpler = [found.refit(found.parameters.fix(**way)) for way in ways]
        return min([found, *(settled(found.at(s.values)) for s in simpler if s < found)]).polished()
    nested: dict[frozenset[int], Fit] = {}
    for count in range(len(ways), -1, -1):
        for chosen in map(frozenset, combinations(range(len(ways)), count)):
            fixed = {key: value for n in chosen for key, value in ways[n].items()}
            found = _with_both_forces(searched(fit.changed(fit.parameters.fix(**fixed))))
            for inner in (other for more, other in nested.items() if more > chosen):
                found = min(found, settled(found.at(inner.values))) if inner < found else found
            nested[chosen] = found.polished()
    return nested[frozenset()]
