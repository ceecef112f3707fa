"""The coordinates in which parameters are searched: linear near zero, and logarithmic beyond."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..models import roles

_TINY = 1e-12


class Coordinate(NamedTuple):
    knee: float
    """The value at which it turns from linear to logarithmic."""
    stride: float
    """A step in it over which the curve is still roughly linear."""

    def of(self, value: float) -> float:
        return math.asinh(value / self.knee)

    def value(self, coordinate: float) -> float:
        return self.knee * math.sinh(max(min(coordinate, 600.0), -600.0))

    def slope(self, value: float) -> float:
        """Of the value along the coordinate."""
        return math.hypot(self.knee, value)


_BY_ROLE = {
    roles.RADIUS: Coordinate(_TINY, 0.15),
    roles.THICKNESS: Coordinate(1.0, 0.4),
    roles.CORE_RATIO: Coordinate(_TINY, 0.1),
    roles.WIDTH: Coordinate(0.3, 0.2),
    roles.SIZE_WEIGHT: Coordinate(100.0, 0.002),  # linear, in strides of 0.2
    roles.VOLFRACTION: Coordinate(0.05, 0.4),
    roles.ADHESION: Coordinate(0.5, 0.3),
    roles.WELL_WIDTH: Coordinate(1.0, 0.1),
    roles.SLD: Coordinate(10.0, 0.25),
    roles.SALT: Coordinate(_TINY, 1.0),
}


def coordinate(role: roles.Role) -> Coordinate:
    usual = Coordinate(_TINY, 0.6) if role.is_logarithmic else Coordinate(1.0, 0.4)
    return _BY_ROLE.get(role, usual)
