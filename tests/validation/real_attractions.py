"""Fit the simulations of wide wells, and of charge with adhesion, beside the stock models.

usage: python -m tests.validation.real_attractions

Each theory has the true size and width, and the true range of each force. As in a measured curve,
each point has an error of 1% besides its own.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import constants

from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import kernel, wide_grid
from tests.validation.monte_carlo import CHARGED_STICKY, RADIUS, WELLS

BOTH = MODELS["charged_shs_msa_sphere"]
WATER = BOTH.defaults["temperature"] * BOTH.defaults["dielectconst"]
BJERRUM = 1e10 * constants.e**2 / (4 * np.pi * constants.epsilon_0 * constants.k * WATER)


def sticky(run, volfraction, adhesion, well_width=0.0):
    state = dict(volfraction=volfraction, adhesion=adhesion, well_width=well_width, closure=1)
    return kernel("shs_msa", run.q, polydispersity=run.truth["polydispersity"], **state)


def mapped(run, volfraction, adhesion):
    return sticky(run, volfraction, adhesion, run.truth["well"] / 100)


def stock_parameters(adhesion, well_width):
    """The way back from the formulas in docs/forces.md."""
    b2 = (1 - 3 * adhesion) / (1 + well_width) ** 3
    return dict(perturb=well_width / (1 + well_width), stickiness=1 / (4 * (1 - b2)))


def stock_sticky(run, volfraction, adhesion):
    state = stock_parameters(adhesion, run.truth["well"] / 100)
    return kernel("stickyhardsphere", run.q, volfraction=volfraction, **state)


def charged_state(run, volfraction, adhesion, energy):
    """With the run's screening, and this energy at contact. Large spheres bring few counterions."""
    radius, width, kappa = 1e3 * RADIUS, run.truth["polydispersity"], run.truth["kappa"]
    charge = np.sqrt(energy * 2 * radius / BJERRUM) * (1 + kappa / 2)
    volume = 4 / 3 * np.pi * radius**3 * (1 + width**2) * (1 + 2 * width**2)
    ions = (kappa / (2 * radius)) ** 2 / (4 * np.pi * BJERRUM) - charge * volfraction / volume
    return dict(
        radius=radius,
        polydispersity=width,
        volfraction=volfraction,
        adhesion=adhesion,
        charge=charge,
        concentration_salt=ions / (2e-27 * constants.N_A),
    )


def charged_sticky(run, volfraction, adhesion, energy):
    state = charged_state(run, volfraction, adhesion, energy)
    ideal = state | dict(volfraction=1e-12 * volfraction, adhesion=0, charge=0, scale=1e12)
    return kernel(BOTH.name, run.q / 1e3, **state) / kernel(BOTH.name, run.q / 1e3, **ideal)


def stock_yukawa(run, volfraction, adhesion, energy):
    """The attraction has the reach of the simulated well, and its B2 to first order."""
    forces = dict(k1=-30 * adhesion, z1=30, k2=energy, z2=run.truth["kappa"])
    grid, volume = wide_grid(run.truth["polydispersity"]), dict(volfraction=volfraction)
    product = kernel("sphere@two_yukawa", run.q, **grid, **volume, **forces)
    return np.nan_to_num(product / kernel("sphere", run.q, scale=volfraction, **grid), nan=1e3)


OF_WELLS = {"width ignored": sticky, "well_width": mapped, "stock stickyhardsphere": stock_sticky}
OF_CHARGES = {
    "charge ignored": sticky,
    "charged_shs_msa_sphere": charged_sticky,
    "stock two_yukawa": stock_yukawa,
}


def fitted(theory, run):
    """The relative errors of volume fraction, 1/tau and any energy, and reduced chi-squared."""
    names = ["volfraction", "adhesion"] + ["energy"] * (theory in (charged_sticky, stock_yukawa))
    truth = np.array([run.truth[name] for name in names])
    starts = [truth * np.array([1, share, share])[: truth.size] for share in (0.3, 0.8)]
    bounds = [0.01, 1e-6, 1e-6][: truth.size], [0.6, 2, 5][: truth.size]
    step = 0.01 if theory is stock_yukawa else None  # its solver is noisy
    found, chisq = replace(run, error=np.hypot(run.error, 0.01 * run.structure)).fit(
        theory, starts, bounds, diff_step=step
    )
    return found / truth - 1, chisq


def main():
    for runs, theories in ((WELLS, OF_WELLS), (CHARGED_STICKY, OF_CHARGES)):
        for name, theory in theories.items():
            print(f"{name}: errors of eta, 1/tau and the energy at contact, and reduced chi2")
            for run, (errors, chisq) in zip(runs, map(partial(fitted, theory), runs), strict=True):
                print(f"  {run.name:52}{''.join(f'{e:+8.1%}' for e in errors):24}{chisq:8.1f}")


if __name__ == "__main__":
    main()
