"""What is known of the parameters before any data: departures that are parameters, and limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..common.numbers import Bounds, Values
from ..hosts.charge_warning import surface
from ..models import roles
from ..models.model import CHARGED_STICKY, Model
from ..models.simulation import STRONGEST_REPULSION
from ..models.spheroids import VALIDATED_RATIOS, SpheroidModel
from .parameters import Parameters, Prior

GLASS = 0.58  # the volume fraction at which hard spheres stop flowing
HIGHEST_POTENTIAL = 6.0  # in kT/e: counterions condense, which keeps an effective one near 4
WIDEST = 0.6  # polydispersity: twice the widest that was simulated
# By how much the hard radius is typically larger than the outer one, and smaller
_SOLID = 0.024, 0.02
_HARD_RADII = {"polymer_micelle": (0.1, 0.1)}
_HARD_RADII |= dict.fromkeys(
    ["core_shell", "core_shell_sphere", "core_shell_ellipsoid"], (0.04, 0.04)
)
_INTO_THE_BLUR = 1.2  # and larger again by so many times the width of a blurred surface
_FEWEST_CHAINS = 12.0  # in a micelle
_STICKIEST = 0.9  # an adhesion, a little beyond the critical one
_SIZES = roles.RADIUS, roles.THICKNESS, roles.RATIO
_OF_A_CHARGE = roles.CHARGE, roles.SALT, roles.CORE_RATIO, roles.VOLFRACTION, *_SIZES


def student(ratio: float, freedom: float = 2.0) -> float:
    """The residual whose square is -2 ln of Student's t."""
    return math.copysign(math.sqrt((freedom + 1) * math.log1p(ratio**2 / freedom)), ratio)


def beyond(value: float, limit: float, softness: float) -> float:
    """The residual of a wall."""
    return max(value - limit, 0.0) / softness


def _hard_radius(model: Model, state: Values) -> float:
    """A layer can keep particles far apart, but only soft ones can overlap much."""
    size = math.log(state["core_ratio"])
    larger, smaller = _HARD_RADII.get(model.particle.name, _SOLID)
    larger += _INTO_THE_BLUR * state.get("fuzziness", 0.0) / model.particle.extent(state)
    return student(size / (smaller if size > 0 else larger), 3)


def _well(model: Model, state: Values) -> float:
    return student(state["well_width"] / 0.05)


def _scale(model: Model, state: Values) -> float:
    return student(math.log(max(state["scale"], 1e-30)) / 0.1)


class Freedom(NamedTuple):
    """A departure that is a parameter."""

    name: str
    """As a result lists it among what was `added`."""
    parameter: str
    neutral: float
    bounds: Bounds
    residual: Callable[[Model, Values], float]


HARD_RADIUS = Freedom("a free hard radius", "core_ratio", 1.0, (0.3, 1.5), _hard_radius)
WELL = Freedom("a well of some width", "well_width", 0.0, (0.0, 0.3), _well)
FREE_SCALE = Freedom("a free scale", "scale", 1.0, (0.0, math.inf), _scale)
FREEDOMS = HARD_RADIUS, WELL, FREE_SCALE


def axial_ratio(model: Model, state: Values) -> float:
    return model.axes(state).ratio if isinstance(model, SpheroidModel) else 1.0


def _shell_share(model: Model, state: Values) -> float:
    """Of the forward amplitude, whatever its sign."""
    (part,), shell = model.particle.populations(state), model.particle.shell_slds[0]
    volume = (1 + part.thickness / (part.radius or 1e-9)) ** 3 - 1
    volume = state["v_corona"] / state["v_core"] if "v_corona" in state else volume
    core, outer = (abs(state[name] - state["sld_solvent"]) for name in ("sld_core", shell))
    return volume * outer / (core + volume * outer or 1.0)


def _overlap(model: Model, state: Values) -> float:
    """ln of the core's radius over the hard one. Only what lies around a core can give way."""
    part = max(model.particle.populations(state))
    return math.log(
        state["core_ratio"] * (part.radius + 1e-9) / (part.radius + part.thickness + 1e-9)
    )


def _two_phases(model: Model, adhesion: str, state: Values) -> float:
    """Only a dilute sample stays one phase far beyond the critical point."""
    return beyond(state[adhesion] * min(model.volfraction(state) / 0.05, 1), _STICKIEST, 0.1)


def _too_wide(width: str, state: Values) -> float:
    return beyond(state[width], WIDEST - 0.15, 0.05)


def _limits(model: Model) -> Iterator[tuple[tuple[roles.Role, ...], Callable[[Values], float]]]:
    """Where no colloidal fluid lies, or the theory does not reach, by the roles that decide it.

    A limit holds only if the first of those is varied.
    """
    yield (roles.VOLFRACTION,), lambda state: beyond(model.volfraction(state), GLASS - 0.05, 0.015)
    for name in model.named(roles.ADHESION):
        yield (roles.ADHESION, roles.VOLFRACTION), partial(_two_phases, model, name)
    for name in model.named(roles.WIDTH):
        yield (roles.WIDTH,), partial(_too_wide, name)
    if model.named(roles.AGGREGATION):  # a few large chains would only imitate another shape
        yield (roles.AGGREGATION,), lambda state: beyond(-state["n_aggreg"], -_FEWEST_CHAINS, 1.5)
    if isinstance(model, SpheroidModel):
        most = math.log(VALIDATED_RATIOS[1])
        yield _SIZES, lambda state: beyond(abs(math.log(axial_ratio(model, state))), most, 0.05)
    if model.particle.shell_slds:  # one that hardly scatters is only a larger hard radius
        yield (roles.SLD, *_SIZES), lambda state: beyond(-_shell_share(model, state), -0.12, 0.02)
    yield (roles.CORE_RATIO, *_SIZES), lambda state: beyond(_overlap(model, state), 0.05, 0.015)

    def at_surface(state: Values) -> tuple[float, float]:
        return surface(model.as_spheres(state))

    if model.named(roles.CHARGE):
        yield _OF_A_CHARGE, lambda state: beyond(at_surface(state)[0], HIGHEST_POTENTIAL, 0.5)
    if model.interaction is CHARGED_STICKY:
        yield _OF_A_CHARGE, lambda state: beyond(at_surface(state)[1], STRONGEST_REPULSION, 0.3)


def prior(names: list[str], residual: Callable[[Values], float]) -> Prior:
    return Prior(frozenset(names), lambda state, curve: [residual(state)])


def with_priors(parameters: Parameters) -> Parameters:
    """With each departure that the user has left open, and the limits of what is varied."""
    model, priors = parameters.chain.model, list(parameters.priors)
    varied, own = set(map(roles.name_of, parameters.varied)), model.particle.also_fitted
    said = parameters.given | varied - own.keys()
    if "well_width" in varied:  # the data cannot tell the two apart
        said |= {"core_ratio"}
    rows = [row for row in FREEDOMS if row.parameter in model.parameters.keys() - said]
    for row in rows:
        keys = {keys[row.parameter] for keys in parameters.keys}
        parameters = parameters.vary(**dict.fromkeys(keys, row.bounds))
        sizes = model.with_role(model.parameters, *_SIZES) if row.parameter in own else []
        priors.append(prior([row.parameter, *sizes], partial(row.residual, model)))
    varied = set(map(roles.name_of, parameters.varied))
    for deciding, residual in _limits(model):
        names = model.with_role(model.parameters, *deciding)
        if varied.intersection(model.with_role(names, deciding[0])):
            priors.append(prior(names, residual))
    added = frozenset(row.parameter for row in rows).difference(own)
    return replace(parameters, priors=tuple(priors), departures=added)
