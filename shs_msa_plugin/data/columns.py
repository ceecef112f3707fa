"""Telling which columns are q, I, dI and dq. A label is a guess, which the numbers may overrule."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ..common.numbers import Array
from .evidence import Curve, counts_rows, direction
from .labels import role_of
from .table import Table
from .units import relative_to

_PLAUSIBLE = 4.0  # the factor by which errors may differ from the scatter of I
ADVICE = "--columns overrules this."


def labelled(table: Table) -> dict[str, list[int]]:
    """The columns whose labels suggest each role."""
    found: dict[str, list[int]] = {}
    for n, label in table.labels.items():
        if (role := role_of(label)) and n in table.columns:
            found.setdefault(role, []).append(n)
    # Xenocs' Sig(q) is a function of q, as I(q) is, and not the sigma of q
    functions = [n for n in found.get("dq", []) if re.search(r"(?i)\(q\)", table.labels[n])]
    if (
        functions
        and "dI" not in found
        and not re.search("(?i)res|fwhm", table.labels[functions[0]])
    ):
        found["dI"], found["dq"] = functions, [n for n in found["dq"] if n not in functions]
    if "axis" in found and "q" not in found and found["axis"][0] <= found.get("I", [1])[0]:
        found["q"] = found["axis"]
    return {role: places for role, places in found.items() if places and role != "axis"}


def is_blank(column: Array) -> bool:
    """Programs fill a column that they have no values for with 0, -1 or nothing."""
    return bool(np.all(np.isnan(column) | (column == 0) | (column == -1)))


class _Identification:
    def __init__(self, table: Table) -> None:
        self.table, self.columns = table, table.columns
        found = labelled(table)
        self.roles = {
            role: places[min(table.side, len(places) - 1)] for role, places in found.items()
        }
        taken = {n for places in found.values() for n in places}
        self.spare = [n for n in self.columns if n not in taken]
        self.spare = [n for n in self.spare if len(self.columns) < 3 or not self._is_bookkeeping(n)]
        self.notes: list[str] = []

    def _is_bookkeeping(self, n: int) -> bool:
        """Row numbers, or a setting that comes before the curve."""
        column = self.columns[n]
        is_early = not self._is_unnamed(n) or n in list(self.columns)[:2]
        return (
            counts_rows(column) or is_early and column[0] != 0 and bool(np.all(column == column[0]))
        )

    def _take(self, role: str, n: int) -> None:
        """A column that loses its role becomes spare."""
        self.roles = {other: place for other, place in self.roles.items() if place != n}
        displaced = [self.roles[role]] if role in self.roles else []
        self.spare = sorted({*self.spare, *displaced} - {n})
        self.roles[role] = n

    def _is_unnamed(self, n: int) -> bool:
        return not self.table.labels.get(n)

    def _guess(self, role: str, usual: int) -> None:
        """`usual` is where the role lies among the columns that are not bookkeeping."""
        if not self.spare:
            raise ValueError("it lacks a column of numbers for q or for I")
        n, is_clear = self.spare[0], len(self.spare) < 3 or not self.table.labels
        rising = [other for other in self.spare if direction(self.columns[other]) > 0]
        if role == "q" and rising and np.mean(np.diff(self.columns[n]) > 0) < 0.6:
            n, is_clear = n if direction(self.columns[n]) else rising[0], False
        is_usual = sorted([*self.roles.values(), *self.spare]).index(n) == usual
        if len(self.spare) > 1 and not (is_clear and is_usual):
            self.notes.append(f"Took {self.table.name(n)} for {role}, as a guess. {ADVICE}")
        self._take(role, n)

    def find_curve(self) -> None:
        is_named = "I" in self.roles
        for usual, role in enumerate(("q", "I")):
            if role not in self.roles:
                self._guess(role, usual)
        errors = [self.roles["dI"]] if "dI" in self.roles else []
        for n in errors if is_named else self.spare[:2]:
            if reason := self._why_truer_intensity(n):
                self.notes.append(f"Took {self.table.name(n)} for I, since {reason}. {ADVICE}")
                self._take("I", n)
                break

    def _why_truer_intensity(self, n: int) -> str | None:
        q, current, other = (self.columns[place] for place in (self.roles["q"], self.roles["I"], n))
        curve, name = Curve(q, other), self.table.name(self.roles["I"])
        if np.mean(other > 2 * current) > 0.8 and curve.error_mismatch(current) < _PLAUSIBLE:
            return f"{name} is as large as its scatter"
        if curve.is_noisy and curve.is_followed_by(current) and not Curve(q, current).is_noisy:
            return f"{name} follows it smoothly, as a fit does"
        return None

    def find_errors(self, curve: Curve) -> None:
        def mismatch(n: int) -> float:
            return curve.error_mismatch(self.columns[n])

        unnamed = [n for n in self.spare if self._is_unnamed(n)]
        first = self.roles.get("dI", unnamed[0] if unnamed else None)
        if first is not None and curve.is_followed_by(self.columns[first]):
            self.notes.append(f"Ignored {self.table.name(first)}, which follows I as a fit does.")
            self.roles.pop("dI", None)
            self.spare, first = [n for n in self.spare if n != first], None
        if first is not None:
            self._take("dI", first)
        others = [*self.spare, *(self.roles[role] for role in {"dq"} & self.roles.keys())]
        best = min(others, key=mismatch, default=None)
        if best is not None and self._are_truer_errors(curve, best, first):
            reason = "since it is as large as the scatter of I"
            self.notes.append(f"Took {self.table.name(best)} for dI, {reason}. {ADVICE}")
            self._take("dI", best)
        elif (
            first in unnamed
            and 10 < mismatch(first) < math.inf
            and curve.is_resolution(self.columns[first])
        ):
            doubt = "it is unlike the scatter of I, and may be the resolution dq"
            self.notes.append(f"Took {self.table.name(first)} for dI, but {doubt}. {ADVICE}")

    def _are_truer_errors(self, curve: Curve, n: int, first: int | None) -> bool:
        column = self.columns[n]
        mismatch = curve.error_mismatch(column)
        # a resolution may be near the scatter by chance, but hardly all along the curve
        if mismatch > (1.5 if curve.is_resolution(column) else _PLAUSIBLE):
            return False
        if first is None:
            return True
        margin = 1.5 if curve.is_resolution(self.columns[first]) else 3.0
        return curve.error_mismatch(self.columns[first]) > margin * mismatch

    def find_resolution(self, curve: Curve) -> None:
        if self.roles.keys() & {"dq", "slit length", "slit width"}:
            n = self.roles.get("dq")
            is_absolute = n is not None and not relative_to("q", self.table.labels[n])
            if n is not None and is_absolute and not curve.is_small_against_q(self.columns[n]):
                self.notes.append(f"Ignored {self.table.name(n)}, which is too large to be dq.")
                del self.roles["dq"]
            return
        usable = [n for n in self.spare if not is_blank(self.columns[n])]
        likely = [n for n in usable if curve.is_resolution(self.columns[n])]
        if likely and likely[0] == usable[0] and self._may_be_resolution(likely[0]):
            self._take("dq", likely[0])
        elif likely:
            name = self.table.name(likely[0])
            self.notes.append(f"Ignored {name}, though it could be the resolution dq. {ADVICE}")
        elif usable and self._is_unnamed(usable[0]):
            self.notes.append(
                f"Ignored {self.table.name(usable[0])}, {self._why_not(curve, usable[0])}."
            )
        elif usable and "dI" not in self.roles:
            ignored = ", ".join(map(self.table.name, usable))
            self.notes.append(f"Ignored {ignored}. If the errors are there, say so with --columns.")

    def _may_be_resolution(self, n: int) -> bool:
        """Unnamed, or named dI in a table whose labels have just been found swapped."""
        return self._is_unnamed(n) or role_of(self.table.labels[n]) == "dI"

    def _why_not(self, curve: Curve, n: int) -> str:
        if curve.is_followed_by(self.columns[n]):
            return "which follows I as a fit does"
        if not curve.is_small_against_q(self.columns[n]):
            return "which is too large to be the resolution dq"
        return "which is not smooth like a resolution dq"


def identified(table: Table) -> Table:
    if table.roles is not None:
        return table
    found = _Identification(table)
    found.find_curve()
    curve = Curve(*(table.columns[found.roles[role]] for role in ("q", "I")))
    found.find_errors(curve)
    found.find_resolution(curve)
    return replace(table, roles=found.roles, notes=[*table.notes, *found.notes])
