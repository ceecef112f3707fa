"""Scattering from concentrated spheres that differ in size, are weakly charged, and stick."""

from __future__ import annotations

import numpy as np
from numpy import inf

from . import c_files, help_text, shared_rows

_DEFINITION = rf"""
{help_text.SUM_OVER_SPHERES}

{help_text.REPULSION}

The spheres also stick on contact, as in Model II of *shs_msa_sphere* under the
Percus-Yevick closure. *adhesion* is $1/(12\tau)$ of that attraction alone.

Nothing is rescaled, so the repulsion at contact should stay below about
$2 k_B T$. Above that, use *charged_msa_sphere*. In simulations the fitted
$1/\tau$ was up to 20 percent too high, and *volfraction* up to 16 percent.
Where the theory has no stable solution, the curve is made about $10^6$ times
too high so that a fit turns back."""
_VALIDATION = """
The model agrees with a separate NumPy implementation, with *shs_msa_sphere*
when there is no charge, and with *charged_msa_sphere* when there is no adhesion
and that does not rescale."""
__doc__ = help_text.page(__doc__, _DEFINITION, _VALIDATION, help_text.CHARGED_REFERENCES)

name = "charged_shs_msa_sphere"
title = "Polydisperse charged sticky spheres"
description = f"""\
I(q) of weakly charged spheres that stick on contact, with a Schulz distribution.
{help_text.SPHERE_LINES}
{help_text.CHARGE_LINES}
adhesion is 1/(12 tau) of the attraction alone, and 0 is none.
For a repulsion above about 2 kT at contact, use charged_msa_sphere.
A curve about 1e6 times too high is an unstable state: lower adhesion.
Not for gels, crystals or glasses.
"""
category = "shape:sphere"
single = False

parameters = [
    *shared_rows.of_charged_spheres(charge=10),
    ["adhesion", "", 0.1, [0, inf], "", "Stickiness 1/(12 tau); lower it if I is 1e6 too high"],
]
source = [*c_files.SCREENED_SCHULZ, "theory/closure.c", "theory/charged_closure.c"]
source += [*c_files.CHARGES, "theory/charged_spheres.c", "theory/stability.c", f"{name}.c"]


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
