"""From a file to one clean data set, with a note of everything that was dropped or assumed."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
from sasdata.dataloader.data_info import Data1D

from ..common.numbers import Array
from .columns import IS_2D, identify
from .formats import read_structured
from .measurement import Measurement
from .selection import Selection
from .text_table import decode, find_table
from .units import intensity_factor, inverse_length, q_unit_factor, unit_name

LARGEST_FILE = 20_000_000  # bytes
MOST_POINTS = {"unsmeared": 20_000, "smeared": 3000, "SESANS": 500}  # smearing is a dense matrix
ASSUMED_ERROR = 0.05
_ATTRIBUTES = {
    "q": "x",
    "I": "y",
    "dI": "dy",
    "dq": "dx",
    "slit length": "dxl",
    "slit width": "dxw",
}
_RESOLUTIONS = ("dq", "slit length", "slit width")

Arrays = dict[str, Array]


def _content(path: Path) -> bytes:
    if not path.is_file():
        raise ValueError("it is not a regular file" if path.exists() else "there is no such file")
    if path.stat().st_size > LARGEST_FILE:
        raise ValueError(f"it is larger than the limit of {LARGEST_FILE // 10**6} MB")
    content = path.read_bytes()
    if not decode(content[:4096]).strip() and len(content) <= 4096:
        raise ValueError("the file is empty")
    return content


def _chosen(count: int, dataset: int | None, notes: list[str]) -> int:
    if dataset is not None and dataset > count:
        raise ValueError(
            f"it holds {count} data set{'s' * (count > 1)}, so there is no set {dataset}"
        )
    if dataset is None and count > 1:
        notes.append(
            f"The file holds {count} data sets. This is the first; --dataset picks another."
        )
    return (dataset or 1) - 1


def _from_sasdata(data: Any) -> tuple[Arrays, float | None]:
    """Arrays, and the unit in Å⁻¹ in which the file's q now are."""
    if hasattr(data, "qx_data"):
        raise ValueError(IS_2D)
    size = np.size(data.x)
    arrays = {role: getattr(data, name, None) for role, name in _ATTRIBUTES.items()}
    values = {
        r: np.array(a, float).ravel() for r, a in arrays.items() if a is not None and np.size(a)
    }
    if "I" not in values or any(array.size != size for array in values.values()):
        raise ValueError("its data set is empty, or has columns of different lengths")
    if data.isSesans:
        wavelength = np.broadcast_to(data.source.wavelength, size)
        return {role: values[role] for role in ("q", "I", "dI")} | {"wavelength": wavelength}, None
    for role in values.keys() & {"I", "dI"}:
        values[role] = values[role] * intensity_factor(data._yunit or "")
    return values, inverse_length(data._xunit or "1/A") or np.nan


def _in_angstroms(
    values: Arrays, stated: float | None, option: str | None, notes: list[str]
) -> Arrays:
    factor = q_unit_factor(option) if option else stated or 1.0
    if np.isnan(factor):
        raise ValueError("cannot tell its unit of q; give it with --q-unit, such as --q-unit 1/nm")
    if stated and np.isfinite(stated) and factor != stated:
        notes.append(f"The file names another unit of q; {option} was used, as asked.")
    return {r: a * factor if r in ("q", *_RESOLUTIONS) else a for r, a in values.items()}


def _drop_bad_rows(values: Arrays, notes: list[str]) -> Arrays:
    """Also removes columns that are blank or zero throughout."""
    values = {r: a for r, a in values.items() if r in ("q", "I") or np.any(np.nan_to_num(a))}
    faults = {
        "with text or NaN": ~np.all([np.isfinite(array) for array in values.values()], axis=0),
        "with q <= 0": values["q"] <= 0,
        "with dI <= 0": values.get("dI", np.inf) <= 0,
    }
    keep = np.ones(values["q"].size, bool)
    counts = []
    for fault, rows in faults.items():
        if np.any(keep & rows):
            counts.append(f"{np.sum(keep & rows)} {fault}")
        keep &= np.logical_not(rows)
    if counts:
        notes.append(f"Dropped {np.sum(~keep)} of {keep.size} rows: {', '.join(counts)}.")
    order = np.lexsort((values["I"][keep], values["q"][keep]))
    return {role: array[keep][order] for role, array in values.items()}


def _assumed_errors(intensity: Array) -> Array:
    """A running mean keeps a point that happens to lie near zero from ruling the fit."""
    level = np.convolve(np.pad(np.abs(intensity), 2, mode="edge"), np.ones(5) / 5, mode="valid")
    return ASSUMED_ERROR * np.maximum(level, level[level > 0].min())


def _as_data(values: Arrays, source: Any) -> Any:
    data = Data1D(x=values["q"], y=values["I"], dy=values["dI"])
    data.qmin, data.qmax, data.mask = -np.inf, np.inf, np.zeros(data.x.size, bool)
    data.dx = data.dxl = data.dxw = None
    data.isSesans = "wavelength" in values
    if data.isSesans:
        data._xunit, data.source, data.sample = source._xunit, source.source, source.sample
        data.source.wavelength = values["wavelength"]
    elif "dq" in values and np.all(values["dq"] < 0):  # NIST's mark of a slit length
        data.dxl = -values["dq"]
    elif "dq" in values:
        data.dx = np.abs(values["dq"])
    elif values.keys() & set(_RESOLUTIONS):
        data.dxl, data.dxw = (np.abs(values.get(r, 0 * data.x)) for r in _RESOLUTIONS[1:])
    return data


def _check_fittable(values: Arrays, fewest: int) -> None:
    count = values["q"].size
    is_smeared = values.keys() & set(_RESOLUTIONS)
    kind = "SESANS" if "wavelength" in values else "smeared" if is_smeared else "unsmeared"
    if count > MOST_POINTS[kind]:
        raise ValueError(
            f"it has more than the limit of {MOST_POINTS[kind]} {kind} points; rebin it"
        )
    distinct = np.unique(values["q"]).size
    if distinct < fewest:
        raise ValueError(f"too few points: {distinct} can be used, and this fit needs {fewest}")
    if not np.any(values["I"]):
        raise ValueError("every intensity in it is zero")
    if any(not 1e-100 < np.abs(array).max() < 1e100 for array in values.values()):
        raise ValueError("a column's numbers are beyond 1e-100 to 1e100; rescale them")


def read(path: Path, selection: Selection, fewest_points: int = 5) -> Measurement:
    content = _content(path)
    notes: list[str] = []
    source = None
    if (datasets := read_structured(path, content)) is not None:
        source = datasets[_chosen(len(datasets), selection.dataset, notes)]
        values, unit = _from_sasdata(source)
    else:
        most_lines = MOST_POINTS["unsmeared"] + 5000
        table = find_table(decode(content), most_lines)
        columns = identify(table, (selection.dataset or 1) - 1)
        if table.is_cut_short:
            raise ValueError(
                f"it has more than the limit of {MOST_POINTS['unsmeared']} rows; rebin it"
            )
        _chosen(columns.count, selection.dataset, notes)
        values, unit = columns.values, columns.q_unit
        notes += columns.notes
        if (
            path.suffix.lower() == ".pdh"
        ):  # names its unit only in a trailer, which sasdata fails on
            unit = np.nan
    if "wavelength" in values and (selection.q_min or selection.q_max or selection.q_unit):
        raise ValueError("it holds SESANS data, which have no q range or q unit")

    values = _drop_bad_rows(_in_angstroms(values, unit, selection.q_unit, notes), notes)
    inside = (values["q"] >= (selection.q_min or 0)) & (values["q"] <= (selection.q_max or np.inf))
    values = {role: array[inside] for role, array in values.items()}
    try:
        _check_fittable(values, fewest_points)
    except ValueError as error:
        raise ValueError(" ".join([f"{error}.", *notes]) if notes else error) from None
    has_errors = "dI" in values
    if not has_errors:
        values["dI"] = _assumed_errors(values["I"])
        notes.append(
            f"The file has no errors, so each point is weighted as if good to {ASSUMED_ERROR:.0%}. "
            "Uncertainties come from the scatter, and chi-squared does not test the model."
        )
    factor = q_unit_factor(selection.q_unit) if selection.q_unit else unit or 1.0
    origin = (
        "option" if selection.q_unit else "format" if source else "header" if unit else "assumed"
    )
    digest = hashlib.sha256(content).hexdigest()
    data = _as_data(values, source)
    return Measurement(data, str(path), digest, has_errors, notes, unit_name(factor), origin)
