"""Telling which columns of a text table are q, I, dI and dq, and in which units."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..common.numbers import Array
from .text_table import DELIMITERS, TextTable, split
from .units import intensity_factor, inverse_length

_Q = r"(q|x|k|qvalues?|modq|momentumtransfer|scatteringvector|wavevector)"
_I = r"(i|y|iq|iofq|int|intensity|intensities|counts?|iabs|iexp|iobs|signal|crosssection)"
_ERROR = (
    r"(d|e|s|delta|δ|σ|dsig|sig|sigma|sd|std|stdev|stddev|stderr|dev|errs?|errors?|unc|uncertainty)"
)
_ROLES = {
    "q": _Q,
    "I": _I,
    "dq": rf"{_ERROR}(of|in)?{_Q}|{_Q}{_ERROR}|q?res(olution)?q?",
    "dI": rf"{_ERROR}(of|in)?{_I}|{_I}{_ERROR}|(?!s$|d$){_ERROR}|standard(deviation|error)",
    "slit length": r"dql|dxl|slit(length|height)",
    "slit width": r"dqw|dxw|slitwidth",
    "2D": r"q[xyz]",
}
# a word or a quoted phrase, with any unit that follows it: "q (1/nm)", "q / nm", "q 1/nm"
_LABEL = re.compile(r"""(?:"[^"]*"|[^\s(\["]|\s*[(\[][^)\]]*[)\]]|\s+1?/\s*|\s+(?=\S+-1\b))+""")
IS_2D = "it holds 2D data; average it to I(q) first"


@dataclass(frozen=True, eq=False)
class Columns:
    """Arrays by role. Those in q are in the file's unit, which is `q_unit` Å⁻¹: None if
    the file names none, and NaN if it names one that we do not know."""

    values: dict[str, Array]
    q_unit: float | None
    count: int
    """How many data sets lie side by side."""
    notes: list[str]


def _role(label: str) -> str | None:
    """Match the label's letters, after I(q) has become Iq and the unit has been cut off."""
    name = re.sub(r"[(\[]\s*[qiy]\s*[)\]]", lambda m: m[0][1:-1], label.lower())
    name = re.split(r"[(\[,]|\s+in\s+(?![iq]\b)|1?/|[\s_](?:inv|per|[a-zå]+\^?\{?-1)", name)[0]
    name = re.sub(r"[\W\d_]", "", name)
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, name)), None)


def _labels(line: str, table: TextTable) -> list[list[str]]:
    """Each way of cutting a line into about as many labels as the table has columns."""
    line = re.sub(r"(?i)^\s*[#%!/]*\s*(columns?\s*:|the \d+ columns are\s*\|)?", "", line, count=1)
    if re.search(r"(?i)\b(vs|versus|against)\b", line):  # a title, such as "I vs q"
        return []
    fewest = min(max(table.columns) + 1, 3)
    delimited = (split(line, d) for d in (table.delimiter, *DELIMITERS) if d != " ")
    spaced = (re.split(r"\s{2,}", line.strip()), [w.strip('" ') for w in _LABEL.findall(line)])
    # Prose is spaced too, so there it takes two known names and no word too many.
    return [way for way in delimited if fewest <= len(way) <= table.width + 1] + [
        way
        for way in spaced
        if fewest <= len(way) <= table.width
        and sum(bool(_role(label) or inverse_length(label)) for label in way) > 1
    ]


def _fitness(labels: list[str], width: int) -> tuple[bool, int]:
    known = sum(bool(_role(label)) for label in labels)
    return known > 0 and len(labels) == width, known


def _header(table: TextTable) -> list[str]:
    """The labels of the nearest line that names columns, joined with a row of units below."""
    for distance, line in enumerate(reversed(table.preamble[-4:])):
        ways = _labels(line, table)
        labels = max(ways, key=lambda way: _fitness(way, table.width), default=[])
        roles = [_role(label) for label in labels]
        if sum(map(bool, roles)) >= 2 or any(roles) and len(labels) == table.width:
            under = table.preamble[-distance] if distance else ""
            below = [*_labels(under, table), under.lstrip("#%! ").split()]
            units = next((way for way in below if len(way) == len(labels)), [""] * len(labels))
            return [
                f"{label} ({unit})" if inverse_length(unit) else label
                for label, unit in zip(labels, units, strict=True)
            ]
    return []


def _looks_2d(table: TextTable) -> bool:
    first, second = list(table.columns.values())[:2]
    if len(table.columns) < 3 or first.size < 100:
        return False
    return bool(np.mean(first < 0) > 0.1 and np.mean(second < 0) > 0.1)


def _q_unit(label: str, preamble: list[str]) -> float | None:
    unit = inverse_length(label)
    bracketed = re.search(r"[(\[]([^)\]]+)[)\]]", label)
    if unit or bracketed:
        return unit or np.nan
    remarks = (re.search(r"(?i)(?<![a-z])q(?![a-z])(.{0,30})", line) for line in preamble[::-1])
    # stop at the next quantity, or "q, I (1/cm)" would put q in 1/cm
    texts = (re.split(r"(?i)[,;\t]|\b(?:d?i|intensity)\b", r[1])[0] for r in remarks if r)
    return next(filter(None, map(inverse_length, texts)), None)


def _doubts_about_order(values: dict[str, Array]) -> list[str]:
    def rises(role: str) -> bool:
        return role in values and bool(np.all(np.diff(values[role]) > 0))

    if rises("q") or not (rises("I") or rises("dI")):
        return []
    return [
        "The column taken for I or dI rises steadily, and that taken for q does not. "
        "If they are mixed up, put their names q, I and dI in a header."
    ]


def identify(table: TextTable, dataset: int) -> Columns:
    labels = dict(enumerate(_header(table)))
    found: dict[str, list[int]] = {}
    for n, label in labels.items():
        if (role := _role(label)) and n in table.columns:
            found.setdefault(role, []).append(n)
    if len(found.get("2D", [])) > 1 or _looks_2d(table):
        raise ValueError(IS_2D)
    taken = {n for positions in found.values() for n in positions}
    spare = [n for n in table.columns if n not in taken]
    if spare and len(table.columns) > 2 and np.all(np.diff(table.columns[spare[0]]) == 1):
        spare.pop(0)  # row numbers
    named = bool({"q", "I"} & found.keys())
    for role in ("q", "I") if named else ("q", "I", "dI", "dq"):
        if role not in found and spare:
            found[role] = [spare.pop(0)]
    if not {"q", "I"} <= found.keys():
        raise ValueError("it lacks a column of numbers for q or for I")

    count = len(found["I"])
    where = {role: places[min(dataset, len(places) - 1)] for role, places in found.items()}
    label_of = {role: labels.get(n, "") for role, n in where.items()}
    values = {role: table.columns[n] for role, n in where.items()}
    notes = []
    if spare and "dI" not in where:
        ignored = ", ".join(repr(labels.get(n, n + 1)) for n in spare)
        notes.append(f"Ignored the columns {ignored}. Name a column dI if it holds the errors.")
    if not named and "dq" in values and np.nanmedian(values["dq"]) > np.nanmedian(values["q"]):
        del values["dq"]
        notes.append("Ignored the fourth column, which is too large to be the resolution dq.")

    notes += _doubts_about_order(values)

    q_unit = _q_unit(label_of["q"], table.preamble)
    values["I"] = values["I"] * intensity_factor(label_of["I"])
    if "dI" in values and "%" in label_of["dI"]:
        values["dI"] = values["dI"] * np.abs(values["I"]) / 100
    elif "dI" in values:
        own = label_of["dI"] if inverse_length(label_of["dI"]) else label_of["I"]
        values["dI"] = values["dI"] * intensity_factor(own)
    if "dq" in values and q_unit and (dq_unit := inverse_length(label_of["dq"])):
        values["dq"] = values["dq"] * (dq_unit / q_unit if np.isfinite(q_unit) else 1)
    return Columns(values, q_unit, count, notes)
