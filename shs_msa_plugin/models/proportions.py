"""How far the shapes that a fit tries by default reach."""

from __future__ import annotations

from collections.abc import Callable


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
"""The radius of a sphere of the shape's form_volume, at a relative size. To ask the shape
would take a second kernel for each."""
HALOS = {"fuzzy_sphere": "fuzziness", "polymer_micelle": "rg"}
"""Soft particles, whose hard radius is fitted, and the length of each one's soft layer."""
