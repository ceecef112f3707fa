"""Warnings where the numbers speak against the roles that the columns were given."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..common.numbers import Array
from .columns import ADVICE
from .evidence import Curve, direction
from .labels import role_of
from .table import Arrays, Roles, Table

_MIXED_UP = f"The columns may be mixed up; {ADVICE}"


def _on_errors(curve: Curve, errors: Array, subject: str) -> Iterator[str]:
    if not 1 / 30 < (ratio := max(curve.scatter_ratio(errors), 1e-300)) < 10:
        yield (
            f"{subject} are {max(ratio, 1 / ratio):.2g} times "
            f"{'smaller' if ratio > 1 else 'larger'} than the scatter of I. "
            "If they are not standard errors, chi-squared and the uncertainties are wrong."
        )
    elif 10 < curve.error_mismatch(errors) < math.inf:
        yield f"{subject} do not follow the scatter of I."
    if curve.is_followed_by(errors):
        yield f"{subject} follow I as a fit does. {ADVICE}"


def doubts(table: Table, roles: Roles, values: Arrays) -> Iterator[str]:
    curve = Curve(q := values["q"], values["I"])
    is_guess = not table.is_structured and role_of(table.labels.get(roles["q"], "")) is None
    ways = {role: direction(values[role]) for role in {"q", "I", "dI"} & values.keys()}
    is_reversed = ways["q"] < 0 and curve.is_noisy  # a true q would not scatter like that I
    names, errors = {role: table.name(n) for role, n in roles.items()}, values.get("dI")
    if ways["q"] < 1 and 1 in ways.values() and not is_reversed or is_guess and not ways["q"]:
        yield f"Took {names['q']} for q, but it does not rise steadily. {_MIXED_UP}"
    elif ways["I"] * ways["q"] > 0 or np.mean(values.get("dI", 0) > 2 * np.abs(values["I"])) > 0.9:
        yield f"Took {names['I']} for I, but it rises with q or lies below its errors. {_MIXED_UP}"
    elif is_guess and errors is not None and not curve.is_noisy and Curve(q, errors).is_noisy:
        yield f"I is smooth while its errors scatter. {_MIXED_UP}"
    if errors is not None:
        yield from _on_errors(curve, errors, f"The errors dI, from {names['dI']},")
    if "dq" in values and not curve.is_resolution(values["dq"]):
        yield (
            f"The resolution dq, from {names['dq']}, is not smooth and small against q. "
            f"Check that it is one; {ADVICE}"
        )
