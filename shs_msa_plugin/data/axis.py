"""From the first column of a file to q in Å⁻¹, and where its unit came from."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..common.numbers import Array
from . import header
from .table import Table
from .units import inverse_length, is_unit_of_angle, length, q_unit_factor, radians, unit_name

_DOUBLED = r"(?:(?:2|two)[\s*_-]*(?:th(?:eta)?|θ)|tth)"
_TWO_THETA = rf"(?i)\W*({_DOUBLED}(theta)?|(scattering[\s_])?angle)(?![a-z])"
_KEV = 12.398420  # the wavelength of 1 keV, in Å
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
_QUALIFIER = r"(?i)\s*(data|exp\w*|obs\w*|meas\w*|mean|nominal|raw|sample|merged)\s*"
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
        re.match(_TWO_THETA, label)
        or re.match(r"(?i)\W*(x|radial|pos(ition)?)\W", label)
        and radians(label)
    )


def names_another_axis(label: str) -> bool:
    return bool(_is_angle(label) or _other_axis(label))


def _axis_title(lines: Sequence[str]) -> str:
    """What the header says that the axis is, with its unit, if that is not q."""
    # Fit2D gives each axis a line of its own
    titles = [x for x, y in pairwise(lines[-4:]) if re.fullmatch(r"(?i)intensity\D*", y)]
    units = header.words(lines, "unit")
    title = next(filter(names_another_axis, [*titles, *header.words(lines, "axis"), *units]), "")
    angle = next(filter(is_unit_of_angle, units), "")
    return f"{title or 'angle'} ({angle})" if angle and not radians(title) else title


def _wavelength(lines: Sequence[str], notes: list[str]) -> float:
    stated = " ".join(header.words(lines, "wavelength unit")[:1])
    for value, named in header.amounts(lines, "wavelength"):
        unit = length(named) or length(stated) or (1e10 if value < 1e-8 else None)
        if unit and value:
            return value * unit
        if 0.7 < value < 30:  # in nm, neither X-rays nor most neutrons
            notes.append(f"The file's wavelength, {value:g}, names no unit, and was taken as A.")
            return value
    for value, named in header.amounts(lines, "energy"):
        if value and (per_kev := {"kev": 1.0, "ev": 1e3}.get(named.lower())):
            return _KEV * per_kev / value
    raise ValueError(
        "its axis is the angle 2theta, but it has no wavelength with a unit; give --wavelength in A"
    )


def _from_angle(table: Table, angles: Array, label: str, wavelength: float | None) -> Axis:
    notes: list[str] = []
    wavelength = wavelength or _wavelength(table.remarks, notes)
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
    slope = reach * np.cos(half) * factor / 2
    return Axis(reach * np.sin(half), slope, description, "angle", notes)


def _unit_in(lines: Sequence[str]) -> float | None:
    for line in lines:
        named = [text[:20] for text in header.words([line], "unit")]
        remark = _REMARK_ON_Q.search(line)
        if re.match(r"(?i)units?\b", line):  # of what, it does not say
            named = [text for text in named if inverse_length(text) in (1.0, 0.1)]
        texts = [*named, *(f"1/{text}" for text in named)]
        texts += _NEXT_QUANTITY.split(remark[1])[:1] if remark else []
        if unit := next(filter(None, map(_of_q, texts)), None):
            return unit
    return None


def _of_q(text: str) -> float | None:
    """q*nm is a number, and so says that q is in 1/nm."""
    return inverse_length(re.sub(r"(?<!\*)[*·](?!\*)", "/", text, count=1))


def _qualifies(table: Table, bracket: str) -> bool:
    """Whether it says which curve this is, as in q(data), and so is no unit."""
    is_shared = sum(bracket in label for label in table.labels.values()) > 1
    is_unit = length(bracket) or re.search(r"(?i)[/^]|-\d|a\.?u\b|arb|unit|pix", bracket)
    return bool(re.fullmatch(_QUALIFIER, bracket) or is_shared and not is_unit)


def _stated_unit(table: Table, label: str) -> tuple[float | None, str]:
    """NaN if the file names a unit that we do not know."""
    if unit := _of_q(label):
        return unit, "metadata" if table.is_structured else "header"
    if any(not _qualifies(table, text) for text in re.findall(r"[(\[]([^)\]]+)[)\]]", label)):
        return math.nan, "header"
    for source, lines in (("header", table.header[::-1]), ("footer", table.footer)):
        if unit := _unit_in(lines):
            return unit, source
    return (q_unit_factor(table.fixed_unit), "format") if table.fixed_unit else (None, "assumed")


def _check_is_no_angle(table: Table) -> None:
    """For an axis with no name and no unit."""
    text = "\n".join(table.remarks)
    is_mentioned = re.search(rf"(?i)(?<![a-z\d.]){_DOUBLED}(?![a-z])|2theta", text)
    if is_mentioned and not re.search(r"(?i)(?<![a-z])q(?![a-z])", text):
        raise ValueError(
            "its header speaks of 2theta, and does not say what its axis is; "
            "give --q-unit for q, or --columns 2theta,I"
        )


def q_axis(
    table: Table,
    position: int,
    label: str,
    q_unit: str | None,
    wavelength: float | None,
    is_vouched: bool,
) -> Axis:
    """`is_vouched` if the user has said which column this is."""
    values = table.columns[position]
    is_open = not is_vouched and not table.fixed_unit and re.fullmatch(r"(?i)\W*x?\W*", label)
    label = is_open and _axis_title(table.header) or label
    if _is_angle(label) and not (is_vouched and q_unit):
        if q_unit:
            raise ValueError(f"its axis '{label}' is an angle, which --q-unit does not apply to")
        return _from_angle(table, values, label, wavelength)
    if not is_vouched and (kind := _other_axis(label)):
        raise ValueError(
            f"its axis '{label}' is {kind}, not q; convert it, or name it with --columns"
        )
    stated, source = _stated_unit(table, label)
    if is_open and not stated and not q_unit:
        _check_is_no_angle(table)
    factor, notes = q_unit_factor(q_unit) if q_unit else stated or 1.0, []
    if math.isnan(factor):
        raise ValueError("cannot tell its unit of q; give it with --q-unit, such as --q-unit 1/nm")
    if stated and math.isfinite(stated) and factor != stated:
        notes.append(f"The file names another unit of q; {q_unit} was used, as asked.")
    if wavelength:
        notes.append(
            "--wavelength was not used, since the axis was read as q. --columns can name it 2theta."
        )
    return Axis(values * factor, factor, unit_name(factor), "option" if q_unit else source, notes)
