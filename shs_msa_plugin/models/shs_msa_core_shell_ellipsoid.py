r"""
Scattering from concentrated coated spheroids that differ in size and stick to
each other, such as the micelles of non-ionic surfactants.

Definition
----------

The cores differ in size and have one axial ratio, *x_core*. Every shell has the
same thickness.

The hard core of a particle is its own outer surface over *core_ratio*, so
neighbours exclude each other as spheroids and not as spheres. *volfraction* is
that of these cores and sets the number density, so *scale* is 1 for absolute
data. With each size and orientation as a species,

.. math::

    I(q) = \text{scale} \sum_{ij} \sqrt{\rho_i \rho_j} F_i F_j S_{ij} + \text{background}

The $S_{ij}$ follow from a $4 \times 4$ determinant. It is the solution of
Gazzillo and Giacometti for sticky spheres (Model II, under Percus-Yevick), with
Rosenfeld's four measures of a convex body in the place of the sphere's. For
hard particles that is Rosenfeld's theory. The sticky part is an extension of
ours, which is supported only by its limit for spheres and by simulations.

*adhesion* is $1/(12\tau)$, and the second virial coefficient of one size is
$1 - 3\,\text{adhesion}$ times that of hard particles of the same shape. A
*well_width* above 0 replaces the contact by a square well of that relative
width, which is computed as sticky particles that are a little larger.

The theory is for neutral, isotropic fluids, not for charged particles, gels or
liquid crystals. It is not validated beyond axial ratios of 1/5 to 5. Past the
spinodal the curve is made about $10^6$ times too high so that a fit turns back.

Validation
----------

The model agrees with a separate NumPy implementation, with *core_shell_ellipsoid* when
dilute, and with *shs_msa_core_shell* at an axial ratio of 1. Fits to Monte Carlo
simulations at ratios from 1/3 to 3 give the volume fraction within about 10%.

References
----------

#. D. Gazzillo and A. Giacometti, *J. Chem. Phys.*, 113 (2000) 9837
#. Y. Rosenfeld, *Phys. Rev. E*, 50 (1994) R3318
#. R. J. Baxter, *J. Chem. Phys.*, 49 (1968) 2770

Authorship and Verification
---------------------------

* **Author:** the shs-msa-plugin contributors
"""

from __future__ import annotations

import numpy as np
from numpy import inf

name = "shs_msa_core_shell_ellipsoid"
title = "Polydisperse sticky core-shell spheroids"
description = """\
I(q) of coated spheroids that differ in size and stick, with hard cores of their own shape.
Size distribution and structure factor are built in: add neither.
The cores differ in size, and the shells do not. The hard core is the outer surface/core_ratio.
volfraction is the volume of the hard cores; scale is 1 for absolute data.
adhesion is 1/(12 tau) of the particles, and 0 is hard particles.
well_width is the range of the attraction over the diameter.
A curve about 1e6 times too high is past the spinodal: lower adhesion.
Not validated beyond axial ratios of 1/5 to 5. Not for charged particles, gels or crystals.
"""
category = "shape:ellipsoid"
single = opencl = False  # its tables are too large for a GPU to hold one for each q

# ["name", "units", default, [lower, upper], "type", "description"]
parameters = [
    ["radius_equat_core", "Ang", 20, [0, inf], "",
     "Radius of the core across the axis of revolution, by number"],
    ["x_core", "", 2, [0, inf], "",
     "Axial ratio of the core: polar radius over equatorial radius"],
    ["thick_shell", "Ang", 30, [0, inf], "",
     "Thickness of the shell at the equator, the same for every core"],
    ["x_polar_shell", "", 1, [0, inf], "",
     "Thickness of the shell at the poles over that at the equator"],
    ["sld_core", "1e-6/Ang^2", 2, [-inf, inf], "sld",
     "Scattering length density of the cores"],
    ["sld_shell", "1e-6/Ang^2", 1, [-inf, inf], "sld",
     "Scattering length density of the shells"],
    ["sld_solvent", "1e-6/Ang^2", 6.3, [-inf, inf], "sld",
     "Scattering length density of the solvent"],
    ["volfraction", "", 0.2, [0, 0.74], "",
     "Volume fraction of the hard cores; leave scale at 1 for absolute data"],
    ["polydispersity", "", 0.1, [0, 1], "",
     "Width (PD) of the number distribution of sizes; 0 is one size"],
    ["adhesion", "", 0.1, [0, inf], "",
     "Stickiness 1/(12 tau); 0 is hard. A curve 1e6 too high is past the spinodal: lower this"],
    ["core_ratio", "", 1, [0.05, 2], "",
     "Outer size over hard size; below 1 for a layer that does not scatter"],
    ["distribution", "", 0, [["schulz", "lognormal", "gaussian"]], "",
     "Shape of the number distribution of sizes"],
    ["well_width", "", 0, [0, 0.3], "",
     "Range of the attraction over the hard size; 0 is contact only"],
]

source = [
    "arithmetic.c", "sizes/ladder.c", "sizes/kinds.c", "averages/columns.c", "theory/units.c",
    "table.c", "theory/well.c", "theory/convex.c", "spheroids/orientations.c",
    "spheroids/surface.c", "spheroids/mixture.c", "shs_msa_core_shell_ellipsoid.c",
]


def random() -> dict[str, float]:
    """Return a random parameter set, short of the spinodal."""
    radius, ratio = 10**np.random.uniform(1.3, 3), 3**np.random.uniform(-1, 1)
    return dict(
        radius_equat_core=radius,
        x_core=ratio,
        thick_shell=10**np.random.uniform(0.5, 2),
        volfraction=np.random.uniform(0.01, 0.4),
        polydispersity=np.random.uniform(0, 0.3),
        adhesion=np.random.uniform(0, 0.4),
    )
