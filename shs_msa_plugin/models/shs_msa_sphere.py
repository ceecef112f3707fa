"""Scattering from concentrated spheres that differ in size and stick to each other."""

from __future__ import annotations

import numpy as np
from numpy import inf

from . import c_files, help_text, shared_rows

_DEFINITION = f"""
{help_text.SUM_OVER_SPHERES}

{help_text.ADHESION}

{help_text.WELL}

{help_text.STICKY_LIMITS}"""
_VALIDATION = """
The model agrees with a separate NumPy implementation of the paper, with
*sphere* when dilute, and with the formula of Griffith, Triolo and Compere for
Schulz hard spheres."""
__doc__ = help_text.page(__doc__, _DEFINITION, _VALIDATION)

name = "shs_msa_sphere"
title = "Polydisperse sticky hard spheres"
description = f"""\
I(q) of spheres that differ in size and stick (Gazzillo and Giacometti, 2000).
{help_text.SPHERE_LINES}
{help_text.ADHESION_LINES}
{help_text.WELL_LINE}
{help_text.LIMITS_LINES}
"""
category = "shape:sphere"
single = False

parameters = [
    *shared_rows.SPHERE_SLDS,
    ["radius", "Ang", 50, [0, inf], "",
     "Scattering radius, by number: the mean (schulz), median (lognormal) or centre "
     "(gaussian)"],
    ["volfraction", "", 0.2, [0, 0.74], "",
     "Volume fraction of the hard spheres; leave scale at 1 for absolute data"],
    ["polydispersity", "", 0.1, [0, 1], "",
     "Width (PD) of the number distribution of radii; 0 is one size"],
    shared_rows.adhesion(),
    shared_rows.SIZE_EXPONENT,
    shared_rows.CORE_RATIO,
    shared_rows.DISTRIBUTION,
    shared_rows.CLOSURE,
    shared_rows.WELL_WIDTH,
]
source = [*c_files.HOMOGENEOUS, "shs_msa_sphere.c"]


def random() -> dict[str, float]:
    """Return a random parameter set, short of the spinodal."""
    return dict(
        radius=10**np.random.uniform(1.3, 3.5),
        volfraction=np.random.uniform(0.01, 0.5),
        polydispersity=np.random.uniform(0, 0.4),
        adhesion=np.random.uniform(0, 0.3),
        size_exponent=np.random.uniform(0, 1.5),
        core_ratio=np.random.uniform(0.6, 1),
        distribution=np.random.randint(3),
    )


# The first is from NIST's code for Schulz hard spheres; the rest is from NumPy.
tests = [
    [{"radius": 100, "polydispersity": 0.3, "volfraction": 0.4, "adhesion": 0,
      "sld_solvent": 6.3, "background": 0},
     [0.002, 0.02, 0.1], [828.7217, 892.9011, 1.863346]],
    [{"polydispersity": 0.3, "size_exponent": 0, "core_ratio": 0.8, "distribution": 2,
      "background": 0},
     [0.001, 0.03, 0.2], [79.071369, 100.33413, 0.052162459]],
]
