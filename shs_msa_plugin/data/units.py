"""Lengths, inverse lengths and angles, as people write them."""

from __future__ import annotations

import math
import re
import unicodedata

_ANGSTROMS = {"pm": 0.01, "a": 1.0, "nm": 10.0, "um": 1e4, "mm": 1e7, "cm": 1e8, "m": 1e10}
_LENGTH = r"(pm|a|nm|um|mm|cm|m)"
_INVERSE = re.compile(
    rf"(?<![a-z])(?:(?:1 ?/|/|per|inv(?:erse)?|reciprocal) ?{_LENGTH}(?![a-z\d]|\. ?u)"
    rf"|{_LENGTH} ?-1(?![\d.]))"
)
_ANGLE = re.compile(r"(?<![a-z])(deg(rees?)?|(m|milli)?rad(ians?)?)(?![a-z])|°")
_STERADIAN = r"(?:sr|ster(?:ad(?:ians?)?)?)"
# The solid angle is a pure number, so 1/(m sr) is 1/m.
_TIMES_STERADIAN = re.compile(
    rf"(?<![a-z]){_STERADIAN}[ .·⋅×/]*(?={_LENGTH}\b)|(?<=m)[ .·⋅×]*{_STERADIAN}(?![a-z]| ?-1)"
)
_BRACKETED = re.compile(rf"(?<=/) ?\( ?{_LENGTH} ?\)|\( ?{_LENGTH} ?\)(?= ?-1)")
_ARBITRARY = r"a\.? ?u\b|arb|rel|counts?|cts|cps|sr\b"
_OF_SOMETHING_ELSE = re.compile(
    r"(?:(?<![a-z])(?<!\bi )(?<!of )q[^\w)\]]*(?:in )?|(?<![a-z\d])(?<!sr-)\d[\d.]*(?! ?/) ?)"
    + _INVERSE.pattern
)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = text.lower().replace("μ", "u").replace("µ", "u").replace("_", " ")
    text = re.sub(r"\\aa|[aå]ngstr(?:o|ö|oe)ms?|\bang\b|å|\baa\b", "a", text)
    for prefix, symbol in (("nano", "nm"), ("micro", "um"), ("milli", "mm"), ("centi", "cm")):
        text = re.sub(rf"{prefix}met(?:er|re)s?", symbol, text)
    text = re.sub(r"\bmet(?:er|re)s?", "m", re.sub(r"microns?", "um", text))
    text = re.sub(r"\\[+a-z]+|[\^{}$*]|\((?=-1\))", "", text)
    text = text.replace("cm2/cm3", "1/cm")  # a cross-section per volume
    return _BRACKETED.sub(r"\1\2", _TIMES_STERADIAN.sub("", text))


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


def unit_of_intensity(label: str) -> float | None:
    """The first unit in the name of I or its errors, in cm⁻¹. NaN if that is arbitrary.

    A name may go on with the title of its source, and a unit after q or a number is not its own.
    """
    text = _OF_SOMETHING_ELSE.sub("", _plain(label))
    arbitrary = re.search(rf"(?:[(\[/]|\bin\b) ?(?:1 ?/ ?)?(?:{_ARBITRARY})[^)\]]*", text)
    if factor := inverse_length(text[: arbitrary.end()] if arbitrary else text):
        return float(f"{factor * _ANGSTROMS['cm']:.9g}")  # so that 1/cm is exactly 1
    return math.nan if arbitrary else None


def unit_name(factor: float) -> str:
    """Of the inverse length that is `factor` Å⁻¹."""
    name = min(_ANGSTROMS, key=lambda name: abs(math.log(_ANGSTROMS[name] * factor)))
    return f"1/{'A' if name == 'a' else name}"


def length(text: str) -> float | None:
    """The unit that is all of `text`, in Å."""
    return _ANGSTROMS.get(_plain(text).strip())


def radians(text: str) -> tuple[str, float] | None:
    """The name and size of the unit of angle in `text`."""
    found = _ANGLE.search(_plain(text))
    if not found:
        return None
    if "rad" not in found[0]:
        return "degrees", math.pi / 180
    return ("milliradians", 1e-3) if found[3] else ("radians", 1.0)


def is_unit_of_angle(text: str) -> bool:
    return bool(_ANGLE.fullmatch(text.lower().strip("()[]")))


def inverse_volume(text: str) -> float | None:
    """A product of lengths such as "A-2 cm-1" or "1/(nm^2 mm)", in Å⁻³."""
    factor, total = 1.0, 0
    for n, part in enumerate(_plain(re.sub(r"(?<!\*)\*(?!\*)", " ", text)).split("/")):
        for unit, power in re.findall(r"([a-z]+) ?(-?\d)?", part):
            exponent = int(power or 1) * (-1 if n else 1)
            factor, total = factor * _ANGSTROMS.get(unit, math.nan) ** exponent, total + exponent
    return factor if total == -3 and math.isfinite(factor) else None


def relative_to(quantity: str, label: str) -> float | None:
    """The factor of a label such as dI (%) or dq/q."""
    return 0.01 if "%" in label else 1.0 if re.search(rf"(?i)/\s*{quantity}\b", label) else None
