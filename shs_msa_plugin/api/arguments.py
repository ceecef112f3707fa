"""What `fit` and `load_data` accept, and errors that say so."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ..common.files import user_path
from ..common.words import suggestion
from ..data.memory import in_memory
from ..data.reading import Source
from ..options.kinds import refusal
from ..options.table import ROWS

_CURVE = (
    "a path, a Data1D of sasmodels or sasdata, or the columns (q, I[, dI[, dq]]) as a tuple or one "
    "array; a list of these is a series"
)


def checked_arguments(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, with collections as dicts and tuples."""
    for name in (name for name in given if name not in ROWS):
        raise TypeError(f"there is no option {name!r}; {suggestion(name, ROWS)}")
    return {
        name: ROWS[name].kind.checked(name, value)
        for name, value in given.items()
        if not (value is None or isinstance(value, list | tuple) and not value)
    }


def one_source(data: object, number: int = 1) -> Source | None:
    return user_path(data) if isinstance(data, str | os.PathLike) else in_memory(data, number)


def sources(data: Any) -> list[Source]:
    """Those of a series."""
    is_table = isinstance(data, Mapping | bytes) or getattr(data, "ndim", 1) != 1
    if is_table or not isinstance(data, Iterable):
        raise refusal("the data", _CURVE, data)
    found = []
    for number, item in enumerate(data, 1):
        if (source := one_source(item, number)) is None:
            raise refusal(f"item {number} of the data", _CURVE, item)
        found.append(source)
    return found
