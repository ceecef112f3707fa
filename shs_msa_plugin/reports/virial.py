"""The interaction coefficient of a dilute series, in words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..analysis.result import Result
from ..common.words import wrapped
from .cells import estimate


def coefficient_of(result: Result) -> dict[str, Any] | None:
    return (result.series or {}).get("interaction_coefficient")


def coefficient_lines(result: Result) -> Iterator[str]:
    if not (found := coefficient_of(result)):
        return
    value, error = found["value"], found["error"]
    meaning = "On balance the particles " + ("repel" if value > 0 else "attract") + " each other."
    is_sure = abs(value) > 2 * error
    meaning = meaning if is_sure else "Attraction and repulsion may cancel."
    yield f"Interaction coefficient: k = {estimate(result, value, error)} per unit of concentration"
    yield wrapped(
        f"{meaning} k is the slope of 1/S(0) against the concentration, which is 2 A2 M. It "
        "needs no theory of the fluid."
    )
    if "b2_relative" not in found:
        yield wrapped("For B2, give the highest volume fraction with --fix volfraction=...")
    else:
        b2 = estimate(result, found["b2_relative"], found["b2_relative_error"])
        yield f"  For spheres of one size, B2/B2(hard spheres) = {b2}."
