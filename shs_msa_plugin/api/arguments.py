"""What `fit` and `load_data` accept, and errors that say so."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from ..data.memory import in_memory
from ..data.reading import Source
from ..data.selection import parse_mask

_CURVE = (
    "a path, a Data1D of sasmodels or sasdata, or the columns (q, I[, dI[, dq]]) as a tuple or one "
    "array; a list of these is a series"
)
_NAMES = (str, Iterable), "a name or a list of names"
_VALUES = (Mapping, Iterable), "a dict of names and values, such as {'radius': 50}"
_NUMBER, _FLAG = (Real, "a number"), ((Integral, np.bool_), "True or False")
_ACCEPTED: dict[str, tuple[Any, str]] = {
    "model": (str, "a name, such as 'sphere'"),
    "start": _VALUES,
    "fix": _VALUES,
    "free": (Iterable, "a list of names, or a dict such as {'radius': (10, 200)}"),
    "q_min": _NUMBER,
    "q_max": _NUMBER,
    "q_unit": (str, "a text, such as '1/nm'"),
    "dataset": ((Real, str), "a number from 1, or 'all'"),
    "compare": _FLAG,
    "dream": _FLAG,
    "out": ((str, os.PathLike), "the path of a folder"),
    "jobs": (Integral, "a whole number"),
    "add": _NAMES,
    "plain": _FLAG,
    "executor": (Executor, "a concurrent.futures.Executor"),
    "columns": (str, "a text, such as 'q,I,dI'"),
    "wavelength": _NUMBER,
    "together": _FLAG,
    "each": ((Mapping, str, os.PathLike), "a dict such as {'T': [20, 30]}, or a table's path"),
    "share": _NAMES,
    "dq": ((Real, str), "a number or a text such as '5%'; an array of dq belongs in the curve"),
    "slit_length": _NUMBER,
    "mask": (Iterable, "a list of ranges of q, such as [(0.01, 0.02)]"),
    "sizes": (str, "'free'"),
    "radii": (Iterable, "a pair of radii, such as (20, 200)"),
    "smoothing": _NUMBER,
    "shape": ((str, os.PathLike), "a name, such as 'vesicle', or the path of a model"),
    "format": (str, "'png', 'pdf' or 'svg'"),
}


def _refusal(name: str, accepted: str, value: object) -> TypeError:
    shown = f"{type(value).__name__} {value!r}" if len(repr(value)) < 40 else type(value).__name__
    return TypeError(f"{name} must be {accepted}, not {shown}")


def _is_range(ends: Any) -> bool:
    is_pair = isinstance(ends, list | tuple | np.ndarray) and len(ends) == 2
    return ends is None or is_pair and all(isinstance(end, Real | str | None) for end in ends)


def _tidied(name: str, value: Any) -> Any:
    """Raises TypeError or ValueError if what it holds is of the wrong kind."""
    if name == "shape":
        return os.fspath(value)
    if name == "radii":
        low, high = map(float, [value] if isinstance(value, str) else value)
        return low, high
    if name in ("start", "fix") or name == "each" and isinstance(value, Mapping):
        value = dict(value)
    elif name in ("free", "add", "share") and not isinstance(value, Mapping):
        value = tuple([value] if isinstance(value, str) else value)
        value = dict.fromkeys(value) if name == "free" else value
    if isinstance(value, Mapping | tuple) and not all(isinstance(key, str) for key in value):
        raise TypeError
    if name == "free" and not all(map(_is_range, value.values())):
        raise TypeError
    return value


def checked_arguments(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, with collections as dicts and tuples."""
    checked = {}
    for name, value in given.items():
        if value is None or isinstance(value, list | tuple) and not value:
            continue
        kinds, accepted = _ACCEPTED[name]
        if name == "mask" and isinstance(value, kinds):
            checked[name] = parse_mask(value)
            continue
        try:
            if not isinstance(value, kinds) and not (
                kinds is Executor and hasattr(value, "submit")
            ):
                raise TypeError
            checked[name] = _tidied(name, value)
        except (TypeError, ValueError):
            raise _refusal(name, accepted, value) from None
    return checked


def one_source(data: object, number: int = 1) -> Source | None:
    return Path(data) if isinstance(data, str | os.PathLike) else in_memory(data, number)


def sources(data: Any) -> list[Source]:
    """Those of a series."""
    is_table = isinstance(data, Mapping | bytes) or getattr(data, "ndim", 1) != 1
    if is_table or not isinstance(data, Iterable):
        raise _refusal("the data", _CURVE, data)
    found = []
    for number, item in enumerate(data, 1):
        if (source := one_source(item, number)) is None:
            raise _refusal(f"item {number} of the data", _CURVE, item)
        found.append(source)
    return found
