"""The interaction coefficient k of a dilute series, 1/S(0) = 1 + k·c."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..common.numbers import Array, finite_or_none
from ..common.progress import announce
from ..fitting.first_order import first_order, own_share, slope_of
from ..fitting.noise import has_one_form
from ..models.catalogue import SPHERES
from ..models.roles import VOLFRACTION
from .checks import is_poor
from .finding import Finding
from .notes import Note, note
from .trials import DECISIVE

_DILUTE = 1.4  # k·c: where S(0) is off by over a factor of 4, its first order says little
_DENSE = 0.12  # the volume fraction above which the term in c² can exceed k·c
_SHORT_RANGED = 0.2  # of k: chains overlap, and what acts over so short a way passes for a scale
_CONCENTRATION_ERROR = 0.04  # about what weighing or absorbance achieves


def _further_error(slope: float, shares: Array, logs: Array, errors: Array) -> float:
    """Of the concentrations, and of leaving out the term in c², from each curve's -ln S(0).

    That term is taken to be as for 1/S = 1 + k·c, unless the points show a larger one.
    """
    weights = 1 / np.hypot(np.minimum(errors, 1e3) + 1e-9, _CONCENTRATION_ERROR * slope * shares)
    left_out, fits = slope**2 / 3, []
    for terms in (2, 3)[: np.unique(shares).size - 1]:
        design = np.vander(shares, terms, increasing=True) * weights[:, None]
        solver, target = np.linalg.pinv(design), logs * weights
        misses = target - design @ solver @ target
        fits.append((misses @ misses, (solver @ target)[1], np.linalg.norm(solver[1])))
    (chisq, straight, spread), (curved_chisq, curved, _) = fits[0], fits[-1]
    if chisq - curved_chisq > DECISIVE * max(1, curved_chisq / max(shares.size - 3, 1)):
        left_out = max(left_out, abs(curved - straight))
    return math.hypot(spread * math.sqrt(max(1, chisq / max(shares.size - 2, 1))), left_out)


def _second_virial(volfraction: float, slope: float, error: float) -> dict[str, Any]:
    """For spheres of one size, 1/S(0) = 1 + 8 η B₂/B₂,hard and B₂/B₂,hard = 1 - 1/(4τ)."""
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


def _is_dense(finding: Finding) -> bool:
    """Only a fit that describes the data can say so, unless the user has."""
    is_exact = not (finding.options.plain and any(map(is_poor, finding.parts)))
    is_known = is_exact and not finding.no_answer or not finding.best.free(VOLFRACTION)
    return is_known and finding.answers[finding.best.densest].ranges["volfraction"][0] > _DENSE


def interaction_coefficient(finding: Finding) -> dict[str, Any] | None:
    """None unless one sample is dilute enough, at known concentrations."""
    best, known = finding.best, finding.options.concentrations
    if not known or any(m.is_sesans for m in best.data) or not has_one_form(best):
        return None
    if _is_dense(finding):
        return None
    announce("the interaction coefficient")
    shares = np.array(known) / max(known)
    fit = first_order(best, shares.tolist(), not finding.no_answer)
    slope, error = slope_of(fit)
    if not abs(slope) < _DILUTE:
        return None
    logs, spreads = slope * np.transpose([own_share(fit, n) for n in range(shares.size)])
    unseen = _SHORT_RANGED * slope if finding.no_answer else 0.0
    error = math.hypot(error, unseen, _further_error(slope, shares, logs, np.abs(spreads)))
    if not error < _DILUTE:
        return None
    misses = np.concatenate([fit.misses(n) / data.dy for n, data in enumerate(fit.data)])
    return {
        "value": slope / max(known),
        "error": error / max(known),
        "concentration": list(known),
        "inverse_s0": np.exp(logs).tolist(),
        "inverse_s0_error": list(map(finite_or_none, np.exp(logs) * np.abs(spreads))),
        "chisq_reduced": float(misses @ misses) / max(misses.size - len(fit.varied), 1),
    } | ({} if best.free(VOLFRACTION) else _second_virial(max(best.volfractions), slope, error))


def in_order(coefficient: dict[str, Any] | None, places: Sequence[int]) -> dict[str, Any] | None:
    """With its lists in the order of the files, given the place of each curve among them."""
    return coefficient and {
        key: [value[n] for n in np.argsort(places)] if isinstance(value, list) else value
        for key, value in coefficient.items()
    }


def beyond_baxter(coefficient: dict[str, Any] | None) -> Iterator[Note]:
    if coefficient and coefficient.get("is_beyond_baxter"):
        yield note("beyond_baxter", tau=coefficient["tau"], tau_error=coefficient["tau_error"])
