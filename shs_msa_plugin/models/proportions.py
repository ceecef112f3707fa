"""How some stock shapes relate to the spheres from which their fits start."""

from __future__ import annotations

from collections.abc import Mapping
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
HALOS = {"fuzzy_sphere": ("fuzziness", 2.0), "polymer_micelle": ("rg", 0.0)}
"""Soft particles, whose hard radius is fitted. Each reaches beyond its form_volume by so many times
this parameter (for the first, Stieger and others, 2004)."""
