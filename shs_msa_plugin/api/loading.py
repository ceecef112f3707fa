"""A file as a Data1D."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from typing import Any

from sasmodels.data import Data1D, empty_sesans

from ..common.files import user_path
from ..common.numbers import Bounds
from ..data.measurement import Measurement
from ..data.reading import NO_ERRORS, NO_Q_UNIT, open_file
from ..data.selection import ALL, Selection
from .arguments import checked_arguments


def _as_data1d(read: Measurement) -> Any:
    notes = [note for note in read.notes if note != NO_ERRORS]
    if read.is_width_vague:
        notes.append("Its width may be the FWHM or half of it. It was taken as the FWHM.")
    if read.is_sesans:
        data = empty_sesans(read.x, read.wavelength, (read.acceptance, "radians"))
        data.y, data.dy = read.y, read.dy
    else:
        data = Data1D(read.x, read.y, dx=read.dq if read.dq.any() else None, dy=read.dy)
        data.dxl, data.dxw = (
            (read.slit_length, read.slit_width) if read.is_slit.any() else (None,) * 2
        )
        data.xaxis("q", "" if read.is_q_unit_assumed else "1/A")
        data.yaxis("I", read.origin.intensity_unit or "")
    data.filename, data.reading_notes = read.name, notes
    if not read.has_errors:
        data.assumed_dy = read.dy.copy()
    assumed = [NO_Q_UNIT] if read.is_q_unit_assumed else []  # `fit` gives this warning itself
    for note in dict.fromkeys([*read.notes, *notes, *assumed]):
        warnings.warn(f"{read.name}: {note}", stacklevel=3)
    if read.dq.any() and read.is_slit.any():
        mixed = "It has pinhole and slit rows. fit smears both, but sasmodels ignores the slit."
        warnings.warn(f"{read.name}: {mixed}", stacklevel=3)
    return data


def load_data(
    path: str | os.PathLike[str],
    *,
    q_min: float | None = None,
    q_max: float | None = None,
    q_unit: str | None = None,
    dataset: int | str | None = None,
    columns: str | None = None,
    wavelength: float | None = None,
    dq: float | str | None = None,
    slit_length: float | None = None,
    mask: Iterable[Bounds] = (),
) -> Any:
    """Read a file as `fit` does, into a Data1D for sasmodels, bumps or `fit`, with q in Å⁻¹.

    dataset="all" gives a list. What was dropped or assumed is issued as a warning.
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"load_data takes the path of one file, not {type(path).__name__}")
    selection, found = Selection(**checked_arguments(given)), []
    try:
        for load in open_file(user_path(path), selection).values():
            found.append(_as_data1d(load()))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return found if dataset == ALL else found[0]
