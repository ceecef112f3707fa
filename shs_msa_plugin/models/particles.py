"""The particles: their sizes and amplitudes. They know nothing of the forces between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..common.numbers import Bounds, Values
from .parameters import Parameter
from .proportions import HALOS
from .roles import RADIUS, SLD, THICKNESS

CORE_RATIOS = (0.3, 1.5)  # wider than makes sense, since narrower ones call hard spheres sticky


class Population(NamedTuple):
    """Cores of many sizes, each under the same shell."""

    radius: float
    volfraction: float
    width: float
    contrast: float
    thickness: float = 0.0
    shell_contrast: float = 0.0
    """Like that of the cores, it is against the solvent."""


@dataclass(frozen=True, eq=False)
class Particle:
    name: str
    parameters: Sequence[Parameter]
    populations: Callable[[Values], list[Population]]
    stock_shape: str = "sphere"
    """The nearest form factor among sasmodels' own."""
    shape: str | None = None
    """What --shape takes for it, if it is a sasmodels shape."""
    is_round: bool = True

    def radii(self, values: Values) -> list[float]:
        """How far each population that is there scatters from its centre."""
        return [r for part in self.populations(values) if (r := part.radius + part.thickness)]

    def extent(self, values: Values) -> float:
        return max(self.radii(values))

    def why_invalid(self, values: Values) -> str | None:
        """None if there is a particle with these values. Where there is none, its curve is 0."""
        return None

    def check(self, values: Values) -> None:
        if reason := self.why_invalid(values):
            raise ValueError(reason)

    def lengths(self, values: Values) -> tuple[float, float]:
        """Its thinnest wall or radius, and its longest half-axis."""
        sizes = (values[p.name] for p in self.parameters if p.role in (RADIUS, THICKNESS))
        halo = values[HALOS[self.name]] if self.name in HALOS else None  # which has no wall
        return min(x for x in (*sizes, math.inf) if x and x != halo), self.extent(values)

    @cached_property
    def shell_slds(self) -> list[str]:
        names = [entry.name for entry in self.parameters if entry.role is SLD]
        return [n for n in names if "sld_core" in names and n not in ("sld_core", "sld_solvent")]

    @cached_property
    def also_fitted(self) -> dict[str, Bounds]:
        """What a fit varies for this particle, though its role is fixed as a rule."""
        own = {"core_ratio": CORE_RATIOS} if self.name in HALOS else {}
        return own | dict.fromkeys(self.shell_slds, (-math.inf, math.inf))

    def hard_radius(self, values: Values) -> float:
        return self.extent(values) / values["core_ratio"]


def spheres(v: Values) -> list[Population]:
    contrast = v["sld"] - v["sld_solvent"]
    return [Population(v["radius"], v["volfraction"], v["polydispersity"], contrast)]


def coated_spheres(v: Values) -> list[Population]:
    core, shell = v["sld_core"] - v["sld_solvent"], v["sld_shell"] - v["sld_solvent"]
    if v["radius"] == 0:  # spheres of shell material
        return [Population(v["thickness"], v["volfraction"], 0.0, shell)]
    sizes = v["radius"], v["volfraction"], v["polydispersity"]
    return [Population(*sizes, core, v["thickness"], shell)]


def two_populations(v: Values) -> list[Population]:
    return [
        Population(
            v[f"radius{n}"],
            v[f"volfraction{n}"],
            v[f"polydispersity{n}"],
            v[f"sld{n}"] - v["sld_solvent"],
        )
        for n in ("_1", "_2")
    ]
