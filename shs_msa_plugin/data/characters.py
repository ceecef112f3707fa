"""From a file's bytes to text. Every reader of text goes through this."""

from __future__ import annotations

import math

from charset_normalizer import from_bytes

_UNICODE = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# A table has too few words to tell code pages apart, so only the Western one is offered. Others
# differ from it in words, never in digits.
_WESTERN = ["cp1252", "latin_1"]


def decode(content: bytes) -> str:
    """With one kind of line ending, whatever system wrote it."""
    is_utf_8 = content.decode(errors="ignore").encode() == content  # no code page is, by chance
    offered = _UNICODE if is_utf_8 else _UNICODE + _WESTERN
    # Numbers look like noise to a judge of prose, so no amount of that rules an encoding out.
    found = from_bytes(content, 1, 4096, threshold=math.inf, cp_isolation=offered).best()
    return str(found).replace("\r\n", "\n").replace("\r", "\n")
