"""The names of a text table's columns, and the role that each suggests."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from .axis import names_another_axis
from .text_table import DELIMITERS, TextTable, split
from .units import inverse_length

_Q = r"(dsm|smr|mod|mag)?(q|x|k|qvalues?|qvec(tor)?|momentumtransfer|scatteringvector|wavevector)"
_I = (
    r"(dsm|smr)?(i|y|iq|iofq|int|intensity|intensities|counts?|iabs|iexp|jexp|expt?|iobs|signal"
    r"|crosssection)"
)
_ERROR = (
    r"(dsm|smr)?(d|e|s|delta|δ|σ|dsig|sig|sigma|sd|std|stdev|stddev|stderr|dev|errs?|errors?|unc"
    r"|uncertainty)"
)
_WIDTH = rf"({_ERROR}?fwhm{_ERROR}?|res|resolution|{_ERROR})"
_ROLES = {
    "q": _Q,
    "I": _I,
    "dq": rf"{_WIDTH}(of|in)?{_Q}(fwhm|q)?|{_Q}{_WIDTH}(fwhm)?|(res|resolution|fwhm)(fwhm)?",
    "dI": rf"{_ERROR}(of|in)?{_I}|{_I}{_ERROR}|(?!s$|d$){_ERROR}|standard(deviation|error)",
    "slit length": r"dql|dxl|slit(length|height)",
    "slit width": r"dqw|dxw|slitwidth",
    "2D": r"q[xyz]",
}
# a word or a quoted phrase, with any unit that follows it: "q (1/nm)", "q / nm", "q 1/nm"
_LABEL = re.compile(r"""(?:"[^"]*"|[^\s(\["]|\s*[(\[][^)\]]*[)\]]|\s+1?/\s*|\s+(?=\S+-1\b))+""")


def role_of(label: str) -> str | None:
    """Match the label's letters, after I(q) has become Iq and the unit has been cut off."""
    if names_another_axis(label):
        return "axis"
    name = re.sub(r"[(\[]\s*[qiy]\s*[)\]]", lambda m: m[0][1:-1], label.lower())
    name = re.split(r"[(\[,]|\s+in\s+(?![iq]\b)|1?/|[\s_](?:inv|per|[a-zå]+\^?\{?-1)", name)[0]
    name = re.sub(r"[\W\d_]", "", name)
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, name)), None)


def _labels(line: str, table: TextTable) -> list[list[str]]:
    """Each way of cutting a line into about as many labels as the table has columns."""
    indent = line[: len(line) - len(line.lstrip("\t"))]  # columns with no label, or a layout
    line = re.sub(r"(?i)^\s*[#%!/]*\s*(columns?\s*:|the \d+ columns are\s*\|)?", "", line, count=1)
    line = re.sub(r"\s+\w+=\w+\s*$", "", line)  # a flag, such as Mantid's Distribution=true
    if re.search(r"(?i)\b(vs|versus|against)\b", line):  # a title, such as "I vs q"
        return []
    fewest = min(max(table.columns) + 1, 3)
    delimited = [split(line, d) for d in (table.delimiter, *DELIMITERS) if d != " "]
    delimited += [split(indent + line, "\t")] if indent and table.delimiter == "\t" else []
    spaced = (re.split(r"\s{2,}", line.strip()), [w.strip('" ') for w in _LABEL.findall(line)])
    # Prose is spaced too, so there it takes two known names and no word too many.
    return [way for way in delimited if fewest <= len(way) <= table.width + 1] + [
        way
        for way in spaced
        if fewest <= len(way) <= table.width
        and sum(bool(role_of(label) or inverse_length(label)) for label in way) > 1
    ]


def _fitness(labels: list[str], width: int) -> tuple[bool, bool, int]:
    known = sum(bool(role_of(label)) for label in labels)
    return known > 1, known > 0 and len(labels) == width, known


def _are_letters(labels: list[str]) -> bool:
    """As a spreadsheet heads its columns."""
    is_single = len(labels) > 2 and all(len(label) == 1 for label in labels)
    return is_single and all(ord(b) - ord(a) == 1 for a, b in pairwise(labels))


def column_labels(lines: Sequence[str], table: TextTable) -> list[str]:
    """The labels of the nearest line that names columns, joined with a row of units below."""
    for distance, line in enumerate(reversed(lines[-4:])):
        ways = _labels(line, table)
        labels = max(ways, key=lambda way: _fitness(way, table.width), default=[])
        if any(re.fullmatch(r"[\d.,eE+-]*\d\.?|in\b.*", label) for label in labels[1:]):
            continue  # a setting and its value, or a remark such as "q in 1/nm"
        roles = [role_of(label) for label in labels]
        if _are_letters(labels):
            return []
        if sum(map(bool, roles)) >= 2 or any(roles) and len(labels) == table.width:
            under = lines[-distance] if distance else ""
            below = [*_labels(under, table), under.lstrip("#%! ").split()]
            units = next((way for way in below if len(way) == len(labels)), [""] * len(labels))
            return [
                f"{label} ({unit})" if inverse_length(unit) or _is_angle_unit(unit) else label
                for label, unit in zip(labels, units, strict=True)
            ]
    return []


def _is_angle_unit(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)\W*(deg(rees?)?|m?rad(ians?)?|°)\W*", text))
