r"""
Scattering from concentrated spheres that differ in size, are weakly charged, and stick.

Definition
----------

The intensity is summed over all pairs of sizes, with no decoupling approximation:

.. math::

    I(q) = \text{scale} \sum_{ij} \sqrt{\rho_i \rho_j} F_i F_j S_{ij} + \text{background}

Here $\rho_i$ are number densities and $F_i$ is the amplitude of a homogeneous
sphere. Sizes follow a Schulz distribution, and the hard diameter $\sigma$ is
twice *radius* over *core_ratio*. *volfraction* is that of the hard spheres and
sets the densities, so *scale* is 1 for absolute data.

The spheres repel as in *charged_msa_sphere*, with the screened Coulomb energy

.. math::

    U_{ij}/k_B T = L z_i z_j \exp(-\kappa (r - \sigma_{ij}))/r

They also stick on contact, as in Model II of *shs_msa_sphere* under the
Percus-Yevick closure. *adhesion* is $1/(12\tau)$ of that attraction alone.

Nothing is rescaled, so the repulsion at contact should stay below about
$2 k_B T$. Above that, use *charged_msa_sphere*. In simulations the fitted
$1/\tau$ was up to 20 percent too high, and *volfraction* up to 16 percent.
Where the theory has no stable solution, the curve is made about $10^6$ times
too high so that a fit turns back.

Validation
----------

The model agrees with a separate NumPy implementation, with *shs_msa_sphere*
when there is no charge, and with *charged_msa_sphere* when there is no adhesion
and that does not rescale.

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

name = "charged_shs_msa_sphere"
title = "Polydisperse charged sticky spheres"
description = """\
I(q) of weakly charged spheres that stick on contact, with a Schulz distribution.
Size distribution and structure factor are built in: add neither.
Sizes are number-weighted. The hard radius is radius/core_ratio.
volfraction is the volume of the hard spheres; scale is 1 for absolute data.
charge is the mean effective charge. It is hard to tell from the salt: fix one if you can.
charge_exponent: 1 is constant surface potential, 2 constant surface charge.
adhesion is 1/(12 tau) of the attraction alone, and 0 is none.
For a repulsion above about 2 kT at contact, use charged_msa_sphere.
A curve about 1e6 times too high is an unstable state: lower adhesion.
Not for gels, crystals or glasses.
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
    ["charge", "e", 10, [0, inf], "", "Number-mean effective charge"],
    ["charge_exponent", "", 1, [0, 2], "", "The charge goes as the diameter to this power"],
    ["concentration_salt", "M", 0.001, [0, inf], "", "Concentration of 1:1 salt"],
    ["temperature", "K", 298.15, [0, 450], "", "Temperature, for the Bjerrum length"],
    ["dielectconst", "", 78.4, [0, inf], "", "Relative permittivity of the solvent"],
    ["core_ratio", "", 1, [0.05, 2], "", "Scattering radius over hard radius"],
    ["adhesion", "", 0.1, [0, inf], "", "Stickiness 1/(12 tau); lower it if I is 1e6 too high"],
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
    "theory/closure.c",
    "theory/charged_closure.c",
    "theory/yukawa.c",
    "theory/ions.c",
    "theory/charged_nodes.c",
    "theory/charged_spheres.c",
    "theory/stability.c",
    "charged_shs_msa_sphere.c",
]


def random() -> dict[str, float]:
    """Return a random parameter set, with a weak charge and short of the spinodal."""
    radius = 10 ** np.random.uniform(1.3, 3)
    return dict(
        radius=radius,
        volfraction=np.random.uniform(0.01, 0.4),
        polydispersity=np.random.uniform(0, 0.4),
        charge=radius**0.5 * np.random.uniform(0.1, 0.5),
        charge_exponent=np.random.uniform(0, 2),
        concentration_salt=10 ** np.random.uniform(-5, -1),
        adhesion=np.random.uniform(0, 0.4),
    )


# Values from the NumPy implementation.
tests = [
    [{"background": 0}, [0.001, 0.03, 0.2], [37.890684, 91.72253, 0.11869434]],
    [
        {
            "volfraction": 0.1,
            "polydispersity": 0.3,
            "core_ratio": 0.8,
            "adhesion": 0.6,
            "background": 0,
        },
        [0.001, 0.03, 0.2],
        [88.544979, 47.595085, 0.025567539],
    ],
]
