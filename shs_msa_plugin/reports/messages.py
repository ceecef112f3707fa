"""The words for each note's code, filled in from its values."""

from __future__ import annotations

from dataclasses import replace

from ..analysis.notes import Note
from ..analysis.result import Result


def text_of(note: Note) -> str:
    return f"{note.code}: {note.values}"


def in_words(result: Result) -> Result:
    stickiness = result.stickiness and result.stickiness | {"reason": f"lead {result._lead:.0f}"}
    return replace(
        result,
        warnings=list(map(text_of, result._notes)),
        warning_codes=[note.code for note in result._notes],
        stickiness=stickiness,
        _notes=(),
    )
