"""Other explanations of the data, as tables of changes to a fit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..common.numbers import Values
from ..common.words import listed
from ..fitting.chain import ExtraTerm, WithLarger
from ..fitting.fit import Fit
from ..fitting.multiple_scattering import MultipleScattering
from ..fitting.search import restarted
from ..models.particles import CORE_RATIOS
from ..models.roles import (
    ADHESION,
    CHAIN_LENGTH,
    CORE_RATIO,
    MULTIPLE_SCATTERING,
    PATH,
    VOLFRACTION,
    WELL_WIDTH,
    name_of,
)
from ..models.terms import SCATTERINGS, TERMS, Term, terms_in
from ..reference.size_grids import DISTRIBUTIONS

_LARGEST_CORE_RATIO = 1.2  # that a rough or soft surface explains
_LONGEST_CHAINS = 1.5  # in radii; longer ones stand for aggregates
_SOME_SCATTERINGS = 0.4


@dataclass(frozen=True, eq=False)
class Alternative:
    label: str
    change: Callable[[Fit], Fit | None]
    """None where the user has ruled it out, or these data cannot show it."""
    fault: Callable[[Fit], str | None] = lambda fit: None
    """What a fit with this change needs, if that makes no physical sense."""


def without_adhesion(fit: Fit, most: float = 0.0) -> Fit | None:
    """Or with no more than `most`. None if the user has ruled out hard spheres."""
    parameters, adhesions = fit.parameters, fit.parameters.named(ADHESION)
    if any(fit.varied.get(key, (fit.values[key],))[0] > 0 for key in adhesions):
        return None
    if not most:
        return fit.changed(parameters.fix(**dict.fromkeys(adhesions, 0.0)))
    bounds = {key: (0.0, min(fit.varied[key][1], most)) for key in fit.free(ADHESION)}
    return fit.changed(parameters.vary(**bounds))


def fitted_core_ratio(fit: Fit) -> float:
    """1 where it was not varied, or where the particle's own fuzz explains it: a shell that the
    user declares is no sign of anything."""
    ratio = min((fit.values[key] for key in fit.free(CORE_RATIO)), default=1.0)
    return min(ratio * fit.model.particle.halo(fit.states[0]), max(ratio, 1.0))


def _is_unsaid(fit: Fit, name: str) -> bool:
    """Whether the user has neither given this parameter nor asked to fit it."""
    return name not in {*fit.parameters.given, *map(name_of, fit.varied)}


def _other_sizes(choice: int, fit: Fit) -> Fit | None:
    """With no adhesion to test, a slower kernel is not worth its time."""
    is_due = fit.model.named(ADHESION) and _is_unsaid(fit, "distribution")
    return fit.changed(fit.parameters.fix(distribution=choice)) if is_due else None


def _free_hard_radius(fit: Fit) -> Fit | None:
    """A core smaller than the particle is only for rivalling adhesion.

    It cannot be told from a well's width, and it would trade with a few larger particles.
    """
    bounds = CORE_RATIOS if fit.model.named(ADHESION) else (CORE_RATIOS[0], 1.0)
    is_told = WithLarger() in fit.chain.stages or fit.free(WELL_WIDTH)
    is_due = _is_unsaid(fit, "core_ratio") and not is_told
    return fit.changed(fit.parameters.vary(core_ratio=bounds)) if is_due else None


def _shrunken_core(fit: Fit) -> str | None:
    ratio = max((fit.values[key] for key in fit.free(CORE_RATIO)), default=1.0)
    smaller = f"a hard core {1 - 1 / ratio:.0%} smaller than the particle"
    return smaller if ratio > _LARGEST_CORE_RATIO else None


def _with_term(term: Term, fit: Fit) -> Fit | None:
    is_new = not fit.has_sesans and term not in terms_in(fit.parameters.names)
    return fit.changed(fit.parameters.add(ExtraTerm(term))) if is_new else None


def _long_chains(term: Term, fit: Fit) -> str | None:
    keys = [key for key in fit.parameters.named(CHAIN_LENGTH) if name_of(key) == term.shape.name]
    longest = max((fit.values[key] for key in keys), default=0.0) / fit.radius
    chains = f"chains {longest:.2g} times as long as the radius"
    return chains if longest > _LONGEST_CHAINS else None


def short_chains(fit: Fit, radius: float) -> dict[str, float]:
    """A start. Long chains imitate adhesion, and hold a fit in a false minimum."""
    return dict.fromkeys(fit.free(CHAIN_LENGTH), radius * _LONGEST_CHAINS / 3)


def with_plausible_chains(fit: Fit) -> Fit:
    """The best fit whose chains are not too long to report."""
    longest = {
        key: (fit.varied[key][0], fit.radius * _LONGEST_CHAINS) for key in fit.free(CHAIN_LENGTH)
    }
    start = {**fit.values, **short_chains(fit, fit.radius)}
    return restarted(fit.changed(fit.parameters.vary(**longest)), [start]).polished()


def _larger_particles(fit: Fit) -> Fit | None:
    is_due = fit.model.named(ADHESION) and not fit.free(CORE_RATIO, WELL_WIDTH)
    return fit.changed(fit.parameters.add(WithLarger())) if is_due else None


def _multiple_scattering(fit: Fit) -> Fit | None:
    is_said = SCATTERINGS.name in fit.parameters.given or fit.chain.has(MultipleScattering.place)
    if is_said or all(data.is_sesans for data in fit.data):
        return None
    return fit.changed(fit.parameters.add(MultipleScattering(is_one_cell=len(fit.curves) > 1)))


def rescattering_starts(single: Fit) -> list[Values]:
    """Spheres without multiple scattering take it for adhesion and density."""
    if not (fit := _multiple_scattering(single)):
        return []
    weaker = {key: single.values[key] / 2 for key in fit.free(ADHESION, VOLFRACTION)}
    some = dict.fromkeys(fit.free(MULTIPLE_SCATTERING, PATH), _SOME_SCATTERINGS)
    return [{**fit.values, **weaker, **some}]


def with_multiple_scattering(baseline: Fit) -> Fit | None:
    fit = _multiple_scattering(baseline)
    return fit and fit.refit(starts=[fit.values, *rescattering_starts(baseline)])


# Ordinary imperfections, which can pass for stickiness. A rival has one of the sizes at most.
SIZES = tuple(
    Alternative(f"{name} sizes", partial(_other_sizes, n))
    for n, name in enumerate(DISTRIBUTIONS)
    if n
)
HARD_RADIUS = Alternative("a free hard radius", _free_hard_radius, fault=_shrunken_core)
EXTRA_TERMS = tuple(
    Alternative(term.label, partial(_with_term, term), fault=partial(_long_chains, term))
    for term in TERMS.values()
)
RESCATTERED = Alternative("multiple scattering", _multiple_scattering)
A_FEW_LARGER = Alternative("a few larger particles", _larger_particles)
_EXPLAINED = {
    HARD_RADIUS.label: "a hard radius that differs from the one that scatters (core_ratio)",
    "a correction to the form factor": "a smooth correction to the form factor",
}


def in_words(labels: Sequence[str]) -> str:
    """A result keeps the labels as they are, since programs may read them."""
    return listed([_EXPLAINED.get(label, label) for label in labels])
