"""
Scattering from concentrated coated spheres that differ in size and stick to
each other, such as microemulsion droplets and sterically stabilised silica.
"""

from __future__ import annotations

import numpy as np
from numpy import inf

from . import c_files, help_text, shared_rows

_DEFINITION = rf"""
The cores are polydisperse and every shell has the same *thickness*. The hard
radius is their sum over *core_ratio*. The intensity is summed over all pairs of
sizes:

{help_text.INTENSITY}

Here $\rho_i$ are number densities and $F_i$ is the amplitude of a core-shell
sphere. *volfraction* includes the shells and sets the densities, so *scale*
is 1 for absolute data.

{help_text.ADHESION}

{help_text.WELL}

{help_text.STICKY_LIMITS}"""
_VALIDATION = """
The model agrees with a separate NumPy implementation of the paper, with
*core_shell_sphere* when dilute, and with *shs_msa_sphere* when it has no shell."""
__doc__ = help_text.page(__doc__, _DEFINITION, _VALIDATION)

name = "shs_msa_core_shell"
title = "Polydisperse sticky core-shell spheres"
description = f"""\
I(q) of coated spheres that differ in size and stick (Gazzillo and Giacometti, 2000).
{help_text.BUILT_IN}
Core sizes are number-weighted. The hard radius is (radius + thickness)/core_ratio.
{help_text.VOLFRACTION_LINE}
{help_text.ADHESION_LINES}
{help_text.WELL_LINE}
{help_text.LIMITS_LINES}
"""
category = "shape:sphere"
single = False

parameters = [
    ["radius", "Ang", 50, [0, inf], "",
     "Core radius, by number: the mean (schulz), median (lognormal) or centre (gaussian)"],
    ["thickness", "Ang", 10, [0, inf], "",
     "Shell thickness, the same for every core"],
    shared_rows.sld("sld_core", 1, "the cores"),
    shared_rows.sld("sld_shell", 2, "the shells"),
    shared_rows.sld("sld_solvent", 3, "the solvent"),
    ["volfraction", "", 0.2, [0, 0.74], "",
     "Volume fraction of the hard spheres, shells included; leave scale at 1 for absolute data"],
    ["polydispersity", "", 0.1, [0, 1], "",
     "Width (PD) of the number distribution of core radii; 0 is one size"],
    shared_rows.adhesion(),
    shared_rows.SIZE_EXPONENT,
    shared_rows.DISTRIBUTION,
    shared_rows.CLOSURE,
    shared_rows.WELL_WIDTH,
    shared_rows.CORE_RATIO,
]
source = [
    *c_files.ANY_AVERAGE, "averages/schulz_shells.c", *c_files.ONE_POPULATION,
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
