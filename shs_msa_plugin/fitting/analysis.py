"""The whole analysis of one measurement."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass
from importlib import metadata
from typing import TYPE_CHECKING, Any

from .. import __version__
from ..common.numbers import finite_or_none
from ..common.words import listed, with_error
from ..data.measurement import Measurement
from ..models.catalogue import ADHESION, DILUTE_ROLES, MODELS, with_role
from ..models.state import State, state_of
from ..reference.checks import UnstableFluidError
from . import diagnostics
from .compare import compare
from .descent import Minimum
from .errors import derived_errors, parameter_errors
from .objective import Objective
from .options import FitOptions, plan_for
from .plan import Plan
from .profile import upper_bound
from .result import FitResult
from .search import deepest
from .verdict import DETECTED, NOT_DETECTED, Stickiness, weigh

if TYPE_CHECKING:
    from .dream import Posterior

_PACKAGES = ("sasmodels", "sasdata", "bumps", "scipy")
_WITH_ERRORS = ("tau_py", "tau_py_1", "tau_py_2", "contact_number", "debye_length")


@dataclass(frozen=True, eq=False)
class Analysis:
    result: FitResult
    objective: Objective
    values: Mapping[str, float]
    """Those of the extra terms too."""
    posterior: Posterior | None


def _parameters(
    fit: Minimum, errors: Mapping[str, float], bounds: Mapping[str, float]
) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for name, value in fit.values.items():
        is_free = name in fit.plan.free
        entries[name] = {"value": value, "error": finite_or_none(errors.get(name)), "free": is_free}
        if is_free:
            entries[name]["range"] = [finite_or_none(end) for end in fit.plan.free[name]]
        if name in bounds:
            entries[name]["upper_bound"] = bounds[name]
    return entries


def _state(objective: Objective, fit: Minimum, error_scale: float) -> State:
    model = MODELS[fit.plan.model]

    def derive(values: Mapping[str, float]) -> dict[str, float | None]:
        state = state_of(model, values)
        return {f"{key}_error": state[key] for key in _WITH_ERRORS if key in state}

    errors = derived_errors(objective, fit, error_scale, derive)
    return state_of(model, fit.values) | {key: finite_or_none(e) for key, e in errors.items()}


def _is_doubted(
    stickiness: Stickiness | None, adhesions: list[str], bounds: Collection[str]
) -> bool:
    """Whether the verdict denies this fit's adhesion, or this fit the verdict's."""
    if stickiness is None or not adhesions:
        return False
    return stickiness.verdict != DETECTED or len(bounds) == len(adhesions)


def _zero_warnings(bounds: Mapping[str, float], stickiness: Stickiness | None) -> Iterator[str]:
    """The verdict has the last word on the bound, and on whether there is one."""
    for name, bound in bounds.items():
        if stickiness is None:
            limit = f"Its upper bound is {bound:.3g} (95%), so tau is above {1 / (12 * bound):.3g}."
            yield f"{name} is consistent with zero: no stickiness is detected. {limit}"
        elif stickiness.verdict == NOT_DETECTED:
            yield f"{name} is consistent with zero. The verdict gives its upper bound."


def _dilute_warning(state: State, names: list[str]) -> str:
    contacts = with_error(state["contact_number"], state["contact_number_error"])
    return (
        f"The sample is dilute, so the data do not determine {listed(names)} separately. What "
        f"this fit determines is the mean number of contacts per particle: {contacts}. "
        "Fix volfraction if you know it."
    )


def _best_fit(objective: Objective, plan: Plan) -> Minimum:
    fit = deepest(objective, plan.adapted(objective.measurement))
    if math.isinf(fit.chisq):
        state_of(MODELS[plan.model], fit.values)  # raises, with the spinodal's adhesion
        raise UnstableFluidError("no state short of the spinodal is within the ranges given")
    return fit


def analyse(measurement: Measurement, options: FitOptions) -> Analysis:
    plan = plan_for(options)
    objective = Objective(plan.model, measurement)
    asked = _best_fit(objective, plan)
    stickiness, fit, added = (None, asked, None) if options.plain else weigh(objective, asked)
    plan = fit.plan

    error_scale = 1.0 if measurement.has_errors else math.sqrt(fit.chisq_reduced) or 1e-12
    errors, correlation = parameter_errors(objective, fit, error_scale)
    adhesions = with_role(plan.free, ADHESION)
    bounds = {n: bound for n in adhesions if (bound := upper_bound(objective, fit, n, error_scale))}
    state = _state(objective, fit, error_scale)
    state["is_dilute"] = bool(adhesions) and diagnostics.is_dilute(fit, errors)
    tangled = with_role(plan.free, *DILUTE_ROLES) if state["is_dilute"] else []
    if stickiness and tangled:
        stickiness = stickiness.open_ended()
    is_doubted = _is_doubted(stickiness, adhesions, bounds)
    if is_doubted and (state["adhesion"] or stickiness and stickiness.verdict != NOT_DETECTED):
        state["regime"] = "undetermined"

    posterior = None
    if options.dream:
        from .dream import sample_posterior  # bumps takes longer to import than a fit to run

        posterior = sample_posterior(objective, fit, error_scale)
    warnings = [
        *measurement.notes,
        *plan.notes,
        *diagnostics.misfit_warnings(objective, fit),
        *([_dilute_warning(state, tangled)] if tangled else ()),
        *_zero_warnings(bounds, stickiness),
        *(() if is_doubted else diagnostics.spinodal_warnings(objective, fit)),
        *diagnostics.parameter_warnings(fit, errors, correlation, bounds, tangled),
        *(posterior.notes if posterior else ()),
    ]
    result = FitResult(
        file=measurement.file,
        model=plan.model,
        chisq_reduced=fit.chisq_reduced,
        parameters=_parameters(fit, errors, bounds),
        state=state,
        warnings=warnings,
        data=measurement.summary(),
        options=options.as_json(),
        versions={"shs-msa-plugin": __version__, **{n: metadata.version(n) for n in _PACKAGES}},
        comparison=compare(objective, fit) if options.compare else None,
        credible_intervals=posterior.intervals if posterior else None,
        stickiness=asdict(stickiness) if stickiness else None,
        added=added,
    )
    return Analysis(result, objective, fit.values, posterior)
