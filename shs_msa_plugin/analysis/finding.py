"""The fit to report, with all that was learnt on the way to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..common.numbers import Values
from ..fitting.fit import Fit
from .trial import Trial
from .verdict import Doubt, Notice


@dataclass(frozen=True, eq=False)
class Finding:
    fit: Fit
    added: Sequence[str] = ()
    """What the fit adds to the one that was asked for."""
    trial: Trial | None = None
    """The rival fits with and without adhesion, if any were made."""
    notes: Sequence[Notice | Doubt] = ()
    earlier: Sequence[Fit] = ()
    """The fits that gave the values which this one holds, the latest first."""
    remark: str = ""
    """To follow a detection."""
    spanned: Sequence[Values] = ()
    """States that the range of adhesion must hold too."""
    better: Fit | None = None
    """A fit of another model that beats it."""
    mended: Fit | None = None
    """A fit with the measurement put right, if that is blamed."""
    sizes: dict[str, Any] | None = None
    """Their distribution, if it was free."""
    undetermined: Sequence[str] = ()
    """The names of values that other fits put elsewhere, whatever their errors say."""

    def noting(self, *notes: Notice | Doubt | None) -> Finding:
        return replace(self, notes=[*self.notes, *filter(None, notes)])

    @property
    def doubts(self) -> list[Doubt]:
        return [note for note in self.notes if isinstance(note, Doubt)]

    @property
    def warnings(self) -> list[Notice]:
        return [Notice(note.code, note.text) for note in self.notes if note.code]

    def has(self, code: str) -> bool:
        return any(note.code == code for note in self.notes)
