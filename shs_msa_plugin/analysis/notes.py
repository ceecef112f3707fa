"""A note is a code with values. reports/messages.py has the words."""

from __future__ import annotations

from typing import Any, NamedTuple


class Note(NamedTuple):
    code: str
    """Programs go by it, and docs/warnings.md lists them all."""
    values: dict[str, Any]


def note(code: str, **values: Any) -> Note:
    return Note(code, values)
