"""What a search adds for a series: the curves that it left aside, and files that differ."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..data.measurement import Measurement
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.noise import scatter_factors
from ..fitting.objective import ROUGH
from ..fitting.parameters import Parameters
from ..fitting.search import Start, minima, roughly, screened, values_from
from ..models import roles
from . import starts
from .candidates import PARAMETER_COST
from .free_sizes import with_one_other_size
from .trials import DECISIVE, FEW_CURVES, Search, is_far_off, strain_of

_NO_OTHER_SIZE, _NO_OTHER_TAU = (roles.RADIUS, roles.THICKNESS, roles.WIDTH), (roles.ADHESION,)


def _level(data: Measurement) -> float:
    """∫ I q dq over I at low q. It follows the concentration, whatever the scale."""
    level = np.abs(data.y[: data.x.size // 4 + 1]).mean()
    return abs((data.x * data.y)[1:] @ np.diff(data.x)) / (level or 1.0)


def in_own_order(data: Sequence[Measurement]) -> list[int]:
    """So that the order in which the files were named changes nothing."""
    return sorted(range(len(data)), key=lambda n: _level(data[n]))


def extended(few: Search, data: Sequence[Measurement]) -> Search:
    """The minima that count, on all curves. Each starts from whichever of the few suits it."""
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
            search.curves = list(map(Curve.with_errors, curves, scatter_factors(rough)))
            rough = roughly(Fit.of(search.curves, rough.parameters)).at(rough.values)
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


def try_odd_files(search: Search, is_early: bool = False) -> None:
    """Before other candidates are tried, only a file that accounts for most of the misfit."""
    candidate, fit = search.minima[0]
    if len(fit.curves) < 2 or search.options.plain or strain_of(fit) <= PARAMETER_COST:
        return
    if search.options.sizes and len(fit.curves) > 2:
        search.keep(replace(candidate), with_one_other_size(fit))
    rough, afresh = roughly(fit).refit(effort=ROUGH), list[Fit]()
    to_beat = rough.score / 2 if is_early else rough.score
    for parameters, n, has_own_size in _with_odd_files(rough):
        if not is_early:
            odd = fit.refit(parameters, effort=ROUGH)
            search.keep(replace(candidate), [odd] if odd.score < fit.score + DECISIVE else [])
        if is_far_off(fit) and parameters.cost < to_beat:
            odd = rough.changed(parameters).at(fit.values)
            points = screened(odd, starts.with_odd_curve(fit, n, has_own_size))
            afresh += minima(odd, points[:1], DECISIVE, 1, to_beat)
    search.keep(replace(candidate), sorted(afresh)[:1])
