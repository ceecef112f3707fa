"""The particles: their sizes and amplitudes. They know nothing of the forces between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..common.numbers import Values
from .parameters import Parameter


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

    def radii(self, values: Values) -> list[float]:
        """How far each population that is there scatters from its centre."""
        return [r for part in self.populations(values) if (r := part.radius + part.thickness)]

    def extent(self, values: Values) -> float:
        return max(self.radii(values))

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
