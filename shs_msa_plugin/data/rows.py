"""Leaving out the rows that hold no measurement, with a note of each kind."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..common.numbers import Array
from .table import Arrays, Table

_JUMP = 3.0  # times the largest of the steps that follow
_ROUNDING = 1e-14
_FEW_COUNTS = 10  # from this mean, a count of 0 comes once in 20,000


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


def _empty_bins(errors: Array, shares: Array) -> Array:
    """A point whose weight dwarfs its neighbours' would rule the fit. In a deep minimum of a
    calculated curve that is right, and there the error is the usual share of I."""
    is_usual = np.abs(np.log10(shares / _running_median(shares, 5))) < 1
    is_alone = (errors < 1e-2 * _running_median(errors, 5)) & ~is_usual
    is_one_of_many = (errors < 1e-6 * _running_median(errors, 25)) & (shares > 0.5)
    return is_alone | is_one_of_many


def _with_true_errors(values: Arrays, rows: Array, notes: list[str]) -> Array:
    shares = values["dI"][rows] / np.maximum(np.abs(values["I"][rows]), 1e-300)
    is_empty = _empty_bins(values["dI"][rows], shares)
    if count := int(is_empty.sum()):
        where = ", ".join(f"{q:.4g}" for q in values["q"][rows][is_empty][:5])
        points, more = "points" if count > 1 else "point", ", ..." if count > 5 else ""
        notes.append(
            f"Left out the {points} at q = {where}{more}. An error so far below those of "
            "the neighbours, as in an empty bin, would rule the fit."
        )
    shares = shares[~is_empty]
    if shares.size >= 10 and np.all(np.abs(shares / (share := np.median(shares)) - 1) < 5e-3):
        notes.append(
            f"The errors are all {100 * share:.3g}% of I, so they were not measured. They "
            "are used, but chi-squared and the uncertainties then mean little."
        )
    return rows[~is_empty]


def usable_rows(values: Arrays, table: Table, notes: list[str]) -> Array:
    """Their places in the file, in the order of q."""
    faults = {
        "masked": False if table.mask is None else table.mask,
        "with text or NaN": ~np.all([np.isfinite(array) for array in values.values()], axis=0),
        "with q <= 0": values["q"] <= 0,
        "that only fill the start": _placeholders(values, table),
        "with dI <= 0": values.get("dI", np.inf) <= 0,
        "with a dI too small to be a measured error": _are_exact(values),
        "with an I of exactly 0, which marks a masked point": _masked_zeros(values["I"]),
    }
    # a shorter curve beside longer ones ends in empty rows
    is_there = np.isfinite(values["q"]) | np.isfinite(values["I"])
    is_alone = not table.span or len(table.span) == len(table.columns)
    keep = is_alone | (np.cumsum(is_there[::-1])[::-1] > 0)
    counts, total = [], keep.sum()
    for fault, has_it in faults.items():
        if np.any(keep & has_it):
            counts.append(f"{np.sum(keep & has_it)} {fault}")
        keep &= np.logical_not(has_it)
    if counts:
        notes.append(f"Dropped {total - keep.sum()} of {total} rows: {', '.join(counts)}.")
    rows = np.flatnonzero(keep)[np.lexsort((values["I"][keep], values["q"][keep]))]
    return _with_true_errors(values, rows, notes) if "dI" in values and rows.size > 2 else rows
