"""From the values and ranges that the user gave to a fit's parameters, or to a clear error."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ..common.numbers import Bounds, Range
from ..common.words import suggestion
from ..data.measurement import Measurement
from ..models.catalogue import parameter_of
from ..models.model import Model
from ..models.roles import LARGER_PARTICLES, RADIUS, SLD, STEP_Q, VOLFRACTION
from ..models.terms import ADDITIONS, STEPS, TERMS
from .chain import Chain, ExtraTerm, Step
from .multiple_scattering import MultipleScattering
from .parameters import Parameters

_STAGES = (
    *map(ExtraTerm, TERMS.values()),
    MultipleScattering(is_one_cell=False),
    *(Step(*pair) for pair in STEPS),
)


def bounds_of(model: Model, name: str, wanted: Range) -> Bounds:
    entry = parameter_of(model, name)
    if entry.choices:
        raise ValueError(f"{name} is a choice, and cannot be fitted")
    low, high = (
        limit if given in (None, limit) else entry.parse(given)
        for given, limit in zip(wanted or (None, None), (entry.low, entry.high), strict=True)
    )
    if low >= high:
        raise ValueError(f"the range of {name} must run from low to high, not {low:g}:{high:g}")
    return low, high


def wanted_parameters(
    model: Model,
    start: Mapping[str, float | str],
    fix: Mapping[str, float | str],
    free: Mapping[str, Range],
    add: Collection[str],
    is_absolute: bool,
) -> Parameters:
    """For one curve. If it `is_absolute`, its scale is not fitted unless `free` names it."""
    ties = {name: str(other) for name, other in fix.items() if other in model.parameters}
    for name, other in ties.items():
        if other in ties or parameter_of(model, name).role is not model.role(other):
            why = "is tied itself" if other in ties else "is another kind of quantity"
            raise ValueError(f"{name} cannot equal {other}, which {why}")
    said = {**start, **fix}
    said |= {name: said.get(other, model.parameters[other].default) for name, other in ties.items()}
    for name in fix.keys() & {*free, *start}:
        raise ValueError(f"{name} is both fixed and {'fitted' if name in free else 'set'}")
    given = {name: parameter_of(model, name).parse(value) for name, value in said.items()}
    for name in set(add) - set(ADDITIONS):
        raise ValueError(f"there is no term {name!r} to add; {suggestion(name, ADDITIONS)}")
    parameters, fixed = Parameters(Chain.of(model), model.defaults), set(fix)
    # naming one of a stage's parameters adds it too
    named = {
        *(TERMS[n].amplitude.name if n in TERMS else n for n in add),
        *said,
        *free,
    }
    for stage in _STAGES:
        size, *shape = (entry.name for entry in stage.parameters)
        parameters = parameters.add(stage) if named & {size, *shape} else parameters
        fixed |= set(shape) if size in fixed and given[size] == 0 else set()
    for name in model.with_role(named, LARGER_PARTICLES):
        if name != "larger_share" or given.get(name) != 0:
            raise ValueError(
                "the fit finds a few larger particles by itself: rule them out with --fix "
                "larger_share=0, or try --model binary"
            )
    for name in model.with_role(free, STEP_Q):
        raise ValueError(
            f"{name} is found by a scan, and cannot be fitted; --fix it if you know it"
        )
    if is_absolute:
        fixed.add("scale")
    values = {**parameters.values, **given}
    values.pop("larger_share", None)
    ranges: dict[str, Range] = {n: None for n in values if model.role(n).is_free and n not in fixed}
    varied = {name: bounds_of(model, name, ends) for name, ends in {**ranges, **free}.items()}

    for name, (low, high) in varied.items():
        if name in given and not low <= given[name] <= high:
            raise ValueError(
                f"{name} is set to {given[name]:g}, outside its range {low:g}:{high:g}"
            )
        values[name] = min(max(values[name], low), high)
    for name in (
        model.with_role(values, RADIUS, VOLFRACTION) if len(model.named(RADIUS)) == 1 else ()
    ):
        if name not in varied and values[name] == 0:
            raise ValueError(f"{name} must be above 0 in a fit, or nothing scatters")
    slds = model.with_role(values, SLD)
    if len({values[name] for name in slds}) == 1 and not varied.keys() & set(slds):
        raise ValueError(f"there is no contrast: {' and '.join(slds)} are equal")
    return Parameters(parameters.chain, values, given=frozenset(given), ties=ties).vary(**varied)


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
