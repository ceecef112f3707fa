"""The fit of a dilute series to first order in its concentration c, with no theory of the fluid.

To that order, -ln S(q) is the transform of the pair interaction, whatever that is. It is fitted
as a sum of shells, beside a free form factor and each curve's own scale and background. The
logarithm has the same slope in c as 1/S, and for hard spheres nearly the right term in c² too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.numbers import Array, Values
from ..models.catalogue import SPHERES
from ..models.parameters import Parameter
from ..models.roles import BACKGROUND, RADIUS, SCALE, STEP, STEP_Q, WIDTH, name_of
from .chain import INCOHERENT_SHARE, Chain, Rows, Setup, Stage
from .corrected import FINE_KNOTS
from .correction import Correction
from .fit import Fit
from .objective import CLOSE
from .parameters import Parameters

SHARE = "relative_concentration"
"""A curve's c over the highest."""
_DISTANCES = (0.65, 0.95, 1.35, 2.0)  # of the shells, in diameters: shorter would pass for a scale
SHELLS = [f"shell_{n}" for n in range(len(_DISTANCES))]
_BLUR = 0.15  # of each distance, for sizes and shapes that differ
_SIZES = 1.0, 0.75, 0.55  # of the apparent radius, which attraction and long shapes enlarge
_ONE_OVER_E = 2.16  # the q·radius at which a sphere's P(q) has fallen so far
_OF_THE_PARTICLES = "particles", "correction", "scale", "resolution"


@dataclass(frozen=True)
class _Interactions(Stage):
    diameter: float
    place = "particles"

    @property
    def parameters(self) -> Sequence[Parameter]:
        return [Parameter(name, "", 0.0, -math.inf, math.inf) for name in (SHARE, *SHELLS)]

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        particles, x = before.on(q, setup), np.outer(_DISTANCES, q * self.diameter)
        shells = np.sinc(x / np.pi) * np.exp(-((_BLUR * x) ** 2) / 2)

        def rows(state: Values) -> Array:
            strengths = np.array([state[name] for name in SHELLS])
            return particles(state) * np.exp(-state[SHARE] * strengths @ shells)

        return rows


def slope_of(state: Values) -> float:
    """That of 1/S(0) against the relative concentration."""
    return sum(state[name] for name in SHELLS)


def _apparent_radius(part: Fit) -> float:
    """Of the sphere whose curve falls to 1/e at the same q. Fitted sizes are no guide to it."""
    (curve,), q = part.curves, part.data[0].x
    intensity = curve.theory(part.chain.keeping(*_OF_THE_PARTICLES), part.values)
    return _ONE_OVER_E / q[np.flatnonzero(intensity >= intensity.max() / math.e)[-1]]


def _from_size(start: Fit, shares: Sequence[float], radius: float) -> Fit:
    """Spheres of this radius only give C a curve to correct."""
    basic = (*Chain.of(SPHERES).stages, *start.chain.keeping("step").stages)
    kept = start.with_role(start.values, BACKGROUND, STEP, STEP_Q)
    sizes = zip(SPHERES.with_role(SPHERES.parameters, RADIUS, WIDTH), (radius, 0.15), strict=True)
    values = SPHERES.without_interactions(SPHERES.defaults | dict(sizes))
    parameters = Parameters(
        Chain(SPHERES, basic),
        {name: value for name, value in values.items() if name != "background"}
        | {key: start.values[key] for key in kept},
        {"scale": (0.0, math.inf)} | {k: start.varied[k] for k in kept if k in start.varied},
        curves=len(shares),
        each=start.parameters.each.intersection(map(name_of, kept)),
    )
    parameters = parameters.add(_Interactions(2 * radius)).unshare("scale", SHARE)
    own = {keys[SHARE]: share for keys, share in zip(parameters.keys, shares, strict=True)}
    parameters = parameters.fix(**own)
    levels = start.changed(parameters).at(parameters.values)
    correction = Correction(start.data, radius, bool(start.free(BACKGROUND)), FINE_KNOTS)
    first = {key: levels.values[key] for key in parameters.named(SCALE)[:1]}
    parameters = parameters.add(correction).fix(**first, **{INCOHERENT_SHARE: 0.0})
    return levels.refit(parameters, effort=CLOSE)


def first_order(start: Fit, shares: Sequence[float]) -> Fit:
    """`start` is any fit of the series, and `shares` are c over the highest."""
    radius = float(np.median(list(map(_apparent_radius, start.parts))))
    return min(_from_size(start, shares, radius * size) for size in _SIZES)
