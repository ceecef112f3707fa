"""The types in which numbers travel, and how they are read from text."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Bounds = tuple[float, float]
Range = tuple[float | None, float | None] | None
"""Bounds as a user gives them, with None for what is left open."""
Values = Mapping[str, float]
"""A model's parameters by name."""
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{groups}' ’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[ed][+-]?\d+)?(?: ?%)?",
        re.I | re.A,
    )
    for mark, groups in ((".", ","), (",", "."))
}
_AMBIGUOUS = re.compile(r".*%|[+-]?[1-9]\d{0,2},\d{3}")


def plain_signs(text: str) -> str:
    """Without the look-alikes of digits, spaces and the minus that word processors put in."""
    text = unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("\u200b", "")
    return text.replace("−", "-").replace("–", "-")


def parse_number(text: str, mark: str | None = None) -> float:
    """NaN if it is none. It may have thousands, Fortran's D, or a % sign, which is left off.

    `mark` is the decimal mark. If that is not known, it is the last point or comma.
    """
    if mark != "," and text and not text.strip("0123456789.eE+-"):  # the usual case, made quick
        try:
            return float(text)
        except ValueError:
            return math.nan
    text, mark = text.strip(), mark or ("," if text.rfind(",") > text.rfind(".") else ".")
    if not _NUMBER[mark].fullmatch(text):
        return math.nan
    return float(re.sub(rf"[^\d{mark}e+-]", "", text.lower().replace("d", "e")).replace(",", "."))


def typed_number(given: str | float) -> float:
    """One that a user gave, which may be inf. Nothing says what a %, or 1,250, would mean here."""
    text = plain_signs(str(given)).strip()
    if not isinstance(given, str) or re.fullmatch("(?i)[+-]?inf(inity)?", text):
        return float(given)
    if math.isnan(number := parse_number(text)) or _AMBIGUOUS.fullmatch(text):
        raise ValueError(f"expected a number such as 1250 or 0.25, not {given!r}")
    return number


def finite_or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def between(low: float, high: float) -> float:
    """A number of few digits between these two."""
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(2, 17))
    return next((number for number in rounded if low < number < high), float(high))
