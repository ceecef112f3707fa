"""How some stock shapes relate to the spheres from which their fits start."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..common.numbers import Values


class Axis(NamedTuple):
    """The parameters that give the axial ratio of a body of revolution."""

    along: str
    across: str | None = None
    """None if `along` is the ratio itself."""
    factor: float = 1.0
    """`along` over `across`, at a ratio of 1."""
    starts: tuple[float, ...] = (0.3, 0.6, 1.6, 3.0)

    def ratio(self, values: Values) -> float:
        return values[self.along] / (self.factor * values[self.across] if self.across else 1.0)

    def at(self, values: Values, ratio: float) -> dict[str, float]:
        along = ratio * self.factor * (values[self.across] if self.across else 1.0)
        return {**values, self.along: along}


_ROD = Axis("length", "radius", 2.0, (0.15, 0.45, 1.3, 3.0, 8.0))
AXES = {
    "ellipsoid": Axis("radius_polar", "radius_equatorial"),
    "core_shell_ellipsoid": Axis("x_core"),
    "cylinder": _ROD,
    "core_shell_cylinder": _ROD,
}
AS_COATED_SPHERES: dict[str, Mapping[str, str]] = {
    "core_shell_sphere": {},
    "core_shell_cylinder": {},
    "core_shell_ellipsoid": {"thickness": "thick_shell"},
    "vesicle": {"sld_core": "sld_solvent", "sld_shell": "sld"},
}
"""The shapes that start from coated spheres, and their own names for those spheres' parameters."""


def _spheroid(across: float, along: float) -> float:
    return max(across * across * along, 0.0) ** (1 / 3)


EQUAL_RADII: dict[str, Callable[..., float]] = {
    "fuzzy_sphere": lambda v, size=1.0: size * v["radius"],
    "vesicle": lambda v, size=1.0: size * v["radius"] + v["thickness"],
    "core_shell_sphere": lambda v, size=1.0: size * v["radius"] + v["thickness"],
    "polymer_micelle": lambda v, size=1.0: (
        size * v["radius_core"] + (1 + v["d_penetration"]) * v["rg"]
    ),
    "ellipsoid": lambda v, size=1.0: size * _spheroid(v["radius_equatorial"], v["radius_polar"]),
    "core_shell_ellipsoid": lambda v, size=1.0: _spheroid(
        size * v["radius_equat_core"] + v["thick_shell"],
        size * v["radius_equat_core"] * v["x_core"] + v["thick_shell"] * v["x_polar_shell"],
    ),
}
"""The radius of a sphere of the shape's form_volume, at a relative size. A fit tries these shapes
by default, and would otherwise compile and load a second kernel for each."""
HALOS = {"fuzzy_sphere": ("fuzziness", 2.0), "polymer_micelle": ("rg", 0.0)}
"""Soft particles, whose hard radius is fitted. Each reaches beyond its form_volume by so many times
this parameter (for the first, Stieger and others, 2004)."""
