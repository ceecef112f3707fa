"""Where a candidate's fit starts: from a scan of the data, or from a neighbour's minimum."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ..common.numbers import Values
from ..fitting.fit import Fit, radius_range
from ..fitting.search import Start
from ..models import roles
from ..models.model import CHARGED, CHARGED_STICKY, STICKY, Model
from .candidates import FORMS, SHELL

DILUTE = 0.003
"""The volume fraction of a start from the dilute limit."""
_VOLFRACTIONS = DILUTE, 0.08, 0.2, 0.36
_OTHER_VOLFRACTIONS = 0.015, 0.05, 0.17, 0.36
_OTHER_PROPORTIONS = 0.3, 0.65, 1.3, 2.5, 4.5, 9.0
_WIDTHS = 0.08, 0.22
_USUAL_WIDTH = 0.12  # spheres take a wrong shape for a wider distribution
_USUAL_ADHESION = 0.2
_KEPT_APART = {"volfraction": 0.25, "core_ratio": 0.65}
_SPACING = 0.17  # in ln radius: minima lie along the radius, about this far apart
_BEYOND_THE_DATA = 3.0  # times the largest radius that leaves a mark
_BJERRUM, _DEBYE = 7.15, 3.04  # in water, in Å; the second for 1 M of salt
_LENGTHS = roles.RADIUS, roles.THICKNESS
# The adhesions, the energies at contact in kT, and the diameters over the salt's Debye length
_FORCES = {
    STICKY: ([0.03, 0.35], [0.0], [0.0]),
    CHARGED: ([0.0], [0.7, 5.0, 50.0], [0.7, 4.0]),
    CHARGED_STICKY: ([0.15, 0.45], [0.7], [1.5, 5.0]),
}


def _proportions(fit: Fit) -> list[Values]:
    """From the table, or else the shape's own with one changed at a time; and those given."""
    particle, state = fit.model.particle, fit.states[0]
    own = {name: state[name] for name in fit.model.with_role(state, *_LENGTHS, roles.RATIO)}
    if form := FORMS.get(particle.name):
        return [*form.proportions, *([own] if own.keys() <= fit.parameters.given else [])]
    first, *others = own
    units = {name: 1.0 if fit.role(name) is roles.RATIO else own[first] for name in others}
    forms = [own, *(own | {n: r * unit} for n, unit in units.items() for r in _OTHER_PROPORTIONS)]
    shells = [{SHELL: 0.4}, {SHELL: -1.2}] if particle.shell_slds else [{}]
    return [{**form, **shell} for form, shell in product(forms, shells)]


def _particle(fit: Fit, proportions: Values, radius: float) -> dict[str, float]:
    """With this outer radius."""
    model, state = fit.model, fit.states[0]
    factor = radius / (model.particle.extent({**state, **proportions}) or radius)
    lengths = model.with_role(proportions, *_LENGTHS)
    own = {**proportions, **{name: factor * proportions[name] for name in lengths}}
    for name in model.particle.shell_slds if SHELL in own else ():
        core = state["sld_core"] - state["sld_solvent"]
        own[name] = state["sld_solvent"] + own[SHELL] * (core or 1.0)
    return own


def _implied_radii(fit: Fit, proportions: Values) -> Iterator[float]:
    """The outer radii at which a length has the value that the user gave."""
    state, extent = fit.states[0], fit.model.particle.extent
    for name in fit.model.with_role(fit.parameters.given.intersection(proportions), *_LENGTHS):
        if state[name] and proportions[name]:
            yield extent({**state, **proportions}) * state[name] / proportions[name]


def _forces(fit: Fit, radius: float) -> Iterator[Values]:
    model, state = fit.model, fit.states[0]
    for adhesion, energy, screening in product(*_FORCES[model.interaction]):
        salt = (screening * _DEBYE / (2 * radius)) ** 2
        if model.named(roles.SALT) and not fit.free(roles.SALT):
            screening = 2 * radius * math.sqrt(state["concentration_salt"]) / _DEBYE
        charge = (1 + screening / 2) * math.sqrt(2 * radius * energy / _BJERRUM)
        sticky = dict.fromkeys(model.named(roles.ADHESION), adhesion)
        yield sticky | dict(charge=charge, concentration_salt=salt)


def _state(model: Model, particle: Values, width: float, volfraction: float) -> dict[str, float]:
    """Among proportions, a second population's volume fraction is its share."""
    share = particle.get("volfraction_2", 0.0)
    fractions = zip(model.named(roles.VOLFRACTION), (1 - share, share), strict=False)
    own = {name: part * volfraction for name, part in fractions}
    return {**dict.fromkeys(model.named(roles.WIDTH), width), **particle, **own}


def _visible_radii(fit: Fit, beyond: float = 1.0) -> list[float]:
    low, high = radius_range(fit.curves)
    return np.exp(np.arange(math.log(2 * low), math.log(beyond * high), _SPACING)).tolist()


def scan(fit: Fit, volfractions: Sequence[float] = _VOLFRACTIONS) -> Iterator[Start]:
    """Of spheres, over all radii that the data can see, with all curves alike."""
    (key, *_), (proportions, *_) = fit.parameters.named(roles.RADIUS), _proportions(fit)
    least, most = fit.varied.get(key, (fit.values[key],) * 2)
    radii = _visible_radii(fit, _BEYOND_THE_DATA)
    radii = [r for r in radii if least < r < most] or [math.sqrt(least * most)]
    for n, radius in enumerate([*radii, *_implied_radii(fit, proportions)]):
        particle = _particle(fit, proportions, radius)
        for width, eta in product(_WIDTHS, volfractions):
            state = _state(fit.model, particle, width, eta) | {"adhesion": _USUAL_ADHESION}
            yield Start(n // 2, [state] * len(fit.curves))


def _is_lost(fit: Fit) -> bool:
    """Whether it needs so much error that not even its size is a guide."""
    return fit.nuisance.levels.rough > 3 or fit.nuisance.levels.smooth > 4


def _fluids(
    fit: Fit, anchor: Fit, radius: float, is_far: bool
) -> Iterator[tuple[int, list[Values]]]:
    """For this radius: a number for each kind, and each curve's volume fraction and forces."""
    model, was, count = fit.model, anchor.model, len(fit.curves)
    own = [{"volfraction": eta, "core_ratio": 1.0} for eta in anchor.volfractions]
    others = [[own[0] | {"volfraction": eta}] * count for eta in _OTHER_VOLFRACTIONS]
    if model.interaction is not was.interaction:
        for (n, forces), fluid in product(enumerate(_forces(fit, radius)), [own, *others]):
            yield n, [{**each, **forces} for each in fluid]
        return
    first, sticky = anchor.states[0], model.named(roles.ADHESION)
    adhesion = max((first[name] for name in was.named(roles.ADHESION)), default=0.0)
    adhesion = 0.0 if _is_lost(anchor) else adhesion  # tiny sticky particles imitate any slope
    forces = {name: first[name] for name in was.with_role(first, roles.CHARGE, roles.SALT)}
    yield 0, [each | forces | dict.fromkeys(sticky, adhesion) for each in own]
    if not is_far:  # with the hard radius as it was
        forces |= {"core_ratio": first["core_ratio"] * radius / anchor.radius}
        yield 0, [each | forces | dict.fromkeys(sticky, adhesion) for each in own]
    if _is_lost(anchor):  # a repulsion keeps particles apart as a larger hard radius does
        yield 1, [_KEPT_APART | dict.fromkeys(sticky, 0.0) | forces] * count
    for fluid in others[1:] if is_far else ():
        yield 0, [each | forces | dict.fromkeys(sticky, _USUAL_ADHESION) for each in fluid]


def _pairs(fit: Fit, anchor: Fit) -> Iterator[Start]:
    """Either of two unlike populations may be the one that the anchor has found."""
    radius, orders = anchor.radius, ((1, 2), (2, 1))
    for (own, other), step, share in product(orders, range(-13, 14), (0.25, 0.7)):
        particle = {f"radius_{own}": radius, f"radius_{other}": radius * 1.22**step}
        for _, fluid in _fluids(fit, anchor, radius, is_far=True):
            states = (
                _state(fit.model, particle | {"volfraction_2": share}, 0.15, each["volfraction"])
                for each in fluid
            )
            yield Start((own, step // 2), [{**a, **b} for a, b in zip(fluid, states, strict=True)])


def near(fit: Fit, anchor: Fit, is_far: bool) -> Iterator[Start]:
    """From the minimum of another candidate. If that `is_far` off, only its size is a guide."""
    model, first, sizes = fit.model, anchor.states[0], anchor.chain.sizes(anchor.states[0])
    forms: dict[int, Values] = dict(enumerate(_proportions(fit)))
    radius, steps = anchor.radius, range(-1, 3)
    width = max(0.8 * sizes.width, min(sizes.width, 0.05))
    if model.particle is anchor.model.particle and model is not anchor.model:
        unlike = (roles.VOLFRACTION, roles.WIDTH) if is_far else (roles.VOLFRACTION,)
        own = model.with_role(first, *(r for r in roles.OF_THE_PARTICLE if r not in unlike))
        forms, steps = {-1: {name: first[name] for name in own}}, range(-1, 2)
    if model is anchor.model and (ratios := model.with_role(first, roles.RATIO)):
        found = {name: first[name] for name in model.with_role(first, *_LENGTHS, roles.SLD)}
        forms[-1] = found | {name: 1 / max(first[name], 0.1) for name in ratios}  # its mirror
    if is_far:
        width, steps = min(sizes.width, _USUAL_WIDTH), range(-4, 5)
        radius *= (1 + 4 * sizes.width**2) / (1 + 4 * width**2)
    radii = [radius * math.exp(_SPACING * step * (1 if is_far else 0.75)) for step in steps]
    if _is_lost(anchor) and model.particle is not anchor.model.particle:
        radii = _visible_radii(fit)
    if is_far and len(model.named(roles.VOLFRACTION)) > 1 and not fit.parameters.ties:
        yield from _pairs(fit, anchor)
    for kind, proportions in forms.items():
        for size in [*radii, *_implied_radii(fit, proportions)]:
            particle = _particle(fit, proportions, size)
            for n, fluid in _fluids(fit, anchor, size, is_far):
                states = [
                    {**own, **_state(model, particle, width, own["volfraction"])} for own in fluid
                ]
                yield Start((kind, n), states)


def with_odd_curve(fit: Fit, odd: int, has_own_size: bool) -> Iterator[Start]:
    """That curve has its own size or else its own τ. The fit may have followed it, or the rest."""
    model, usual = fit.model, (1.0, _USUAL_ADHESION)
    pairs = [(usual, (math.exp(_SPACING * step), _USUAL_ADHESION)) for step in range(-4, 5)]
    pairs = pairs if has_own_size else [((1.0, 0.03), (1.0, 0.35))]

    def state(curve: int, size: float, adhesion: float, eta: float) -> Values:
        was, dilution = fit.states[curve], eta / (fit.volfractions[curve] or eta)
        own = {name: size * was[name] for name in model.with_role(was, *_LENGTHS)}
        own |= {name: dilution * was[name] for name in model.named(roles.VOLFRACTION)}
        return {**was, **own, "core_ratio": 1.0} | dict.fromkeys(
            model.named(roles.ADHESION), adhesion
        )

    for (own, rest), eta in product({*pairs, *(pair[::-1] for pair in pairs)}, _VOLFRACTIONS):
        curves = range(len(fit.curves))
        yield Start((own, rest), [state(n, *(own if n == odd else rest), eta) for n in curves])
