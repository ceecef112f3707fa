"""The fit whose values are reported: the best one, with only the departures that it needs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..common.progress import announce
from ..fitting import departures, faults
from ..fitting.chain import ExtraTerm, Step, WithLarger
from ..fitting.departures import amounts_of
from ..fitting.fit import Fit
from ..fitting.multiple_scattering import PATH_LENGTH, MultipleScattering, mean_scatterings
from ..fitting.nuisance import Nuisance
from ..fitting.objective import Linearised, Objective
from ..fitting.parameters import Parameters
from ..fitting.priors import FREEDOMS, Freedom
from ..models import roles
from ..models.terms import STEPS, TERMS

NEEDED = 5.0
"""By how much a departure must lower the score. Each gains a little by chance."""
_DAMPING = 0.3
_LONGEST_CHAINS = 1.5  # in radii; longer ones stand for aggregates


def _without_idle_blocks(fit: Fit) -> Fit:
    """To first order, which needs no kernel. Those that are least missed go first."""

    def score(nuisance: Nuisance) -> float:
        objective = Objective(fit.curves, fit.parameters, nuisance)
        point = fit.point._replace(amounts=nuisance.amounts_from(fit.nuisance, fit.point.amounts))
        return Linearised(objective, point, fit.slopes).step(_DAMPING, rounds=2).score

    kept, blocks = fit.nuisance, fit.nuisance.blocks
    kept = kept.without(*(b.name for b in blocks if not b.is_noise and fit.penalty(b.name) < 0.1))
    now = score(kept)
    for block in sorted(kept.blocks, key=lambda b: 1.5 if b.is_noise else fit.penalty(b.name)):
        by_chance = 0 if block.is_shared else len(fit.curves) - 1  # each file's own gains some
        if (fewer := score(kept.without(block.name))) < now + NEEDED + by_chance:
            kept, now = kept.without(block.name), fewer
    return fit.changed(nuisance=kept).refit()


def _fixed(fit: Fit, keys: list[str], value: float) -> Fit:
    """Itself, unless it does nearly as well with these at that value."""
    if not keys or any(not fit.varied[key][0] <= value <= fit.varied[key][1] for key in keys):
        return fit
    simpler = fit.refit(fit.parameters.fix(**dict.fromkeys(keys, value)))
    return simpler if simpler.score < fit.score + NEEDED else fit


def keys_of(fit: Fit, freedom: Freedom) -> list[str]:
    """None unless it is varied as a departure. A soft particle's hard radius is its own."""
    keys = [key for key in fit.varied if roles.name_of(key) == freedom.parameter]
    return keys if freedom.parameter in fit.parameters.departures else []


def _with_term(fit: Fit, name: str) -> Parameters:
    term = TERMS[name]
    parameters = fit.parameters.add(ExtraTerm(term))
    return parameters.unshare(term.amplitude.name) if len(fit.curves) > 1 else parameters


def _chains(fit: Fit) -> Parameters:
    start = fit.radius * np.average(
        departures.CHAIN_LENGTHS, 0, fit.amounts(departures.CHAINS.name)[0] + 1e-9
    )
    bounds = 0.05 * fit.radius, _LONGEST_CHAINS * fit.radius
    return _with_term(fit, "chains").fix(chains_length=float(start)).vary(chains_length=bounds)


def _rescattering(fit: Fit) -> Parameters:
    stage = MultipleScattering(len(fit.curves) > 1)
    start = amounts_of(fit, departures.RESCATTERING).max()
    parameters, (own,) = fit.parameters.add(stage), stage.parameters
    if stage.is_one_cell:
        states = ({**state, PATH_LENGTH.name: 1.0} for state in fit.states)
        start /= max(map(mean_scatterings, [fit.chain] * len(fit.curves), fit.curves, states))
    return parameters.with_values({**parameters.values, own.name: float(start)})


def _larger(fit: Fit) -> Parameters:
    shares = amounts_of(fit, departures.LARGER)[0] + 1e-9
    ratio = float(np.average(departures.LARGER_RATIOS, 0, shares))
    parameters = fit.parameters.add(WithLarger())
    return parameters.with_values(
        {**parameters.values, "larger_share": shares.sum(), "larger_ratio": ratio}
    )


def _skew(fit: Fit) -> Parameters:
    return fit.parameters.fix(distribution=1 if fit.amounts(departures.SKEW.name)[0, 0] > 0 else 2)


def with_steps(parameters: Parameters, places: list[list[float]]) -> Parameters:
    """Each curve's, at these q."""
    for n, (size, position) in enumerate(STEPS[: max(map(len, places))]):
        if size.name not in parameters.names:
            parameters = parameters.add(Step(size, position))
        parameters = parameters.unshare(size.name, position.name) if len(places) > 1 else parameters
        for keys, own in zip(parameters.keys, map(sorted, places), strict=True):
            none = {} if n < len(own) else {keys[size.name]: 0.0}
            parameters = parameters.fix(
                **{keys[position.name]: own[n] if n < len(own) else 0.0}, **none
            )
    return parameters


def _steps(fit: Fit) -> Parameters:
    (block,) = (block for block in fit.nuisance.blocks if block.name == faults.STEPS)
    return with_steps(fit.parameters, list(map(list, block.places)))


_EXACT: dict[str, Callable[[Fit], Parameters]] = {
    faults.STEPS: _steps,
    departures.RESCATTERING.name: _rescattering,
    departures.UPTURN.name: lambda fit: _with_term(fit, "upturn"),
    departures.CHAINS.name: _chains,
    departures.LARGER.name: _larger,
    departures.SKEW.name: _skew,
}
"""The departures that have a stage or a choice of their own, whose values one can quote."""


def simplest(best: Fit, is_sticky: bool) -> tuple[Fit, list[str]]:
    """With the names of what it adds to the model."""
    announce("the simplest fit")
    fit = best if is_sticky else _fixed(best, best.free(roles.ADHESION), 0.0)
    for freedom in reversed(FREEDOMS):
        fit = _fixed(fit, keys_of(fit, freedom), freedom.neutral)
    fit = crude = _without_idle_blocks(fit)
    added = [freedom.name for freedom in FREEDOMS if keys_of(fit, freedom)]
    added += (block.name for block in fit.nuisance.blocks if not block.is_noise)
    has_sesans = any(data.is_sesans for data in fit.data)
    barred = {row.name for row in departures.DEPARTURES if has_sesans and not row.in_sesans}
    for name in (name for name in _EXACT if name in added and name not in barred):
        exact = fit.changed(_EXACT[name](fit), nuisance=fit.nuisance.without(name)).refit()
        fit = exact if exact.score < fit.score + NEEDED else fit
    if fit is not crude:  # other columns may only have made up for a crude one
        before, fit = fit.nuisance.places.keys(), _without_idle_blocks(fit)
        added = [name for name in added if name not in before - fit.nuisance.places.keys()]
    return fit.polished(), added
