"""The output of GNOM 4 and 5. Of all its tables, only the column J EXP is a measurement."""

from __future__ import annotations

import math
import re
from functools import partial

import numpy as np

from ...common.numbers import parse_number
from ..table import DataSets, Table, specified

_TITLES = re.compile(r"(?im)^[ \t#]*S[ \t]+J[ \t]+EXP[ \t]+ERROR[ \t]+J[ \t]+REG[ \t]+I[ \t]+REG")
_TOUCHING = re.compile(r"(?<=[\d.])(?=[-+])")  # Fortran leaves no gap before a sign
_SMEARED = 0.02  # by which the smeared fit J REG differs from the sharp I REG


def _table(text: str) -> Table:
    """The rows that extrapolate to q = 0 have two numbers, and the measured ones five."""
    rows = []
    for line in text.splitlines()[1:]:
        numbers = [parse_number(cell) for cell in _TOUCHING.sub(" ", line).split()]
        if any(map(math.isnan, numbers)):
            break
        if len(numbers) == 5:
            rows.append(numbers)
    if not rows:
        raise ValueError("it is GNOM's output, but has no measured points")
    q, intensity, error, smeared, sharp = np.array(rows).T
    note = (
        "GNOM treated these data as smeared, but its output lacks the resolution. Give it with "
        "--slit-length or --dq."
    )
    is_smeared = np.abs(smeared - sharp).sum() > _SMEARED * np.abs(sharp).sum()
    columns = {"q": ("S", q), "I": ("J EXP", intensity), "dI": ("ERROR", error)}
    return specified("GNOM", columns, notes=[note] if is_smeared else [])


def data_sets(text: str) -> DataSets:
    """One for each run."""
    _, *runs = _TITLES.split(text)
    if not runs:
        raise ValueError("it is GNOM's output, but has no table with the column J EXP")
    return DataSets(partial(_table, run) for run in runs)
