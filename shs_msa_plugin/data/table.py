"""What every format's reader gives: labelled columns, as they are in the file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..common.numbers import Array
from ..common.words import printable

MOST_ROWS = 200_000
IS_2D = "it holds 2D data; average it to I(q) first"
TOO_LONG = f"it has more than the limit of {MOST_ROWS} rows; rebin it"
VAGUE_WIDTH = "(FWHM, or half of it)"
"""Ends the label of a dq column, where the file does not say which."""
IN_ORDER = ("q", "I", "dI", "dq")
"""The roles of columns that have no names."""
RESOLUTIONS = ("dq", "slit length", "slit width")

Arrays = dict[str, Array]
"""Columns by their role."""
Roles = dict[str, int]
"""The position of the column that is q, I, dI, dq, slit length, slit width, wavelength or
attenuator."""


@dataclass(frozen=True, eq=False)
class Table:
    format: str
    columns: dict[int, Array]
    """By position. A cell that holds no number is NaN."""
    labels: dict[int, str]
    """With their units, such as "Q (1/nm)"."""
    roles: Roles | None = None
    """If the format's specification settles them."""
    is_structured: bool = False
    header: Sequence[str] = ()
    footer: Sequence[str] = ()
    span: Sequence[int] | None = None
    """The columns of this curve, where several lie side by side."""
    fixed_unit: str | None = None
    """Of q, if the format has only one."""
    mask: Array | None = None
    """True for the rows to leave out."""
    acceptance: float | None = None
    """Of a SESANS analyser, in radians. Column q is then the spin-echo length."""
    notes: list[str] = field(default_factory=list)
    title: str = ""
    """The name of this curve alone, if the format gives it one."""
    is_verbatim: bool = True
    """False if it took more to get these numbers than other readers do: a scaling factor, bin
    edges, decimal commas, or cutting a text into blocks."""

    def name(self, position: int) -> str:
        label = self.labels.get(position)
        return f"'{printable(label)}'" if label else f"column {position + 1}"

    @property
    def remarks(self) -> list[str]:
        return [*self.header, *self.footer]

    @property
    def own_columns(self) -> Sequence[int]:
        return list(self.columns) if self.span is None else self.span


class DataSets(list[Callable[[], Table]]):
    """Each is loaded only when it is called."""

    default = 1
    """The number of the one to take if the user names none."""


def specified(format: str, by_role: dict[str, tuple[str, Array]], **more: object) -> Table:
    """From the label and values of each role."""
    labels, columns = zip(*by_role.values(), strict=True)
    roles = {role: n for n, role in enumerate(by_role)}
    return Table(format, dict(enumerate(columns)), dict(enumerate(labels)), roles, True, **more)  # type: ignore[arg-type]
