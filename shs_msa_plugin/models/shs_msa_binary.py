r"""
Scattering from a concentrated mixture of two populations of sticky spheres,
each with its own size, width, contrast and adhesion.

Definition
----------

Each population is homogeneous spheres with a Schulz distribution. The intensity
is summed over all pairs of sizes from both:

.. math::

    I(q) = \text{scale} \sum_{ij} \sqrt{\rho_i \rho_j} F_i F_j S_{ij} + \text{background}

Here $\rho_i$ are number densities and $F_i$ is the amplitude of a sphere. The
volume fractions set the densities, so *scale* is 1 for absolute data.

Two spheres stick on contact with strength $K_{ij} = Y_i Y_j$, where

.. math::

    Y = \gamma_0 \langle\sigma\rangle (\sigma / \langle\sigma\rangle)^\alpha

and $\sigma$ is the hard diameter. *adhesion* is $\gamma_0^2$ and *size_exponent*
is $\alpha$. Baxter's $\tau$ with the same second virial coefficient is
$1/(12\gamma_0^2)$. The partial structure factors $S_{ij}$ are the closed form
of Gazzillo and Giacometti, which solves Baxter's potential under a modified
mean spherical approximation. With no adhesion they are those of the
Percus-Yevick hard-sphere mixture.

With *closure* set to *percus_yevick*, $K_{ij}$ is multiplied by the mean cavity
function at contact, from Baxter's quadratic. Then $\tau$ is that of the particles,
whatever their concentration.

Each population has its own $\gamma_0$ and its own mean diameter in $Y$. Unlike
spheres stick with the geometric mean of the strengths of like ones. A
population of radius 0 is left out. Every hard radius is the scattering radius
over *core_ratio*.

The theory is for neutral, fluid samples, not for charged particles, gels or
crystals. Past the spinodal it describes nothing, and the curve is made about
$10^6$ times too high so that a fit turns back. The same holds from a total volume
fraction of 0.9.

Validation
----------

The model agrees with a separate NumPy implementation of the paper, and with
*binary_hard_sphere* when it has no width and no adhesion.

References
----------

#. D. Gazzillo and A. Giacometti, *J. Chem. Phys.*, 113 (2000) 9837
#. R. J. Baxter, *J. Chem. Phys.*, 49 (1968) 2770
#. A. Vrij, *J. Chem. Phys.*, 71 (1979) 3267

Authorship and Verification
---------------------------

* **Author:** the shs-msa-plugin contributors
"""

from __future__ import annotations

import numpy as np
from numpy import inf

name = "shs_msa_binary"
title = "Two populations of polydisperse sticky hard spheres"
description = """\
I(q) of two populations of sticky spheres (Gazzillo and Giacometti, 2000).
Schulz size distributions and the structure factor are built in: add neither.
Sizes are number-weighted. Each volfraction is the volume of that population's hard
spheres; together they must stay below 0.9. scale is 1 for absolute data.
adhesion = 1/T*, and 0 is hard spheres. Set closure to percus_yevick, and Baxter's tau of the
particles is 1/(12 adhesion) at any concentration. With msa, adhesion can be 20-50% off that.
size_exponent: 0 gives all sizes one stickiness (Model I); 1 makes it grow with size (Model II).
A curve about 1e6 times too high is past the spinodal: lower adhesion.
Not for charged particles, gels or crystals.
"""
category = "shape:sphere"
single = False

# ["name", "units", default, [lower, upper], "type", "description"]
# No size is of type "volume": the host would average finished curves, whereas
# the size average belongs inside the determinant.
parameters = [
    ["radius_1", "Ang", 50, [0, inf], "",
     "Number-mean radius of population 1"],
    ["sld_1", "1e-6/Ang^2", 1, [-inf, inf], "sld",
     "Scattering length density of population 1"],
    ["volfraction_1", "", 0.1, [0, 0.74], "",
     "Volume fraction of population 1; the two must total less than 0.9"],
    ["polydispersity_1", "", 0.1, [0, 1], "",
     "Width (PD) of the Schulz number distribution of population 1"],
    ["adhesion_1", "", 0.1, [0, inf], "",
     "Stickiness 1/T* = 1/(12 tau); 0 is hard spheres. A curve 1e6 too high is past the "
     "spinodal: lower this"],
    ["radius_2", "Ang", 150, [0, inf], "",
     "Number-mean radius of population 2"],
    ["sld_2", "1e-6/Ang^2", 1, [-inf, inf], "sld",
     "Scattering length density of population 2"],
    ["volfraction_2", "", 0.1, [0, 0.74], "",
     "Volume fraction of population 2; the two must total less than 0.9"],
    ["polydispersity_2", "", 0.1, [0, 1], "",
     "Width (PD) of the Schulz number distribution of population 2"],
    ["adhesion_2", "", 0.1, [0, inf], "",
     "Stickiness 1/T* = 1/(12 tau); 0 is hard spheres. A curve 1e6 too high is past the "
     "spinodal: lower this"],
    ["sld_solvent", "1e-6/Ang^2", 6, [-inf, inf], "sld",
     "Scattering length density of the solvent"],
    ["size_exponent", "", 1, [0, 3], "",
     "How stickiness grows with size: 0 not at all (Model I), 1 as the diameter (Model II)"],
    ["closure", "", 0, [["msa", "percus_yevick"]], "",
     "msa is the paper's. With percus_yevick, adhesion is 1/(12 tau) of the particles"],
    ["core_ratio", "", 1, [0.05, 2], "",
     "Scattering radius over hard radius; below 1 for a layer that does not scatter"],
]

source = [
    "arithmetic.c", "sizes/moments.c", "sizes/sizes.c", "sizes/schulz.c", "sizes/only_schulz.c",
    "sizes/setup.c", "sizes/nodes.c", "averages/columns.c", "averages/particle.c",
    "averages/averages.c", "averages/size_sum.c", "averages/schulz_series.c",
    "averages/schulz_filled.c", "averages/schulz_cores.c", "theory/units.c", "theory/determinant.c",
    "theory/closure.c", "theory/sticky.c", "shs_msa_binary.c",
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
