"""Scattering from concentrated charged spheres that differ in size and charge."""

from __future__ import annotations

import numpy as np

from . import c_files, help_text, shared_rows

_DEFINITION = f"""
{help_text.SUM_OVER_SPHERES}

{help_text.REPULSION}

The $S_{{ij}}$ are those of the mean spherical approximation. Where that would
make the mean pair correlation at contact negative, every hard diameter is
lengthened alike until it is zero, with the energy kept as it was.

The fitted charge is an effective one, 14 to 29 percent above that of
simulations. It is often hard to tell from the salt, so fix whichever is known.
The theory is for fluids, not for crystals or glasses."""
_VALIDATION = """
The model agrees with a separate NumPy implementation, with *hayter_msa* for one
size, and with *shs_msa_sphere* when there is no charge."""
__doc__ = help_text.page(__doc__, _DEFINITION, _VALIDATION, help_text.CHARGED_REFERENCES)

name = "charged_msa_sphere"
title = "Polydisperse charged spheres"
description = f"""\
I(q) of charged spheres that differ in size: hayter_msa for a Schulz distribution.
{help_text.SPHERE_LINES}
{help_text.CHARGE_LINES}
Not for crystals or glasses.
"""
category = "shape:sphere"
single = False

parameters = shared_rows.of_charged_spheres(charge=20)
source = [*c_files.SCREENED_SCHULZ, "theory/rescaling.c", *c_files.CHARGES]
source += ["theory/charged_spheres.c", "charged_msa_sphere.c"]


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
