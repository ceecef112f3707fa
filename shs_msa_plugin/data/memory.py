"""Curves in memory: arrays, and the Data1D of sasmodels or sasdata. They are read as files are."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Number
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from ..common.numbers import Array
from .table import IN_ORDER, IS_2D, Arrays, Table, specified
from .units import inverse_length, length, radians, unit_of_intensity

_OF_DATA1D = {"q": "x", "I": "y", "dI": "dy", "dq": "dx", "slit length": "dxl", "slit width": "dxw"}
_FROM_TEXT = (
    "sasdata read this from a text file, and marks q as 1/A whatever the file says. "
    "Give the file's path instead, and its unit and resolution are read."
)


@dataclass(frozen=True, eq=False)
class InMemory:
    name: str
    load: Callable[[], Table]

    def __str__(self) -> str:
        return self.name

    @property
    def stem(self) -> str:
        return PureWindowsPath(self.name).stem  # which takes either kind of slash


def _columns(given: dict[str, Any]) -> Arrays:
    columns: Arrays = {}
    for role, values in given.items():
        if values is None and role not in ("q", "I"):
            continue
        try:
            if values is None or np.iscomplexobj(values):
                raise TypeError
            column: Array = np.ma.filled(np.ma.array(values, float, copy=True), np.nan)
        except (TypeError, ValueError):
            raise ValueError(f"{role} must be an array of real numbers") from None
        if column.ndim != 1:
            raise ValueError(f"{role} must have one dimension, not the shape {column.shape}")
        columns[role] = column
        if column.size != columns["q"].size:
            raise ValueError(f"{role} has {column.size} values, but q has {columns['q'].size}")
    if not columns["q"].size:
        raise ValueError("it has no points")
    return columns


def _from_arrays(arrays: tuple[Any, ...]) -> Table:
    if not 2 <= len(arrays) <= len(IN_ORDER):
        raise ValueError(f"a curve is 2 to 4 arrays, (q, I[, dI[, dq]]), not {len(arrays)}")
    columns = _columns(dict(zip(IN_ORDER, arrays, strict=False)))
    roles = {role: IN_ORDER.index(role) for role in columns}  # as in a file with no header
    return Table("arrays", {roles[role]: values for role, values in columns.items()}, {}, roles)


def _label(data: Any, role: str, axis: str, usual: float) -> str:
    """sasdata has two places for a unit and fills one with a default, so the other one counts."""
    units = [u for name in (f"_{axis}unit", f"{axis}_unit") if (u := getattr(data, name, None))]
    unit = next((u for u in units if inverse_length(u) != usual), units[0] if units else None)
    return f"{role} ({unit})" if unit else role


def _from_sesans(data: Any) -> Table:
    try:
        angle, unit = data.sample.zacceptance
        acceptance = float(angle) * radians(unit)[1]  # type: ignore[index]
        wavelength = np.multiply(data.source.wavelength, length(data.source.wavelength_unit))  # type: ignore[arg-type]
        # sasdata converts the lengths to Å, but leaves the file's unit on them
        x = np.multiply(data.x, 1.0 if hasattr(data, "x_unit") else length(data._xunit))  # type: ignore[arg-type]
    except (AttributeError, TypeError, ValueError):
        raise ValueError(
            "SESANS needs source.wavelength and sample.zacceptance, with units"
        ) from None
    columns = _columns({"q": x, "I": data.y, "dI": data.dy, "wavelength": wavelength + 0 * x})
    return specified("Data1D", {r: (r, v) for r, v in columns.items()}, acceptance=acceptance)


def _loader(data: Any) -> str:
    """sasdata's name for the reader of its file, if it came from one."""
    return str((getattr(data, "meta_data", None) or {}).get("loader", ""))


def _from_data1d(data: Any) -> Table:
    if hasattr(data, "qx_data"):
        raise ValueError(IS_2D)
    if getattr(data, "isSesans", False):
        return _from_sesans(data)
    columns = _columns({role: getattr(data, name, None) for role, name in _OF_DATA1D.items()})
    labels = {"q": _label(data, "q", "x", 1.0), "I": _label(data, "I", "y", 1e-8)}
    notes, loader = list(getattr(data, "reading_notes", ())), _loader(data)
    is_stated = hasattr(data, "reading_notes") or re.search("(?i)xml|hdf|nx|igor|abs", loader)
    if unit_of_intensity(labels["I"]) == 1 and not is_stated:  # only sasdata's default
        labels["I"] = "I"
    if inverse_length(labels["q"]) == 1 and not is_stated:
        labels["q"] = "q"
        if loader:
            notes.append(_FROM_TEXT)
    if np.array_equal(columns.get("dI", ()), getattr(data, "assumed_dy", [np.nan])):
        del columns["dI"]  # load_data's, for sasmodels, which cannot do without
    q, mask = columns["q"], getattr(data, "mask", None)
    if mask is not None and np.shape(mask) != q.shape:
        raise ValueError(f"its mask has {np.size(mask)} values, but q has {q.size}")
    # as in sasmodels, the mask marks the points to leave out
    low, high = (getattr(data, name, None) for name in ("qmin", "qmax"))
    is_out = (q < (-np.inf if low is None else low)) | (q > (np.inf if high is None else high))
    by_role = {role: (labels.get(role, role), values) for role, values in columns.items()}
    is_out |= np.array(False if mask is None else mask, bool)
    return specified("Data1D", by_role, mask=is_out, notes=notes)


def in_memory(data: object, number: int) -> InMemory | None:
    """None if it is no curve. One without a name gets its number in the series."""
    if hasattr(data, "qx_data") or all(hasattr(data, name) for name in ("x", "y", "dx", "dy")):
        name = getattr(data, "filename", None)
        is_named = isinstance(name, str | os.PathLike) and name
        return InMemory(str(name) if is_named else f"curve {number}", partial(_from_data1d, data))
    if isinstance(data, np.ndarray) and data.ndim == 2:
        is_table = 2 <= data.shape[1] <= len(IN_ORDER)  # else a row for each, as from unpack=True
        columns = tuple(data.T if is_table or len(data) > len(IN_ORDER) else data)
        return InMemory(f"curve {number}", partial(_from_arrays, columns))
    first: Any = data[0] if isinstance(data, tuple) and data else None
    is_listed = isinstance(first, list | tuple | range) and all(
        isinstance(x, Number) for x in first
    )
    if isinstance(data, tuple) and (is_listed or hasattr(first, "dtype") and np.ndim(first)):
        return InMemory(f"curve {number}", partial(_from_arrays, data))
    return None
