"""What a fit leaves in doubt, in plain words."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

from ..common.numbers import Array
from ..models.catalogue import (
    CHARGE,
    RADIUS,
    ROLES,
    SALT,
    VOLFRACTION,
    total_volfraction,
    with_role,
)
from ..models.terms import terms_in
from . import misfit
from .descent import Minimum
from .objective import Objective

_CORRELATED = 0.99
_NEAR_SPINODAL = 0.9
_GLASS = 0.58  # the volume fraction at which hard spheres stop flowing
_DILUTE = 0.05


def is_dilute(fit: Minimum, errors: Mapping[str, float]) -> bool:
    """So few particles meet that the data cannot tell the volume fraction from zero."""
    names = fit.plan.named(VOLFRACTION)
    return total_volfraction(fit.values) < _DILUTE and all(
        name in errors and (errors[name] > fit.values[name] / 2 or fit.values[name] < 2e-5)
        for name in names
    )


def _at_limits(fit: Minimum, names: Collection[str], bounded: Collection[str]) -> Iterator[str]:
    for name in names:
        limits = fit.plan.free[name]
        value, span = fit.values[name], limits[1] - limits[0]
        for end, limit in zip(("lower", "upper"), limits, strict=True):
            near = 1e-3 * (min(abs(limit), span) or min(span, 1.0))
            if ROLES[name].is_linear and limit == 0:
                near = 1e-300
            is_at_limit = math.isfinite(limit) and abs(value - limit) <= near
            if is_at_limit and not (name in bounded and limit == 0):
                yield (
                    f"{name} ended at its {end} limit, {limit:.4g}. "
                    "The data may want a value beyond it, and its error means little."
                )


def _implausible(fit: Minimum) -> Iterator[str]:
    if (total := total_volfraction(fit.values)) > _GLASS:
        yield f"At volume fraction {total:.2f} spheres are seldom a fluid, as this theory assumes."
    for name in with_role(fit.plan.free, RADIUS):
        if not 2 < fit.values[name] < 1e6:
            yield f"{name} is not that of a colloid. If q is not in 1/A, say so with --q-unit."


def _undetermined(
    fit: Minimum, names: Collection[str], errors: Mapping[str, float], correlation: Array
) -> Iterator[str]:
    harmless = [(term.amplitude.name, term.shape.name) for term in terms_in(errors)]
    pairs = [
        f"{first} from {second}"
        for (a, first), (b, second) in combinations(enumerate(errors), 2)
        if abs(correlation[a, b]) > _CORRELATED
        and (first in names or second in names)
        and (first, second) not in harmless
    ]
    if pairs:
        yield (
            f"The data can hardly tell {', or '.join(pairs)} (correlation above {_CORRELATED}). "
            "Fix what you know from elsewhere."
        )
    vague = [
        name
        for name in names
        if math.isinf(errors[name])
        or errors[name] > fit.values[name]
        and not ROLES[name].may_vanish
    ]
    if vague:
        yield f"The data do not determine {', '.join(vague)}."


def _charge_and_salt(fit: Minimum, errors: Mapping[str, float], correlation: Array) -> list[str]:
    """Both names, if both are free and the data fix only a combination of them."""
    pair = with_role(errors, CHARGE, SALT)
    if len(pair) < 2:
        return []
    first, second = map(list(errors).index, pair)
    is_vague = any(errors[name] > 0.3 * fit.values[name] for name in pair)
    return pair if is_vague or abs(correlation[first, second]) > 0.95 else []


def misfit_warnings(objective: Objective, fit: Minimum) -> Iterator[str]:
    if objective.measurement.has_errors and misfit.is_poor(fit):
        yield (
            f"The fit is poor: reduced chi-squared is {fit.chisq_reduced:.3g}. Either the "
            "model does not describe this sample or the file's errors are too small. "
            "In both cases the uncertainties are too small."
        )
    if cause := misfit.crystal(objective, fit) or misfit.stray_points(objective, fit):
        yield cause
    yield from _implausible(fit)


def spinodal_warnings(objective: Objective, fit: Minimum) -> Iterator[str]:
    if (depth := objective.depth(fit.values)) > _NEAR_SPINODAL:
        yield (
            f"The state is near the spinodal ({depth:.1%} of the way), where this theory is "
            "least reliable and the sample may be separating."
        )


def parameter_warnings(
    fit: Minimum,
    errors: Mapping[str, float],
    correlation: Array,
    bounded: Collection[str],
    explained: Collection[str],
) -> Iterator[str]:
    """`bounded` have an upper bound, and `explained` a warning of their own."""
    names = [name for name in errors if name not in explained]
    if tangled := _charge_and_salt(fit, errors, correlation):
        yield (
            "The data cannot tell charge from salt: more of one offsets more of the other. "
            "Give --fix concentration_salt=... if you know it."
        )
        names = [name for name in names if name not in tangled]
    yield from _at_limits(fit, names, bounded)
    yield from _undetermined(fit, names, errors, correlation)
