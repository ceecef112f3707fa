"""What the user says about a file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from ..common.numbers import Array, Bounds, typed_number
from ..common.words import suggestion
from .resolution import parse_dq
from .table import IN_ORDER, Table
from .units import q_unit_factor

ALL = "all"
# The role of each name, and the label that it gives a column whose own must not be believed.
_NAMES = {
    **{role.lower(): (role, None) for role in IN_ORDER},
    "fwhm": ("dq", "FWHM"),
    "hwhm": ("dq", "HWHM"),
    "dql": ("slit length", None),
    "dqw": ("slit width", None),
    "2theta": ("q", "2theta (degrees)"),
    "2theta_rad": ("q", "2theta (radians)"),
}


def _parse_columns(text: str) -> dict[str, str]:
    """The number or label of the column for each name."""
    pairs = []
    parts = [part.strip() for part in text.split(",")]
    for n, part in enumerate(parts):
        name, is_named, column = (piece.strip() for piece in part.partition("="))
        if all(map(str.isdigit, parts)) and n < len(IN_ORDER):
            pairs.append((IN_ORDER[n].lower(), part))
        elif name.lower() in _NAMES:
            pairs.append((name.lower(), column if is_named else str(n + 1)))
        elif part not in ("", "-", "_"):
            raise ValueError(f"--columns knows no {name!r}; {suggestion(name, _NAMES)}")
    roles = [_NAMES[name][0] for name, _ in pairs]
    if len(set(roles)) < len(roles) or not {"q", "I"} <= set(roles):
        raise ValueError(f"--columns must name q and I, and nothing twice, not {text!r}")
    return dict(pairs)


def _position(table: Table, column: str) -> int:
    for n in table.columns:
        label = table.labels.get(n, "").lower()
        if column.lower() in (str(n + 1), *filter(None, (label, label.split(" (")[0]))):
            return n
    known = ", ".join(f"{n + 1} {table.labels.get(n, '')}".strip() for n in table.columns)
    raise ValueError(f"it has no column of numbers {column!r}; it has {known}")


def parse_mask(given: Any) -> tuple[Bounds, ...]:
    """From a pair, a text such as "0.01:0.02 0.1:0.12", or a list of either."""
    try:
        items: Any = given.replace(";", " ").split() if isinstance(given, str) else list(given)
        items = [items] if items and isinstance(items[0], Real) else items
        pairs = [item.split(":") if isinstance(item, str) else item for item in items]
        ranges = tuple((typed_number(low), typed_number(high)) for low, high in pairs)
        if all(0 <= low < high < math.inf for low, high in ranges):
            return ranges
    except (TypeError, ValueError):
        pass
    raise ValueError(f"a mask is a range of q from low to high, such as 0.01:0.02, not {given!r}")


@dataclass(frozen=True)
class Selection:
    q_min: float | None = None
    q_max: float | None = None
    q_unit: str | None = None
    dataset: int | str | None = None
    columns: str | None = None
    wavelength: float | None = None
    dq: float | str | None = None
    slit_length: float | None = None
    mask: Sequence[Bounds] = ()

    def __post_init__(self) -> None:
        if self.q_unit is not None:
            q_unit_factor(self.q_unit)
        if self.columns is not None:
            _parse_columns(self.columns)
        is_number = isinstance(self.dataset, Integral) and self.dataset >= 1
        if not is_number and self.dataset not in (None, ALL):
            raise ValueError(f"data sets are numbered from 1, or {ALL}, not {self.dataset}")
        if self.wavelength is not None and not 0 < self.wavelength < math.inf:
            raise ValueError(f"the wavelength must be above 0 A, not {self.wavelength:g}")
        if self.slit_length is not None and not 0 <= self.slit_length < math.inf:
            raise ValueError(f"the slit length must be 0 or more, not {self.slit_length:g}")
        if parse_dq(self.dq or 0)[0] and self.slit_length:
            raise ValueError("a file has either a pinhole's dq or a slit length, not both")
        low, high = self.q_min or 0, math.inf if self.q_max is None else self.q_max
        if not 0 <= low < high or high == self.q_max == math.inf:
            raise ValueError(
                f"the q range must be finite with 0 <= min < max, not {low:g} to {high:g}"
            )

    def keeps(self, q: Array) -> Array:
        kept = (q >= (self.q_min or 0)) & (q <= (self.q_max or math.inf))
        for low, high in self.mask:
            kept &= (q < low) | (q > high)
        return kept

    def overrule(self, table: Table) -> Table:
        """The table with the roles that the user gave its columns, if any."""
        if self.columns is None:
            return table
        if table.acceptance is not None:
            raise ValueError("it holds SESANS data, whose columns the format names")
        roles, labels = {}, dict(table.labels)
        for name, column in _parse_columns(self.columns).items():
            role, label = _NAMES[name]
            roles[role] = _position(table, column)
            if label:
                labels[roles[role]] = label
        if len(set(roles.values())) < len(roles):
            raise ValueError(f"--columns takes one column twice in {self.columns!r}")
        return replace(table, roles=roles, labels=labels)
