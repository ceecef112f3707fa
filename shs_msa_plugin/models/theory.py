"""Any populations with adhesion or a charge: their reference fluid, and their spinodal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..common.numbers import Array, Values
from ..reference.adhesion import CLOSURES, Cavity
from ..reference.checks import checked
from ..reference.fluid import DENSEST_PACKING, Fluid
from ..reference.form_factors import sphere_amplitude
from ..reference.mixture import FormFactors
from ..reference.size_grids import DISTRIBUTIONS, size_grid
from ..reference.sticky_yukawa import StickyYukawaFluid
from ..reference.well import widened
from ..reference.yukawa import YukawaFluid, charged_species
from .moments import Moments, unit_moments
from .particles import Population

CENTRES, WEIGHTS = "size_centres", "size_weights"
"""With free sizes, these two values are vectors: radii, and their shares of the volume."""
_OF_CHARGES = "charge", "charge_exponent", "concentration_salt", "temperature", "dielectconst"
_ONE_SIZE = Moments(1.0, 1.0, 1.0, 1.0, 1.0, 1.0)

Populations = Sequence[Population]


def distribution_name(values: Values) -> str:
    return list(DISTRIBUTIONS)[round(values.get("distribution", 0))]


def _closure(values: Values) -> str:
    return CLOSURES[round(values.get("closure", 0))]


def adhesions(count: int, values: Values) -> list[float]:
    """Of each population, whether it has its own, shares one, or has none."""
    shared = values.get("adhesion", 0.0)
    return [values.get(f"adhesion_{n + 1}", shared) for n in range(count)]


def _alone(part: Population, values: Values, q_max: float, adhesion: float = 0.0) -> Fluid:
    ratio = values["core_ratio"]
    return Fluid.from_distribution(
        radius=part.radius / ratio,
        volfraction=part.volfraction,
        polydispersity=part.width,
        distribution=distribution_name(values),
        thickness=part.thickness / ratio,
        size_exponent=values.get("size_exponent", 1.0),
        q_max=q_max * max(1.0, ratio),
        closure=_closure(values),
        well_width=values.get("well_width", 0.0),
        adhesion=adhesion,
    )


def _each_alone(parts: Populations, values: Values, q_max: float) -> dict[int, Fluid]:
    """By position. A mixture leaves out those that have no particles."""
    return {
        n: _alone(part, values, q_max)
        for n, part in enumerate(parts)
        if len(parts) == 1 or part.volfraction != 0 and part.radius != 0
    }


def _sticky_species(radii: Array, counts: Array, values: Values) -> Fluid:
    state = {n: values[n] for n in ("volfraction", "adhesion", "size_exponent", "well_width")}
    return Fluid.from_histogram(radii=radii, counts=counts, closure=_closure(values), **state)


def sticky_fluid(parts: Populations, values: Values, q_max: float) -> Fluid:
    if WEIGHTS in values:
        radii = np.asarray(values[CENTRES]) / values["core_ratio"]
        return _sticky_species(radii, values[WEIGHTS] / radii**3, values)
    if len(parts) == 1:
        return _alone(parts[0], values, q_max, values["adhesion"])
    fluids, own = _each_alone(parts, values, q_max), adhesions(len(parts), values)
    total = sum(fluid.volfraction for fluid in fluids.values())
    checked("volfraction_1 + volfraction_2", total, 0, DENSEST_PACKING, "()")
    gamma0 = {n: math.sqrt(checked(f"adhesion_{n + 1}", own[n])) for n in fluids}
    return Fluid.from_species(
        radii=np.concatenate([fluid.radii for fluid in fluids.values()]),
        densities=np.concatenate([fluid.densities for fluid in fluids.values()]),
        y=np.concatenate([gamma0[n] * fluid.unit_y for n, fluid in fluids.items()]),
        closure=_closure(values),
    )


def charged_fluid(parts: Populations, values: Values, q_max: float) -> YukawaFluid:
    checked("volfraction", sum(part.volfraction for part in parts), high=1, ends="()")
    hard = _each_alone(parts, values, q_max).values()
    radii = np.concatenate([fluid.radii for fluid in hard])
    densities = np.concatenate([fluid.densities for fluid in hard])
    return _with_charges(radii, densities, values, min(fluid.q_max for fluid in hard))


def _with_charges(radii: Array, densities: Array, values: Values, q_max: float) -> YukawaFluid:
    tail = charged_species(radii, densities, *(values[name] for name in _OF_CHARGES))
    if "adhesion" in values:
        return StickyYukawaFluid(*tail, q_max=q_max, adhesion=values["adhesion"])
    return YukawaFluid(*tail, q_max=q_max).rescaled()


def of_species(radii: Array, counts: Array, values: Values) -> Fluid | YukawaFluid:
    """Of these hard radii, with the forces that the values name."""
    if "charge" not in values:
        return _sticky_species(radii, counts, values)
    hard = Fluid.from_histogram(radii=radii, counts=counts, volfraction=values["volfraction"])
    return _with_charges(radii, hard.densities, values, math.inf)


def amplitudes(parts: Populations, values: Values, q_max: float) -> FormFactors:
    """For the species of the fluid that has this `q_max`."""
    each = np.array(parts)
    if len(parts) > 1:
        counts = {n: fluid.radii.size for n, fluid in _each_alone(parts, values, q_max).items()}
        each = np.repeat(each[list(counts)], list(counts.values()), axis=0)
    *_, contrast, thickness, shell = each.T

    def amplitude(k: Array, hard_radii: Array) -> Array:
        outer = values["core_ratio"] * hard_radii
        core = sphere_amplitude(k, np.maximum(outer - thickness, 0), contrast - shell)
        return core + sphere_amplitude(k, outer, shell) if shell.any() else core

    return amplitude


def contact_strength(packing: float, adhesion: float, closure: float) -> float:
    """K_ij over σ_i σ_j in Model II, where no closure depends on the sizes."""
    void = 1 - packing
    cavity = Cavity(12 * packing, 12 * packing / void, (1 + 1.5 * packing / void) / void)
    return cavity.strength(adhesion) if closure else adhesion


def _unit_moments(part: Population, values: Values) -> Moments:
    shell = part.thickness / max(part.radius, 1e-12)
    return unit_moments(distribution_name(values), part.width, values["size_exponent"], shell)


@lru_cache(256)  # a fit's steps in most parameters leave it as it is
def _model_ii_depth(packing: float, is_closed: bool) -> float:
    """At an adhesion of 1, to which it is proportional."""
    return _ONE_SIZE.scaled(packing, 1.0, 1.0).depth(is_closed)


def sticky_depth(parts: Populations, values: Values) -> float:
    """With a well, that of the larger sticky spheres that stand for it."""
    # With Y = γ₀σ the sizes cancel, except between two populations under Percus-Yevick.
    is_closed, is_model_ii = bool(round(values["closure"])), values["size_exponent"] == 1
    if len(parts) == 1:
        packing, adhesion = parts[0].volfraction, max(values["adhesion"], 0.0)
        if width := values.get("well_width"):
            growth, adhesion = widened(adhesion, width)
            if (packing := packing * growth**3) >= DENSEST_PACKING:
                return packing / DENSEST_PACKING
        if not adhesion or is_model_ii:
            return adhesion and adhesion * _model_ii_depth(packing, is_closed)
        return _unit_moments(parts[0], values).scaled(packing, adhesion, 1.0).depth(is_closed)
    if (packing := sum(part.volfraction for part in parts)) >= DENSEST_PACKING:
        return packing / DENSEST_PACKING
    each = [
        (_ONE_SIZE if is_model_ii and not is_closed else _unit_moments(part, values)).scaled(
            part.volfraction, max(adhesion, 0.0), part.radius
        )
        for part, adhesion in zip(parts, adhesions(len(parts), values), strict=True)
        if part.radius != 0
    ]
    return Moments(*map(sum, zip(*each, strict=True))).depth(is_closed) if each else 0.0


def structure_spheres(values: Values) -> list[Population]:
    """Those of the bare structure factor, which is given its mean hard radius."""
    sizes, fractions = size_grid(distribution_name(values), values["polydispersity"], 0.0)
    radius = values["core_ratio"] * values["radius_effective"] / (fractions @ sizes)
    return [Population(radius, values["volfraction"], values["polydispersity"], 1.0)]
