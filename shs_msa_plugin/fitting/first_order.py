"""The fit of a dilute series to first order in its concentration c, with no theory of the fluid.

To that order, -ln S(q) is the transform of the pair interaction, whatever that is. It is fitted
as a sum of shells. The form factor is that of spheres, with as large an error as the data ask for.
The logarithm has the same slope in c as 1/S, and for hard spheres nearly the right term in c² too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.numbers import Array, Values
from ..models.catalogue import SPHERES
from ..models.parameters import Parameter
from .chain import Chain, Rows, Setup, Stage
from .departures import CALIBRATION, PINHOLE, RESCATTERING, SLIT
from .fit import Fit
from .noise import settled
from .parameters import Parameters, Prior
from .search import distinct, roughly

_SHARE = "relative_concentration"  # a curve's c over the highest
_REACH = Parameter("reach", "", 0.75, 0.55, 1.0)  # of the apparent size, which is too large
_DISTANCES = (0.65, 0.95, 1.35, 2.0)  # of the shells, in diameters: shorter would pass for a scale
_SHELLS = [f"shell_{n}" for n in range(len(_DISTANCES))]
# The form factor has the same shells, so that only differences between the curves are interactions.
_OF_THE_FORM = [f"form_{name}" for name in _SHELLS]
_BLUR = 0.15  # of each distance, for sizes and shapes that differ
# The first two would pass for an interaction. A smearing would stand in for the form factor's
# error, which must stay free to cover a shape that is no sphere.
_RULED_OUT = frozenset(row.name for row in (RESCATTERING, CALIBRATION, SLIT, PINHOLE))
_SIZES = 1.0, 0.75, 0.55  # to start from, over the apparent radius
_ONE_OVER_E = 2.16  # the q·radius at which a sphere's P(q) has fallen so far


@dataclass(frozen=True)
class _Interactions(Stage):
    diameter: float
    place = "particles"

    @property
    def parameters(self) -> Sequence[Parameter]:
        names = _SHARE, *_SHELLS, *_OF_THE_FORM
        return [_REACH, *(Parameter(name, "", 0.0, -math.inf, math.inf) for name in names)]

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        particles, places = before.on(q, setup), np.outer(_DISTANCES, q * self.diameter)

        def rows(state: Values) -> Array:
            x = state[_REACH.name] * places
            form, fluid = (np.array([state[n] for n in own]) for own in (_OF_THE_FORM, _SHELLS))
            shells = np.sinc(x / np.pi) * np.exp(-((_BLUR * x) ** 2) / 2)
            return particles(state) * np.exp(-(form + state[_SHARE] * fluid) @ shells)

        return rows


def _apparent_radius(fit: Fit, curve: int, is_answer: bool) -> float:
    """Of the sphere whose curve falls to 1/e at the same q. Fitted sizes are no guide to it."""
    chain, state = fit.chain.keeping("particles", "resolution"), fit.states[curve]
    data = fit.data[curve].y - fit.misses(curve) - min(state["background"], fit.data[curve].y.min())
    intensity = fit.curves[curve].theory(chain, state) if is_answer else data
    return _ONE_OVER_E / fit.data[curve].x[intensity >= intensity.max() / math.e][-1]


def first_order(start: Fit, shares: Sequence[float], is_answer: bool) -> Fit:
    """`start` is any fit of the series, answer or not, and `shares` are c over the highest."""
    radius = float(np.median([_apparent_radius(start, n, is_answer) for n in range(len(shares))]))
    values = SPHERES.defaults | dict(volfraction=1e-7, adhesion=0.0)
    parameters = Parameters(Chain.of(SPHERES), values, curves=len(shares), given=_RULED_OUT)
    parameters = parameters.vary(radius=(0.2 * radius, 2 * radius), polydispersity=(0.08, 0.6))
    parameters = parameters.vary(scale=(0.0, math.inf), background=(-math.inf, math.inf))
    parameters = parameters.add(_Interactions(2 * radius)).unshare("scale", "background", _SHARE)
    # Each shell is of order 1 at most, or large ones would cancel each other.
    shells = [*_SHELLS, *_OF_THE_FORM]
    prior = Prior(frozenset(shells), lambda state, _: [state[name] for name in shells])
    parameters = replace(parameters, priors=(prior,))
    for keys, share, was in zip(parameters.keys, shares, start.parameters.keys, strict=True):
        parameters = parameters.fix(**{keys[_SHARE]: share})
        if was["background"] not in start.varied:
            parameters = parameters.fix(**{keys["background"]: start.values[was["background"]]})
    rough = roughly(Fit.of(start.curves, parameters.fix(**dict.fromkeys(_OF_THE_FORM, 0.0))))
    starts = distinct((rough.at({"radius": size * radius}).refit() for size in _SIZES), math.inf)
    return min(settled(fit.changed(parameters).at()) for fit in starts)


def slope_of(fit: Fit) -> tuple[float, float]:
    """That of 1/S(0) against the relative concentration, and its error."""
    names, matrix = fit.covariances(held=[_REACH.name])[0]
    own = [names.index(name) for name in _SHELLS]
    variance = abs(matrix[np.ix_(own, own)].sum()) * fit.nuisance.temperature
    return sum(fit.values[name] for name in _SHELLS), math.sqrt(variance)


def own_share(fit: Fit, curve: int) -> tuple[float, float]:
    """The relative concentration that one curve's own shape shows, and its error."""
    state, errors = fit.states[curve], fit.nuisance.errors[curve]
    rows, share = fit.curves[curve].rows(fit.chain), state[_SHARE]
    slope = (rows({**state, _SHARE: share + 1e-4}) - rows(state))[0] / 1e-4
    design = np.array([state["scale"] * slope, state["scale"] * rows(state)[0], rows(state)[1]])
    solver = np.linalg.pinv((design / errors).T)[0]
    return share + solver @ (fit.misses(curve) / errors), float(np.linalg.norm(solver))
