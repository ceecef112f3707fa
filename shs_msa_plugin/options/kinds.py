"""The kinds of value that an option takes: as a keyword of `fit`, and as words of the command."""

from __future__ import annotations

import csv
import io
import os
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ..common.numbers import typed_number
from ..data.file_table import typed
from ..data.selection import parse_mask


@runtime_checkable
class _Submits(Protocol):
    def submit(self, *task: Any) -> Any: ...


def _as_it_is(value: Any) -> Any:
    return value


def _word(value: Any) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def refusal(name: str, accepted: str, value: object) -> TypeError:
    shown = f"{type(value).__name__} {value!r}" if len(repr(value)) < 40 else type(value).__name__
    return TypeError(f"{name} must be {accepted}, not {shown}")


@dataclass(frozen=True)
class Kind:
    types: Any
    """Those that `fit` accepts."""
    accepted: str
    """The same in words, for the error."""
    parse: Callable[[str], Any] | None = str
    """Reads the word after the flag. A switch has none."""
    tidy: Callable[[Any], Any] = _as_it_is
    """Gives a keyword's value its one form. Raises TypeError if it holds the wrong things."""
    words: Callable[[Any], Iterable[str]] = lambda value: [_word(value)]
    """The inverse of `parse`, with a word for each use of the flag."""
    gather: Callable[[list[Any]], Any] | None = None
    """Joins the values of a flag that may be repeated."""

    def checked(self, name: str, value: Any) -> Any:
        try:
            if isinstance(value, self.types):
                return self.tidy(value)
        except TypeError:
            pass
        raise refusal(name, self.accepted, value)


def assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def by_name(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for name, value in pairs:
        if named.setdefault(name, value) != value:
            raise ValueError(f"{name} is given twice, with different values")
    return named


def _names(given: Iterable[Any]) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else tuple(given)
    if not all(isinstance(name, str) for name in names):
        raise TypeError
    return names


def _values(given: Any) -> dict[str, Any]:
    try:
        values = dict(given)
    except ValueError:
        raise TypeError from None
    return dict(zip(_names(values), values.values(), strict=True))


def _is_pair(ends: Any, types: Any) -> bool:
    is_two = isinstance(ends, list | tuple | np.ndarray) and len(ends) == 2
    return is_two and all(isinstance(end, types) for end in ends)


def _ranges(given: Any) -> dict[str, Any]:
    ranges = _values(given) if isinstance(given, Mapping) else dict.fromkeys(_names(given))
    if not all(ends is None or _is_pair(ends, Real | str | None) for ends in ranges.values()):
        raise TypeError
    return ranges


def _parse_number(text: str) -> float:
    try:
        return typed_number(text)
    except ValueError as error:
        raise ArgumentTypeError(error) from None


def _parse_range(text: str) -> tuple[str, Any]:
    name, has_range, span = text.partition("=")
    if not has_range:
        return name.strip(), None
    try:
        low, high = (typed_number(end) if end else None for end in span.split(":"))
    except ValueError:
        raise ArgumentTypeError(f"expected NAME or NAME=LOW:HIGH, not {text!r}") from None
    return name.strip(), (low, high)


def _pair(ends: Any) -> tuple[float, ...]:
    if not _is_pair(ends, Real):
        raise TypeError
    return tuple(map(float, ends))


def _parse_pair(text: str) -> tuple[float, float]:
    try:
        low, high = map(typed_number, text.split(":"))
    except ValueError:
        raise ArgumentTypeError(f"expected LOW:HIGH, not {text!r}") from None
    return low, high


def _span(ends: Iterable[Any]) -> str:
    return ":".join(map(_word, ends))


def _parse_each(text: str) -> Any:
    """NAME, NAME=V1,V2,... or a table's path. A value with a comma is quoted, as in a CSV file."""
    name, has_values, values = text.partition("=")
    if os.path.isfile(text) or not has_values and re.search(r"[./\\]", text):
        return text
    cells = next(csv.reader([" ".join(values.splitlines()) or " "], skipinitialspace=True))
    return {name: typed([cell.strip() for cell in cells]) if has_values else None}


def _row(values: Iterable[Any]) -> str:
    csv.writer(text := io.StringIO()).writerow(map(_word, values))
    return text.getvalue().rstrip("\r\n")


def _assignments(spelt: Callable[[Any], str]) -> Callable[[Any], list[str]]:
    return lambda given: [n if v is None else f"{n}={spelt(v)}" for n, v in given.items()]


def text(example: str, parse: Callable[[str], str] = str) -> Kind:
    return Kind(str, f"a text, such as {example!r}", parse)


SWITCH = Kind((Integral, np.bool_), "True or False", None)
NUMBER = Kind(Real, "a number", _parse_number)
COUNT = Kind(Integral, "a whole number", int)
NAMES = Kind(Iterable, "a name or a list of names", tidy=_names, words=list, gather=tuple)
VALUES = Kind(
    Iterable,
    "a dict of names and values, such as {'radius': 50}",
    assignment,
    _values,
    _assignments(_word),
    by_name,
)
RANGES = Kind(
    Iterable,
    "a list of names, or a dict such as {'radius': (10, 200)}",
    _parse_range,
    _ranges,
    _assignments(_span),
    by_name,
)
PAIR = Kind(Iterable, "a pair, such as (20, 200)", _parse_pair, _pair, lambda ends: [_span(ends)])
MASK = Kind(
    Iterable,
    "a list of ranges of q, such as [(0.01, 0.02)]",
    tidy=parse_mask,
    words=lambda ranges: map(_span, ranges),
    gather=lambda texts: parse_mask(" ".join(texts)),
)
# Its value is a list of dicts and tables, until `api.each` has matched them to the files.
EACH = Kind(
    (Mapping, str, os.PathLike),
    "a dict such as {'T': [20, 30]}, or a table's path",
    _parse_each,
    lambda given: [_values(given) if isinstance(given, Mapping) else given],
    _assignments(_row),
    list,
)
DATASET = Kind(
    (Real, str), "a number from 1, or 'all'", lambda t: int(t) if t.isdecimal() else t.lower()
)
RESOLUTION = Kind((Real, str), "a number or a text such as '5%'; an array belongs in the curve")
SHAPE = Kind((str, os.PathLike), "a name such as 'vesicle', or a model's path", tidy=os.fspath)
FOLDER = Kind((str, os.PathLike), "the path of a folder")
EXECUTOR = Kind(_Submits, "a concurrent.futures.Executor")
