"""The interaction coefficient k of a dilute series, 1/S(0) = 1 + k·c, with no theory of the fluid.

To first order in c, -ln S(q) is the transform of the pair interaction, whatever that is. It is
fitted as a sum of shells, beside a free form factor and each curve's own scale and background.
The logarithm has the same k as 1/S, and for hard spheres nearly the right term in c² too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..common.numbers import Array, Values, finite_or_none
from ..common.progress import announce
from ..common.words import with_error
from ..fitting.chain import Chain, Rows, Stage, without_interactions
from ..fitting.correction import Correction
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.objective import CLOSE
from ..fitting.parameters import Parameters
from ..models.catalogue import (
    BACKGROUND,
    INCOHERENT,
    MODELS,
    SCALE,
    STEP,
    STEP_Q,
    VIRIAL,
    VOLFRACTION,
    name_of,
    total_volfraction,
    with_role,
)
from ..models.parameters import Parameter
from ..models.theory import depth
from .diagnostics import Notice
from .statistics import beats, critical_chisq, describes, noise_of

_SHARE, *_SHELLS = VIRIAL.names.split()
_DISTANCES = (0.65, 0.95, 1.35, 2.0)  # of the shells, in diameters: shorter would pass for a scale
_BLUR = 0.15  # of each distance, for sizes and shapes that differ
_DILUTE = 1.4  # k·c: where S(0) is off by over a factor of 4, its first order says little
_DENSE = 0.12  # the volume fraction from which the term in c² can exceed k·c
_BEYOND_FIRST_ORDER = 0.2  # a difference in volume fraction that it cannot imitate
_CONCENTRATION_ERROR = 0.04  # about what weighing or absorbance achieves
_SIZES = 1.0, 0.75, 0.55  # of the apparent radius, which attraction and long shapes enlarge
_ONE_OVER_E = 2.16  # the q·radius at which a sphere's P(q) has fallen so far
_OF_THE_PARTICLES = "particles", "correction", "scale", "resolution"
_SPHERES = MODELS["shs_msa_sphere"]


@dataclass(frozen=True)
class _Interactions(Stage):
    diameter: float
    place = "particles"

    @property
    def parameters(self) -> Sequence[Parameter]:
        return [Parameter(name, "", 0.0, -math.inf, math.inf) for name in VIRIAL.names.split()]

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        particles, x = before.on(q, curve), np.outer(_DISTANCES, q * self.diameter)
        shells = np.sinc(x / np.pi) * np.exp(-((_BLUR * x) ** 2) / 2)

        def rows(state: Values) -> Array:
            return particles(state) * np.exp(
                -state[_SHARE] * np.array([state[n] for n in _SHELLS]) @ shells
            )

        return rows


def _slope(state: Values) -> dict[str, float]:
    return {"k": sum(state[name] for name in _SHELLS)}


def _radius(part: Fit) -> float:
    """Of the sphere whose curve falls to 1/e at the same q. Fitted sizes are no guide to it."""
    (curve,), q = part.curves, part.data[0].x
    intensity = curve.theory(part.chain.keeping(*_OF_THE_PARTICLES), part.values)
    return _ONE_OVER_E / q[np.flatnonzero(intensity >= intensity.max() / math.e)[-1]]


def _first_order(spheres: Fit, shares: Sequence[float], radius: float) -> Fit:
    old, kept = spheres.parameters, with_role(spheres.values, BACKGROUND, STEP, STEP_Q)
    values = without_interactions(_SPHERES.defaults | dict(radius=radius, polydispersity=0.15))
    values = {name: value for name, value in values.items() if name != "background"}
    parameters = Parameters(
        reduce(Chain.adding, old.chain.keeping("step").stages, Chain.of(_SPHERES.name)),
        values | {key: spheres.values[key] for key in kept},
        {"scale": (0.0, math.inf)} | {key: old.varied[key] for key in kept if key in old.varied},
        curves=old.curves,
        each=old.each.intersection(map(name_of, kept)),
    )
    parameters = parameters.add(_Interactions(2 * radius)).unshare("scale", _SHARE)
    own = {keys[_SHARE]: share for keys, share in zip(parameters.keys, shares, strict=True)}
    parameters = parameters.fix(**own)
    levels = spheres.changed(parameters).at(parameters.values)
    correction = Correction(spheres.data, radius, bool(with_role(old.varied, BACKGROUND)), 1.0)
    first = {key: levels.values[key] for key in parameters.named(SCALE)[:1]}
    parameters = parameters.add(correction).fix(**first, **{INCOHERENT.names: 0.0})
    return levels.refit(parameters, effort=CLOSE)


def _fitted(spheres: Fit, shares: Sequence[float]) -> Fit:
    """`shares` are c over the highest."""
    radius = float(np.median(list(map(_radius, spheres.parts))))
    return min(_first_order(spheres, shares, radius * size) for size in _SIZES)


def explains_better(fit: Fit) -> bool:
    """Whether first order in the concentrations, with any interaction, beats this fit.

    They are fitted even where they are given, since an error in one would decide the matter.
    """
    etas = np.array([total_volfraction(state) for state in fit.states])
    if np.ptp(etas) > _BEYOND_FIRST_ORDER and fit.chisq < critical_chisq(fit.dof):
        return False
    shares = (etas - etas.min()) / (np.ptp(etas) or 1.0)  # in the right order, or its reverse
    first = _fitted(fit, shares.tolist())
    pairs = zip(first.parameters.keys, shares, strict=True)
    inner = {keys[_SHARE]: (-1.0, 2.0) for keys, share in pairs if 0 < share < 1}
    free = first.refit(first.parameters.vary(**inner), effort=CLOSE)
    is_dilute = abs(_slope(free.values)["k"]) < _DILUTE
    return is_dilute and beats(free, fit, noise_of(free).for_verdict, parameters=len(_SHELLS))


def _error(fit: Fit, shares: Array, points: Array, errors: Array) -> float:
    """Of the curves, of the concentrations, and of leaving out the term in c².

    That term is taken to be as for 1/S = 1 + k·c, unless the points show a larger one.
    """
    slope, noise = _slope(fit.values)["k"], noise_of(fit).for_verdict
    weights = 1 / np.hypot(
        np.minimum(errors / points, 1e3) + 1e-9, _CONCENTRATION_ERROR * slope * shares
    )
    left_out, fits = slope**2 / 3, []
    for terms in (2, 3)[: np.unique(shares).size - 1]:
        design = np.vander(shares, terms, increasing=True) * weights[:, None]
        solver, target = np.linalg.pinv(design), np.log(points) * weights
        misses = target - design @ solver @ target
        fits.append((misses @ misses, (solver @ target)[1], np.linalg.norm(solver[1])))
    (chisq, straight, spread), (curved_chisq, curved, _) = fits[0], fits[-1]
    if chisq - curved_chisq > critical_chisq() * max(1, curved_chisq / max(shares.size - 3, 1)):
        left_out = max(left_out, abs(curved - straight))
    spread *= math.sqrt(max(1, chisq / max(shares.size - 2, 1)))
    return math.hypot(next(fit.covariance.derived(_slope, noise))["k"], spread, left_out)


def _point(part: Fit, noise: float) -> tuple[float, float]:
    """One curve's own 1/S(0) and its error, with the form factor and the shells as they are."""
    shared = {name: part.values[name] for name in part.varied if name != "background"}
    own = {_SHARE: (-math.inf, math.inf), "scale": (0.0, math.inf)}
    fit, slope = part.refit(part.parameters.fix(**shared).vary(**own)), _slope(part.values)["k"]
    inverse = math.exp(slope * fit.values[_SHARE])
    return inverse, inverse * abs(slope) * fit.covariance.errors[_SHARE] * noise**0.5


def _second_virial(spheres: Fit, slope: float, error: float) -> dict[str, Any]:
    """For spheres of one size, 1/S(0) = 1 + 8 η B₂/B₂,hard and B₂/B₂,hard = 1 - 1/(4τ)."""
    if with_role(spheres.varied, VOLFRACTION):
        return {}
    volfraction = max(map(total_volfraction, spheres.states))
    b2, b2_error = slope / (8 * volfraction), error / (8 * volfraction)
    tau = 1 / (4 * (1 - b2)) if 1 - b2 > 2 * b2_error else None
    state = _SPHERES.defaults | dict(volfraction=volfraction, adhesion=(1 - b2) / 3, closure=1)
    return {
        "b2_relative": b2,
        "b2_relative_error": b2_error,
        "tau": tau,
        "tau_error": tau and 4 * tau**2 * b2_error,
        "is_beyond_baxter": bool(tau and depth(state) >= 1),
    }


def interaction_coefficient(
    spheres: Fit, concentrations: Sequence[float], is_known: bool
) -> dict[str, Any] | None:
    """None unless the series is dilute enough. `is_known` if its volume fractions are."""
    densest = spheres.parts[int(np.argmax(concentrations))]
    errors, _ = spheres.covariance.of_curve(
        int(np.argmax(concentrations)), noise_of(spheres).for_verdict
    )
    doubt = sum(errors.get(name, 0.0) for name in with_role(densest.values, VOLFRACTION))
    if is_known and describes(spheres) and total_volfraction(densest.values) - 3 * doubt > _DENSE:
        return None
    announce("the interaction coefficient")
    highest = max(concentrations)
    shares = [concentration / highest for concentration in concentrations]
    fit = _fitted(spheres, shares)
    if not abs(slope := _slope(fit.values)["k"]) < _DILUTE:
        return None
    noise = noise_of(fit).for_verdict
    points, spreads = zip(*(_point(part, noise) for part in fit.parts), strict=True)
    if not (error := _error(fit, *map(np.array, (shares, points, spreads)))) < _DILUTE:
        return None
    return {
        "value": slope / highest,
        "error": error / highest,
        "concentration": list(concentrations),
        "inverse_s0": list(points),
        "inverse_s0_error": list(map(finite_or_none, spreads)),
        "chisq_reduced": fit.chisq_reduced,
    } | _second_virial(spheres, slope, error)


def beyond_baxter(coefficient: dict[str, Any] | None) -> Notice | None:
    if not coefficient or not coefficient.get("is_beyond_baxter"):
        return None
    tau = with_error(coefficient["tau"], coefficient["tau_error"])
    return Notice(
        "beyond_baxter",
        f"These particles attract too strongly for Baxter's theory, which has no solution for "
        f"tau = {tau} at this volume fraction. They may form dimers or clusters. Quote k or B2, "
        "and not the fitted adhesion.",
    )
