"""Telling which columns are q, I, dI and dq. A name decides; the numbers only settle a guess."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..common.numbers import Array
from .evidence import Curve, counts_rows, direction
from .labels import names_error_of, no_intensity, role_of, roles_of
from .table import RESOLUTIONS, Table

_PLAUSIBLE = 4.0  # the factor by which errors may differ from the scatter of I
_ALONG_Q = ("q", *RESOLUTIONS)
ADVICE = "--columns overrules this."
_MISNAMED = "If that name is wrong, --columns overrules it."


def labelled(table: Table) -> dict[str, list[int]]:
    """The columns whose labels give each role."""
    found: dict[str, list[int]] = {}
    places = [n for n in table.own_columns if n in table.labels]
    for n, role in zip(places, roles_of([table.labels[n] for n in places]), strict=True):
        if role:
            found.setdefault(role, []).append(n)
    # Xenocs' Sig(q) is a function of q, as I(q) is, and not the sigma of q
    functions = [n for n in found.get("dq", []) if re.search(r"(?i)\(q\)", table.labels[n])]
    is_error = functions and not re.search("(?i)res|fwhm", table.labels[functions[0]])
    if is_error and "dI" not in found:
        found["dI"], found["dq"] = functions, [n for n in found["dq"] if n not in functions]
    # of two widths, as QtiSAS writes, the one that says what it is
    found.get("dq", []).sort(key=lambda n: not re.search("(?i)sig|σ|[fh]whm", table.labels[n]))
    found.get("dI", []).sort(key=lambda n: bool(re.search("(?i)sqrt|√", table.labels[n])))
    varying = [n for n in found.pop("2D", []) if np.ptp(np.nan_to_num(table.columns[n]))]
    is_cut = any(direction(table.columns[n]) for n in found.get("q", []))  # a line profile
    if len(varying) > 1 and not is_cut:
        found["2D"] = varying
    elif varying and "q" not in found:  # a cut through an image
        found["q"] = varying
    if "axis" in found and "q" not in found and found["axis"][0] <= found.get("I", [1])[0]:
        found["q"] = found["axis"]
    return {role: places for role, places in found.items() if places and role != "axis"}


def holds_no_measurement(table: Table) -> bool:
    """Whether its labels name something else instead, such as P(r) or a fitted curve."""
    found = labelled(table)
    is_fit_alone = "fit" in found and len(table.own_columns) == 2
    return "I" not in found and ("other" in found or is_fit_alone)


def is_blank(column: Array) -> bool:
    """Programs fill a column that they have no values for with 0, -1 or nothing."""
    return bool(np.all(np.isnan(column) | (column == 0) | (column == -1)))


def _is_like(first: Array, other: Array) -> bool:
    """As one curve's q is like another's."""
    if not direction(first) or direction(other) != direction(first):
        return False
    return bool(0.3 < np.nanmax(other) / np.nanmax(first) < 3)


def _repeats(table: Table) -> list[list[int]]:
    """The columns in groups that each start with a q of their own, or else as one group."""
    places, found = list(table.columns), labelled(table)
    named = {n: role for role, own in found.items() for n in own}
    for size in (size for size in range(2, 7) if len(places) % size == 0 < len(places) - size):
        groups = [places[start : start + size] for start in range(0, len(places), size)]
        first = table.columns[places[0]]
        if all(
            named.get(i) in (None, "I")
            and direction(table.columns[i]) != direction(table.columns[q])
            and (named[q] == "q" if q in named else _is_like(first, table.columns[q]))
            for q, i, *_ in groups
        ):
            return groups
    return [places]


def _companions(found: dict[str, list[int]], side: int) -> Iterator[int]:
    """Several I share the q and dq before them, and keep the dI behind them."""
    own, end = [*found["I"], math.inf][side : side + 2]
    for role, places in found.items():
        before = [n for n in places if n < own]
        behind = [n for n in places if own < n < end]
        if len(places) == len(found["I"]):
            yield places[side]
        elif role == "q" and before:  # of neighbours, as of a nominal and a mean q, the first
            yield max(n for n in before if n - 1 not in before)
        else:
            yield from behind[:1] or (before[-1:] or places[:1] if role != "dI" else [])


def side_by_side(table: Table) -> list[Table]:
    """One for each curve."""
    found, groups = labelled(table), _repeats(table)
    if len(groups) == 1 and (count := len(found.get("I", []))) > 1:
        groups = [sorted(_companions(found, side)) for side in range(count)]
    return [replace(table, span=group) for group in groups]


class _Identification:
    def __init__(self, table: Table) -> None:
        self.table, self.columns = table, {n: table.columns[n] for n in table.own_columns}
        found = labelled(table)
        found |= {"dI": found["dI"][:1]} if "dI" in found else {}  # a second may be dq
        taken = {n for places in found.values() for n in places}
        taken |= {n for n in self.columns if role_of(table.labels.get(n, "")) == "2D"}
        self.spare = [n for n in self.columns if n not in taken]
        self.spare = [n for n in self.spare if len(self.columns) < 3 or not self._is_bookkeeping(n)]
        others, fits = found.pop("other", []), found.pop("fit", [])
        if others and "I" not in found:
            kind = no_intensity(table.labels[others[0]])
            raise ValueError(
                f"its {table.name(others[0])} is {kind}, not an intensity. {_MISNAMED}"
            )
        self.spare = self.spare or ([] if "I" in found else fits)  # a calculated curve alone
        self.roles = {role: places[0] for role, places in found.items()}
        self.named = set(self.roles)
        self.notes: list[str] = []
        if "q" in found and role_of(table.labels[found["q"][0]]) == "2D":
            if any(re.fullmatch(r"(?i)r(efl\w*)?", label) for label in table.labels.values()):
                raise ValueError(f"it holds a reflectivity, not an intensity. {_MISNAMED}")
            self.notes.append(
                f"Took {table.name(found['q'][0])} for q. It is one component of q, so that holds "
                "only for a cut through the beam, in a sample that has no preferred direction."
            )

    def _is_bookkeeping(self, n: int) -> bool:
        """Row numbers, weights of 1, or a setting that comes before the curve."""
        column = self.columns[n]
        is_early = not self._is_unnamed(n) or n in list(self.columns)[:2] or column[0] == 1
        return (
            counts_rows(column) or is_early and column[0] != 0 and bool(np.all(column == column[0]))
        )

    def _take(self, role: str, n: int) -> None:
        """A column that loses its role becomes spare."""
        displaced = [self.roles[role]] if role in self.roles else []
        self.spare = sorted({*self.spare, *displaced} - {n})
        self.roles[role] = n

    def _is_unnamed(self, n: int) -> bool:
        return not self.table.labels.get(n)

    def _guess(self, role: str, usual: int) -> None:
        """`usual` is where the role lies among the columns that are not bookkeeping."""
        if not self.spare:
            raise ValueError("it lacks a column of numbers for q or for I")
        n, is_clear = self.spare[0], len(self.spare) < 3 or all(map(self._is_unnamed, self.spare))
        rising = [other for other in self.spare if direction(self.columns[other]) > 0]
        if role == "q" and rising and np.mean(np.diff(self.columns[n]) < 0) > 0.4:
            n, is_clear = n if direction(self.columns[n]) else rising[0], False
        is_usual = sorted([*self.roles.values(), *self.spare]).index(n) == usual
        if len(self.spare) > 1 and not (is_clear and is_usual):
            self.notes.append(f"Took {self.table.name(n)} for {role}, as a guess. {ADVICE}")
        self._take(role, n)

    def find_curve(self) -> None:
        for usual, role in enumerate(("q", "I")):
            if role not in self.roles:
                self._guess(role, usual)
        for n in () if "I" in self.named else self.spare[:2]:
            if reason := self._why_truer_intensity(n):
                self.notes.append(f"Took {self.table.name(n)} for I, since {reason}. {ADVICE}")
                self._take("I", n)
                break
        labels, signal = self.table.labels, self.table.labels.get(self.roles["I"], "")
        errors = [n for n in self.spare if names_error_of(labels.get(n, ""), signal)]
        if errors and "dI" not in self.named:
            self._take("dI", errors[0])
            self.named.add("dI")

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

        first = next(filter(self._is_unnamed, self.spare), None)
        if first is not None and curve.is_followed_by(self.columns[first]):
            self.notes.append(f"Ignored {self.table.name(first)}, which follows I as a fit does.")
            self.spare, first = [n for n in self.spare if n != first], None
        if first is not None:
            self._take("dI", first)
        best = min(self.spare, key=mismatch, default=None)
        if best is not None and self._are_truer_errors(curve, best, first):
            reason = "since it is as large as the scatter of I"
            self.notes.append(f"Took {self.table.name(best)} for dI, {reason}. {ADVICE}")
            self._take("dI", best)
        elif (
            first is not None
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
        usable = [n for n in self.spare if not is_blank(self.columns[n])]
        likely = [n for n in usable if curve.is_resolution(self.columns[n])]
        if likely and likely[0] == usable[0] and self._is_unnamed(likely[0]):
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
    if "dI" not in found.named:
        found.find_errors(curve)
    if found.named.isdisjoint(RESOLUTIONS):
        found.find_resolution(curve)
    return replace(table, roles=found.roles, notes=[*table.notes, *found.notes])


def own_label(table: Table, role: str, n: int) -> str:
    """The label whose unit holds for column n in this role: none, if it names another quantity."""
    label = table.labels.get(n, "")
    named = None if table.is_structured else role_of(label)
    is_function = "(q)" in label.lower()  # as Sig(q) is
    is_along_q = named in _ALONG_Q and not is_function
    return label if named in (None, "axis", "2D", role) or is_along_q == (role in _ALONG_Q) else ""
