"""What a fit leaves in doubt, in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import combinations

from scipy.special import chdtrc

from ..common.numbers import Array
from ..models.catalogue import BACKGROUND, RADIUS, ROLES, SCALE, total_volfraction
from .objective import Objective
from .refine import Minimum
from .search import Search

_STICKY = 6.0  # the gain in χ² at which a comparison too would reject hard spheres
_ONE_SIDED_95 = 2.706
_CORRELATED = 0.99
_NEAR_SPINODAL = 0.9
_GLASS = 0.58  # the volume fraction at which hard spheres stop flowing


def adhesion_bound(
    objective: Objective, minimum: Minimum, name: str, error_scale: float
) -> float | None:
    """The 95% upper bound of an adhesion that is consistent with zero, else None.

    Found by refitting with the adhesion held, since χ² is far from a parabola at a limit.
    """
    low, high = minimum.plan.free[name]
    if low > 0:
        return None
    best = Search(objective, minimum.plan).descend(minimum.values, steps=5)
    allowed = best.values
    dispersion = max(error_scale**2, minimum.chisq_reduced)  # a misfit must not pass for evidence

    def rise(adhesion: float) -> float:
        nonlocal allowed
        held = Search(objective, minimum.plan.holding(**{name: adhesion})).descend(allowed, 40)
        excess = (held.chisq - best.chisq) / dispersion
        if adhesion and excess < _ONE_SIDED_95:
            allowed = held.values
        return excess

    if rise(0.0) > _STICKY:
        return None
    inside, step = minimum.values[name], 0.01
    while inside < min(high, 1e4) and rise(min(inside + step, high)) < _ONE_SIDED_95:
        inside, step = min(inside + step, high), 2 * step
    outside = min(inside + step, high)
    while outside - inside > max(0.02 * outside, 1e-6):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if rise(middle) < _ONE_SIDED_95 else (inside, middle)
    return outside


def _at_limits(minimum: Minimum, bounds: Mapping[str, float]) -> Iterator[str]:
    for name, limits in minimum.plan.free.items():
        value, span = minimum.values[name], limits[1] - limits[0]
        for end, limit in zip(("lower", "upper"), limits, strict=True):
            near = 1e-3 * (min(abs(limit), span) or min(span, 1.0))
            if ROLES[name] in (SCALE, BACKGROUND) and limit == 0:
                near = 1e-300
            if (
                math.isfinite(limit)
                and abs(value - limit) <= near
                and not (name in bounds and limit == 0)
            ):
                yield (
                    f"{name} ended at its {end} limit, {limit:.4g}. "
                    "The data may want a value beyond it, and its error means little."
                )


def _implausible(minimum: Minimum) -> Iterator[str]:
    total = total_volfraction(minimum.values)
    if total > _GLASS:
        yield f"At volume fraction {total:.2f} spheres are seldom a fluid, as this theory assumes."
    for name in minimum.plan.named(RADIUS):
        if name in minimum.plan.free and not 2 < minimum.values[name] < 1e6:
            yield f"{name} is not that of a colloid. If q is not in 1/A, say so with --q-unit."


def _undetermined(
    minimum: Minimum, errors: Mapping[str, float], correlation: Array
) -> Iterator[str]:
    names = list(errors)
    pairs = [
        f"{names[a]} from {names[b]}"
        for a, b in combinations(range(len(names)), 2)
        if abs(correlation[a, b]) > _CORRELATED
    ]
    if pairs:
        yield (
            f"The data can hardly tell {', or '.join(pairs)} (correlation above {_CORRELATED}). "
            "Fix what you know from elsewhere."
        )
    vague = [
        name
        for name, error in errors.items()
        if math.isinf(error) or (error > minimum.values[name] and not ROLES[name].may_vanish)
    ]
    if vague:
        yield f"The data do not determine {', '.join(vague)}."


def fit_warnings(
    objective: Objective,
    minimum: Minimum,
    errors: Mapping[str, float],
    correlation: Array,
    bounds: Mapping[str, float],
) -> Iterator[str]:
    freedom = minimum.points - len(minimum.plan.free)
    is_poor = minimum.chisq_reduced > 1.5 and chdtrc(freedom, minimum.chisq) < 0.001
    if objective.measurement.has_errors and is_poor:
        yield (
            f"The fit is poor: reduced chi-squared is {minimum.chisq_reduced:.3g}. Either the "
            "model does not describe this sample or the file's errors are too small. "
            "In both cases the uncertainties are too small."
        )
    for name, bound in bounds.items():
        yield (
            f"{name} is consistent with zero: no stickiness is detected. Its upper bound is "
            f"{bound:.3g} (95%), so tau is above {1 / (12 * bound):.3g}."
        )
    depth = objective.depth(minimum.values)
    if depth > _NEAR_SPINODAL:
        yield (
            f"The state is near the spinodal ({depth:.1%} of the way), where this theory is "
            "least reliable and the sample may be separating."
        )
    yield from _implausible(minimum)
    yield from _at_limits(minimum, bounds)
    yield from _undetermined(minimum, errors, correlation)
