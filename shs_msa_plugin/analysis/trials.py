"""The minima that a search has found, and its ways to try a candidate."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..common.progress import announce
from ..fitting.curve import Curve
from ..fitting.departures import CHAINS, RESCATTERING, SKEW
from ..fitting.fit import Fit, stated_errors
from ..fitting.noise import FORM, scatter_factors, settled
from ..fitting.objective import ROUGH
from ..fitting.search import distinct, minima, roughly, screened
from ..models import roles
from ..models.catalogue import SPHERES
from . import starts
from .candidates import Candidate
from .options import FitOptions

DECISIVE = 9.0
"""A state that is so far behind in the score is ruled out."""
FEW_CURVES = 4
"""A longer series is explored on so many of its curves."""
FAR_OFF = 10.0  # in the score
_HOPELESS = 25.0  # behind the best: no later change of its columns gains that much
_OTHER_FLUIDS = (starts.DILUTE, 0.0), (0.22, 0.3)  # volume fraction and adhesion
_IMITATORS = CHAINS.name, RESCATTERING.name, SKEW.name
_CLUMPED = 0.85  # an adhesion
_LEANED_ON = 2.0  # in the score
_ROUGHLY_AS_GOOD = 1.6  # times the best score under rough errors
_FRINGES_LAST = 2.5  # x times the polydispersity, beyond which they have faded


class Minimum(NamedTuple):
    candidate: Candidate
    fit: Fit

    @property
    def odd_curves(self) -> list[int]:
        """Those that have a parameter for themselves which the rest share."""
        own = (key.partition("#")[2] for key in self.fit.parameters.each)
        return sorted({int(number) for number in own if number})


def strain_of(fit: Fit, blocks: Collection[str] = ()) -> float:
    """What these blocks, or all, add to the score with the priors and any misfit that is left.

    No further parameter can gain much more than that.
    """
    nuisance, points = fit.nuisance, sum(data.x.size for data in fit.data)
    if any(nuisance.levels):
        return math.inf
    misses = sum(np.sum((fit.misses(n) / errors) ** 2) for n, errors in enumerate(nuisance.errors))
    priors = sum(own @ own for own in fit.objective.prior_residuals(fit.values))
    penalties = sum(fit.penalty(name) for name in nuisance.places if name in (blocks or [name]))
    misfit = max(misses - points - 3 * math.sqrt(2 * points), 0)
    return float(penalties + priors + misfit - _by_chance(fit))


def _by_chance(fit: Fit) -> float:
    """What the own departures of a long series' further files add to the score."""
    return 1.5 * max(len(fit.curves) - FEW_CURVES, 0)


def is_far_off(fit: Fit) -> bool:
    """Whether a fit needs so much that its values say little of another candidate's."""
    needs = sum(map(fit.penalty, fit.nuisance.places)) - fit.penalty(FORM)
    # dilute and very sticky spheres pass for elongated particles of any concentration
    is_clumped = any(fit.values[key] > _CLUMPED for key in fit.free(roles.ADHESION))
    return fit.nuisance.levels.smooth > 1 or needs > FAR_OFF + _by_chance(fit) or is_clumped


def _is_ordinary(fit: Fit) -> bool:
    adhesion = max((fit.values[key] for key in fit.free(roles.ADHESION)), default=0.0)
    return 0.08 < max(fit.volfractions) < 0.42 and adhesion < 0.6


@dataclass
class Search:
    options: FitOptions
    curves: list[Curve]
    numbers: Sequence[int]
    """Of these curves in the series."""
    found: dict[Candidate, list[Fit]]

    @property
    def minima(self) -> list[Minimum]:
        """The best first."""
        every = (Minimum(each, fit) for each, fits in self.found.items() for fit in fits)
        return sorted(every, key=lambda minimum: minimum.fit.score)

    @property
    def lowest(self) -> float:
        return min((fit.score for fits in self.found.values() for fit in fits), default=math.inf)

    def settle(self, fit: Fit) -> Fit:
        if self.options.plain:
            return fit.changed(nuisance=stated_errors(fit.curves)).refit()
        return settled(fit, self.lowest + _HOPELESS)

    def keep(self, candidate: Candidate, fits: Iterable[Fit]) -> None:
        for fit in fits:
            known = [*self.found.get(candidate, ()), self.settle(fit)]
            self.found[candidate] = distinct(known, math.inf)

    def unfitted(self, candidate: Candidate) -> Fit:
        return candidate.unfitted(self.curves, self.numbers)

    def scanned(self, candidate: Candidate) -> list[Fit]:
        """The rough minima of spheres, on curves that then suit them."""
        fit = roughly(self.unfitted(candidate))
        found = minima(fit, screened(fit, starts.scan(fit))[:4], 2 * DECISIVE, most=3)
        if not found:
            return []
        best, factors = found[0], list(scatter_factors(found[0]))
        for n, (curve, state) in enumerate(zip(self.curves, best.states, strict=True)):
            width = max(state[name] for name in best.model.named(roles.WIDTH))
            last = _FRINGES_LAST / max(width, 0.02)
            is_trusted = self.options.plain and curve.data.has_errors
            curve = curve.for_fringes(best.chain, state, best.radius, last)
            self.curves[n] = curve if is_trusted else curve.with_errors(factors[n])
        fit = roughly(self.unfitted(candidate))
        return [fit.at(each.values) for each in found]

    def try_from(self, anchor: Fit, candidates: Sequence[Candidate], is_far: bool = False) -> None:
        """Under the anchor's noise, which is as large as its misfit, unless that `is_far` off."""
        is_far, is_alone = is_far or is_far_off(anchor), not self.minima
        hopeless = math.inf if is_far or any(anchor.nuisance.levels) else anchor.score + DECISIVE
        found: list[Minimum] = []
        for n, candidate in enumerate(candidates):
            left = len(candidates) - n - 1
            announce(f"trying {candidate.model.name}, with {left} more to follow")
            self.found.setdefault(candidate, [])
            fit = self.unfitted(candidate)
            fit = roughly(fit) if is_far else fit.changed(nuisance=anchor.nuisance)
            # the first has no neighbour to make up for a missed minimum
            glances, descents = (6, 3) if is_alone else (4 if is_far else 2, 2)
            points = screened(fit, starts.near(fit, anchor, is_far))[:glances]
            fits = minima(fit, points, DECISIVE, descents, hopeless)
            found += (Minimum(candidate, each) for each in fits)
        found.sort(key=lambda minimum: minimum.fit.score)
        if is_far and found and not is_alone:
            best = min(found[0].fit, roughly(self.minima[0].fit).at()).score
            found = [m for m in found if m.fit.score < _ROUGHLY_AS_GOOD * best + _HOPELESS]
        for candidate, fit in found:
            self.keep(candidate, [fit])

    def try_other_departures(self, minimum: Minimum) -> None:
        """Smearing is found only from near it, and departures that imitate it can get in first."""
        candidate, fit = minimum
        present = fit.nuisance.places.keys() & _IMITATORS
        if leaned_on := {name for name in present if fit.penalty(name) > _LEANED_ON}:
            barred = replace(fit.parameters, given=fit.parameters.given | leaned_on)
            other = settled(fit.changed(barred).at(), self.lowest + 4 * _HOPELESS, ROUGH)
            if other.score < fit.ceiling(DECISIVE):
                self.keep(candidate, [other.changed(fit.parameters).at()])

    def try_other_fluids(self, minimum: Minimum) -> None:
        """The same particles, dilute and in an ordinary fluid. Either can be another minimum."""
        candidate, fit = minimum
        rough, fractions = roughly(fit), fit.free(roles.VOLFRACTION)
        reference = rough.refit(effort=ROUGH).score
        for eta, adhesion in _OTHER_FLUIDS if fractions else ():
            fluid = {key: fit.values[key] * eta / max(fit.volfractions) for key in fractions}
            fluid |= dict.fromkeys(fit.free(roles.ADHESION), adhesion)
            if eta == starts.DILUTE and fit.model is SPHERES:  # its sizes may be quite other ones
                start = next(iter(screened(rough, starts.scan(rough, [eta]))), fit.values)
            elif eta == starts.DILUTE or not _is_ordinary(fit):
                start = fit.values
            else:
                continue
            fluid = {k: v for k, v in rough.objective.adopted(fluid).items() if k in fluid}
            held = fit.parameters.fix(**fluid, **dict.fromkeys(fit.free(roles.CORE_RATIO), 1.0))
            other = rough.changed(held).at(start).refit(effort=ROUGH)
            if other.score < 2 * reference + 4 * _HOPELESS:
                self.keep(candidate, [rough.at(other.values)])
