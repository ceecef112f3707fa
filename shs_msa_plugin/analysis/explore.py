"""The one search. From sticky spheres it changes one thing at a time, and keeps every minimum."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.progress import announce
from ..data.measurement import Measurement
from ..fitting import departures
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.noise import FORM, THEORY, scatter_factors
from ..models.catalogue import SPHERE, SPHERES
from ..models.model import CHARGED, CHARGED_STICKY, STICKY
from ..models.state import state_of
from ..reference.checks import UnstableFluidError
from .candidates import PARAMETER_COST, Candidate, Table
from .free_sizes import SizeSearch
from .options import CONCENTRATION, OF_THE_MATERIAL, FitOptions
from .series import extended, try_odd_files
from .trials import DECISIVE, FAR_OFF, FEW_CURVES, Minimum, Search, is_far_off, strain_of

_PAYS = 3.5  # a further parameter that gains less cannot come within the range
_OF_THE_FORCES = THEORY, departures.REPULSION.name, departures.SHADOW.name
_OF_THE_PARTICLE = FORM, *(row.name for row in departures.LIKE_ANOTHER_PARTICLE)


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
    # A wrong particle can pass for a force, so it is also changed with each force left out.
    fewer = [STICKY, CHARGED] if best.fit.model.interaction is CHARGED_STICKY else [STICKY]
    rivals = (next((m for m in minima if m.fit.model.interaction is own), best) for own in fewer)
    is_open = strain_of(best.fit) > FAR_OFF or len(fewer) > 1
    near = [m for m in rivals if is_open or m.fit.score < best.fit.ceiling(DECISIVE)]
    for minimum in [*near, best]:
        fit, strain = minimum.fit, strain_of(minimum.fit, _OF_THE_PARTICLE)
        is_forced = (
            best.fit.model.interaction is not STICKY or strain_of(fit, _OF_THE_FORCES) > _PAYS
        )
        if not (is_forced or strain > _PAYS):
            continue
        forces, particles = _others(table, minimum)
        rows = [(each, each.form) for each in particles if each.form and strain > _PAYS]
        forces = forces if is_forced and minimum is best else []
        cheap = [each for each, form in rows if not form.is_costly]
        yield fit, forces + cheap if is_far_off(fit) else forces
        yield fit, cheap
        if minimum is best and strain > _PAYS + PARAMETER_COST:
            yield fit, [each for each, form in rows if fit.model.particle.name in form.within]


def _guide(options: FitOptions) -> Candidate:
    """Sticky spheres, whose kernel is quick enough to scan, with none of the user's values."""
    each = {name: values for name, values in options.each.items() if name == CONCENTRATION}
    known: dict[str, Any] = dict(start={}, fix={}, free={}, each=each, share=(), add=())
    known |= dict.fromkeys(["shape", "sizes", "radii", "smoothing", *OF_THE_MATERIAL])
    return Candidate(replace(options, **known, model=SPHERE.name))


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
            search.try_other_departures(best)


def _measure_scatter_again(search: Search, data: Sequence[Measurement]) -> None:
    """About free sizes. Fringes that a bell cannot follow pass for scatter, which hides faults."""
    ((free, fits),) = search.found.items()
    used = [curve.measured.dy[0] / m.dy[0] for curve, m in zip(search.curves, data, strict=True)]
    stated = [
        Curve(replace(c.data, dy=c.data.dy / factor), c.smearing, m, c.bins)
        for c, m, factor in zip(search.curves, data, used, strict=True)
    ]
    factors = list(scatter_factors(fits[0].changed(curves=stated)))
    if not np.allclose(factors, used, rtol=0.1):
        search.curves, search.found = list(map(Curve.with_errors, stated, factors)), {}
        search.keep(free, [fit.changed(curves=search.curves).at() for fit in fits])


def explore(data: Sequence[Measurement], options: FitOptions) -> list[Minimum]:
    """Every minimum that was found, the best first."""
    if options.sizes and any(measurement.is_sesans for measurement in data):
        raise ValueError("--sizes free needs I(q), and these are SESANS data")
    numbers = sorted({round(n) for n in np.linspace(0, len(data) - 1, FEW_CURVES)})
    search = Search(options, [Curve.for_search(data[n]) for n in numbers], numbers, {})
    table = Table(options)
    _begin(search, table)
    if not options.sizes:
        try_odd_files(search, is_early=True)
    if not options.plain:
        _climb(search, table)
    if options.sizes:
        ((bell, bells),), search.found = search.found.items(), {}
        search.found = dict([SizeSearch(bell, bells, numbers, search.settle).found()])
        if not options.plain:
            _measure_scatter_again(search, [data[n] for n in numbers])
    if len(data) > FEW_CURVES:
        search = extended(search, data)
    try_odd_files(search)
    return search.minima
