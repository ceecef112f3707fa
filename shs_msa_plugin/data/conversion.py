"""From a table's columns to arrays in our units, by role."""

from __future__ import annotations

import math
import re

import numpy as np

from ..common.numbers import Array
from .axis import Axis
from .columns import is_blank, own_label
from .table import Roles, Table
from .units import intensity_factor, inverse_length, relative_to

RESOLUTIONS = ("dq", "slit length", "slit width")
_FWHM = math.sqrt(8 * math.log(2))  # in standard deviations

Arrays = dict[str, Array]


def _in_sigmas(table: Table, label: str) -> float:
    """The width that a column of dq holds, as its label or else a remark on the resolution says."""
    remarks = [
        line
        for line in (*table.header, *table.footer)
        if re.search(r"(?i)\bdq\b|q[\s_-]*res|resolution", line)
    ]
    said = " ".join([label, *remarks * (not re.search("(?i)sig|σ|dev", label))])
    width = re.search("[fh]whm", said.lower())
    return 1.0 if not width else _FWHM / 2 if width[0] == "hwhm" else _FWHM


def _resolution(table: Table, role: str, n: int, axis: Axis) -> Array:
    label, values = own_label(table, role, n), table.columns[n]
    if relative := relative_to("q", label):
        values = values * relative * axis.q
    else:  # a unit that the user overruled for q is as wrong here
        values = values * (axis.source != "option" and inverse_length(label) or axis.slope)
    return (
        np.where(values > 0, values / _in_sigmas(table, label), values) if role == "dq" else values
    )


def is_in_usual_form(table: Table, roles: Roles) -> bool:
    """Whether a reader that takes the first columns for q, I, dI and σ would get the same."""
    usual = {role: n for n, role in enumerate(("q", "I", "dI", "dq")) if n in table.columns}
    labels = {role: own_label(table, role, n) for role, n in roles.items()}
    is_sigma = "dq" not in roles or _in_sigmas(table, labels["dq"]) == 1
    is_absolute = not any("%" in label for label in labels.values())
    return is_sigma and is_absolute and (table.is_structured or roles == usual)


def in_our_units(table: Table, roles: Roles, axis: Axis) -> Arrays:
    """Columns that are blank throughout are left out."""
    labels = {role: own_label(table, role, n) for role, n in roles.items()}
    values = {"q": axis.q, "I": table.columns[roles["I"]] * intensity_factor(labels["I"])}
    for role, n in roles.items():
        if role in values or is_blank(table.columns[n]):
            continue
        if role == "attenuator":
            values["I"] = values["I"] * table.columns[n]
        elif role in RESOLUTIONS:
            values[role] = _resolution(table, role, n, axis)
        elif relative := relative_to("I", labels[role]):
            values[role] = table.columns[n] * relative * np.abs(values["I"])
        else:
            own = labels[role] if inverse_length(labels[role]) else labels["I"]
            values[role] = table.columns[n] * intensity_factor(own)
    return values
