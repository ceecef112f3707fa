"""What a result lets one quote. Text and figures both ask here, so they cannot disagree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..analysis.answer import DETECTED, NOT_TESTED
from ..analysis.estimates import Z_95, is_on_diagram
from ..analysis.result import Result, model_of
from ..models.roles import (
    CHARGE,
    DILUTE_ROLES,
    DISTRIBUTION,
    RADIUS,
    SALT,
    SCALE,
    VOLFRACTION,
    WIDTH,
)
from ..models.state import tau_py_at
from .messages import NO_ANSWER

Warnings = dict[tuple[str, int], str]
"""By code and position."""


class Tau(NamedTuple):
    """Baxter's τ and its 95% range. Each is None where the data do not give it."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


def is_charged(result: Result) -> bool:
    return bool(model_of(result).named(CHARGE))


def has_warning(result: Result, *codes: str) -> bool:
    return not set(codes).isdisjoint(result.warning_codes or ())


def has_answer(result: Result) -> bool:
    """Without one, the fitted values are only those of the nearest curve."""
    return not has_warning(result, *NO_ANSWER)


def is_older(result: Result) -> bool:
    """Whether it was stored before ranges allowed for departures from the model."""
    return tuple(map(int, result.versions["shs-msa-plugin"].split(".")[:2])) < (0, 6)


def has_charge(result: Result) -> bool:
    """One that means something, as does the screening that follows from it."""
    return is_charged(result) and not has_warning(result, "implausible_charge")


def is_void(result: Result, name: str) -> bool:
    """Whether a fitted parameter's number is no result."""
    is_of_charge = model_of(result).role(name) in (CHARGE, SALT)
    is_doubted = not has_answer(result) or is_of_charge and not has_charge(result)
    return result.parameters[name]["free"] and is_doubted


def warnings_of(result: Result) -> Warnings:
    pairs = zip(result.warning_codes or (), result.warnings, strict=True)
    return {(code, n): text for n, (code, text) in enumerate(pairs)}


def chisq_of(members: Sequence[Result]) -> float:
    """The reduced χ² of one curve, or of a joint fit as a whole."""
    first = members[0]
    return (first.series or {})["chisq_reduced"] if len(members) > 1 else first.chisq_reduced


def stickiness_of(result: Result) -> dict[str, Any] | None:
    """None if the fit had no adhesion to test, though its JSON then says undecidable."""
    is_tested = result.stickiness and result.stickiness.get("cause") != NOT_TESTED
    return result.stickiness if is_tested else None


def is_joint(results: Sequence[Result]) -> bool:
    """Whether these are all the curves of one joint fit, in its order."""
    wholes = [{**(result.series or {}), "position": 0} for result in results]
    places = [(result.series or {}).get("position") for result in results]
    is_whole = places == list(range(wholes[0].get("curves", len(results)))) if results else False
    return is_whole and wholes.count(wholes[0]) == len(wholes)


def members_of(results: Sequence[Result]) -> list[Result]:
    """Those of a joint fit that were not left out of it."""
    return [r for n, r in enumerate(results) if n not in (r.series or {})["left_out"]]


def is_shared(result: Result, name: str) -> bool:
    return result.parameters[name].get("shared", False)


def is_replaced(result: Result, name: str) -> bool:
    """Whether free sizes stand in its place."""
    return bool(result.sizes) and model_of(result).role(name) in (RADIUS, WIDTH, DISTRIBUTION)


def is_correlated(result: Result, name: str) -> bool:
    """Whether the data fix a free parameter only in a product with others."""
    return result.state["is_dilute"] and model_of(result).role(name) in DILUTE_ROLES


def determined(result: Result, name: str) -> tuple[float, float] | None:
    """A free parameter's value and error, if they mean anything."""
    entry, role = result.parameters.get(name), model_of(result).role(name)
    if not entry or not entry["error"] or is_correlated(result, name) or is_void(result, name):
        return None
    # scale and the volume fraction trade with each other, so their errors are far from Gaussian
    reach = entry["error"] * (2 if role in (SCALE, VOLFRACTION) else 1)
    is_vague = reach > abs(entry["value"]) and not role.may_vanish
    return None if is_vague else (entry["value"], entry["error"])


def has_state(result: Result) -> bool:
    return has_answer(result) and is_on_diagram(result.state)


def has_amount(result: Result, key: str) -> bool:
    """Whether the data give the particles' mean volume, or their number density."""
    value, error = (result.state.get(name) for name in (key, f"{key}_error"))
    is_vague = key == "number_density" and result.state["is_dilute"]
    return bool(value and error is not None and 2 * error < value and not is_vague)


def tau_of(result: Result, key: str = "tau_py") -> Tau:
    """Of the sample as a whole, or of one population by its key."""
    if result.summary and (entry := result.summary.get(key)):
        return Tau(entry["value"] if entry["range"][1] else None, *entry["range"])
    model, value = model_of(result), result.state.get(key) if has_state(result) else None
    if verdict := stickiness_of(result):
        low, high = verdict.get(key, (None, None))
        return Tau(value if high and verdict["verdict"] == DETECTED else None, low, high)
    names = [model.taus[key]] if key in model.taus else list(model.taus.values())
    if not has_answer(result) or not any(result.parameters[name]["free"] for name in names):
        return Tau(value)
    if key in model.taus and (bound := result.parameters[names[0]].get("upper_bound")):
        return Tau(low=tau_py_at(model, model.defaults | result.values, names[0], bound))
    if not value or not (error := result.state.get(f"{key}_error")):
        return Tau()
    reach = Z_95 * error / value  # the error is symmetric in 1/τ
    low = value / (1 + reach)
    return Tau(value, low, value / (1 - reach)) if reach < 1 else Tau(low=low)


def percolation_of(result: Result) -> str:
    """For a result that has a state. Empty where the theory has no percolation line."""
    if "is_percolated" not in result.state:
        return ""
    line, (_, low, high) = result.state["tau_py_percolation"], tau_of(result)
    if line and low and high and low < line < high:
        return "at the edge of percolation"
    return "percolated" if result.state["is_percolated"] else "not percolated"


def if_q_unit(members: Sequence[Result]) -> str:
    """What to say beside a size that rests on an assumed unit of q."""
    is_assumed = any(result.data.get("q_unit_source") == "assumed" for result in members)
    return " (if q is in 1/A, as was assumed)" if is_assumed else ""
