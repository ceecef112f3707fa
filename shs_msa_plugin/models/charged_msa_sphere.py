r"""
Scattering from concentrated charged spheres that differ in size and charge.

Definition
----------

The intensity is summed over all pairs of sizes, with no decoupling approximation:

.. math::

    I(q) = \text{scale} \sum_{ij} \sqrt{\rho_i \rho_j} F_i F_j S_{ij} + \text{background}

Here $\rho_i$ are number densities and $F_i$ is the amplitude of a homogeneous
sphere. Sizes follow a Schulz distribution, and the hard diameter $\sigma$ is
twice *radius* over *core_ratio*. *volfraction* is that of the hard spheres and
sets the densities, so *scale* is 1 for absolute data.

Outside their hard cores two spheres repel with the screened Coulomb energy

.. math::

    U_{ij}/k_B T = L z_i z_j \exp(-\kappa (r - \sigma_{ij}))/r

where $L$ is the Bjerrum length and $z = Z/(1 + \kappa\sigma/2)$. The charge $Z$
goes as $\sigma$ to the power *charge_exponent*, and its mean is *charge*. The
salt and the particles' counterions give the screening $\kappa$.

The $S_{ij}$ are those of the mean spherical approximation. Where that would
make the mean pair correlation at contact negative, every hard diameter is
lengthened alike until it is zero, with the energy kept as it was.

The fitted charge is an effective one, 14 to 29 percent above that of
simulations. It is often hard to tell from the salt, so fix whichever is known.
The theory is for fluids, not for crystals or glasses.

Validation
----------

The model agrees with a separate NumPy implementation, with *hayter_msa* for one
size, and with *shs_msa_sphere* when there is no charge.

References
----------

#. L. Blum and J. S. Hoye, *J. Stat. Phys.*, 19 (1978) 317
#. M. Ginoza, *J. Phys. Soc. Japan*, 55 (1986) 95
#. J.-P. Hansen and J. B. Hayter, *Mol. Phys.*, 46 (1982) 651
#. D. Gazzillo and A. Giacometti, *J. Chem. Phys.*, 113 (2000) 9837

Authorship and Verification
---------------------------

* **Author:** the shs-msa-plugin contributors
"""

from __future__ import annotations

import numpy as np
from numpy import inf

name = "charged_msa_sphere"
title = "Polydisperse charged spheres"
description = """\
I(q) of charged spheres that differ in size: hayter_msa for a Schulz distribution.
Size distribution and structure factor are built in: add neither.
Sizes are number-weighted. The hard radius is radius/core_ratio.
volfraction is the volume of the hard spheres; scale is 1 for absolute data.
charge is the mean effective charge. It is hard to tell from the salt: fix one if you can.
charge_exponent: 1 is constant surface potential, 2 constant surface charge.
Not for crystals or glasses.
"""
category = "shape:sphere"
single = False

# ["name", "units", default, [lower, upper], "type", "description"]
parameters = [
    ["sld", "1e-6/Ang^2", 1, [-inf, inf], "sld", "Scattering length density of the spheres"],
    ["sld_solvent", "1e-6/Ang^2", 6, [-inf, inf], "sld", "That of the solvent"],
    ["radius", "Ang", 50, [0, inf], "", "Number-mean scattering radius"],
    ["volfraction", "", 0.2, [0, 0.74], "", "Volume fraction of the hard spheres"],
    ["polydispersity", "", 0.1, [0, 0.5], "", "Width (PD) of the Schulz distribution of radii"],
    ["charge", "e", 20, [0, inf], "", "Number-mean effective charge"],
    ["charge_exponent", "", 1, [0, 2], "", "The charge goes as the diameter to this power"],
    ["concentration_salt", "M", 0.001, [0, inf], "", "Concentration of 1:1 salt"],
    ["temperature", "K", 298.15, [0, 450], "", "Temperature, for the Bjerrum length"],
    ["dielectconst", "", 78.4, [0, inf], "", "Relative permittivity of the solvent"],
    ["core_ratio", "", 1, [0.05, 2], "", "Scattering radius over hard radius"],
]

source = [
    "arithmetic.c",
    "sizes/moments.c",
    "sizes/sizes.c",
    "sizes/schulz.c",
    "sizes/only_schulz.c",
    "sizes/setup.c",
    "sizes/nodes.c",
    "averages/columns.c",
    "averages/particle.c",
    "averages/averages.c",
    "averages/size_sum.c",
    "averages/contour_sum.c",
    "theory/units.c",
    "table.c",
    "theory/determinant.c",
    "theory/roots.c",
    "theory/screening.c",
    "theory/rescaling.c",
    "theory/yukawa.c",
    "theory/ions.c",
    "theory/charged_nodes.c",
    "theory/charged_spheres.c",
    "charged_msa_sphere.c",
]


def random() -> dict[str, float]:
    """Return a random parameter set."""
    radius = 10 ** np.random.uniform(1.3, 3)
    return dict(
        radius=radius,
        volfraction=np.random.uniform(0.01, 0.4),
        polydispersity=np.random.uniform(0, 0.4),
        charge=radius * np.random.uniform(0.1, 1),
        charge_exponent=np.random.uniform(0, 2),
        concentration_salt=10 ** np.random.uniform(-5, -1),
    )


# Values from the NumPy implementation.
tests = [
    [{"background": 0}, [0.001, 0.03, 0.2], [19.450971, 47.421422, 0.11819736]],
    [
        {"volfraction": 0.05, "polydispersity": 0.3, "core_ratio": 0.8, "background": 0},
        [0.001, 0.03, 0.2],
        [26.640162, 29.628497, 0.012895369],
    ],
]
