"""
Structure factor of hard spheres that differ in size and stick to each other.

For spheres, *shs_msa_sphere* and *shs_msa_core_shell* give the whole intensity
faster and with fewer settings. Use this model on top of other form factors.
"""

from __future__ import annotations

import numpy as np
from numpy import inf

from . import c_files, help_text, shared_rows

_DEFINITION = rf"""
The measurable structure factor is

.. math::

    S_M(q) = \frac{{\sum_{{ij}} \sqrt{{x_i x_j}} F_i F_j S_{{ij}}}}{{\sum_i x_i F_i^2}}

where $x_i$ are number fractions and $F_i$ is the amplitude of a homogeneous
sphere of *core_ratio* times the hard radius. With *average* set to *number*,
every $F_i$ is 1 and the result is $S_{{NN}}(q)$.

{help_text.ADHESION}

{help_text.WELL}

Use the *P\*S* mode, since the beta approximation would count polydispersity
twice. Give the form factor the same distribution and width, on a wide grid:
80 points over 8 standard deviations.

{help_text.STICKY_LIMITS}"""
_VALIDATION = """
With one size the model equals *hardsphere*, and *stickyhardsphere* once its
parameters are mapped. With many it agrees with a separate NumPy implementation
of the paper, and with *mixscatter* for hard spheres."""
__doc__ = help_text.page(__doc__, _DEFINITION, _VALIDATION)

name = "shs_msa"
title = "Polydisperse sticky hard sphere structure factor"
description = f"""\
S(q) of hard spheres that differ in size and stick (Gazzillo and Giacometti, 2000).
A product with it can be 40% off if sizes differ. Prefer these models, which need no S(q):
shs_msa_sphere, shs_msa_ellipsoid, shs_msa_fuzzy_sphere, shs_msa_vesicle, shs_msa_core_shell_sphere,
shs_msa_core_shell_ellipsoid, shs_msa_polymer_micelle and shs_msa_binary (two sizes). With a charge,
all but the last start with charged_msa_ or charged_shs_msa_.
Use P*S mode, not beta. Give the form factor the same distribution and PD, on a wide
size grid (Npts 80, Nsigs 8). Sizes are number-weighted.
volfraction is the volume of the hard spheres, any shell included.
{help_text.ADHESION_LINES}
core_ratio is scattering radius/hard radius. Leave average at measurable for I(q).
{help_text.WELL_LINE}
{help_text.LIMITS_LINES}
"""
category = "structure-factor"
structure_factor = True
single = False

parameters = [
    ["radius_effective", "Ang", 50, [0, inf], "",
     "Number-mean radius of the hard spheres"],
    ["volfraction", "", 0.2, [0, 0.74], "",
     "Volume fraction of the hard spheres, any shell included"],
    ["polydispersity", "", 0.1, [0, 1], "",
     "Width (PD) of the number distribution of radii. Match the form factor's, in P*S mode "
     "with Npts 80 and Nsigs 8; shs_msa_sphere needs none of this"],
    shared_rows.adhesion(),
    shared_rows.SIZE_EXPONENT,
    shared_rows.CORE_RATIO,
    shared_rows.DISTRIBUTION,
    ["average", "", 0, [["measurable", "number"]], "",
     "measurable: S_M, which multiplies P(q). number: S_NN, of the particle centres"],
    shared_rows.CLOSURE,
    shared_rows.WELL_WIDTH,
]
source = [*c_files.HOMOGENEOUS, "shs_msa.c"]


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
