"""Whether the particles repel. The sticky theory imitates that with a swollen hard core."""

from __future__ import annotations

from dataclasses import replace

from ..models.catalogue import MODELS, ROLES
from ..models.state import sticky_fluid
from ..models.terms import TERM_PARAMETERS
from .descent import Minimum
from .objective import Objective
from .plan import Plan
from .search import Search

_SWOLLEN = 0.8  # core_ratio: the hard spheres fill twice the volume that scatters
_SUGGESTIVE = 0.95


def fitted_core_ratio(fit: Minimum) -> float:
    """1 where it was not free: a shell that the user declares is no sign of repulsion."""
    return fit.values["core_ratio"] if "core_ratio" in fit.plan.free else 1.0


def suggests_repulsion(fit: Minimum) -> bool:
    return fitted_core_ratio(fit) < _SUGGESTIVE


def is_swollen(fit: Minimum) -> bool:
    """By so much, or with so little adhesion, that the scattering spheres repel on balance."""
    ratio = fitted_core_ratio(fit)
    b2 = sticky_fluid(MODELS[fit.plan.model], fit.values).b2_relative / ratio**3
    return ratio < _SWOLLEN or suggests_repulsion(fit) and b2 > 1


def _charged_plan(sticky: Plan) -> Plan | None:
    """The same particles and extra terms. None if they cannot be as the user gave them."""
    name = MODELS[sticky.model].repulsive
    if name is None or "distribution" in sticky.given and sticky.values["distribution"]:
        return None
    model = MODELS[name]
    shared = [n for n in sticky.values if n in model.parameters or n in TERM_PARAMETERS]
    own = [n for n in model.parameters if n not in shared and ROLES[n].is_free]
    free = {n: sticky.free[n] for n in shared if n in sticky.free and n != "core_ratio"}
    plan = replace(
        sticky, model=name, values=model.defaults | {n: sticky.values[n] for n in shared}, free={}
    )
    for n, value in plan.values.items():
        entry = model.parameter(n)
        low, high = free.get(n, (entry.low, entry.high) if n in own else (value, value))
        if low > entry.high:
            return None
        if low < high:
            free[n] = low, min(high, entry.high)
    return plan.freeing(**free)


def charged_fit(objective: Objective, sticky: Minimum) -> Minimum | None:
    """Charged spheres in place of this fit's sticky ones. Its size needs no second search."""
    plan = _charged_plan(sticky.plan)
    if plan is None:
        return None
    search = Search(
        Objective(plan.model, objective.measurement), plan.adapted(objective.measurement)
    )
    volfraction = sticky.values["volfraction"] * fitted_core_ratio(sticky) ** 3
    return search.best_from([sticky.values | {"volfraction": volfraction}])
