"""Names and numbers in our messages."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def printable(name: str) -> str:
    """A user's text on one line, with control characters and undecodable bytes escaped."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)


def wrapped(text: str, first: str = "  ") -> str:
    indent = " " * len(first)
    return textwrap.fill(
        printable(text), 96, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False
    )


def nearest(word: str, known: Iterable[str]) -> str | None:
    """A name that the word misspells, or else shortens, or else misspells one part of."""
    word, names = word.lower(), list(known)
    parts = {part: name for name in reversed(names) for part in name.split("_") if len(part) > 2}
    longer = [n for n in names if len(word) > 2 and f"_{word}" in f"_{n}"]
    found = [
        *get_close_matches(word, names, 1, 0.8),
        *sorted(longer, key=lambda name: not name.startswith(word)),
        *get_close_matches(word, names, 1, 0.7),
        *map(parts.get, get_close_matches(word, parts, 1, 0.7)),
    ]
    return found[0] if found else None


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    near = nearest(word, names)
    return f"did you mean {near}?" if near else f"choose from {', '.join(names)}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def with_error(value: float, error: float | None) -> str:
    """Two digits of the error, and the value to match."""
    if not error:
        return f"{value:.4g}" + (" (error unknown)" if error is None else "")
    decimals = 1 - math.floor(math.log10(error))
    if not -3 < decimals < 8:
        digits = max(1, decimals + math.floor(math.log10(abs(value) or error)))
        return f"{value:.{min(digits, 9)}e} +- {error:.1e}"
    return f"{value:.{max(decimals, 0)}f} +- {error:.{max(decimals, 0)}f}"


def from_to(low: float, high: float) -> str:
    """A range above 0, in three digits or as many as show its width."""
    digits = next((n for n in (3, 4) if high - low > 2 * high / 10 ** (n - 1)), 5)
    return " to ".join(f"{end:#.{digits}g}".rstrip(".") for end in (low, high))


def natural_order(name: str) -> list[tuple[str, float]]:
    """A key that sorts T5 before T45, and c0.25 before c0.5."""
    pairs = re.findall(r"(\D*)(\d+(?:\.\d+)?)?", name)
    return [(text.casefold(), float(number or -1)) for text, number in pairs]
