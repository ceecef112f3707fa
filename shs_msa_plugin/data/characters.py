"""From a file's bytes to text, and from text to a number. Every reader goes through these."""

from __future__ import annotations

import math
import re
import unicodedata

from charset_normalizer import from_bytes

# A table has too few words to tell code pages apart, so only the Western one is offered. Others
# differ from it in words, never in digits.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{groups}' ’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[ed][+-]?\d+)?(?: ?%)?",
        re.I | re.A,
    )
    for mark, groups in ((".", ","), (",", "."))
}


def decode(content: bytes) -> str:
    """With one kind of line ending, whatever system wrote it."""
    # Numbers look like noise to a judge of prose, so no amount of that rules an encoding out.
    found = from_bytes(content, 1, 4096, threshold=math.inf, cp_isolation=_ENCODINGS).best()
    return str(found).replace("\r\n", "\n").replace("\r", "\n")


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
