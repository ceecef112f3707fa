"""
Scattering from concentrated spheroids that differ in size and stick to
each other, such as many proteins and micelles.
"""

from __future__ import annotations

import numpy as np
from numpy import inf

from . import c_files, help_text, shared_rows

_SIZES = """Both radii are multiplied by one relative size, so all particles have the same
axial ratio."""
__doc__ = help_text.spheroid_page(__doc__, _SIZES, "ellipsoid", "shs_msa_sphere")

name = "shs_msa_ellipsoid"
title = "Polydisperse sticky spheroids"
description = f"""\
I(q) of spheroids that differ in size and stick, with hard cores of their own shape.
{help_text.BUILT_IN}
Both radii scale together, and are number-weighted. The hard core is the particle/core_ratio.
{help_text.SPHEROID_LINES}
"""
category = "shape:ellipsoid"
single = opencl = False  # its tables are too large for a GPU to hold one for each q

parameters = [
    shared_rows.sld("sld", 4, "the particles"),
    shared_rows.sld("sld_solvent", 1, "the solvent"),
    ["radius_polar", "Ang", 40, [0, inf], "",
     "Radius along the axis of revolution, by number"],
    ["radius_equatorial", "Ang", 20, [0, inf], "",
     "Radius across that axis, by number"],
    *shared_rows.OF_SPHEROIDS,
]
source = [*c_files.SPHEROIDS, "shs_msa_ellipsoid.c"]


def random() -> dict[str, float]:
    """Return a random parameter set, short of the spinodal."""
    radius, ratio = 10**np.random.uniform(1.3, 3), 3**np.random.uniform(-1, 1)
    return dict(
        radius_polar=ratio*radius,
        radius_equatorial=radius,
        volfraction=np.random.uniform(0.01, 0.4),
        polydispersity=np.random.uniform(0, 0.3),
        adhesion=np.random.uniform(0, 0.4),
    )
