r"""
Scattering from concentrated coated spheres that differ in size and stick to
each other, such as microemulsion droplets and sterically stabilised silica.

Definition
----------

The cores are polydisperse and every shell has the same *thickness*. The hard
radius is their sum over *core_ratio*. The intensity is summed over all pairs of
sizes:

.. math::

    I(q) = \text{scale} \sum_{ij} \sqrt{\rho_i \rho_j} F_i F_j S_{ij} + \text{background}

Here $\rho_i$ are number densities and $F_i$ is the amplitude of a core-shell
sphere. *volfraction* includes the shells and sets the densities, so *scale*
is 1 for absolute data.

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

A *well_width* $\delta$ above 0 replaces the contact by a square well that is
$\delta\sigma$ wide and has the same second virial coefficient. It is computed as
sticky spheres that are a little larger. The radius, *volfraction* and $\tau$
remain those of the real cores.

The theory is for neutral, fluid samples, not for charged particles, gels or
crystals. Past the spinodal it describes nothing, and the curve is made about
$10^6$ times too high so that a fit turns back.

Validation
----------

The model agrees with a separate NumPy implementation of the paper, with
*core_shell_sphere* when dilute, and with *shs_msa_sphere* when it has no shell.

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

name = "shs_msa_core_shell"
title = "Polydisperse sticky core-shell spheres"
description = """\
I(q) of coated spheres that differ in size and stick (Gazzillo and Giacometti, 2000).
Size distribution and structure factor are built in: add neither.
Core sizes are number-weighted. The hard radius is (radius + thickness)/core_ratio.
volfraction is the volume of the hard spheres; scale is 1 for absolute data.
adhesion = 1/T*, and 0 is hard spheres. Set closure to percus_yevick, and Baxter's tau of the
particles is 1/(12 adhesion) at any concentration. With msa, adhesion can be 20-50% off that.
size_exponent: 0 gives all sizes one stickiness (Model I); 1 makes it grow with size (Model II).
well_width is the range of the attraction over the diameter. Give it, and use percus_yevick.
A curve about 1e6 times too high is past the spinodal: lower adhesion.
Not for charged particles, gels or crystals.
"""
category = "shape:sphere"
single = False

# ["name", "units", default, [lower, upper], "type", "description"]
# No size is of type "volume": the host would average finished curves, whereas
# the size average belongs inside the determinant.
parameters = [
    ["radius", "Ang", 50, [0, inf], "",
     "Core radius, by number: the mean (schulz), median (lognormal) or centre (gaussian)"],
    ["thickness", "Ang", 10, [0, inf], "",
     "Shell thickness, the same for every core"],
    ["sld_core", "1e-6/Ang^2", 1, [-inf, inf], "sld",
     "Scattering length density of the cores"],
    ["sld_shell", "1e-6/Ang^2", 2, [-inf, inf], "sld",
     "Scattering length density of the shells"],
    ["sld_solvent", "1e-6/Ang^2", 3, [-inf, inf], "sld",
     "Scattering length density of the solvent"],
    ["volfraction", "", 0.2, [0, 0.74], "",
     "Volume fraction of the hard spheres, shells included; leave scale at 1 for absolute data"],
    ["polydispersity", "", 0.1, [0, 1], "",
     "Width (PD) of the number distribution of core radii; 0 is one size"],
    ["adhesion", "", 0.1, [0, inf], "",
     "Stickiness 1/T* = 1/(12 tau); 0 is hard spheres. A curve 1e6 too high is past the "
     "spinodal: lower this"],
    ["size_exponent", "", 1, [0, 3], "",
     "How stickiness grows with size: 0 not at all (Model I), 1 as the diameter (Model II)"],
    ["distribution", "", 0, [["schulz", "lognormal", "gaussian"]], "",
     "Shape of the number distribution of sizes"],
    ["closure", "", 0, [["msa", "percus_yevick"]], "",
     "msa is the paper's. With percus_yevick, adhesion is 1/(12 tau) of the particles"],
    ["well_width", "", 0, [0, 0.3], "",
     "Range of the attraction over the hard diameter; 0 is contact only. Use percus_yevick"],
    ["core_ratio", "", 1, [0.05, 2], "",
     "Outer radius over hard radius; below 1 for a layer that does not scatter"],
]

source = [
    "arithmetic.c", "sizes/moments.c", "sizes/sizes.c", "sizes/schulz.c", "sizes/lognormal.c",
    "sizes/gaussian.c", "sizes/choice.c", "sizes/setup.c", "sizes/nodes.c", "averages/columns.c",
    "averages/particle.c", "averages/averages.c", "averages/size_sum.c", "averages/schulz_series.c",
    "averages/schulz_filled.c", "averages/contour_sum.c", "averages/choice.c",
    "averages/schulz_shells.c", "theory/units.c", "table.c", "theory/determinant.c",
    "theory/closure.c", "theory/sticky.c", "theory/well.c", "theory/one_population.c",
    "shs_msa_core_shell.c",
]

profile_axes = ["Radius (A)", "SLD (1e-6/A^2)"]


def profile(radius: float, thickness: float, sld_core: float, sld_shell: float,
            sld_solvent: float, **_: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the SLD against distance from the centre, for a core of the nominal radius."""
    outer = radius + thickness
    return (np.array([0, radius, radius, outer, outer, 1.25*outer]),
            np.repeat([sld_core, sld_shell, sld_solvent], 2))


def random() -> dict[str, float]:
    """Return a random parameter set, short of the spinodal."""
    return dict(
        radius=10**np.random.uniform(1.3, 3.5),
        thickness=10**np.random.uniform(0.5, 2),
        volfraction=np.random.uniform(0.01, 0.5),
        polydispersity=np.random.uniform(0, 0.4),
        adhesion=np.random.uniform(0, 0.3),
        size_exponent=np.random.uniform(0, 1.5),
        distribution=np.random.randint(3),
    )


# Values from the NumPy implementation.
tests = [
    [{"background": 0},
     [0.001, 0.03, 0.2], [14.317573, 15.147938, 0.0035407933]],
    [{"polydispersity": 0.3, "size_exponent": 1.5, "distribution": 1, "background": 0},
     [0.001, 0.03, 0.2], [50.736033, 24.098743, 0.0035003085]],
]
