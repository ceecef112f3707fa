"""The rows that several parameter tables have: name, units, default, limits, type and description.

No size is of type "volume": the host would average finished curves, whereas the size average
belongs inside the determinant.
"""

from __future__ import annotations

from math import inf
from typing import Any


def sld(name: str, default: float, of: str) -> list[Any]:
    return [name, "1e-6/Ang^2", default, [-inf, inf], "sld", f"Scattering length density of {of}"]


def adhesion(name: str = "adhesion") -> list[Any]:
    return [name, "", 0.1, [0, inf], "",
            "Stickiness 1/T* = 1/(12 tau); 0 is hard spheres. A curve 1e6 too high is past the "
            "spinodal: lower this"]


SPHERE_SLDS = [sld("sld", 1, "the spheres"), sld("sld_solvent", 6, "the solvent")]
SIZE_EXPONENT = ["size_exponent", "", 1, [0, 3], "",
    "How stickiness grows with size: 0 not at all (Model I), 1 as the diameter (Model II)"]
CORE_RATIO = ["core_ratio", "", 1, [0.05, 2], "",
    "Scattering size over hard size; below 1 for a layer that does not scatter"]
DISTRIBUTION = ["distribution", "", 0, [["schulz", "lognormal", "gaussian"]], "",
    "Shape of the number distribution of sizes"]
CLOSURE = ["closure", "", 0, [["msa", "percus_yevick"]], "",
    "msa is the paper's. With percus_yevick, adhesion is 1/(12 tau) of the particles"]
WELL_WIDTH = ["well_width", "", 0, [0, 0.3], "",
    "Range of the attraction over the hard diameter; 0 is contact only. Use percus_yevick"]

OF_SPHEROIDS = [
    ["volfraction", "", 0.2, [0, 0.74], "",
     "Volume fraction of the hard cores; leave scale at 1 for absolute data"],
    ["polydispersity", "", 0.1, [0, 1], "",
     "Width (PD) of the number distribution of sizes; 0 is one size"],
    ["adhesion", "", 0.1, [0, inf], "",
     "Stickiness 1/(12 tau); 0 is hard. A curve 1e6 too high is past the spinodal: lower this"],
    CORE_RATIO,
    DISTRIBUTION,
    ["well_width", "", 0, [0, 0.3], "",
     "Range of the attraction over the hard size; 0 is contact only"],
]


def of_charged_spheres(charge: float) -> list[Any]:
    return [
        *SPHERE_SLDS,
        ["radius", "Ang", 50, [0, inf], "", "Number-mean scattering radius"],
        ["volfraction", "", 0.2, [0, 0.74], "", "Volume fraction of the hard spheres"],
        ["polydispersity", "", 0.1, [0, 0.5], "", "Width (PD) of the Schulz distribution of radii"],
        ["charge", "e", charge, [0, inf], "", "Number-mean effective charge"],
        ["charge_exponent", "", 1, [0, 2], "", "The charge goes as the diameter to this power"],
        ["concentration_salt", "M", 0.001, [0, inf], "", "Concentration of 1:1 salt"],
        ["temperature", "K", 298.15, [0, 450], "", "Temperature, for the Bjerrum length"],
        ["dielectconst", "", 78.4, [0, inf], "", "Relative permittivity of the solvent"],
        CORE_RATIO,
    ]
