"""Other explanations of the data, as tables of changes to a fit."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.optimize import minimize_scalar

from ..common.numbers import Values
from ..common.words import listed
from ..data.measurement import Measurement
from ..data.reading import MOST_POINTS
from ..fitting.chain import ExtraTerm, WithLarger
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.multiple_scattering import MultipleScattering
from ..fitting.objective import GLANCE, ROUGH, Effort
from ..fitting.search import searched
from ..models.catalogue import (
    ADHESION,
    CHAIN_LENGTH,
    CORE_RATIO,
    DISTRIBUTION,
    MULTIPLE_SCATTERING,
    PATH,
    SCALE,
    VOLFRACTION,
    WELL_WIDTH,
    Role,
    largest_radius,
    name_of,
    with_role,
)
from ..models.terms import SCATTERINGS, TERMS, Term, terms_in
from ..reference.size_grids import DISTRIBUTIONS
from .diagnostics import implausible
from .statistics import is_poor, quoted

_CORE_RATIOS = (0.3, 1.5)  # wider than makes sense, since narrower ones call hard spheres sticky
_LARGEST_CORE_RATIO = 1.2  # that a rough or soft surface explains
_LONGEST_CHAINS = 1.5  # in radii; longer ones stand for aggregates
_PINHOLES = (0.04, 0.08, 0.16)  # of q
_SLITS = (0.7, 2.1, 6.3, 19.0)  # over the radius
_SOME_SCATTERINGS = 0.4
_PROMISING = 0.7  # of χ²: a resolution that gains less at a glance is not followed up


@dataclass(frozen=True, eq=False)
class Alternative:
    label: str
    change: Callable[[Fit], Fit | None]
    """None where it does not apply, or the user has ruled it out."""
    cost: int = 1
    """In parameters."""
    fault: Callable[[Fit], str | None] = lambda fit: None
    """What a fit with this change needs, if that makes no physical sense."""
    advice: Callable[[Fit, Fit], str] = lambda asked, mended: ""
    wins_ties: bool = False
    """It is commoner than anything else that fits as well."""


def without_adhesion(fit: Fit, most: float = 0.0) -> Fit | None:
    """Or with no more than `most`. None if the user has ruled out hard spheres."""
    parameters, adhesions = fit.parameters, fit.parameters.named(ADHESION)
    if any(fit.varied.get(key, (fit.values[key],))[0] > 0 for key in adhesions):
        return None
    if not most:
        return fit.changed(parameters.fix(**dict.fromkeys(adhesions, 0.0)))
    bounds = {key: (0.0, min(fit.varied[key][1], most)) for key in with_role(fit.varied, ADHESION)}
    return fit.changed(parameters.vary(**bounds))


def fitted_core_ratio(fit: Fit) -> float:
    """1 where it was not varied: a shell that the user declares is no sign of anything."""
    return min((fit.values[key] for key in with_role(fit.varied, CORE_RATIO)), default=1.0)


def _unknown(fit: Fit, role: Role) -> list[str]:
    """The keys that the user has said nothing about."""
    keys, given = fit.parameters.named(role), fit.parameters.given
    return [key for key in keys if key not in fit.varied and name_of(key) not in given]


def _other_sizes(choice: int, fit: Fit) -> Fit | None:
    keys = [key for key in _unknown(fit, DISTRIBUTION) if fit.values[key] != choice]
    return fit.changed(fit.parameters.fix(**dict.fromkeys(keys, choice))) if keys else None


def _free_hard_radius(fit: Fit) -> Fit | None:
    """A core smaller than the particle is only for rivalling adhesion.

    It cannot be told from a well's width, and the kernel of the larger particles lacks it.
    """
    bounds = _CORE_RATIOS if fit.parameters.named(ADHESION) else (_CORE_RATIOS[0], 1.0)
    ratios = dict.fromkeys(_unknown(fit, CORE_RATIO), bounds)
    is_told = WithLarger() in fit.chain.stages or with_role(fit.varied, WELL_WIDTH)
    return fit.changed(fit.parameters.vary(**ratios)) if ratios and not is_told else None


def _shrunken_core(fit: Fit) -> str | None:
    ratio = max((fit.values[key] for key in with_role(fit.varied, CORE_RATIO)), default=1.0)
    smaller = f"a hard core {1 - 1 / ratio:.0%} smaller than the particle"
    return smaller if ratio > _LARGEST_CORE_RATIO else None


def _with_term(term: Term, fit: Fit) -> Fit | None:
    is_new = not fit.has_sesans and term not in terms_in(fit.parameters.names)
    return fit.changed(fit.parameters.add(ExtraTerm(term))) if is_new else None


def _long_chains(term: Term, fit: Fit) -> str | None:
    keys = [key for key in fit.parameters.named(CHAIN_LENGTH) if name_of(key) == term.shape.name]
    longest = max((fit.values[key] for key in keys), default=0.0) / largest_radius(fit.values)
    chains = f"chains {longest:.2g} times as long as the radius"
    return chains if longest > _LONGEST_CHAINS else None


def _larger_particles(fit: Fit) -> Fit | None:
    """The mixture's kernel has only homogeneous Schulz spheres, and no well."""
    state = fit.states[0]
    has_well = state.get("well_width") or with_role(fit.varied, WELL_WIDTH)
    is_plain = state.get("distribution") == 0 and _unknown(fit, CORE_RATIO) and not has_well
    return fit.changed(fit.parameters.add(WithLarger())) if is_plain else None


def _multiple_scattering(fit: Fit) -> Fit | None:
    is_said = SCATTERINGS.name in fit.parameters.given or fit.chain.has(MultipleScattering.place)
    if is_said or all(data.is_sesans for data in fit.data):
        return None
    return fit.changed(fit.parameters.add(MultipleScattering(is_one_cell=len(fit.curves) > 1)))


def rescattering_starts(single: Fit) -> list[Values]:
    """Spheres without multiple scattering take it for adhesion and density."""
    if not (fit := _multiple_scattering(single)):
        return []
    weaker = {key: single.values[key] / 2 for key in with_role(fit.varied, ADHESION, VOLFRACTION)}
    some = dict.fromkeys(with_role(fit.varied, MULTIPLE_SCATTERING, PATH), _SOME_SCATTERINGS)
    return [{**fit.values, **weaker, **some}]


def with_multiple_scattering(asked: Fit) -> Fit | None:
    fit = _multiple_scattering(asked)
    return fit and fit.refit(starts=[fit.values, *rescattering_starts(asked)])


def _free_scale(asked: Fit) -> Fit | None:
    key, *others = asked.parameters.named(SCALE)
    if others or key in asked.varied:
        return None
    return searched(asked.changed(asked.parameters.vary(**{key: (0.0, math.inf)})))


def _scale_advice(asked: Fit, mended: Fit) -> str:
    fixed, found = (fit.states[0]["scale"] for fit in (asked, mended))
    factor = found / (fixed or 1.0)
    cause = "I may be in 1/m" if 70 < factor < 140 else "I may not be absolute, or an SLD is off"
    return (
        f"Add --fit scale. With scale fixed at {fixed:g} the fit is poor, because the data are "
        f"{factor:.3g} times as strong as that ({quoted(mended)} then). {cause}."
    )


def _smeared(
    asked: Fit, through: Callable[[Measurement, float], Measurement], sizes: Sequence[float]
) -> Fit | None:
    """With the best resolution of one kind, near one of these evenly spaced sizes."""
    if any(m.resolution != "none" or m.x.size > MOST_POINTS["smeared"] for m in asked.data):
        return None

    @cache
    def trial(start: Fit, size: float, effort: Effort = ROUGH) -> Fit:
        curves = [Curve(through(measurement, size)) for measurement in asked.data]
        return start.changed(curves=curves).refit(effort=effort)

    size = min(sizes, key=lambda size: trial(asked, size, GLANCE))
    start = trial(asked, size, GLANCE)
    if start.chisq > _PROMISING * asked.chisq:
        return None
    if is_poor(start):  # the fit without resolution may have ended far from it
        start = searched(start)
    span = np.log(size) + np.log(sizes[1] / sizes[0]) * np.array([-1, 1])
    found = minimize_scalar(
        lambda x: trial(start, math.exp(x)).chisq, bounds=span, options={"xatol": 0.03}
    )
    fit = trial(start, math.exp(found.x)).polished()  # a coarse grid can flatter narrow sizes
    return None if implausible(fit) else fit


def _pinhole(asked: Fit) -> Fit | None:
    return _smeared(asked, lambda data, share: replace(data, dq=share * data.x), _PINHOLES)


def _slit(asked: Fit) -> Fit | None:
    lengths = [size / largest_radius(asked.values) for size in _SLITS]
    return _smeared(asked, lambda data, size: replace(data, slit_length=size + 0 * data.x), lengths)


def _resolution_advice(asked: Fit, mended: Fit) -> str:
    data = mended.data[0]
    slit, pinhole = f"--slit-length {data.slit_length[0]:.2g}", f"--dq {data.dq[0] / data.x[0]:.0%}"
    return (
        f"The data look smeared, but the file states no resolution. Look up the instrument's, or "
        f"try {pinhole if data.dq.any() else slit}, which gives {quoted(mended)}."
    )


# Ordinary imperfections, which can pass for stickiness. A rival has one of the sizes at most.
SIZES = tuple(
    Alternative(f"{name} sizes", partial(_other_sizes, n)) for n, name in enumerate(DISTRIBUTIONS)
)
HARD_RADIUS = Alternative("a free hard radius", _free_hard_radius, fault=_shrunken_core)
EXTRA_TERMS = tuple(
    Alternative(term.label, partial(_with_term, term), cost=2, fault=partial(_long_chains, term))
    for term in TERMS.values()
)
RESCATTERED = Alternative("multiple scattering", _multiple_scattering)
A_FEW_LARGER = Alternative("a few larger particles", _larger_particles, cost=2)
_EXPLAINED = {
    HARD_RADIUS.label: "a hard radius that differs from the one that scatters (core_ratio)",
    "a correction to the form factor": "a smooth correction to the form factor",
}


def in_words(labels: Sequence[str]) -> str:
    """A result keeps the labels as they are, since programs may read them."""
    return listed([_EXPLAINED.get(label, label) for label in labels])


# These make their own search. They are advised, and never become the result.
REMEDIES = (
    Alternative("scale", _free_scale, advice=_scale_advice, wins_ties=True),
    Alternative("pinhole", _pinhole, advice=_resolution_advice),
    Alternative("slit", _slit, advice=_resolution_advice),
)
