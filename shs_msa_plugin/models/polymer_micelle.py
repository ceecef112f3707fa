"""One polymer micelle as a sasmodels shape. The stock model has no amplitude, so this is ours."""

from __future__ import annotations

from math import inf

from ..common.numbers import Array, Values
from ..reference.micelles import micelle_amplitudes

name = "polymer_micelle"
category = "shape:sphere"
source = ["shapes/polymer_micelle.c"]
parameters = [
    ["v_core", "Ang^3", 62624.0, [0, inf], "", "Volume of one chain's block in the core"],
    ["v_corona", "Ang^3", 61940.0, [0, inf], "", "Volume of one chain's block in the corona"],
    ["sld_solvent", "1e-6/Ang^2", 6.4, [-inf, inf], "sld", "SLD of the solvent"],
    ["sld_core", "1e-6/Ang^2", 0.34, [-inf, inf], "sld", "SLD of the core's blocks"],
    ["sld_corona", "1e-6/Ang^2", 0.8, [-inf, inf], "sld", "SLD of the corona's blocks"],
    ["radius_core", "Ang", 45.0, [0, inf], "volume", "Radius of the core"],
    ["rg", "Ang", 20.0, [0, inf], "volume", "Radius of gyration of a block in the corona"],
    ["d_penetration", "", 1.0, [-1, inf], "volume", "From the core to those blocks, over rg"],
    ["n_aggreg", "", 6.0, [0, inf], "", "Chains in a micelle of radius_core"],
]
POWERS = {"radius_core": 1, "n_aggreg": 3}
"""Of the relative size, by which these parameters are multiplied."""

PARTICLE = """\
The particle is that of *polymer_micelle* (J. S. Pedersen and M. C. Gerstenberg,
*Macromolecules*, 29 (1996) 1363): a spherical core with Gaussian chains around it.
A micelle of relative size $u$ has the core radius $r$, which is $u$ times *radius_core*,
and $u^3$ times *n_aggreg* chains. Its outer radius is $r + (1 + d) R_g$, where $d$ is
*d_penetration*. Coronas are soft, so fit *core_ratio* too."""
SIZES = """\
The size multiplies radius_core, and its cube n_aggreg. v_core and v_corona are those of one chain.
The outer radius is radius_core + (1 + d_penetration) rg. Coronas are soft: fit core_ratio too."""


def amplitudes(values: Values, q: Array, sizes: Array) -> tuple[Array, Array]:
    """The mean and the variance of F, with axes (q, size)."""
    core, corona = (
        values[f"v_{part}"] * (values[f"sld_{part}"] - values["sld_solvent"])
        for part in ("core", "corona")
    )
    radii, chains = sizes * values["radius_core"], sizes**3 * values["n_aggreg"]
    offset = values["d_penetration"] * values["rg"]
    return micelle_amplitudes(q[:, None], radii, chains, core, corona, values["rg"], offset)
