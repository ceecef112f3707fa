"""Which resolution holds: that of a file's columns, that of its header, or the user's."""

from __future__ import annotations

import math

import numpy as np

from ..common.numbers import parse_number
from . import header
from .axis import Axis
from .desmearing import desmeared_beside, is_desmeared
from .table import RESOLUTIONS, Arrays, Table
from .units import inverse_length, length

_DESMEARED = "The file names a slit length, but the data are desmeared, so it is unused."


def parse_dq(dq: float | str) -> tuple[float, bool]:
    """Its size, and whether that is a share of q."""
    is_share = str(dq).strip().endswith("%")
    size = parse_number(str(dq)) / (100 if is_share else 1)
    if not 0 <= size < (1 if is_share else math.inf):
        raise ValueError(f"dq must be a percentage below 100%, or a width in 1/A, not {dq!r}")
    return size, is_share


def _slit_in_header(table: Table, axis: Axis) -> tuple[float, list[str]]:
    """Its length in Å⁻¹, or 0. Desmeared data keep the line that names it."""
    stated = header.amounts(table.remarks, "slit length")
    size, unit = next((amount for amount in stated if amount.value), (0.0, ""))
    if not size:
        return 0.0, []
    if is_desmeared(table):
        return 0.0, [_DESMEARED]
    factor = inverse_length(unit) or (None if length(unit) or np.ndim(axis.slope) else axis.slope)
    if factor is None:
        return 0.0, ["The file names a slit length, but not as a q. Give it with --slit-length."]
    size *= float(factor)
    return size, [
        f"Smeared with the file's slit length, {size:g} 1/A. --slit-length 0 undoes that."
    ]


def _one_kind(values: Arrays) -> tuple[Arrays, list[str]]:
    """A point is smeared by a pinhole or by a slit. Where a file has both, the wider one counts."""
    dq, slit, width = (np.nan_to_num(values.get(role, 0 * values["q"])) for role in RESOLUTIONS)
    slit = np.maximum(np.abs(slit), np.abs(width))
    if not (both := (dq > 0) & (slit > 0)).any():
        return values, []
    if np.median(slit[both] / dq[both]) > 1:
        note = "The file has both a slit and a dq. The slit is wider, so dq is unused there."
        return values | {"dq": np.where(both, 0.0, values["dq"])}, [note]
    return values, ["The file has both a slit and a dq. dq is wider, so the slit is unused there."]


def with_resolution(
    values: Arrays, table: Table, axis: Axis, dq: float | str | None, slit_length: float | None
) -> tuple[Arrays, str | None, list[str]]:
    """The columns, where their resolution came from, and notes."""
    notes, dq_column = [], values.get("dq", np.zeros(1))
    if (values.keys() & RESOLUTIONS[1:] or np.any(dq_column < 0)) and is_desmeared(table):
        values = {role: array for role, array in values.items() if role not in RESOLUTIONS[1:]}
        values |= {"dq": np.maximum(dq_column, 0)} if "dq" in values else {}
        notes.append(_DESMEARED)
    if (other := desmeared_beside(table)) is not None:
        roles = table.roles or {}
        notes.append(
            f"The file has a desmeared intensity too, in {table.name(other)}. This fit is of the "
            f"smeared one, in {table.name(roles['I'])}, which needs its slit length. To fit the "
            f"other, give --columns q={roles['q'] + 1},I={other + 1}."
        )
    values, source, more = _chosen(values, table, axis, dq, slit_length)
    return values, source, notes + more


def _chosen(
    values: Arrays, table: Table, axis: Axis, dq: float | str | None, slit_length: float | None
) -> tuple[Arrays, str | None, list[str]]:
    size, is_share = parse_dq(dq or 0)
    pinhole, *slits = (np.nan_to_num(values.get(role, 0)) for role in RESOLUTIONS)
    has_slit = any(map(np.any, [*slits, pinhole < 0]))
    stated, said = (0.0, []) if has_slit else _slit_in_header(table, axis)
    if np.any(pinhole) and stated and slit_length != 0:
        slit = np.full(values["q"].size, slit_length or stated)
        values, notes = _one_kind(values | {"slit length": slit})
        if not np.any(values["dq"]):
            return (values, "option", notes) if slit_length else (values, "header", said + notes)
        return values, "columns", notes
    if has_slit or np.any(pinhole):
        values, notes = _one_kind(values)
        if size or slit_length:
            notes.append(
                "The file states its resolution, so --dq and --slit-length are unused. "
                "--columns q,I,dI would leave the file's out."
            )
        return values, "columns", notes if stated else notes + said
    q, source, notes = values["q"], "option", list[str]()
    if size and not is_share and size > (middle := np.nanmedian(q)):
        raise ValueError(f"a dq of {size:g} 1/A is above its middle q, {middle:.2g}; is it a %?")
    if size:
        if stated:
            notes.append("--dq takes the place of the slit length that the file names.")
        return values | {"dq": size * (q if is_share else np.ones(q.size))}, source, notes
    if slit_length is None:
        source, (slit_length, notes) = "header", (stated, said)
    if not slit_length:
        return values, None, notes
    return values | {"slit length": np.full(q.size, slit_length)}, source, notes
