"""SESANS files, version 1: a header of names and values, then named columns."""

from __future__ import annotations

import math
from functools import partial

from ...common.numbers import parse_number
from ..table import DataSets, Table, specified
from ..text_table import find_table, parse
from ..units import inverse_volume, length, radians

_COLUMNS = {
    "q": "SpinEchoLength",
    "I": "Depolarisation",
    "dI": "Depolarisation_error",
    "wavelength": "Wavelength",
}


def _factor(header: dict[str, str], quantity: str) -> float:
    """To Å, radians, or Å⁻² cm⁻¹."""
    if not (unit := header.get(f"{quantity}_unit")):
        raise ValueError(f"it is not valid SESANS: it lacks {quantity}_unit")
    if quantity == "Depolarisation":
        factor = 1e8 * (inverse_volume(unit) or 0)
    elif quantity == "Theta_zmax":
        factor = (radians(unit) or ("", 0.0))[1]
    else:
        factor = length(unit) or 0
    if not factor:
        raise ValueError(f"cannot convert its {quantity}_unit, {unit!r}")
    return factor


def _number(header: dict[str, str], name: str) -> float:
    value = parse_number(header.get(name, ""))
    if not 0 < value < math.inf:
        raise ValueError(f"it is not valid SESANS: it lacks a positive number for {name}")
    return value


def _table(text: str) -> Table:
    top, _, body = text.partition("BEGIN_DATA")
    pairs = (line.split(None, 1) for line in top.splitlines())
    header = {pair[0]: pair[1].strip() for pair in pairs if len(pair) == 2}
    if _number(header, "FileFormatVersion") >= 2:
        raise ValueError("it is SESANS of a version after 1, which is all that can be read")
    lines, delimiter, _ = parse(body)
    table = find_table(lines, delimiter)
    names = table.header[-1].replace(",", " ").replace(";", " ").split() if table.header else []
    columns = {}
    for role, name in _COLUMNS.items():
        if name not in names or names.index(name) not in table.columns:
            raise ValueError(f"it is not valid SESANS: it lacks the column {name}")
        quantity = name.removesuffix("_error")
        values = table.columns[names.index(name)] * _factor(header, quantity)
        columns[role] = f"{name} ({header[f'{quantity}_unit']})", values
    acceptance = _number(header, "Theta_zmax") * _factor(header, "Theta_zmax")
    return specified("SESANS", columns, acceptance=acceptance)


def data_sets(text: str) -> DataSets:
    return DataSets([partial(_table, text)])
