r"""
Structure factor of hard spheres that differ in size and stick to each other.

For spheres, *shs_msa_sphere* and *shs_msa_core_shell* give the whole intensity
faster and with fewer settings. Use this model on top of other form factors.

Definition
----------

The measurable structure factor is

.. math::

    S_M(q) = \frac{\sum_{ij} \sqrt{x_i x_j} F_i F_j S_{ij}}{\sum_i x_i F_i^2}

where $x_i$ are number fractions and $F_i$ is the amplitude of a homogeneous
sphere of *core_ratio* times the hard radius. With *average* set to *number*,
every $F_i$ is 1 and the result is $S_{NN}(q)$.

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

Use the *P\*S* mode, since the beta approximation would count polydispersity
twice. Give the form factor the same distribution and width, on a wide grid:
80 points over 8 standard deviations.

The theory is for neutral, fluid samples, not for charged particles, gels or
crystals. Past the spinodal it describes nothing, and the curve is made about
$10^6$ times too high so that a fit turns back.

Validation
----------

With one size the model equals *hardsphere*, and *stickyhardsphere* once its
parameters are mapped. With many it agrees with a separate NumPy implementation
of the paper, and with *mixscatter* for hard spheres.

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

name = "shs_msa"
title = "Polydisperse sticky hard sphere structure factor"
description = """\
S(q) of hard spheres that differ in size and stick (Gazzillo and Giacometti, 2000).
A product with it can be 40% off if sizes differ. Prefer these models, which need no S(q):
shs_msa_sphere, shs_msa_ellipsoid, shs_msa_fuzzy_sphere, shs_msa_vesicle, shs_msa_core_shell_sphere,
shs_msa_core_shell_ellipsoid, shs_msa_polymer_micelle and shs_msa_binary (two sizes). With a charge,
all but the last start with charged_msa_ or charged_shs_msa_.
Use P*S mode, not beta. Give the form factor the same distribution and PD, on a wide
size grid (Npts 80, Nsigs 8). Sizes are number-weighted.
volfraction is the volume of the hard spheres, any shell included.
adhesion = 1/T*, and 0 is hard spheres. Set closure to percus_yevick, and Baxter's tau of the
particles is 1/(12 adhesion) at any concentration. With msa, adhesion can be 20-50% off that.
size_exponent: 0 gives all sizes one stickiness (Model I); 1 makes it grow with size (Model II).
core_ratio is scattering radius/hard radius. Leave average at measurable for I(q).
well_width is the range of the attraction over the diameter. Give it, and use percus_yevick.
A curve about 1e6 times too high is past the spinodal: lower adhesion.
Not for charged particles, gels or crystals.
"""
category = "structure-factor"
structure_factor = True
single = False

# ["name", "units", default, [lower, upper], "type", "description"]
# No size is of type "volume": the host would average finished curves, whereas
# the size average belongs inside the determinant.
parameters = [
    ["radius_effective", "Ang", 50, [0, inf], "",
     "Number-mean radius of the hard spheres"],
    ["volfraction", "", 0.2, [0, 0.74], "",
     "Volume fraction of the hard spheres, any shell included"],
    ["polydispersity", "", 0.1, [0, 1], "",
     "Width (PD) of the number distribution of radii. Match the form factor's, in P*S mode "
     "with Npts 80 and Nsigs 8; shs_msa_sphere needs none of this"],
    ["adhesion", "", 0.1, [0, inf], "",
     "Stickiness 1/T* = 1/(12 tau); 0 is hard spheres. A curve 1e6 too high is past the "
     "spinodal: lower this"],
    ["size_exponent", "", 1, [0, 3], "",
     "How stickiness grows with size: 0 not at all (Model I), 1 as the diameter (Model II)"],
    ["core_ratio", "", 1, [0.05, 2], "",
     "Scattering radius over hard radius, the same for every size"],
    ["distribution", "", 0, [["schulz", "lognormal", "gaussian"]], "",
     "Shape of the number distribution of sizes"],
    ["average", "", 0, [["measurable", "number"]], "",
     "measurable: S_M, which multiplies P(q). number: S_NN, of the particle centres"],
    ["closure", "", 0, [["msa", "percus_yevick"]], "",
     "msa is the paper's. With percus_yevick, adhesion is 1/(12 tau) of the particles"],
    ["well_width", "", 0, [0, 0.3], "",
     "Range of the attraction over the hard diameter; 0 is contact only. Use percus_yevick"],
]

source = [
    "arithmetic.c", "sizes/moments.c", "sizes/sizes.c", "sizes/schulz.c", "sizes/lognormal.c",
    "sizes/gaussian.c", "sizes/choice.c", "sizes/setup.c", "sizes/nodes.c", "averages/columns.c",
    "averages/particle.c", "averages/averages.c", "averages/size_sum.c", "averages/schulz_series.c",
    "averages/schulz_filled.c", "averages/contour_sum.c", "averages/choice.c",
    "averages/schulz_cores.c", "theory/units.c", "table.c", "theory/determinant.c",
    "theory/closure.c", "theory/sticky.c", "theory/well.c", "theory/one_population.c",
    "theory/homogeneous.c", "shs_msa.c",
]


def random() -> dict[str, float]:
    """Return a random parameter set, short of the spinodal."""
    return dict(
        radius_effective=10**np.random.uniform(1.3, 3.5),
        volfraction=np.random.uniform(0.01, 0.5),
        polydispersity=np.random.uniform(0, 0.4),
        adhesion=np.random.uniform(0, 0.3),
        size_exponent=np.random.uniform(0, 1.5),
        core_ratio=np.random.uniform(0.6, 1),
        distribution=np.random.randint(3),
    )


# S(0) of one size is (1 - v)^4/(1 + 2v - 12 adhesion v (1 - v))^2; the rest is from NumPy.
tests = [
    [{"polydispersity": 0, "volfraction": 0.2, "adhesion": 0.25}, 1e-8, 0.8**4/0.92**2],
    [{"polydispersity": 0.3, "volfraction": 0.3, "adhesion": 0.3},
     [0.001, 0.03, 0.2], [0.35519528, 0.48187317, 0.99957744]],
    [{"size_exponent": 1.5, "core_ratio": 0.8, "distribution": 1},
     [0.001, 0.03, 0.2], [0.29226306, 0.48621276, 0.98926901]],
]
