"""
Scattering from a concentrated mixture of two populations of sticky spheres,
each with its own size, width, contrast and adhesion.
"""

from __future__ import annotations

import numpy as np
from numpy import inf

from . import c_files, help_text, shared_rows

_DEFINITION = rf"""
Each population is homogeneous spheres with a Schulz distribution. The intensity
is summed over all pairs of sizes from both:

{help_text.INTENSITY}

Here $\rho_i$ are number densities and $F_i$ is the amplitude of a sphere. The
volume fractions set the densities, so *scale* is 1 for absolute data.

{help_text.ADHESION}

Each population has its own $\gamma_0$ and its own mean diameter in $Y$. Unlike
spheres stick with the geometric mean of the strengths of like ones. A
population of radius 0 is left out. Every hard radius is the scattering radius
over *core_ratio*.

{help_text.STICKY_LIMITS} The same holds from a total volume
fraction of 0.9."""
_VALIDATION = """
The model agrees with a separate NumPy implementation of the paper, and with
*binary_hard_sphere* when it has no width and no adhesion."""
__doc__ = help_text.page(__doc__, _DEFINITION, _VALIDATION)

name = "shs_msa_binary"
title = "Two populations of polydisperse sticky hard spheres"
description = f"""\
I(q) of two populations of sticky spheres (Gazzillo and Giacometti, 2000).
Schulz size distributions and the structure factor are built in: add neither.
Sizes are number-weighted. Each volfraction is the volume of that population's hard
spheres; together they must stay below 0.9. scale is 1 for absolute data.
{help_text.ADHESION_LINES}
{help_text.LIMITS_LINES}
"""
category = "shape:sphere"
single = False

parameters = [
    ["radius_1", "Ang", 50, [0, inf], "",
     "Number-mean radius of population 1"],
    shared_rows.sld("sld_1", 1, "population 1"),
    ["volfraction_1", "", 0.1, [0, 0.74], "",
     "Volume fraction of population 1; the two must total less than 0.9"],
    ["polydispersity_1", "", 0.1, [0, 1], "",
     "Width (PD) of the Schulz number distribution of population 1"],
    shared_rows.adhesion("adhesion_1"),
    ["radius_2", "Ang", 150, [0, inf], "",
     "Number-mean radius of population 2"],
    shared_rows.sld("sld_2", 1, "population 2"),
    ["volfraction_2", "", 0.1, [0, 0.74], "",
     "Volume fraction of population 2; the two must total less than 0.9"],
    ["polydispersity_2", "", 0.1, [0, 1], "",
     "Width (PD) of the Schulz number distribution of population 2"],
    shared_rows.adhesion("adhesion_2"),
    shared_rows.sld("sld_solvent", 6, "the solvent"),
    shared_rows.SIZE_EXPONENT,
    shared_rows.CLOSURE,
    shared_rows.CORE_RATIO,
]
source = [
    *c_files.SCHULZ_SIZES, *c_files.CLOSED_FORMS, "averages/schulz_cores.c", "theory/units.c",
    "theory/determinant.c", "theory/closure.c", "theory/sticky.c", "shs_msa_binary.c",
]


def random() -> dict[str, float]:
    """Return a random parameter set, short of the spinodal."""
    return dict(
        radius_1=10**np.random.uniform(1.3, 2.5),
        radius_2=10**np.random.uniform(2, 3),
        volfraction_1=np.random.uniform(0.01, 0.2),
        volfraction_2=np.random.uniform(0.01, 0.2),
        polydispersity_1=np.random.uniform(0, 0.3),
        polydispersity_2=np.random.uniform(0, 0.3),
        adhesion_1=np.random.uniform(0, 0.25),
        adhesion_2=np.random.uniform(0, 0.25),
        size_exponent=np.random.uniform(0, 1),
    )


# Values from the NumPy implementation.
tests = [
    [{"background": 0},
     [0.001, 0.03, 0.2], [1553.8145, 71.297559, 0.078746264]],
    [{"sld_2": 7, "adhesion_1": 0.4, "polydispersity_2": 0.3, "background": 0},
     [0.001, 0.03, 0.2], [794.63259, 68.20771, 0.060028762]],
]
