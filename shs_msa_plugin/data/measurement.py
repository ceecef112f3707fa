"""One clean curve, with an account of how it was read."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from ..common.numbers import Array
from ..common.words import printable


@dataclass(frozen=True)
class Origin:
    sha256: str
    format: str
    dataset: int
    datasets: int
    columns: dict[str, str | None]
    q_unit: str
    q_unit_source: str
    """header, footer, metadata, format, option, angle or assumed"""
    resolution_source: str | None
    """columns, header or option"""
    is_in_usual_form: bool = True
    """Its columns are q, I, dI and σ, in that order, and no value in the range of q was
    changed or left out."""
    intensity_unit: str | None = None
    """1/cm if the file states an absolute unit of I, which was converted to that."""


@dataclass(frozen=True, eq=False)
class Measurement:
    """Sorted by x, which is q in Å⁻¹ or the spin-echo length in Å."""

    file: str
    origin: Origin
    x: Array
    y: Array
    dy: Array
    has_errors: bool
    dq: Array
    """The standard deviation of a pinhole resolution; 0 in rows that have none."""
    slit_length: Array
    slit_width: Array
    wavelength: Array | None
    """Of each SESANS point, in Å."""
    acceptance: float | None
    notes: list[str]
    sides: Array
    """q, but where merged settings overlap, moved to the point's own side of their join."""
    joins: list[float]
    is_width_vague: bool = False
    """dq is from a width that was taken for the FWHM, but may be half of that."""

    @property
    def name(self) -> str:
        which = f" #{self.origin.dataset}" if self.origin.datasets > 1 else ""
        return printable(self.file) + which

    @property
    def is_sesans(self) -> bool:
        return self.acceptance is not None

    @property
    def is_slit(self) -> Array:
        return (self.dq == 0) & (self.slit_length + self.slit_width > 0)

    @property
    def is_smeared(self) -> bool:
        return bool(self.dq.any() or self.is_slit.any())

    @property
    def resolution(self) -> str:
        kinds = {"pinhole": self.dq.any(), "slit": self.is_slit.any(), "SESANS": self.is_sesans}
        return " and ".join(kind for kind in kinds if kinds[kind]) or "none"

    @property
    def is_q_unit_assumed(self) -> bool:
        return self.origin.q_unit_source == "assumed"

    @property
    def radius_range(self) -> tuple[float, float]:
        """The radii that leave a mark on these data."""
        low, high = self.x[0], self.x[-1]
        return (low / 2, high / 2) if self.is_sesans else (0.7 / high, 5 / low)

    def summary(self) -> dict[str, Any]:
        return asdict(self.origin) | {
            "points": self.x.size,
            "range": [float(self.x[0]), float(self.x[-1])],
            "resolution": self.resolution,
            "has_errors": self.has_errors,
        }
