"""From a file to clean measurements, with a note of everything that was dropped or assumed."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..common.numbers import Array
from .axis import Axis, q_axis
from .columns import identified, own_label
from .conversion import absolute_unit, in_our_units, is_unchanged
from .doubts import doubts
from .formats import data_sets
from .measurement import Measurement, Origin
from .memory import InMemory
from .resolution import with_resolution
from .rows import usable_rows
from .selection import ALL, Selection
from .settings import merged_settings
from .table import IN_ORDER, MOST_ROWS, RESOLUTIONS, VAGUE_WIDTH, Arrays, DataSets, Roles, Table

LARGEST_FILE = 20_000_000  # bytes
MOST_POINTS = {"unsmeared": MOST_ROWS, "smeared": 3000, "SESANS": 500}  # smearing is a matrix
ASSUMED_ERROR = 0.05
NO_ERRORS = (
    f"The file has no errors, so each point is weighted as if good to {ASSUMED_ERROR:.0%}. "
    "Uncertainties come from the scatter, and chi-squared does not test the model."
)
NO_Q_UNIT = (
    "The file names no unit of q, so 1/A was assumed. If it is 1/nm, all sizes are 10 times as "
    "large. Say which with --q-unit."
)

Source = Path | InMemory


def file_content(path: Path) -> bytes:
    if not path.is_file():
        raise ValueError("it is not a regular file" if path.exists() else "there is no such file")
    if path.stat().st_size > LARGEST_FILE:
        raise ValueError(f"it is larger than the limit of {LARGEST_FILE // 10**6} MB")
    return path.read_bytes()


def _arrays(table: Table, roles: Roles, selection: Selection) -> tuple[Arrays, Axis, list[str]]:
    if table.acceptance is None:
        is_vouched = selection.columns is not None
        label = own_label(table, "q", roles["q"])
        axis = q_axis(table, roles["q"], label, selection.q_unit, selection.wavelength, is_vouched)
        values = in_our_units(table, roles, axis)
        return values, axis, [*axis.notes, *doubts(table, roles, values)]
    on_q = selection.q_min, selection.q_max, selection.mask, selection.q_unit, selection.wavelength
    if any(on_q):
        raise ValueError(
            "it holds SESANS data, which have no q range or q unit, and their own wavelengths"
        )
    if selection.dq or selection.slit_length:
        raise ValueError("it holds SESANS data, which have no dq or slit length")
    values = {role: table.columns[n] for role, n in roles.items()}
    return values, Axis(values["q"], 1.0, "A", "metadata"), []


def _assumed_errors(intensity: Array) -> Array:
    """A running mean keeps a point that happens to lie near zero from ruling the fit."""
    level = np.convolve(np.pad(np.abs(intensity), 2, mode="edge"), np.ones(5) / 5, mode="valid")
    return ASSUMED_ERROR * np.maximum(level, level[level > 0].min())


def _check_fittable(values: Arrays, fewest: int) -> None:
    is_smeared = values.keys() & set(RESOLUTIONS)
    kind = "SESANS" if "wavelength" in values else "smeared" if is_smeared else "unsmeared"
    if values["q"].size > MOST_POINTS[kind]:
        raise ValueError(
            f"it has more than the limit of {MOST_POINTS[kind]} {kind} points; rebin it"
        )
    distinct = np.unique(values["q"]).size
    if distinct < fewest:
        raise ValueError(f"too few points: {distinct} can be used, and this fit needs {fewest}")
    if not np.any(values["I"]):
        raise ValueError("every intensity in it is zero")
    if any(array.any() and not 1e-100 < np.abs(array).max() < 1e100 for array in values.values()):
        raise ValueError("a column's numbers are beyond 1e-100 to 1e100; rescale them")


def _measurement(
    path: Source,
    notes: list[str],
    origin: Callable[..., Origin],
    load: Callable[[], Table],
    selection: Selection,
    fewest_points: int,
) -> Measurement:
    with np.errstate(all="ignore"):  # bad rows are dropped and counted below
        table = identified(selection.overrule(load()))
        roles = table.roles or {}
        values, axis, more = _arrays(table, roles, selection)
    is_absolute = table.acceptance is None and absolute_unit(table, roles)
    names = {role: table.name(roles[role]) for role in values}
    values, source, remarks = with_resolution(
        values, table, axis, selection.dq, selection.slit_length
    )
    notes = [*notes, *table.notes, *more, *remarks]
    with np.errstate(all="ignore"):
        is_as_written = is_unchanged(table, roles, values, axis)
        rows = usable_rows(values, table, notes)
    rows = rows[selection.keeps(values["q"][rows])]
    values = {role: array[rows] for role, array in values.items()}
    in_range = int(replace(selection, mask=()).keeps(axis.q).sum())  # SasView is told the range
    try:
        _check_fittable(values, fewest_points)
    except ValueError as error:
        raise ValueError(" ".join([f"{error}.", *notes]) if notes else error) from None
    if "dI" not in values:
        notes.append(NO_ERRORS)
    dq, length, width = (values.get(role, np.zeros(values["q"].size)) for role in RESOLUTIONS)
    columns = dict.fromkeys(IN_ORDER) | names
    sides, joins = merged_settings(values["q"], rows, np.abs(dq) + np.abs(length))
    return Measurement(
        file=str(path),
        origin=origin(
            format=table.format,
            columns=columns,
            q_unit=axis.unit,
            q_unit_source=axis.source,
            resolution_source=source,
            is_in_usual_form=is_as_written and values["q"].size == in_range,
            intensity_unit="1/cm" if is_absolute else None,
        ),
        x=values["q"],
        y=values["I"],
        dy=values["dI"] if "dI" in values else _assumed_errors(values["I"]),
        has_errors="dI" in values,
        dq=np.maximum(dq, 0),
        slit_length=np.where(dq < 0, -dq, np.abs(length)),  # NIST's mark of a slit, row by row
        slit_width=np.abs(width),
        wavelength=values.get("wavelength"),
        acceptance=table.acceptance,
        notes=list(dict.fromkeys(notes)),
        sides=sides,
        joins=joins,
        is_width_vague=table.labels.get(roles.get("dq", -1), "").endswith(VAGUE_WIDTH)
        and bool(dq.any()),
    )


def _opened(source: Source) -> tuple[bytes, DataSets]:
    if isinstance(source, Path):
        return (content := file_content(source)), data_sets(source, content)
    table = source.load()
    return np.array(list(table.columns.values())).tobytes(), DataSets([lambda: table])


def open_file(
    path: Source, selection: Selection, fewest_points: int = 5
) -> dict[int, Callable[..., Measurement]]:
    """The selected data sets by number. Each is read when it is called, which may pass
    another `selection` of its rows and columns."""
    content, found = _opened(path)
    count, notes = len(found), []
    if selection.dataset is None and count > 1:
        which = "the first" if found.default == 1 else f"its default, number {found.default}"
        notes.append(
            f"The file holds {count} data sets. This is {which}; --dataset picks another, or all."
        )
    is_all = selection.dataset == ALL
    numbers = range(1, count + 1) if is_all else [int(selection.dataset or found.default)]
    if numbers[-1] > count:
        raise ValueError(
            f"it holds {count} data set{'s' * (count > 1)}, so there is no set {numbers[-1]}"
        )
    origin = partial(Origin, sha256=hashlib.sha256(content).hexdigest(), datasets=count)
    load = partial(_measurement, path, notes, selection=selection, fewest_points=fewest_points)
    return {n: partial(load, partial(origin, dataset=n), found[n - 1]) for n in numbers}


def read(path: Source, selection: Selection, fewest_points: int = 5) -> Measurement:
    (load,) = open_file(path, selection, fewest_points).values()
    return load()
