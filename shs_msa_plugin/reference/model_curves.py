"""The four models' parameters, translated into a fluid and its form factors."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, checked
from .fluid import DENSEST_PACKING, Fluid
from .form_factors import sphere_amplitude
from .size_grids import DISTRIBUTIONS, size_grid

Values = Mapping[str, float]


def _populations(values: Values, q_max: float) -> dict[int, Fluid]:
    """Each population of the binary model that has any particles, as if it were alone."""
    return {
        n: Fluid.from_distribution(
            radius=values[f"radius_{n}"],
            volfraction=values[f"volfraction_{n}"],
            polydispersity=values[f"polydispersity_{n}"],
            size_exponent=values["size_exponent"],
            q_max=q_max,
        )
        for n in (1, 2)
        if values[f"volfraction_{n}"] != 0 and values[f"radius_{n}"] != 0
    }


def _mixture(values: Values, q_max: float) -> Fluid:
    parts = _populations(values, q_max)
    checked(
        "volfraction_1 + volfraction_2",
        sum(p.volfraction for p in parts.values()),
        0,
        DENSEST_PACKING,
        "()",
    )
    gamma0 = {n: math.sqrt(checked(f"adhesion_{n}", values[f"adhesion_{n}"])) for n in parts}
    return Fluid.from_species(
        radii=np.concatenate([part.radii for part in parts.values()]),
        densities=np.concatenate([part.densities for part in parts.values()]),
        y=np.concatenate([gamma0[n] * part.unit_y for n, part in parts.items()]),
    )


def model_fluid(model: str, values: Values, q_max: float = 0.0) -> Fluid:
    """The hard spheres that a model describes, given all of its parameters."""
    if model == "shs_msa_binary":
        return _mixture(values, q_max)
    distribution = list(DISTRIBUTIONS)[round(values["distribution"])]
    core_ratio, thickness = values.get("core_ratio", 1.0), values.get("thickness", 0.0)
    width = values["polydispersity"]
    if model == "shs_msa":
        sizes, fractions = size_grid(distribution, width, 0.0)
        radius = values["radius_effective"] / (fractions @ sizes)
    else:
        radius = values["radius"] / core_ratio
    if radius == 0 and thickness > 0:
        radius, thickness, width = thickness, 0.0, 0.0
    return Fluid.from_distribution(
        radius=radius,
        volfraction=values["volfraction"],
        polydispersity=width,
        distribution=distribution,
        thickness=thickness,
        size_exponent=values["size_exponent"],
        q_max=q_max * max(1.0, core_ratio),
        adhesion=values["adhesion"],
    )


def model_curve(model: str, values: Values, q: ArrayLike) -> Array:
    """What the model should return with scale 1 and no background."""
    q_max = float(np.asarray(q).max())
    fluid = model_fluid(model, values, q_max)
    if model == "shs_msa" and round(values["average"]):
        return fluid.number_structure_factor(q)

    def amplitude(k: Array, radii: Array) -> Array:
        if model == "shs_msa":
            return sphere_amplitude(k, values["core_ratio"] * radii)
        solvent = values["sld_solvent"]
        if model == "shs_msa_sphere":
            return sphere_amplitude(k, values["core_ratio"] * radii, values["sld"] - solvent)
        if model == "shs_msa_core_shell":
            cores, shell = np.maximum(radii - values["thickness"], 0), values["sld_shell"]
            core = sphere_amplitude(k, cores, values["sld_core"] - shell)
            return core + sphere_amplitude(k, radii, shell - solvent)
        parts = _populations(values, q_max).items()
        slds = np.concatenate([np.full(part.radii.size, values[f"sld_{n}"]) for n, part in parts])
        return sphere_amplitude(k, radii, slds - solvent)

    if model == "shs_msa":
        return fluid.measurable_structure_factor(q, amplitude)
    return fluid.intensity(q, amplitude)


def spinodal_depth(model: str, values: Values) -> float:
    """Adhesion over its value at the spinodal. From 1 on, the models return their wall."""
    total = sum(value for name, value in values.items() if name.startswith("volfraction"))
    adhesions = {name: value for name, value in values.items() if name.startswith("adhesion")}
    if total >= DENSEST_PACKING:
        return total / DENSEST_PACKING
    if total == 0 or max(adhesions.values()) <= 0:
        return 0.0
    if model != "shs_msa_binary":
        shell = values.get("thickness", 0.0) / max(values.get("radius", 1.0), 1e-12)
        shape = values["distribution"], values["polydispersity"], values["size_exponent"], shell
        return values["adhesion"] / float(_unit_fluid(*shape).spinodal(total))
    # depth is linear in adhesion, so a stable copy of the fluid gives it for any state
    shrink = 1e-30 / max(adhesions.values())
    stable = {**values, **{name: shrink * value for name, value in adhesions.items()}}
    return model_fluid(model, stable).spinodal_depth / shrink


@lru_cache(maxsize=8)
def _unit_fluid(distribution: float, width: float, size_exponent: float, shell: float) -> Fluid:
    """The spinodal depends only on this shape, which most steps of a fit leave alone."""
    return Fluid.from_distribution(
        radius=1.0,
        volfraction=0.1,
        polydispersity=width,
        distribution=list(DISTRIBUTIONS)[round(distribution)],
        thickness=shell,
        size_exponent=size_exponent,
        q_max=0.0,
    )
