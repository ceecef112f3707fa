"""Starts for the fit of a shape, from a fit of spheres: their kernel is quick enough to scan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ..common.numbers import Values
from ..hosts.shapes import Shape
from ..models.catalogue import CORE_SHELL, paired
from ..models.roles import RADIUS, RATIO, SLD, THICKNESS, WIDTH, name_of
from .fit import Fit

_THICKNESSES = 0.12, 0.3  # of the outer radius
_FEWER_RATIOS = 0.4, 2.2
_SIZES, _MORE_SIZES = (0.7, 0.85, 1.0, 1.2, 1.45), (0.45, 0.57, 1.8)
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
    """With the varied lengths scaled so that it has about the volume of a sphere of this radius."""
    state, names = dict(state), set(map(name_of, fit.free(RADIUS)))
    for _ in range(2):
        (now,) = shape.populations(state)
        factor = max(radius - now.thickness, 0.1 * radius) / (now.radius or radius)
        state |= {name: factor * state[name] for name in names}
    return state


def with_lengths(fit: Fit, values: Values, state: Values) -> dict[str, float]:
    """The values, with all curves' particles as in this state."""
    keys = fit.free(RADIUS, THICKNESS, RATIO) + fit.parameters.shared(fit.free(SLD))
    return {**values, **{key: state[name_of(key)] for key in keys}}


def taken_over(fit: Fit, shape: Shape, spheres: Fit) -> dict[str, float]:
    """The spheres' values, wherever the shape has a parameter for them."""
    theirs, values = (
        {own: name for name, own in shape.guide[1].items()},
        dict(fit.parameters.values),
    )
    for key in fit.varied:
        name, mark, curve = key.partition("#")
        values[key] = spheres.values.get(theirs.get(name, name) + mark + curve, values[key])
    return values


def _shells(fit: Fit, shape: Shape, state: Values, radius: float) -> Iterator[Values]:
    """Thin and thick, and with a contrast of either sign."""
    thick = set(map(name_of, fit.free(THICKNESS))) - fit.parameters.given
    slds = set(map(name_of, fit.free(SLD))).intersection(shape.shell_slds)
    solvent = state.get("sld_solvent", 0.0)
    core = state.get("sld_core", 0.0) - solvent or 1.0
    for share, sign in product(_THICKNESSES[: 2 if thick else 1], (1, -1)[: 2 if slds else 1]):
        yield dict.fromkeys(thick, share * radius) | dict.fromkeys(
            slds, solvent + 1.5 * sign * core
        )


def shape_starts(
    fit: Fit, shape: Shape, values: Values, spheres: Fit, is_wary: bool = False
) -> list[Values]:
    """For each of a few proportions, the best of a few sizes near that of the spheres.

    Coated spheres give it their shell too, unless it `is_wary` of that.
    """
    (found,) = spheres.model.particle.populations(spheres.states[0])
    state, guess = (fit.parameters.state(v, 0) for v in (values, fit.parameters.values))
    state |= {name: guess[name] for name in fit.model.named(RADIUS)}  # for their proportions
    width = min(found.width, _USUAL_WIDTH) if fit.free(WIDTH) else found.width
    outer = found.radius * (1 + 3 * found.width**2) / (1 + 3 * width**2) + found.thickness
    values, axis, starts = {**values, **dict.fromkeys(fit.free(WIDTH), width)}, shape.axis, []
    has_shell = spheres.model.particle is CORE_SHELL and not is_wary
    shells: list[Values] = [{}] if has_shell else list(_shells(fit, shape, state, outer))
    ratios = (_FEWER_RATIOS if shells[2:] else axis.starts) if axis else [1.0]
    for shell, ratio in product(shells, ratios):
        form = (axis.at(state, ratio) if axis else state) | dict(shell)
        sizes = (resized(fit, shape, form, size * outer) for size in _SIZES + _MORE_SIZES * is_wary)
        stable = (fit.objective.stabilised(with_lengths(fit, values, s), 0.9) for s in sizes)
        starts.append(min(map(fit.at, stable)).values)
    return starts
