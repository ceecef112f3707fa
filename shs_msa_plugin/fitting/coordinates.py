"""The coordinates in which parameters are searched: linear near zero, and logarithmic beyond."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..models import roles

_TINY, _NEARLY_ZERO = 1e-12, 1e-2


class Coordinate(NamedTuple):
    """Its fields may be arrays too, with an entry for each of several parameters."""

    knee: Any
    """The value at which it turns from linear to logarithmic."""
    stride: Any
    """A step in it over which the curve is still roughly linear."""
    power: Any = 1
    """2 where the curve goes as the square of the value, which has no slope at zero."""

    @classmethod
    def of_each(cls, each: Iterable[Coordinate]) -> Coordinate:
        return cls(*np.reshape(list(each), (-1, 3)).T)

    def of(self, value: Any) -> Any:
        return np.arcsinh((value / self.knee) ** self.power)

    def value(self, coordinate: Any) -> Any:
        ratio = np.sinh(np.minimum(np.maximum(coordinate, -600.0), 600.0))
        return self.knee * np.copysign(np.abs(ratio) ** (1 / self.power), ratio)

    def slope(self, value: float) -> float:
        """Of the value along the coordinate."""
        ratio = max(abs(value) / self.knee, _NEARLY_ZERO)
        return self.knee * math.hypot(1, ratio**self.power) / ratio ** (self.power - 1) / self.power


_BY_ROLE = {
    roles.RADIUS: Coordinate(_TINY, 0.15),
    roles.THICKNESS: Coordinate(1.0, 0.4),
    roles.CORE_RATIO: Coordinate(_TINY, 0.1),
    roles.WIDTH: Coordinate(0.15, 0.5, 2),
    roles.SIZE_WEIGHT: Coordinate(100.0, 0.002),  # linear, in strides of 0.2
    roles.VOLFRACTION: Coordinate(0.05, 0.4),
    roles.ADHESION: Coordinate(0.5, 0.3),
    roles.WELL_WIDTH: Coordinate(1.0, 0.1),
    roles.SLD: Coordinate(10.0, 0.25),
    roles.SALT: Coordinate(_TINY, 1.0),
}


LINEAR = Coordinate(1e100, 1.0)


def coordinate(role: roles.Role) -> Coordinate:
    if role.is_linear:
        return LINEAR
    usual = Coordinate(_TINY, 0.6) if role.is_logarithmic else Coordinate(1.0, 0.4)
    return _BY_ROLE.get(role, usual)
