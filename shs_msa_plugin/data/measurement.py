"""One clean curve, with an account of how it was read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..common.numbers import Array


@dataclass(frozen=True, eq=False)
class Measurement:
    data: Any
    """A sasdata Data1D in the form that sasmodels takes, sorted by q."""
    file: str
    sha256: str
    has_errors: bool
    notes: list[str]
    q_unit: str
    q_unit_source: str

    @property
    def x(self) -> Array:
        return self.data.x

    @property
    def y(self) -> Array:
        return self.data.y

    @property
    def dy(self) -> Array:
        return self.data.dy

    @property
    def is_sesans(self) -> bool:
        return bool(self.data.isSesans)

    @property
    def resolution(self) -> str:
        if self.is_sesans:
            return "SESANS"
        if self.data.dx is not None:
            return "pinhole"
        return "none" if self.data.dxl is None else "slit"

    @property
    def radius_range(self) -> tuple[float, float]:
        """The radii that leave a mark on these data."""
        low, high = self.data.x[0], self.data.x[-1]
        return (low / 2, high / 2) if self.is_sesans else (0.7 / high, 5 / low)

    def summary(self) -> dict[str, Any]:
        return {
            "sha256": self.sha256,
            "points": self.x.size,
            "range": [float(self.x[0]), float(self.x[-1])],
            "resolution": self.resolution,
            "has_errors": self.has_errors,
            "q_unit": self.q_unit,
            "q_unit_source": self.q_unit_source,
        }
