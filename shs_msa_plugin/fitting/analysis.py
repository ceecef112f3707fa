"""The whole analysis of one measurement."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass
from importlib import metadata
from typing import Any

from .. import __version__
from ..common.numbers import finite_or_none
from ..data.reading import Measurement
from ..models.catalogue import ADHESION, MODELS
from ..models.state import state_of
from ..reference.checks import UnstableFluidError
from .compare import compare
from .diagnostics import adhesion_bound, fit_warnings
from .dream import Posterior, sample_posterior
from .objective import Objective
from .options import FitOptions, plan_for
from .refine import Minimum, refine, uncertainties
from .result import FitResult
from .search import Search, adapted


@dataclass(frozen=True, eq=False)
class Analysis:
    result: FitResult
    objective: Objective
    posterior: Posterior | None


def _parameters(
    minimum: Minimum, errors: dict[str, float], upper_bounds: dict[str, float]
) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for name, value in minimum.values.items():
        is_free = name in minimum.plan.free
        entries[name] = {"value": value, "error": finite_or_none(errors.get(name)), "free": is_free}
        if is_free:
            entries[name]["range"] = [finite_or_none(end) for end in minimum.plan.free[name]]
        if name in upper_bounds:
            entries[name]["upper_bound"] = upper_bounds[name]
    return entries


def _about(measurement: Measurement) -> dict[str, Any]:
    x = measurement.data.x
    return {
        "sha256": measurement.sha256,
        "points": x.size,
        "range": [float(x[0]), float(x[-1])],
        "resolution": measurement.resolution,
        "has_errors": measurement.has_errors,
    }


def _as_json(options: FitOptions) -> dict[str, Any]:
    """Plain numbers and lists, with an open end of a range as null."""
    text = json.dumps(asdict(options), default=float)
    return json.loads(text, parse_constant=lambda _: None)


def fewest_points(options: FitOptions) -> int:
    return max(5, len(plan_for(options).free) + 3)


def analyse(measurement: Measurement, options: FitOptions) -> Analysis:
    plan = plan_for(options)
    objective = Objective(plan.model, measurement)
    plan = adapted(plan, objective)
    start = Search(objective, plan).best()
    if math.isinf(start.chisq):
        state_of(MODELS[plan.model], start.values)  # raises, with the spinodal's adhesion
        raise UnstableFluidError("no state short of the spinodal is within the ranges given")
    minimum = refine(objective, plan, start.values)

    error_scale = 1.0 if measurement.has_errors else math.sqrt(minimum.chisq_reduced) or 1e-12
    errors, correlation = uncertainties(objective, minimum, error_scale)
    upper_bounds = {
        name: bound
        for name in plan.named(ADHESION)
        if name in plan.free and (bound := adhesion_bound(objective, minimum, name, error_scale))
    }
    posterior = sample_posterior(objective, minimum, error_scale) if options.dream else None
    packages = {name: metadata.version(name) for name in ("sasmodels", "sasdata", "bumps", "scipy")}
    result = FitResult(
        file=measurement.file,
        model=plan.model,
        chisq_reduced=minimum.chisq_reduced,
        parameters=_parameters(minimum, errors, upper_bounds),
        state=state_of(MODELS[plan.model], minimum.values),
        warnings=[
            *measurement.notes,
            *plan.notes,
            *fit_warnings(objective, minimum, errors, correlation, upper_bounds),
            *(posterior.notes if posterior else ()),
        ],
        data=_about(measurement),
        options=_as_json(options),
        versions={"shs-msa-plugin": __version__, **packages},
        comparison=compare(objective, minimum) if options.compare else None,
        credible_intervals=posterior.intervals if posterior else None,
    )
    return Analysis(result, objective, posterior)
