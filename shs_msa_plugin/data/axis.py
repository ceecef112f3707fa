"""From the first column of a file to q in Å⁻¹, and where its unit came from."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..common.numbers import Array
from .table import Table
from .units import inverse_length, length, q_unit_factor, radians, unit_name

_TWO_THETA = r"(?i)\W*((2|two)[\s*_-]*(th(eta)?|θ)|tth|(scattering[\s_])?angle)(?![a-z])"
_OTHER_AXES = {
    r"r|radius|radial[\s_]?distance|(detector[\s_])?(distance|position)": "a detector distance",
    r"pixels?|pix|px|channels?|ch|bin": "a detector pixel",
    r"d[\s_-]?spacing|d(?=[\s_(\[]+(a|å|nm)\b)|d\*2?": "a lattice spacing",
    r"q\s*(\^|\*\*)\s*2|(log|ln)\w*\s*\(?q": "a function of q",
    r"theta|θ": "an angle that may be theta or 2theta",
    r"chi|phi|azimuth\w*": "an azimuth",
    r"time|tof|tau": "a time",
    r"energy|wavelength|lambda": "an energy or wavelength",
}
_WAVELENGTH = re.compile(
    r"(?i)(?:wave[\s_]?length|lambda|λ)\s*(?:[(\[]\s*(\w+)\s*[)\]])?[\s:=,;\"]*"
    r"(\d+(?:[.,]\d*)?(?:e[+-]?\d+)?)[\s,;(\[]*([^\W\d]*)"
)
_NAMED_UNIT = re.compile(r"(?i)(?:angular|q|\bx)(?:.?axis)?[\s_-]*units?\W*?[\s:=]\s*(\S.{0,20})")
_REMARK_ON_Q = re.compile(r"(?i)(?<![a-z])(?:q|s(?=\s*[(\[])|scattering vector)(?![a-z])(.{0,30})")
_NEXT_QUANTITY = re.compile(r"(?i)[,;\t]|\b(?:d?i|intensity)\b")  # "q, I (1/cm)" says nothing of q


@dataclass(frozen=True, eq=False)
class Axis:
    q: Array
    slope: Array | float
    """Takes a resolution from the file's unit to Å⁻¹."""
    unit: str
    source: str
    notes: list[str] = field(default_factory=list)


def _other_axis(label: str) -> str | None:
    for pattern, kind in _OTHER_AXES.items():
        if re.match(rf"(?i)\W*({pattern})(?![a-z])", label):
            return kind
    unit = re.fullmatch(r"(?i)\W*x\s*[(\[/]\s*(mm|cm|m|um|pix\w*|px)\W*", label)
    return "a detector distance" if unit else None


def _is_angle(label: str) -> bool:
    return bool(
        re.match(_TWO_THETA, label) or re.match(r"(?i)\W*(x|radial)\W", label) and radians(label)
    )


def names_another_axis(label: str) -> bool:
    return bool(_is_angle(label) or _other_axis(label))


def _axis_title(header: Sequence[str]) -> str:
    """Fit2D gives each axis a line of its own."""
    lines = (line.strip("#%! \t") for line in header[-4:])
    return next(
        (
            x
            for x, y in pairwise(lines)
            if re.fullmatch(r"(?i)intensity\D*", y) and names_another_axis(x)
        ),
        "",
    )


def _wavelength(lines: Sequence[str], notes: list[str]) -> float:
    for match in filter(None, map(_WAVELENGTH.search, lines)):
        value = float(match[2].replace(",", "."))
        unit = length(match[1] or match[3]) or (1e10 if value < 1e-8 else None)
        if unit and value:
            return value * unit
        if 0.7 < value < 30:  # in nm, neither X-rays nor most neutrons
            notes.append(f"The file's wavelength, {value:g}, names no unit, and was taken as A.")
            return value
    raise ValueError(
        "its axis is the angle 2theta, but it has no wavelength with a unit; give --wavelength in A"
    )


def _from_angle(table: Table, angles: Array, label: str, wavelength: float | None) -> Axis:
    notes: list[str] = []
    wavelength = wavelength or _wavelength([*table.header, *table.footer], notes)
    unit = radians(label)
    if unit is None:
        notes.append("The angle names no unit, so degrees were assumed. --columns overrules this.")
    if not re.search(r"(?i)2|two|tth|scattering", label):
        notes.append(f"'{label}' was taken as the whole scattering angle, 2theta.")
    name, factor = unit or ("degrees", math.pi / 180)
    half, reach = angles * factor / 2, 4 * math.pi / wavelength
    if np.nanmax(half) > math.pi / 2:
        raise ValueError(f"its axis '{label}' goes past 180 degrees, so it is no angle in {name}")
    description = f"2theta in {name}, at wavelength {wavelength:.5g} A"
    return Axis(
        reach * np.sin(half), reach * np.cos(half) * factor / 2, description, "angle", notes
    )


def _unit_in(lines: Sequence[str]) -> float | None:
    for line in lines:
        named, remark = _NAMED_UNIT.search(line), _REMARK_ON_Q.search(line)
        texts = [named[1], f"1/{named[1]}"] if named else []
        texts += _NEXT_QUANTITY.split(remark[1])[:1] if remark else []
        if unit := next(filter(None, map(inverse_length, texts)), None):
            return unit
    return None


def _stated_unit(table: Table, label: str) -> tuple[float | None, str]:
    """NaN if the file names a unit that we do not know."""
    if unit := inverse_length(label):
        return unit, "metadata" if table.is_structured else "header"
    if re.search(r"[(\[][^)\]]+[)\]]", label):
        return math.nan, "header"
    for source, lines in (("header", table.header[::-1]), ("footer", table.footer)):
        if unit := _unit_in(lines):
            return unit, source
    return None, "assumed"


def _doubts_about_unit(q: Array) -> list[str]:
    q = q[np.isfinite(q) & (q > 0)]
    if not q.size or (q.max() <= 1 and math.sqrt(q.min() * q.max()) < 0.12):
        return []
    likelier = "1/nm" if q.max() < 1e3 else "1/m"
    return [
        f"The file names no unit of q, so 1/A was assumed, but q from {q.min():.3g} to "
        f"{q.max():.3g} makes {likelier} likelier. If so, give --q-unit {likelier}: every length "
        "here is wrong by that factor."
    ]


def q_axis(
    table: Table, position: int, q_unit: str | None, wavelength: float | None, is_vouched: bool
) -> Axis:
    """`is_vouched` if the user has said which column this is."""
    values = table.columns[position]
    label = table.labels.get(position) or ("" if is_vouched else _axis_title(table.header))
    if _is_angle(label) and not (is_vouched and q_unit):
        if q_unit:
            raise ValueError(f"its axis '{label}' is an angle, which --q-unit does not apply to")
        return _from_angle(table, values, label, wavelength)
    if not is_vouched and (kind := _other_axis(label)):
        raise ValueError(
            f"its axis '{label}' is {kind}, not q; convert it, or name it with --columns"
        )
    stated, source = _stated_unit(table, label)
    factor, notes = q_unit_factor(q_unit) if q_unit else stated or 1.0, []
    if math.isnan(factor):
        raise ValueError("cannot tell its unit of q; give it with --q-unit, such as --q-unit 1/nm")
    if stated and math.isfinite(stated) and factor != stated:
        notes.append(f"The file names another unit of q; {q_unit} was used, as asked.")
    if not q_unit and not stated:
        notes += _doubts_about_unit(values)
    if wavelength:
        notes.append(
            "--wavelength was not used, since the axis was read as q. --columns can name it 2theta."
        )
    return Axis(values * factor, factor, unit_name(factor), "option" if q_unit else source, notes)
