import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import Fluid, sphere_amplitude
from shs_msa_plugin.reference import baxter, dyadic
from tests.reference.direct import DENSITIES, RADII, Q, Y, baxter_factor, partials


@pytest.mark.parametrize("dyads", [1, 2, 3, 5])
def test_any_number_of_dyads_matches_dense_algebra(dyads):
    random = np.random.default_rng(dyads)
    a, b, (w, *_) = 0.3 * random.normal(size=(3, dyads, 7, 2)) @ [1, 1j]
    inverse = np.linalg.inv(np.eye(7) + a.T @ b)
    assert_allclose(dyadic.inverse(a, b), inverse, atol=1e-13)
    assert_allclose(dyadic.vrij_sum(w, a, b), np.sum(np.abs(w @ inverse) ** 2), rtol=1e-12)


def test_three_dyads_are_the_transform_of_y3():
    a, b = baxter.three_dyads(Q, 2 * RADII, DENSITIES, Y)
    direct = [baxter_factor(k, RADII, DENSITIES, np.outer(Y, Y)) for k in Q]
    assert_allclose(np.eye(4) + np.swapaxes(a, 1, 2) @ b, direct, atol=1e-12)


def test_two_dyads_are_the_transform_of_y3_in_model_ii():
    a, b = baxter.two_dyads(Q, 2 * RADII, DENSITIES, 0.3)
    direct = [baxter_factor(k, RADII, DENSITIES, 1.2 * np.outer(RADII, RADII)) for k in Q]
    assert_allclose(np.eye(4) + np.swapaxes(a, 1, 2) @ b, direct, atol=1e-12)


@pytest.mark.parametrize("y", [Y, RADII, 0 * Y, 40 + 0 * Y], ids=["any", "II", "hard", "I"])
def test_every_structure_factor_matches_the_dense_inverse(y):
    fluid = Fluid.from_species(radii=RADII, densities=DENSITIES, y=y)
    dense = partials(Q, RADII, DENSITIES, np.outer(y, y))
    amplitudes = sphere_amplitude(Q[:, None], RADII, [1 + 2j, -3, 0.5j, 2 - 1j])
    weights, shares = np.sqrt(DENSITIES) * amplitudes, np.sqrt(DENSITIES / DENSITIES.sum())
    rayleigh = np.einsum("ki,kij,kj->k", weights, dense, weights.conj()).real

    assert_allclose(fluid.partial_structure_factors(Q), dense, atol=1e-12)
    assert_allclose(fluid.intensity(Q, amplitudes), 1e-4 * rayleigh, rtol=1e-11)
    assert_allclose(fluid.number_structure_factor(Q), shares @ dense @ shares, rtol=1e-11)
    independent = np.sum(np.abs(weights) ** 2, axis=1)
    assert_allclose(fluid.measurable_structure_factor(Q, amplitudes), rayleigh / independent, 1e-11)


def test_the_reference_does_not_load_sasmodels():
    program = "import sys, shs_msa_plugin.models.theory; print('sasmodels' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
