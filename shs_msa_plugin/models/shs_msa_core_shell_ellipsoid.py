"""
Scattering from concentrated coated spheroids that differ in size and stick to
each other, such as the micelles of non-ionic surfactants.
"""

from __future__ import annotations

import numpy as np
from numpy import inf

from . import c_files, help_text, shared_rows

_SIZES = """The cores differ in size and have one axial ratio, *x_core*. Every shell has the
same thickness."""
__doc__ = help_text.spheroid_page(__doc__, _SIZES, "core_shell_ellipsoid", "shs_msa_core_shell")

name = "shs_msa_core_shell_ellipsoid"
title = "Polydisperse sticky core-shell spheroids"
description = f"""\
I(q) of coated spheroids that differ in size and stick, with hard cores of their own shape.
{help_text.BUILT_IN}
The cores differ in size, and the shells do not. The hard core is the outer surface/core_ratio.
{help_text.SPHEROID_LINES}
"""
category = "shape:ellipsoid"
single = opencl = False  # its tables are too large for a GPU to hold one for each q

parameters = [
    ["radius_equat_core", "Ang", 20, [0, inf], "",
     "Radius of the core across the axis of revolution, by number"],
    ["x_core", "", 2, [0, inf], "",
     "Axial ratio of the core: polar radius over equatorial radius"],
    ["thick_shell", "Ang", 30, [0, inf], "",
     "Thickness of the shell at the equator, the same for every core"],
    ["x_polar_shell", "", 1, [0, inf], "",
     "Thickness of the shell at the poles over that at the equator"],
    shared_rows.sld("sld_core", 2, "the cores"),
    shared_rows.sld("sld_shell", 1, "the shells"),
    shared_rows.sld("sld_solvent", 6.3, "the solvent"),
    *shared_rows.OF_SPHEROIDS,
]
source = [*c_files.SPHEROIDS, "shs_msa_core_shell_ellipsoid.c"]


def random() -> dict[str, float]:
    """Return a random parameter set, short of the spinodal."""
    radius, ratio = 10**np.random.uniform(1.3, 3), 3**np.random.uniform(-1, 1)
    return dict(
        radius_equat_core=radius,
        x_core=ratio,
        thick_shell=10**np.random.uniform(0.5, 2),
        volfraction=np.random.uniform(0.01, 0.4),
        polydispersity=np.random.uniform(0, 0.3),
        adhesion=np.random.uniform(0, 0.4),
    )
