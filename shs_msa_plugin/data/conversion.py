"""From a table's columns to arrays in our units, by role."""

from __future__ import annotations

import math
import re

import numpy as np

from ..common.numbers import Array
from .axis import Axis
from .columns import is_blank, own_label
from .table import IN_ORDER, RESOLUTIONS, Arrays, Roles, Table
from .units import inverse_length, relative_to, unit_of_intensity

_FWHM = math.sqrt(8 * math.log(2))  # in standard deviations
# Only a unit that follows at once: "I = 0.5 1/cm" is a value, and "I, q (1/m)" is about q.
_REMARK_ON_I = re.compile(
    r"(?<![\w/*])(?:I|(?i:intensity|y(?:[ _-]?axis)?[ _]unit))(?:\([qQs]\))?(?i:[ _]units?| in)?"
    r"[ :=]*[(\[]?(1 ?/ ?\(?[cm]?m\b|[cm]?m[\^{(]*[-⁻][1¹])"
    r"|\bUnits ?= ?(cm2/cm3)"  # Nika and Irena
)


def _in_sigmas(table: Table, label: str) -> float:
    """The width that a column of dq holds, as its label or else a remark on the resolution says."""
    on_dq = [x for x in table.remarks if re.search(r"(?i)\bdq\b|q[\s_-]*res|resolution", x)]
    said = label if re.search("(?i)sig|σ|dev", label) else " ".join([label, *on_dq])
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


def absolute_unit(table: Table, roles: Roles) -> float | None:
    """That of I in cm⁻¹, if its label or else the header states one."""
    remarks = _REMARK_ON_I.findall("\n".join(table.remarks))
    texts = [
        own_label(table, "I", roles["I"]),
        *("".join(said).replace("(", "") for said in remarks),
    ]
    unit = next(filter(None, map(unit_of_intensity, texts)), math.nan)
    return None if math.isnan(unit) else unit


def is_unchanged(table: Table, roles: Roles, values: Arrays, axis: Axis) -> bool:
    """Whether a reader that takes the first columns for q, I, dI and σ would get these values.

    Readers differ in what they make of a cell that is no number, and of both a pinhole and a slit.
    """
    usual = {role: n for n, role in enumerate(IN_ORDER) if n in table.columns}
    # any reader of a structured file converts the unit of q that it states
    factors = dict.fromkeys(("q", *RESOLUTIONS), axis.slope if axis.source == "metadata" else 1)
    are_same = (
        np.array_equal(values.get(role, ()), table.columns[n] * factors.get(role, 1))
        for role, n in roles.items()
        if role in values or not is_blank(table.columns[n])
    )
    dq, *slits = (np.any(values.get(role, 0)) for role in RESOLUTIONS)
    is_plain = (table.is_structured or roles == usual) and not (dq and any(slits))
    return table.is_verbatim and is_plain and all(are_same)


def in_our_units(table: Table, roles: Roles, axis: Axis) -> Arrays:
    """Columns that are blank throughout are left out."""
    unit = absolute_unit(table, roles) or 1.0
    values = {"q": axis.q, "I": table.columns[roles["I"]] * unit}
    for role, n in roles.items():
        label, column = own_label(table, role, n), table.columns[n]
        if role in values or is_blank(column):
            continue
        if role == "attenuator":
            values["I"] = values["I"] * column
        elif role in RESOLUTIONS:
            values[role] = _resolution(table, role, n, axis)
        elif relative := relative_to("I", label):
            values[role] = column * relative * np.abs(values["I"])
        else:
            own = unit_of_intensity(label) or math.nan
            values[role] = column * (unit if math.isnan(own) else own)
    return values
