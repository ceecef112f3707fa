"""The one search. From sticky spheres it changes one thing at a time, and keeps every minimum."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..common.progress import announce
from ..data.measurement import Measurement
from ..fitting import departures
from ..fitting.curve import Curve
from ..fitting.fit import Fit, stated_errors
from ..fitting.noise import FORM, THEORY, scatter_factors, settled
from ..fitting.objective import ROUGH
from ..fitting.parameters import Parameters
from ..fitting.search import Start, distinct, minima, roughly, screened, values_from
from ..models import roles
from ..models.catalogue import SPHERE, SPHERES
from ..models.model import CHARGED, CHARGED_STICKY, STICKY
from ..models.state import state_of
from ..reference.checks import UnstableFluidError
from . import starts
from .candidates import PARAMETER_COST, Candidate, Table
from .free_sizes import SizeSearch, with_one_other_size
from .options import CONCENTRATION, FitOptions

DECISIVE = 9.0
"""A state that is so far behind in the score is ruled out."""
HARD = 0.05
"""The adhesion below which particles count as hard."""
FEW_CURVES = 4
"""A longer series is explored on so many of its curves."""
_HOPELESS = 25.0  # behind the best: no later change of its columns gains that much
_PAYS = 3.5  # a further parameter that gains less cannot come within the range
_FAR_OFF = 10.0  # in the score
_OTHER_FLUIDS = (starts.DILUTE, 0.0), (0.22, 0.3)  # volume fraction and adhesion
_ROUGHLY_AS_GOOD = 1.6  # times the best score under rough errors
_OF_THE_FORCES = THEORY, departures.REPULSION.name, departures.SHADOW.name
_OF_THE_PARTICLE = FORM, *(row.name for row in departures.LIKE_ANOTHER_PARTICLE)
_FRINGES_LAST = 2.5  # x times the polydispersity, beyond which they have faded
_NO_OTHER_SIZE, _NO_OTHER_TAU = (roles.RADIUS, roles.THICKNESS, roles.WIDTH), (roles.ADHESION,)


class Minimum(NamedTuple):
    candidate: Candidate
    fit: Fit

    @property
    def odd_curves(self) -> list[int]:
        """Those that have a parameter for themselves which the rest share."""
        own = (key.partition("#")[2] for key in self.fit.parameters.each)
        return sorted({int(number) for number in own if number})


def _strain(fit: Fit, blocks: Collection[str] = ()) -> float:
    """What these blocks, or all, add to the score with the priors and any misfit that is left.

    No further parameter can gain much more than that.
    """
    nuisance, points = fit.nuisance, sum(data.x.size for data in fit.data)
    if any(nuisance.levels):
        return math.inf
    misses = sum(np.sum((fit.misses(n) / errors) ** 2) for n, errors in enumerate(nuisance.errors))
    priors = sum(own @ own for own in fit.objective.prior_residuals(fit.values))
    penalties = sum(fit.penalty(name) for name in nuisance.places if name in (blocks or [name]))
    return float(penalties + priors + max(misses - points - 3 * math.sqrt(2 * points), 0))


def _is_far_off(fit: Fit) -> bool:
    """Whether a fit needs so much that its values say little of another candidate's."""
    needs = sum(map(fit.penalty, fit.nuisance.places)) - fit.penalty(FORM)
    return fit.nuisance.levels.smooth > 1 or needs > _FAR_OFF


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
        is_far, is_alone = is_far or _is_far_off(anchor), not self.minima
        hopeless = math.inf if is_far or any(anchor.nuisance.levels) else anchor.score + DECISIVE
        found: list[Minimum] = []
        for n, candidate in enumerate(candidates):
            announce(
                f"trying {candidate.model.name}, with {len(candidates) - n - 1} more to follow"
            )
            self.found.setdefault(candidate, [])
            fit = self.unfitted(candidate)
            fit = roughly(fit) if is_far else fit.changed(nuisance=anchor.nuisance)
            # the first has no neighbour to make up for a missed minimum
            points = screened(fit, starts.near(fit, anchor, is_far))[
                : 6 if is_alone else 2 + 2 * is_far
            ]
            found += (
                Minimum(candidate, f) for f in minima(fit, points, DECISIVE, 2 + is_alone, hopeless)
            )
        found.sort(key=lambda minimum: minimum.fit.score)
        if is_far and found and not is_alone:
            best = min(found[0].fit, roughly(self.minima[0].fit).at()).score
            found = [m for m in found if m.fit.score < _ROUGHLY_AS_GOOD * best + _HOPELESS]
        for candidate, fit in found:
            self.keep(candidate, [fit])

    def try_other_fluids(self, minimum: Minimum) -> None:
        """The same particles, dilute and in an ordinary fluid. Either can be a minimum of its own."""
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


def _others(table: Table, minimum: Minimum) -> tuple[list[Candidate], list[Candidate]]:
    """With another interaction, and with another particle."""
    model, others = minimum.fit.model, (m for m in table.models if m is not minimum.fit.model)
    near = [
        c
        for m in others
        if (m.particle is model.particle or m.interaction is model.interaction) and (c := table[m])
    ]
    forces = [each for each in near if each.model.particle is model.particle]
    return forces, [each for each in near if each not in forces]


def _simpler(table: Table, minimum: Minimum) -> list[Candidate]:
    """What it can imitate."""
    (candidate, fit), order = minimum, table.models.index
    if fit.model is SPHERES:
        return []
    forces, particles = _others(table, minimum)
    within = candidate.form.within if candidate.form else ()
    forces = [each for each in forces if order(each.model) < order(fit.model)]
    return forces + [each for each in particles if each.model.particle.name in within]


def _promising(table: Table, minima: Sequence[Minimum]) -> Iterator[tuple[Fit, list[Candidate]]]:
    """Lots to try, each from one fit. A further parameter must have something to gain."""
    best = minima[0]
    # A wrong particle can pass for a charge, so uncharged ones are tried unless a charge does well.
    sticky = next((m for m in minima if m.fit.model.interaction is STICKY), best)
    is_open = sticky.fit.score < best.fit.ceiling(DECISIVE) or _strain(best.fit) > _FAR_OFF
    for minimum in [sticky, best] if is_open else [best]:
        fit, strain = minimum.fit, _strain(minimum.fit, _OF_THE_PARTICLE)
        is_forced = best.fit.model.interaction is not STICKY or _strain(fit, _OF_THE_FORCES) > _PAYS
        if not (is_forced or strain > _PAYS):
            continue
        forces, particles = _others(table, minimum)
        rows = [(each, each.form) for each in particles if each.form and strain > _PAYS]
        forces = forces if is_forced and minimum is best else []
        cheap = [each for each, form in rows if not form.is_costly]
        yield fit, forces + cheap if _is_far_off(fit) else forces
        yield fit, cheap
        if minimum is best and strain > _PAYS + PARAMETER_COST:
            yield fit, [each for each, form in rows if fit.model.particle.name in form.within]


def _guide(options: FitOptions) -> Candidate:
    """Sticky spheres, whose kernel is quick enough to scan, with none of the user's values."""
    each = {name: values for name, values in options.each.items() if name == CONCENTRATION}
    known = dict(start={}, fix={}, free={}, each=each, share=(), add=())
    known |= dict.fromkeys(
        ["material", "solvent", "radiation", "concentration", "sizes", "radii", "smoothing"]
    )
    return Candidate(replace(options, **known, model=SPHERE.name, shape=None))  # type: ignore[arg-type]


def _begin(search: Search, table: Table) -> None:
    first = table.plainest()
    announce(f"trying {first.model.name}")
    if first.model.particle is SPHERE and first.model.interaction is STICKY:
        search.keep(first, search.scanned(first))
    else:
        for guide in search.scanned(_guide(search.options))[:2]:
            search.try_from(guide, [first], is_far=True)
    if not search.minima:
        for state in (fit := search.unfitted(first)).states:
            state_of(fit.model, state)  # raises, with the spinodal's adhesion
        raise UnstableFluidError("no state short of the spinodal is within the ranges given")
    last = math.inf
    while first.model.particle is not SPHERE and search.lowest < last - DECISIVE:
        last = search.lowest
        search.try_from(search.minima[0].fit, [first], is_far=search.options.plain)


def _climb(search: Search, table: Table) -> None:
    """Until the best has nothing promising beside it, and is more than an imitation."""
    checked: set[Candidate] = set()
    while True:
        best = search.minima[0]
        for anchor, lot in _promising(table, search.minima):
            if untried := [candidate for candidate in lot if candidate not in search.found]:
                search.try_from(anchor, untried)
                break
        else:
            if best.candidate in checked:
                return
            checked.add(best.candidate)
            search.try_from(best.fit, _simpler(table, best))
            search.try_other_fluids(best)


def _level(data: Measurement) -> float:
    """∫ I q dq over I at low q. It follows the concentration, whatever the scale."""
    level = np.abs(data.y[: data.x.size // 4 + 1]).mean()
    return abs((data.x * data.y)[1:] @ np.diff(data.x)) / (level or 1.0)


def in_own_order(data: Sequence[Measurement]) -> list[int]:
    """So that the order in which the files were named changes nothing."""
    return sorted(range(len(data)), key=lambda n: _level(data[n]))


def _extended(few: Search, data: Sequence[Measurement]) -> Search:
    """The minima that count, on all curves. Each curve starts from whichever of the few suits it."""
    best, curves = few.minima[0].fit, list(map(Curve.for_search, data))
    search = Search(few.options, curves, range(len(data)), {})
    for candidate, fit in (m for m in few.minima if m.fit.score < best.ceiling(DECISIVE)):
        whole, odd = roughly(search.unfitted(candidate)), {}
        for key in (key for key in fit.parameters.each if "#" in key):
            name, number = key.split("#")
            odd[f"{name}#{few.numbers[int(number)]}"] = fit.values[key]
        if odd:
            whole = whole.changed(replace(whole.parameters.unshare(*odd), cost=fit.parameters.cost))
        own = (Start(0, [state] * len(data)) for state in fit.states)
        shared = values_from(fit, fit.states)
        (values,) = screened(whole, own) or [whole.values]
        shared = {key: shared[key] for key in fit.parameters.shared(shared)}
        rough = whole.at({**values, **shared, **odd}).refit(effort=ROUGH)
        if not search.found and not few.options.plain:
            search.curves = [
                c.with_errors(f) for c, f in zip(curves, scatter_factors(rough), strict=True)
            ]
            rough = roughly(
                rough.changed(curves=search.curves, nuisance=stated_errors(search.curves))
            ).at()
        search.keep(candidate, [rough])
    return search


def _with_odd_files(rough: Fit) -> Iterator[tuple[Parameters, int, bool]]:
    """For each file that may have another size or τ: the parameters, its number, and if the size.

    The `rough` fit picks them, since one with all departures can follow the odd file.
    """
    misses = [np.mean((rough.misses(n) / e) ** 2) for n, e in enumerate(rough.nuisance.errors)]
    suspects = np.argsort(misses)[::-1][: FEW_CURVES if len(misses) > 2 else 1].tolist()
    for kinds in (_NO_OTHER_SIZE, _NO_OTHER_TAU) if len(misses) > 2 else (_NO_OTHER_TAU,):
        names = rough.parameters.shared(rough.free(*kinds))
        for n in suspects if names else ():
            parameters = rough.parameters.unshare(*(f"{name}#{n}" for name in names))
            cost = parameters.cost + PARAMETER_COST * (len(names) + 1)
            yield replace(parameters, cost=cost), n, kinds is _NO_OTHER_SIZE


def _try_odd_files(search: Search, is_early: bool = False) -> None:
    """Before other candidates are tried, only a file that accounts for most of the misfit."""
    candidate, fit = search.minima[0]
    if len(fit.curves) < 2 or search.options.plain or _strain(fit) <= PARAMETER_COST:
        return
    if search.options.sizes and len(fit.curves) > 2:
        search.keep(replace(candidate), with_one_other_size(fit))
    rough, afresh = roughly(fit).refit(effort=ROUGH), list[Fit]()
    to_beat = rough.score / 2 if is_early else rough.score
    for parameters, n, has_own_size in _with_odd_files(rough):
        if not is_early:
            odd = fit.refit(parameters, effort=ROUGH)
            search.keep(replace(candidate), [odd] if odd.score < fit.score + DECISIVE else [])
        if _is_far_off(fit) and parameters.cost < to_beat:
            odd = rough.changed(parameters).at(fit.values)
            points = screened(odd, starts.with_odd_curve(fit, n, has_own_size))
            afresh += minima(odd, points[:1], DECISIVE, 1, to_beat)
    search.keep(replace(candidate), sorted(afresh)[:1])


def explore(data: Sequence[Measurement], options: FitOptions) -> list[Minimum]:
    """Every minimum that was found, the best first."""
    if options.sizes and any(measurement.is_sesans for measurement in data):
        raise ValueError("--sizes free needs I(q), and these are SESANS data")
    numbers = sorted({round(n) for n in np.linspace(0, len(data) - 1, FEW_CURVES)})
    search = Search(options, [Curve.for_search(data[n]) for n in numbers], numbers, {})
    table = Table(options)
    _begin(search, table)
    if not options.sizes:
        _try_odd_files(search, is_early=True)
    if not options.plain:
        _climb(search, table)
    if options.sizes:
        ((bell, bells),), search.found = search.found.items(), {}
        search.found = dict([SizeSearch(bell, bells, numbers, search.settle).found()])
    if len(data) > FEW_CURVES:
        search = _extended(search, data)
    _try_odd_files(search)
    return search.minima
