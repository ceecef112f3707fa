"""From a file to clean measurements, with a note of everything that was dropped or assumed."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..common.numbers import Array
from .axis import Axis, q_axis
from .columns import identified, own_label
from .conversion import RESOLUTIONS, Arrays, absolute_unit, in_our_units, is_unchanged
from .doubts import doubts
from .formats import data_sets
from .measurement import Measurement, Origin
from .memory import InMemory
from .resolution import with_resolution
from .selection import ALL, Selection
from .settings import merged_settings
from .table import MOST_ROWS, VAGUE_WIDTH, DataSets, Roles, Table

LARGEST_FILE = 20_000_000  # bytes
MOST_POINTS = {"unsmeared": MOST_ROWS, "smeared": 3000, "SESANS": 500}  # smearing is a matrix
_JUMP = 3.0  # times the largest of the steps that follow
_ROUNDING = 1e-14
_FEW_COUNTS = 10  # from this mean, a count of 0 comes once in 20,000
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
    if (
        selection.q_min
        or selection.q_max
        or selection.mask
        or selection.q_unit
        or selection.wavelength
    ):
        raise ValueError(
            "it holds SESANS data, which have no q range or q unit, and their own wavelengths"
        )
    if selection.dq or selection.slit_length:
        raise ValueError("it holds SESANS data, which have no dq or slit length")
    values = {role: table.columns[n] for role, n in roles.items()}
    return values, Axis(values["q"], 1.0, "A", "metadata"), []


def _placeholders(values: Arrays, table: Table) -> Array:
    """Fitting programs start at q = 0, and fill I with 0, a constant or the fit until then."""
    intensity, roles = values["I"], table.roles or {}
    others = (table.columns[n] for n in table.own_columns if n not in roles.values())
    is_filled = (intensity == 0) | (intensity == np.r_[intensity[1:], np.nan])
    for column in others:
        is_filled |= column == table.columns[roles["I"]]
    count = int(np.argmin(is_filled))
    steps = np.diff(intensity[count : count + 10])
    # a calculated curve may well be level to its last digit, but it does not scatter
    is_fit = values["q"][0] == 0 or np.any(steps > 0) and np.any(steps < 0)
    count *= bool(intensity[0] == 0 or count > 1 and is_fit)
    # The last row of a constant is the first measured one, unless the curve jumps from it.
    is_repeated = count > 0 and steps.size > 1 and intensity[count] == intensity[count - 1]
    count += bool(is_repeated and abs(steps[0]) > _JUMP * np.abs(steps[1:]).max())
    return np.arange(intensity.size) < count


def _are_exact(values: Arrays) -> Array | bool:
    """Below the rounding of I, or of the other errors. The weight of such a row would overflow."""
    if "dI" not in values or not (usual := values["dI"][values["dI"] > 0]).size:
        return False
    is_in_range = np.abs(values["I"]) < 1e100  # or I itself is at fault
    return is_in_range & (
        values["dI"] < _ROUNDING * np.maximum(np.abs(values["I"]), _ROUNDING * np.median(usual))
    )


def _running_median(values: Array, reach: int) -> Array:
    padded = np.pad(values, reach, mode="reflect")
    return np.median(sliding_window_view(padded, 2 * reach + 1), axis=1)


def _masked_zeros(intensity: Array) -> Array | bool:
    """A measured I is exactly 0 only where its neighbours are a few counts, or last digits."""
    is_zero, rows = intensity == 0, np.flatnonzero(np.isfinite(intensity) & (intensity != 0))
    if not is_zero.any() or not rows.size:
        return False
    sizes = np.abs(intensity[rows])
    counts = sizes / sizes.min()
    few = counts[counts < _FEW_COUNTS]
    if few.size < 3 or np.abs(few - few.round()).max() > 0.05:  # its values come in no steps
        return is_zero
    level = np.interp(np.arange(intensity.size), rows, _running_median(counts, 2))
    return is_zero & (level > _FEW_COUNTS)


def _without_empty_bins(values: Arrays, rows: Array, notes: list[str]) -> tuple[Arrays, Array]:
    """A point whose weight dwarfs its neighbours' would rule the fit. In a deep minimum of a
    calculated curve that is right, and there the error is the usual share of I."""
    if "dI" not in values or values["q"].size < 3:
        return values, rows
    errors, shares = values["dI"], values["dI"] / np.maximum(np.abs(values["I"]), 1e-300)
    is_usual = np.abs(np.log10(shares / _running_median(shares, 5))) < 1
    is_empty = (errors < 1e-2 * _running_median(errors, 5)) & ~is_usual
    is_empty |= (errors < 1e-6 * _running_median(errors, 25)) & (shares > 0.5)  # many in a row
    if count := int(is_empty.sum()):
        where = ", ".join(f"{q:.4g}" for q in values["q"][is_empty][:5])
        points, more = "points" if count > 1 else "point", ", ..." if count > 5 else ""
        notes.append(
            f"Left out the {points} at q = {where}{more}. An error so far below those of "
            "the neighbours, as in an empty bin, would rule the fit."
        )
    return {role: array[~is_empty] for role, array in values.items()}, rows[~is_empty]


def _fixed_share(values: Arrays) -> list[str]:
    shares = (
        values["dI"] / np.maximum(np.abs(values["I"]), 1e-300) if "dI" in values else np.ones(0)
    )
    if shares.size < 10 or not np.all(np.abs(shares / np.median(shares) - 1) < 5e-3):
        return []
    return [
        f"The errors are all {100 * np.median(shares):.3g}% of I, so they were not measured. They "
        "are used, but chi-squared and the uncertainties then mean little."
    ]


def _drop_bad_rows(values: Arrays, table: Table, notes: list[str]) -> tuple[Arrays, Array]:
    """The rest, sorted by q, and their places in the file."""
    mask, placeholders = table.mask, _placeholders(values, table)
    faults = {
        "masked": False if mask is None else mask,
        "with text or NaN": ~np.all([np.isfinite(array) for array in values.values()], axis=0),
        "with q <= 0": values["q"] <= 0,
        "that only fill the start": placeholders,
        "with dI <= 0": values.get("dI", np.inf) <= 0,
        "with a dI too small to be a measured error": _are_exact(values),
        "with an I of exactly 0, which marks a masked point": _masked_zeros(values["I"]),
    }
    # a shorter curve beside longer ones ends in empty rows
    is_there = np.isfinite(values["q"]) | np.isfinite(values["I"])
    keep = (
        np.cumsum(is_there[::-1])[::-1] > 0
        if table.span and len(table.span) < len(table.columns)
        else np.ones(is_there.size, bool)
    )
    counts, total = [], keep.sum()
    for fault, rows in faults.items():
        if np.any(keep & rows):
            counts.append(f"{np.sum(keep & rows)} {fault}")
        keep &= np.logical_not(rows)
    if counts:
        notes.append(f"Dropped {total - keep.sum()} of {total} rows: {', '.join(counts)}.")
    order = np.lexsort((values["I"][keep], values["q"][keep]))
    return {role: array[keep][order] for role, array in values.items()}, np.flatnonzero(keep)[order]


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
    origin: Callable[..., Origin],
    load: Callable[[], Table],
    notes: list[str],
    selection: Selection,
    fewest_points: int,
) -> Measurement:
    with np.errstate(all="ignore"):  # bad rows are dropped and counted below
        table = identified(selection.overrule(load()))
        roles = table.roles or {}
        values, axis, more = _arrays(table, roles, selection)
        is_as_written = is_unchanged(table, roles, values, axis)
    is_absolute = table.acceptance is None and absolute_unit(table, roles)
    names = {role: table.name(roles[role]) for role in values}
    values, source, remarks = with_resolution(
        values, table, axis, selection.dq, selection.slit_length
    )
    notes = [*notes, *table.notes, *more, *remarks]
    with np.errstate(all="ignore"):
        values, rows = _drop_bad_rows(values, table, notes)
        values, rows = _without_empty_bins(values, rows, notes)
        notes += _fixed_share(values)
    inside = selection.keeps(values["q"])
    in_range = int(replace(selection, mask=()).keeps(axis.q).sum())  # SasView is told the range
    values = {role: array[inside] for role, array in values.items()}
    try:
        _check_fittable(values, fewest_points)
    except ValueError as error:
        raise ValueError(" ".join([f"{error}.", *notes]) if notes else error) from None
    if "dI" not in values:
        notes.append(NO_ERRORS)
    dq, length, width = (values.get(role, np.zeros(values["q"].size)) for role in RESOLUTIONS)
    columns = dict.fromkeys(("q", "I", "dI", "dq")) | names
    sides, joins = merged_settings(values["q"], rows[inside], np.abs(dq) + np.abs(length))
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
    numbers = (
        range(1, count + 1)
        if selection.dataset == ALL
        else [int(selection.dataset or found.default)]
    )
    if numbers[-1] > count:
        raise ValueError(
            f"it holds {count} data set{'s' * (count > 1)}, so there is no set {numbers[-1]}"
        )
    origin = partial(Origin, sha256=hashlib.sha256(content).hexdigest(), datasets=count)
    return {
        n: partial(
            _measurement,
            path,
            partial(origin, dataset=n),
            found[n - 1],
            notes,
            selection=selection,
            fewest_points=fewest_points,
        )
        for n in numbers
    }


def read(path: Source, selection: Selection, fewest_points: int = 5) -> Measurement:
    (load,) = open_file(path, selection, fewest_points).values()
    return load()
