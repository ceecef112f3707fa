"""What the lines around a table say, in the spellings of instrument software."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..common.numbers import parse_number

_LONGEST = 500  # characters of a line that can hold a setting
# A space stands for any gap between words, or none.
_SPELLINGS = {
    "axis": r"(scan )?axis( x)?|x (axis|label|title|quantity)( label| title| name)?|content x"
    r"|abscissa|scan type",
    "unit": r"(angular|q|x)( axis)? units?|(scan )?units? (of )?[xq]|axis units?|^units?",
    "wavelength": r"(k alpha 1 )?(wave length|lambda|λ)( alpha 1| 1)?|wl 1|k alpha 1",
    "wavelength unit": r"(wave length|lambda) units?",
    "energy": r"energy",
    "slit length": r"slit (length|height)",
}
_SETTINGS = {
    fact: re.compile(
        rf"(?i)(?<![a-z])(?:{words.replace(' ', '[ _.-]?')})(?![a-z\d]|_[a-z])\s*"
        r"(?:[(\[](?P<unit>[^)\]]*)[)\]])?(?:[\s:=,;\"'_]|of\b|is\b)*(?P<text>[^\s:=,;\"'].*)"
    )
    for fact, words in _SPELLINGS.items()
}
_AMOUNT = re.compile(r"(?i)(\d*[.,]?\d+(?:e[+-]?\d+)?)\.?[\s,;(\[\"']*([^\s,;)\]\"']*)")


class Amount(NamedTuple):
    value: float
    unit: str


def shortened(lines: Iterable[str]) -> list[str]:
    return [" ".join(line[:_LONGEST].split()).lstrip("#%!*; ") for line in lines]


def _found(lines: Iterable[str], fact: str) -> Iterator[re.Match[str]]:
    return filter(None, map(_SETTINGS[fact].search, lines))


def words(lines: Iterable[str], fact: str) -> list[str]:
    """What follows each mention of the fact."""
    return [match["text"].strip("\"' ") for match in _found(lines, fact)]


def amounts(lines: Iterable[str], fact: str) -> Iterator[Amount]:
    """The number at each mention, with a unit from before or behind it."""
    for match in _found(lines, fact):
        if number := _AMOUNT.match(match["text"]):
            yield Amount(parse_number(number[1]), match["unit"] or number[2])
