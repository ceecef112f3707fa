"""Inverse lengths, as people write them."""

from __future__ import annotations

import math
import re

_ANGSTROMS = {"a": 1.0, "nm": 10.0, "um": 1e4, "mm": 1e7, "cm": 1e8, "m": 1e10}
_LENGTH = r"(a|nm|um|mm|cm|m)"
_INVERSE = re.compile(
    rf"(?<![a-z])(?:(?:1 ?/|/|per|inv(?:erse)?|reciprocal) ?{_LENGTH}(?![a-z\d])"
    rf"|{_LENGTH} ?-1(?![\d.]))"
)


def _plain(text: str) -> str:
    text = text.lower().replace("μ", "u").replace("µ", "u").replace("_", " ")
    text = re.sub(r"\\aa|[aå]ngstr(?:o|ö|oe)ms?|\bang\b|å|\baa\b", "a", text)
    text = re.sub(r"nanomet(?:er|re)s?", "nm", text)
    return re.sub(r"\\[+a-z]+|[\^{}$*]|\((?=-1\))", "", text)


def inverse_length(text: str) -> float | None:
    """The first inverse length that `text` names, in Å⁻¹."""
    match = _INVERSE.search(_plain(text))
    return 1 / _ANGSTROMS[match[1] or match[2]] if match else None


def q_unit_factor(unit: str) -> float:
    """For the unit option, where "nm" can only mean 1/nm."""
    factor = inverse_length(unit) or inverse_length(f"1/{unit}")
    if factor is None:
        raise ValueError(f"the q unit must be 1/A, 1/nm, 1/um, 1/cm or 1/m, not {unit!r}")
    return factor


def intensity_factor(text: str) -> float:
    """To cm⁻¹. Counts and arbitrary units stay as they are."""
    factor = inverse_length(text)
    return 1.0 if factor is None else factor * _ANGSTROMS["cm"]


def unit_name(factor: float) -> str:
    """Of the inverse length that is `factor` Å⁻¹."""
    name = min(_ANGSTROMS, key=lambda name: abs(math.log(_ANGSTROMS[name] * factor)))
    return f"1/{'A' if name == 'a' else name}"
