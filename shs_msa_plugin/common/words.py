"""What users typed, in our messages."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches


def printable(name: str) -> str:
    """A file name on one line, with control characters and undecodable bytes escaped."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    nearest = get_close_matches(word.lower(), names, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(names)}"
