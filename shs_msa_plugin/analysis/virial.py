"""The interaction coefficient k of a dilute series, 1/S(0) = 1 + k·c."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common.numbers import Array, finite_or_none
from ..common.progress import announce
from ..common.words import with_error
from ..fitting.corrected import WEAK_STRUCTURE
from ..fitting.first_order import SHARE, SHELLS, first_order, slope_of
from ..fitting.fit import Fit
from ..fitting.noise import critical_chisq, noise_of
from ..fitting.objective import CLOSE
from ..models.catalogue import SPHERES
from ..models.roles import VOLFRACTION
from .statistics import beats, describes
from .verdict import Doubt

_DILUTE = 1.4  # k·c: where S(0) is off by over a factor of 4, its first order says little
_BEYOND_FIRST_ORDER = 0.2  # a difference in volume fraction that it cannot imitate
_CONCENTRATION_ERROR = 0.04  # about what weighing or absorbance achieves


def explains_better(fit: Fit) -> bool:
    """Whether first order in the concentrations, with any interaction, beats this fit.

    They are fitted even where they are given, since an error in one would decide the matter.
    """
    etas = np.array(fit.volfractions)
    if np.ptp(etas) > _BEYOND_FIRST_ORDER and fit.chisq < critical_chisq(fit.dof):
        return False
    shares = (etas - etas.min()) / (np.ptp(etas) or 1.0)  # in the right order, or its reverse
    first = first_order(fit, shares.tolist())
    pairs = zip(first.parameters.keys, shares, strict=True)
    inner = {keys[SHARE]: (-1.0, 2.0) for keys, share in pairs if 0 < share < 1}
    free = first.refit(first.parameters.vary(**inner), effort=CLOSE)
    is_dilute = abs(slope_of(free.values)) < _DILUTE
    return is_dilute and beats(free, fit, noise_of(free).for_verdict, parameters=len(SHELLS))


def _error(fit: Fit, shares: Array, points: Array, errors: Array) -> float:
    """Of the curves, of the concentrations, and of leaving out the term in c².

    That term is taken to be as for 1/S = 1 + k·c, unless the points show a larger one.
    """
    slope, noise = slope_of(fit.values), noise_of(fit).for_verdict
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
    own = next(fit.covariance.derived(lambda state: {"k": slope_of(state)}, noise))["k"]
    return math.hypot(own, spread, left_out)


def _point(part: Fit, noise: float) -> tuple[float, float]:
    """One curve's own 1/S(0) and its error, with the form factor and the shells as they are."""
    shared = {name: part.values[name] for name in part.varied if name != "background"}
    own = {SHARE: (-math.inf, math.inf), "scale": (0.0, math.inf)}
    fit, slope = part.refit(part.parameters.fix(**shared).vary(**own)), slope_of(part.values)
    inverse = math.exp(slope * fit.values[SHARE])
    return inverse, inverse * abs(slope) * fit.covariance.errors[SHARE] * noise**0.5


def _second_virial(start: Fit, slope: float, error: float) -> dict[str, Any]:
    """For spheres of one size, 1/S(0) = 1 + 8 η B₂/B₂,hard and B₂/B₂,hard = 1 - 1/(4τ)."""
    if start.free(VOLFRACTION):
        return {}
    volfraction = max(start.volfractions)
    b2, b2_error = slope / (8 * volfraction), error / (8 * volfraction)
    tau = 1 / (4 * (1 - b2)) if min(1 - b2, abs(b2)) > 2 * b2_error else None
    state = SPHERES.defaults | dict(volfraction=volfraction, adhesion=(1 - b2) / 3, closure=1)
    return {
        "b2_relative": b2,
        "b2_relative_error": b2_error,
        "tau": tau,
        "tau_error": tau and 4 * tau**2 * b2_error,
        "is_beyond_baxter": bool(tau and (SPHERES.depth(state) or 0.0) >= 1),
    }


def interaction_coefficient(
    start: Fit, concentrations: Sequence[float], is_known: bool
) -> dict[str, Any] | None:
    """None unless the series is dilute enough. `is_known` if its volume fractions are."""
    densest = int(np.argmax(concentrations))
    errors, _ = start.covariance.of_curve(densest, noise_of(start).for_verdict)
    doubt = sum(errors.get(name, 0.0) for name in start.model.named(VOLFRACTION))
    is_dense = start.volfractions[densest] - 3 * doubt > WEAK_STRUCTURE
    if is_known and describes(start) and is_dense:  # the term in c² can then exceed k·c
        return None
    announce("the interaction coefficient")
    highest = max(concentrations)
    shares = [concentration / highest for concentration in concentrations]
    fit = first_order(start, shares)
    if not abs(slope := slope_of(fit.values)) < _DILUTE:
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
    } | _second_virial(start, slope, error)


def in_order(coefficient: dict[str, Any] | None, places: Sequence[int]) -> dict[str, Any] | None:
    """With its lists in the order of the files, given the place of each curve among them."""
    return coefficient and {
        key: [value[n] for n in np.argsort(places)] if isinstance(value, list) else value
        for key, value in coefficient.items()
    }


def beyond_baxter(coefficient: dict[str, Any] | None) -> Doubt | None:
    if not coefficient or not coefficient.get("is_beyond_baxter"):
        return None
    text = (
        "These particles attract too strongly for Baxter's theory, which has no solution for tau = "
        f"{with_error(coefficient['tau'], coefficient['tau_error'])} at this volume fraction. They "
        "may form dimers or clusters. Quote k or B2, and not the fitted adhesion."
    )
    return Doubt("k_beyond_baxter", text, "beyond_baxter")
