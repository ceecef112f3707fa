"""Up to three populations of coated spheres with any interaction, as a sasmodels definition.

A fit uses it wherever no faster model has the case. It is not installed in SasView.
"""

from __future__ import annotations

from math import inf

from . import c_files

name = "coated_mixture"
title = description = "Populations of coated spheres with adhesion, a charge or both"
category = "shape:sphere"
single = False

OF_EACH = "radius", "volfraction", "polydispersity", "adhesion", "core"
_OF_ALL = {
    "thickness": 0,
    "shell": 0,
    "core_ratio": 1,
    "distribution": 0,
    "interaction": 0,  # 0 is sticky, 1 charged and 2 both
    "size_exponent": 1,
    "closure": 0,
    "well_width": 0,
    "charge": 0,
    "charge_exponent": 1,
    "concentration_salt": 0,
    "temperature": 298.15,
    "dielectconst": 78.4,
}
# `core` and `shell` are contrasts against the solvent
DEFAULTS = {f"{stem}_{n}": 0 for n in (1, 2, 3) for stem in OF_EACH} | _OF_ALL
parameters = [[key, "", default, [-inf, inf], "", ""] for key, default in DEFAULTS.items()]

source = [
    *c_files.ANY_SIZES,
    "averages/contour_sum.c",
    "averages/populations.c",
    *c_files.DETERMINANT,
    *c_files.STICKY,
    *c_files.SCREENING,
    "theory/rescaling.c",
    "theory/charged_closure.c",
    *c_files.CHARGES,
    "theory/charged_populations.c",
    "theory/stability.c",
    "coated_mixture.c",
]
