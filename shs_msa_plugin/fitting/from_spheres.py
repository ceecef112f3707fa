"""Starts for the fit of a shape, from a fit of spheres: their kernel is quick enough to scan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ..common.numbers import Values
from ..hosts.shapes import Shape
from ..models.catalogue import CORE_SHELL, paired
from ..models.roles import RADIUS, RATIO, THICKNESS, WIDTH, name_of
from .fit import Fit

_THICKNESSES = 0.06, 0.2  # in radii, for those that the spheres do not have
_SIZES = 0.75, 0.87, 1.0, 1.15, 1.35
_USUAL_WIDTH = 0.12  # spheres take a wrong shape for a wider distribution


def as_spheres(fit: Fit, shape: Shape) -> Fit:
    """The same fit with the nearest spheres, not yet fitted."""
    particle, names = shape.guide
    model = paired(particle, fit.model.interaction)
    parameters = replace(fit.parameters, values=fit.values).carried_to(model, names)
    if "closure" in model.parameters and "closure" not in fit.parameters.names:
        parameters = parameters.fix(closure=1)
    if not shape.is_round:  # what is known of one of its lengths says little of theirs
        parameters = parameters.vary(**dict.fromkeys(parameters.named(RADIUS), (0.0, math.inf)))
    return fit.changed(parameters)


def resized(fit: Fit, shape: Shape, state: Values, radius: float) -> dict[str, float]:
    """With the varied lengths scaled so that its core has the volume of a sphere of this radius."""
    state, names = dict(state), set(map(name_of, fit.free(RADIUS)))
    for _ in range(2):
        factor = radius / (shape.populations(state)[0].radius or radius)
        state |= {name: factor * state[name] for name in names}
    return state


def with_lengths(fit: Fit, values: Values, state: Values) -> dict[str, float]:
    """The values, with all curves' particles as in this state."""
    own = fit.model.with_role(state, RADIUS, THICKNESS, RATIO)
    return {**values, **{key: state[name_of(key)] for key in fit.varied if name_of(key) in own}}


def _forms(fit: Fit, shape: Shape, state: Values, radius: float) -> Iterator[Values]:
    known = {*fit.parameters.given, *shape.guide[1].values()}
    known |= {entry.name for entry in shape.guide[0].parameters}
    thin = set(map(name_of, fit.free(THICKNESS))) - known
    forms = [shape.axis.at(state, ratio) for ratio in shape.axis.starts] if shape.axis else [state]
    for form, share in product(forms, _THICKNESSES if thin else (0.0,)):
        yield {**form, **dict.fromkeys(thin, share * radius)}


def shape_starts(fit: Fit, shape: Shape, spheres: Fit) -> list[Values]:
    """For each of a few proportions, the best of a few sizes."""
    theirs = {own: name for name, own in shape.guide[1].items()}
    values = dict(fit.parameters.values)
    for key in fit.varied:
        name, mark, curve = key.partition("#")
        values[key] = spheres.values.get(theirs.get(name, name) + mark + curve, values[key])
    if shape.is_round and shape.guide[0] is CORE_SHELL:  # those spheres are this shape
        return [values]
    (found,), state = shape.guide[0].populations(spheres.states[0]), fit.parameters.state(values, 0)
    guess = fit.parameters.state(fit.parameters.values, 0)
    state |= {name: guess[name] for name in fit.model.named(RADIUS)}  # for their proportions
    width = min(found.width, _USUAL_WIDTH) if fit.free(WIDTH) else found.width
    radius = found.radius * (1 + 3 * found.width**2) / (1 + 3 * width**2)
    narrow = values | dict.fromkeys(fit.free(WIDTH), width)
    starts = []
    for form in _forms(fit, shape, state, radius):
        sizes = (with_lengths(fit, narrow, resized(fit, shape, form, s * radius)) for s in _SIZES)
        starts.append(min(fit.at(fit.objective.stabilised(v, 0.9)) for v in sizes).values)
    return starts
