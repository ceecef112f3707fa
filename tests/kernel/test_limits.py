"""Limits in which other people's code, or another of the four models, has the answer."""

import mixscatter
import numpy as np
import pytest
from mixscatter.liquidstructure import PercusYevick
from mixscatter.mixture import Mixture
from mixscatter.scatteringmodel import SimpleSphere
from numpy.testing import assert_allclose
from scipy import stats

from tests.curves import kernel, reference, wide_grid

Q = np.geomspace(0.004, 0.4, 40)  # the stock models lose digits below q radius = 0.1
DISTRIBUTIONS = list(enumerate(["schulz", "lognormal", "gaussian"]))
FIRST = dict(radius=40, sld=2, volfraction=0.15, polydispersity=0.25, adhesion=0.3)
SECOND = dict(radius=170, sld=7.5, volfraction=0.2, polydispersity=0.1, adhesion=0.1)


def binary(q, first, second, **shared):
    pairs = (
        (f"{name}_{n}", v) for n, part in ((1, first), (2, second)) for name, v in part.items()
    )
    return kernel("shs_msa_binary", q, **dict(pairs), **shared)


@pytest.mark.parametrize("eta", [0.01, 0.3, 0.6])
def test_hardsphere(eta):
    ours = kernel("shs_msa", Q, volfraction=eta, polydispersity=0, adhesion=0)
    assert_allclose(ours, kernel("hardsphere", Q, volfraction=eta), rtol=1e-9)


@pytest.mark.parametrize("eta, adhesion", [(0.1, 0.5), (0.3, 0.2), (0.45, 0.4)])
def test_stickyhardsphere(eta, adhesion):
    strength, shrink = 12 * adhesion, 1 - 0.05
    tau = (1 + eta / 2) / ((1 - eta) ** 2 * strength) - eta / (1 - eta) + eta * strength / 12
    mapped = dict(radius_effective=50 * shrink, volfraction=eta * shrink**3, perturb=0.05)
    ours = kernel("shs_msa", Q, volfraction=eta, polydispersity=0, adhesion=adhesion)
    assert_allclose(ours, kernel("stickyhardsphere", Q, stickiness=tau, **mapped), rtol=1e-9)


@pytest.mark.parametrize("eta, tau", [(0.05, 0.12), (0.3, 0.4), (0.55, 0.05)])
def test_stickyhardsphere_with_its_own_tau(eta, tau):
    mapped = dict(radius_effective=50 * 0.95, volfraction=eta * 0.95**3, perturb=0.05)
    ours = kernel(
        "shs_msa", Q, volfraction=eta, polydispersity=0, adhesion=1 / (12 * tau), closure=1
    )
    assert_allclose(ours, kernel("stickyhardsphere", Q, stickiness=tau, **mapped), rtol=1e-9)


@pytest.mark.parametrize("index, name", DISTRIBUTIONS)
@pytest.mark.parametrize(
    "shape, sizes", [("sphere", {}), ("core_shell_sphere", dict(thickness=12))]
)
def test_the_stock_form_factor_when_dilute(shape, sizes, index, name):
    model = "shs_msa_" + shape.replace("shell_sphere", "shell")
    values = dict(radius=50, **sizes)
    ours = kernel(model, Q, volfraction=1e-12, polydispersity=0.12, distribution=index, **values)
    assert_allclose(
        ours, kernel(shape, Q, scale=1e-12, **values, **wide_grid(0.12, name, 600, 16)), 1e-6
    )


def test_the_values_of_nist_for_schulz_hard_spheres():
    values = dict(radius=100, polydispersity=0.3, volfraction=0.4, adhesion=0, sld_solvent=6.3)
    nist = [828.7217, 813.2511, 892.9011, 369.7414, 31.82445, 1.863346]
    for source in (kernel, reference):
        assert_allclose(
            source("shs_msa_sphere", [0.002, 0.01, 0.02, 0.03, 0.05, 0.1], **values), nist, 3e-7
        )


def test_mixscatter():
    radii = np.linspace(1, 220, 150)
    mixture = Mixture(radii, stats.gamma.pdf(radii, 1 / 0.09, scale=4.5))
    theirs = mixscatter.measurable_structure_factor(
        PercusYevick(Q, mixture, 0.3), SimpleSphere(Q, mixture, 1)
    )
    assert_allclose(
        kernel("shs_msa", Q, volfraction=0.3, polydispersity=0.3, adhesion=0), theirs, 1e-6
    )


@pytest.mark.parametrize("exponent", [0, 1, 1.5])
@pytest.mark.parametrize("index, name", DISTRIBUTIONS)
def test_the_product_equals_the_all_in_one_model(index, name, exponent):
    values = dict(volfraction=0.3, polydispersity=0.2, adhesion=0.3, size_exponent=exponent)
    values |= dict(distribution=index, radius=60)
    product = kernel("sphere@shs_msa", Q, **values, **wide_grid(0.2, name, 2000, 24))
    assert_allclose(product, kernel("shs_msa_sphere", Q, **values), rtol=1e-6)


@pytest.mark.parametrize("index", [0, 1, 2])
def test_a_core_shell_particle_that_lacks_a_part_is_a_sphere(index):
    shared = dict(distribution=index, sld_solvent=3, adhesion=0.3)
    coated, sphere = "shs_msa_core_shell", "shs_msa_sphere"
    assert_allclose(kernel(coated, Q, thickness=0, **shared), kernel(sphere, Q, **shared), 1e-12)
    assert_allclose(kernel(coated, Q, thickness=1e-8, **shared), kernel(sphere, Q, **shared), 1e-6)
    shell = kernel(sphere, Q, radius=10, sld=2, polydispersity=0, **shared)
    for radius in (0, 1e-9):
        assert_allclose(kernel(coated, Q, radius=radius, **shared), shell, 1e-6)


@pytest.mark.parametrize("ratio", [1.001, 2, 10, 100])
def test_binary_hard_sphere(ratio):
    bare = dict(polydispersity=0, adhesion=0)
    small, large = FIRST | bare, SECOND | bare | dict(radius=40 * ratio)
    stock = dict(radius_lg=40 * ratio, radius_sm=40, volfraction_lg=0.2, volfraction_sm=0.15)
    stock |= dict(sld_lg=7.5, sld_sm=2, sld_solvent=6)
    assert_allclose(binary(Q, small, large), kernel("binary_hard_sphere", Q, **stock), rtol=1e-6)


@pytest.mark.parametrize("ratio", [1.001, 100])
def test_the_binary_model_stays_right_at_low_q(ratio):
    q = np.r_[0, np.geomspace(1e-9, 1e-2, 15)]
    values = dict(radius_2=50 * ratio, polydispersity_1=0, polydispersity_2=0, adhesion_1=0)
    assert_allclose(
        kernel("shs_msa_binary", q, **values), reference("shs_msa_binary", q, **values), 1e-8
    )


@pytest.mark.parametrize("exponent", [0, 1, 1.7])
def test_swapping_or_emptying_a_population(exponent):
    shared = dict(size_exponent=exponent)
    assert_allclose(binary(Q, FIRST, SECOND, **shared), binary(Q, SECOND, FIRST, **shared), 1e-12)
    alone = kernel("shs_msa_sphere", Q, **FIRST, **shared)
    for absent in (SECOND | dict(volfraction=0), SECOND | dict(radius=0)):
        assert_allclose(binary(Q, FIRST, absent, **shared), alone, 1e-10)
        assert_allclose(binary(Q, absent, FIRST, **shared), alone, 1e-10)
