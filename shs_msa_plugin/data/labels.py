"""The names of a text table's columns, and the role that each gives."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from .axis import names_another_axis
from .table import VAGUE_WIDTH
from .text_table import DELIMITERS, TextTable, split
from .units import inverse_length, is_unit_of_angle, unit_of_intensity

_OF_Q = 1e3  # in 1/cm: smaller units, such as 1/cm, are those of I
_LONGEST = 100  # characters of a name
# Words that tell where a column came from, and not what it is.
_ASIDE = (
    r"(m?dsm|m?smr|mod|mag|nominal|mean|avg|average|exp(erimental|t)?|obs(erved)?|meas(ured)?"
    r"|abs(olute)?|norm(ali[sz]ed)?|corr(ected)?|sub(tracted)?|radial|lineprof(ile)?"
    r"|data|values?|vec(tor)?|extrap(olated)?)*"
)
_Q = rf"{_ASIDE}(q|x|k|momentumtransfer|scatteringvector|wavevector|s(?=exp|obs)){_ASIDE}"
_I = (
    rf"{_ASIDE}(i|j(?=exp)|y|int|intensity|intensities|counts?|cps|signal|crosssection|expt?)"
    rf"{_ASIDE}((of)?[qs])?"
)
_ERROR = (
    rf"{_ASIDE}(d|e|s|u|delta|δ|σ|dsig|sig|sigma|e?sd|std|stdev|(std|standard)?(dev|deviation|errs?"
    r"|errors?|errorbars?)|unc|uncertainty|uncertainties)"
)
_ROOT = r"(sqrt|squareroot|root)(of)?"  # the error of a count
_WIDTH = rf"({_ERROR}?[fh]whm{_ERROR}?|res|resolution|{_ERROR})"
_FIT = r"(fit(ted)?|calc(ulated)?|model|theo(ry|r)?|reg)"
_PART = rf"{_ASIDE}q([xyz]|xy|r|par(allel)?|perp)"  # one component of q
_ROLES = {
    "q": _Q,
    "I": _I,
    "dq": rf"{_WIDTH}(of|in)?({_Q}|{_PART})([fh]whm|q)?|({_Q}|{_PART}){_WIDTH}([fh]whm)?"
    r"|(res|resolution|[fh]whm)([fh]whm)?",
    "dI": rf"{_ERROR}(of|in)?{_I}|{_I}{_ERROR}((of)?q)?|(?!s$|d$|u$){_ERROR}{_ASIDE}"
    rf"|{_ROOT}({_I})?",
    "slit length": r"dql|dxl|slit(length|height)",
    "slit width": r"dqw|dxw|slitwidth",
    "attenuator": r"attenuat(or|ion)",
    "fit": rf"({_I}|q)?{_FIT}({_I})?{_ASIDE}",
    "2D": _PART,
}
_NO_INTENSITY = {
    r"(d|delta)?s(_?(m|eff))?\s*[(\[]\s*[qk]\s*[)\]]|s_?of_?q|sq\b"
    r"|structure.?factor": "a structure factor",
    r"[pg]\s*[(\[]\s*r\s*[)\]]|[pg]_?of_?r|pr\b|pddf|rdf": "a function of distance, such as P(r)",
    r"[dnfv]v?\s*[(\[]\s*[rd]\s*[)\]]|(size|volume|number).?distribution": "a size distribution",
    r"(log|ln|lg)(10)?[\s_(]*i(?![a-z])|i(\(q\))?\s*[*·x]?\s*q\s*(\^|\*\*)\s*\d"
    r"|q\s*(\^|\*\*)\s*\d\s*[*·x]?\s*i(?![a-z])": "a function of I, as in a Kratky plot",
    r"reflectivity|r\s*[(\[]\s*qz?\s*[)\]]": "a reflectivity",
    r"transmission|absorbance": "a transmission",
    r"g2(?![a-z])|(auto)?correlation": "a correlation function",
}
# a word or a quoted phrase, with any unit that follows it: "q (1/nm)", "q / nm", "q 1/nm"
_LABEL = re.compile(r"""(?:"[^"]*"|[^\s(\["]|\s?[(\[][^)\]]*[)\]]|\s1?/\s?|\s(?=\S+-1\b))+""")


def no_intensity(label: str) -> str | None:
    """What the label names, if that is plainly something else than I."""
    kinds = _NO_INTENSITY.items()
    return next((kind for words, kind in kinds if re.match(rf"(?i)\W*({words})", label)), None)


def _letters(label: str) -> str:
    """The label without its unit, digits and signs. I(q) becomes iq, and I^0.5 sqrti."""
    name = re.sub(r"[(\[]\s*[qisy]\s*[)\]]", lambda m: m[0][1:-1], label.lower())
    name = re.sub(r"^√|^(?=\w+\s*(\^|\*\*)[({]?(0?\.5|1/2))", "sqrt", name)
    name = re.sub(rf"[(\[]\s*(?![edsu]\s*[)\]])({_WIDTH}|{_FIT})\s*[)\]]", r"\1", name)  # I0(err)
    name = re.split(r"[(\[,*]|\s+in\s+(?![iq]\b)|1?/|[\s_](?:inv|per|[a-zå]+\^?\{?-1)", name)[0]
    return re.sub(r"[\W\d_]", "", name)


@lru_cache(4096)
def role_of(label: str) -> str | None:
    if len(label) > _LONGEST:
        return None
    if no_intensity(label):
        return "other"
    if names_another_axis(label):
        return "axis"
    name = _letters(label)
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, name)), None)


def names_error_of(label: str, signal: str) -> bool:
    """Whether it is the signal's name, whatever that is, with a word for errors: dR beside R."""
    if max(len(label), len(signal)) > _LONGEST or not (name := _letters(signal)):
        return False
    pattern = rf"({_ERROR}|{_ROOT})(of|in)?{name}|{name}(?![sdu]$){_ERROR}"
    return bool(re.fullmatch(pattern, _letters(label)))


def roles_of(labels: Sequence[str]) -> list[str | None]:
    """Some names mean something only beside others."""
    roles = list(map(role_of, labels))
    for n, label in enumerate(labels):
        # Irena and Nika: Q_name, R_name, S_name and W_name
        if re.match(r"(?i)q_", label) and f"r{label[1:].lower()}" in map(str.lower, labels):
            for m, other in enumerate(labels[n : n + 4], n):
                if other[1:].removesuffix(f" {VAGUE_WIDTH}") == label[1:]:
                    roles[m] = {"q": "q", "r": "I", "s": "dI", "w": "dq"}.get(other[0].lower())
    of_q = inverse_length(labels[roles.index("q")]) if "q" in roles else None
    of_intensity = unit_of_intensity(labels[roles.index("I")]) if "I" in roles else None
    for n, label in enumerate(labels):  # an error in the unit of q, such as QtiSAS's Sigma[1/A]
        unit = unit_of_intensity(label) if roles[n] == "dI" else None
        if unit and unit > _OF_Q and unit != of_intensity and inverse_length(label) == of_q:
            roles[n] = "dq"
    if roles and "q" not in roles and "I" in roles and re.match(r"s(?!\w)", labels[0]):
        roles[0] = "q"  # as ATSAS calls it
    return roles


def _labels(line: str, table: TextTable) -> list[list[str]]:
    """The line cut as the numbers are. Failing that, each way that gives about as many labels."""
    indent = line[: len(line) - len(line.lstrip("\t"))]  # columns with no label, or a layout
    line = re.sub(
        r"(?i)^[\s#%!/]*(columns?\s*:|the \d+ columns are\s*\||L (?=q\*))?", "", line, count=1
    )
    # a flag or a figure, such as Mantid's Distribution=true
    line = re.sub(r"[\s|][\w^]+= {0,9}[\w.+-]+$", "", line.rstrip(" ")).rstrip("| ")
    if re.search(r"(?i)\b(vs|versus|against)\b", line):  # a title, such as "I vs q"
        return []
    fewest = min(max(table.columns) + 1, 3)
    own = [split(text, table.delimiter) for text in (line, indent + line) if table.delimiter != " "]
    if own := [way for way in own if sum(map(bool, way)) >= min(fewest, len(table.columns))]:
        return own
    if len(line) > _LONGEST * table.width:
        return []
    delimited = [split(line, d) for d in DELIMITERS if d != " "]
    words = [word.strip('" ') for word in _LABEL.findall(" ".join(line.split()))]
    # Prose is spaced too, so there it takes two known names and no word too many.
    return [way for way in delimited if fewest <= len(way) <= table.width + 1] + [
        way
        for way in (re.split(r"\s{2,}", line.strip()), words)
        if fewest <= len(way) <= table.width
        and sum(map(any, zip(roles_of(way), map(inverse_length, way), strict=True))) > 1
    ]


def _fitness(labels: list[str], width: int) -> tuple[bool, bool, int]:
    known = sum(map(bool, roles_of(labels)))
    return known > 1, known > 0 and len(labels) == width, known


def _are_letters(labels: list[str]) -> bool:
    """As a spreadsheet heads its columns."""
    is_single = len(labels) > 2 and all(len(label) == 1 for label in labels)
    return is_single and all(ord(b) - ord(a) == 1 for a, b in pairwise(labels))


def _with_unit(label: str, unit: str) -> str:
    is_unit = inverse_length(unit) or is_unit_of_angle(unit) or unit.strip("()[]") == "%"
    return f"{label} ({unit})" if is_unit else label


def column_labels(lines: Sequence[str], table: TextTable) -> list[str]:
    """The labels of the nearest line that names columns, joined with a row of units below."""
    for distance, line in enumerate(reversed(lines[-4:])):
        ways = _labels(line, table)
        labels = max(ways, key=lambda way: _fitness(way, table.width), default=[])
        if any(re.fullmatch(r"[\d.,eE+-]{0,30}\d\.?|in\b.*", label) for label in labels[1:]):
            continue  # a setting and its value, or a remark such as "q in 1/nm"
        roles = roles_of(labels)
        if _are_letters(labels):
            return []
        if sum(map(bool, roles)) >= 2 or any(roles) and len(labels) == table.width:
            under = lines[-distance] if distance else ""
            below = [*_labels(under, table), under.lstrip("#%! ").split()]
            units = next((way for way in below if len(way) == len(labels)), [""] * len(labels))
            return list(map(_with_unit, labels, units))
    return []
