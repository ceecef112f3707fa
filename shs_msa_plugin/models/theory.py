"""Each sticky model's parameters as a reference fluid, with its curve and its spinodal."""

from __future__ import annotations

import math

import numpy as np

from ..common.numbers import Array, Values
from ..reference.adhesion import CLOSURES, Cavity
from ..reference.checks import checked
from ..reference.fluid import DENSEST_PACKING, Fluid
from ..reference.form_factors import sphere_amplitude
from ..reference.mixture import FormFactors
from ..reference.size_grids import DISTRIBUTIONS, size_grid
from ..reference.well import widened
from .moments import Moments, unit_moments

POPULATIONS = ("_1", "_2")
CENTRES, WEIGHTS = "size_centres", "size_weights"
"""With free sizes, these two values are vectors: radii, and their shares of the volume."""


def distribution_name(values: Values) -> str:
    return list(DISTRIBUTIONS)[round(values.get("distribution", 0))]


def _one_population(values: Values, radius: float, q_max: float, thickness: float = 0.0) -> Fluid:
    return Fluid.from_distribution(
        radius=radius,
        volfraction=values["volfraction"],
        polydispersity=values["polydispersity"],
        distribution=distribution_name(values),
        thickness=thickness,
        size_exponent=values["size_exponent"],
        q_max=q_max * max(1.0, values.get("core_ratio", 1.0)),
        closure=_closure(values),
        well_width=values.get("well_width", 0.0),
        adhesion=values["adhesion"],
    )


def structure_fluid(values: Values, q_max: float = 0.0) -> Fluid:
    sizes, fractions = size_grid(distribution_name(values), values["polydispersity"], 0.0)
    return _one_population(values, values["radius_effective"] / (fractions @ sizes), q_max)


def structure_curve(values: Values, q: Array) -> Array:
    fluid = structure_fluid(values, q.max())
    if round(values["average"]):
        return fluid.number_structure_factor(q)
    ratio = values["core_ratio"]
    return fluid.measurable_structure_factor(q, lambda k, radii: sphere_amplitude(k, ratio * radii))


def sphere_fluid(values: Values, q_max: float = 0.0) -> Fluid:
    if WEIGHTS in values:
        radii = np.asarray(values[CENTRES]) / values["core_ratio"]
        state = {name: values[name] for name in ("volfraction", "adhesion", "well_width")}
        counts = values[WEIGHTS] / radii**3
        return Fluid.from_histogram(radii=radii, counts=counts, closure=_closure(values), **state)
    return _one_population(values, values["radius"] / values["core_ratio"], q_max)


def homogeneous_spheres(values: Values) -> FormFactors:
    ratio, contrast = values["core_ratio"], values["sld"] - values["sld_solvent"]
    return lambda k, radii: sphere_amplitude(k, ratio * radii, contrast)


def sphere_curve(values: Values, q: Array) -> Array:
    return sphere_fluid(values, q.max()).intensity(q, homogeneous_spheres(values))


def core_shell_fluid(values: Values, q_max: float = 0.0) -> Fluid:
    if values["radius"] == 0 and values["thickness"] > 0:  # spheres of shell material
        return _one_population({**values, "polydispersity": 0.0}, values["thickness"], q_max)
    return _one_population(values, values["radius"], q_max, values["thickness"])


def core_shell_curve(values: Values, q: Array) -> Array:
    def amplitude(k: Array, radii: Array) -> Array:
        cores, shell = np.maximum(radii - values["thickness"], 0), values["sld_shell"]
        core = sphere_amplitude(k, cores, values["sld_core"] - shell)
        return core + sphere_amplitude(k, radii, shell - values["sld_solvent"])

    return core_shell_fluid(values, q.max()).intensity(q, amplitude)


def _closure(values: Values) -> str:
    return CLOSURES[round(values["closure"])]


def contact_strength(packing: float, adhesion: float, closure: float) -> float:
    """K_ij over σ_i σ_j in Model II, where no closure depends on the sizes."""
    void = 1 - packing
    cavity = Cavity(12 * packing, 12 * packing / void, (1 + 1.5 * packing / void) / void)
    return cavity.strength(adhesion) if closure else adhesion


def _moments(values: Values, ending: str = "") -> Moments:
    volfraction, adhesion = values[f"volfraction{ending}"], max(values[f"adhesion{ending}"], 0.0)
    # With Y = γ₀σ the sizes cancel, except between two populations under Percus-Yevick.
    if (values["size_exponent"] == 1 or adhesion == 0) and not (ending and values["closure"]):
        unit = Moments(1.0, 1.0, 1.0, 1.0, 1.0, 1.0)
    else:
        shell = values.get("thickness", 0.0) / max(values.get("radius", 1.0), 1e-12)
        width = values[f"polydispersity{ending}"]
        unit = unit_moments(distribution_name(values), width, values["size_exponent"], shell)
    return unit.scaled(volfraction, adhesion, values[f"radius{ending}"] if ending else 1.0)


def depth(values: Values) -> float:
    """With a well, that of the larger sticky spheres that stand for it."""
    if width := values.get("well_width"):
        growth, adhesion = widened(values["adhesion"], width)
        values = {**values, "adhesion": adhesion, "volfraction": values["volfraction"] * growth**3}
        if values["volfraction"] >= DENSEST_PACKING:
            return values["volfraction"] / DENSEST_PACKING
    return _moments(values).depth(_closure(values) != "msa")


def _populations(values: Values, q_max: float) -> dict[str, Fluid]:
    """Each population of the binary model that has any particles, as if it were alone."""
    return {
        n: Fluid.from_distribution(
            radius=values[f"radius{n}"],
            volfraction=values[f"volfraction{n}"],
            polydispersity=values[f"polydispersity{n}"],
            size_exponent=values["size_exponent"],
            q_max=q_max,
        )
        for n in POPULATIONS
        if values[f"volfraction{n}"] != 0 and values[f"radius{n}"] != 0
    }


def binary_fluid(values: Values, q_max: float = 0.0) -> Fluid:
    parts = _populations(values, q_max)
    total = sum(part.volfraction for part in parts.values())
    checked("volfraction_1 + volfraction_2", total, 0, DENSEST_PACKING, "()")
    gamma0 = {n: math.sqrt(checked(f"adhesion{n}", values[f"adhesion{n}"])) for n in parts}
    return Fluid.from_species(
        radii=np.concatenate([part.radii for part in parts.values()]),
        densities=np.concatenate([part.densities for part in parts.values()]),
        y=np.concatenate([gamma0[n] * part.unit_y for n, part in parts.items()]),
        closure=_closure(values),
    )


def binary_curve(values: Values, q: Array) -> Array:
    fluid, parts = binary_fluid(values, q.max()), _populations(values, q.max())
    slds = [np.full(part.radii.size, values[f"sld{n}"]) for n, part in parts.items()]
    contrasts = np.concatenate(slds) - values["sld_solvent"]
    return fluid.intensity(q, lambda k, radii: sphere_amplitude(k, radii, contrasts))


def binary_depth(values: Values) -> float:
    total = sum(values[f"volfraction{n}"] for n in POPULATIONS)
    if total >= DENSEST_PACKING:
        return total / DENSEST_PACKING
    parts = [_moments(values, n) for n in POPULATIONS if values[f"radius{n}"] != 0]
    if not parts:
        return 0.0
    return Moments(*map(sum, zip(*parts, strict=True))).depth(_closure(values) != "msa")
