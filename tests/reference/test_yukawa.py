from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants
from scipy.fft import dst

from shs_msa_plugin import (
    Fluid,
    StickyYukawaFluid,
    UnstableFluidError,
    YukawaFluid,
    sphere_amplitude,
)
from shs_msa_plugin.reference import NoSolutionError
from tests.curves import kernel
from tests.reference.direct import DENSITIES, RADII, Q, Y


@pytest.mark.parametrize(
    "strength, z, adhesion",
    [(-7, [3, 5], 0), (0.8, [3, 5], 0), (-2, [3, -2], 0), (-2, [3, 5], 0.4), (-1, [4, 3], 1.0)],
)
def test_the_closure_holds_in_real_space(strength, z, adhesion):
    """g is 0 inside the cores, and c is the tail outside them."""
    radii, densities, kappa, z = np.array([10.0, 16]), np.array([2e-5, 6e-6]), 0.08, np.array(z)
    count, reach = 2**16, 1024.0
    r, k = np.arange(1, count) * reach / count, np.arange(1, count) * np.pi / reach
    kind = partial(StickyYukawaFluid, adhesion=adhesion) if adhesion else YukawaFluid
    partials = kind(radii, densities, z, strength, kappa).partial_structure_factors(k)

    def in_space(matrix):  # the window damps the ringing of the step at contact
        weights = (k * np.exp(-((6 * k / k[-1]) ** 2)))[:, None, None] / np.sqrt(
            np.outer(densities, densities)
        )
        return dst(weights * matrix, 1, axis=0) / (4 * np.pi * reach * r[:, None, None])

    h, c = in_space(partials - np.eye(2)), in_space(np.eye(2) - np.linalg.inv(partials))
    stuck = cavity = 0
    for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
        contact = radii[i] + radii[j]
        inside, outside = (r > 1) & (r < contact - 0.5), (r > contact + 0.5) & (r < 100)
        tail = strength * z[i] * z[j] * np.exp(-kappa * (r - contact)) / r
        assert_allclose(h[inside, i, j], -1, atol=1e-4)
        assert_allclose(c[outside, i, j], tail[outside], rtol=1e-3, atol=1e-6)
        # h - c is continuous, and one more is the cavity function. The delta in g is K_ij/r.
        weight = densities[i] * densities[j] * (radii[i] * radii[j]) ** 2
        cavity += weight * contact * (1 + np.interp(contact, r, (h - c)[:, i, j]))
        near = np.abs(r - contact) < 0.25
        step = np.interp(contact + 0.25, r, h[:, i, j] + 1) * 0.25
        strength_ij = ((h[near, i, j] + 1) * r[near]).sum() * (r[1] - r[0]) - step * contact
        stuck += weight * contact * strength_ij / (4 * radii[i] * radii[j])
    assert stuck == pytest.approx(adhesion * cavity, abs=0.005 * cavity)


@pytest.mark.parametrize(
    "eta, charge, salt, is_rescaled",
    [(0.3, 15, 0.02, False), (0.02, 40, 0, True), (0.1, 60, 0.003, True)],
)
def test_one_size_is_hayter_msa(eta, charge, salt, is_rescaled):
    q = np.geomspace(0.005, 0.3, 40)
    stock = kernel(
        "hayter_msa",
        q,
        radius_effective=40,
        volfraction=eta,
        charge=charge,
        concentration_salt=salt,
        temperature=300,
        dielectconst=78,
    )
    # hayter_msa has older values of the constants
    bjerrum = 1.602189e-19**2 / (1.380662e-23 * 8.85418782e-12)
    older = constants.e**2 / (constants.k * constants.epsilon_0) / bjerrum
    fluid = YukawaFluid.from_charges(
        radius=40,
        volfraction=eta,
        charge=charge,
        concentration_salt=salt * 6.022e23 / constants.N_A,
        temperature=300,
        dielectconst=78 * older,
    )
    assert (fluid.swelling > 0) == is_rescaled
    assert_allclose(fluid.number_structure_factor(q), stock, rtol=1e-6)


def test_a_short_range_gives_the_papers_model():
    sticky = Fluid.from_species(radii=RADII, densities=DENSITIES, y=Y)
    expected = sticky.intensity(Q, sphere_amplitude)
    errors = [
        np.abs(
            YukawaFluid(RADII, DENSITIES, Y, kappa, kappa).intensity(Q, sphere_amplitude) / expected
            - 1
        ).max()
        for kappa in (1e2, 1e3, 1e4)
    ]
    assert errors[-1] < 1e-4 and np.divide(errors[:-1], errors[1:]) == pytest.approx(10, rel=0.02)


def test_no_tail_is_hard_spheres():
    hard = Fluid.from_species(radii=RADII, densities=DENSITIES, y=0 * Y)
    assert_allclose(
        YukawaFluid(RADII, DENSITIES, Y, 0, 0.1).partial_structure_factors(Q),
        hard.partial_structure_factors(Q),
        atol=1e-12,
    )


@pytest.mark.parametrize(
    "change, error, message",
    [
        (dict(strength=100), NoSolutionError, "no real solution"),
        (dict(densities=[0.6], strength=1.38), UnstableFluidError, "past the spinodal"),
        (dict(kappa=0), ValueError, "kappa must be in"),
        (dict(z=[1, 2]), ValueError, "z must list 1"),
        (dict(densities=[3]), ValueError, "volfraction must be in"),
    ],
)
def test_impossible_states(change, error, message):
    with pytest.raises(error, match=message):
        YukawaFluid(**dict(radii=[0.5], densities=[0.3], z=[1], strength=1, kappa=1.8) | change)
