import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import UnstableFluidError
from shs_msa_plugin.reference import ContactFluid, NoSolutionError, percus_yevick, tutschka_kahl
from tests.curves import kernel
from tests.reference.direct import DENSITIES, RADII, Q, partials

TOUCHING = RADII[:, None] + RADII


def one_size(eta):
    return [50.0], [eta / (4 / 3 * np.pi * 50**3)]


def test_tutschka_and_kahl_match_the_dense_inverse():
    gamma = np.array([0.1, 0.3, 0, 0.2])
    dense = partials(Q, RADII, DENSITIES, np.sqrt(np.outer(gamma, gamma)) * TOUCHING**2)
    found = tutschka_kahl(RADII, DENSITIES, gamma).partial_structure_factors(Q)
    assert_allclose(found, dense, atol=1e-12)


@pytest.mark.parametrize("eta, tau", [(0.05, 0.2), (0.3, 0.1), (0.12, 0.0977), (0.55, 0.02)])
def test_one_component_solves_baxters_quadratic(eta, tau):
    roots = np.roots([eta / 12, -(tau + eta / (1 - eta)), (1 + eta / 2) / (1 - eta) ** 2])
    contact = percus_yevick(*one_size(eta), tau).contact[0, 0]
    assert 12 * contact / 100**2 == pytest.approx(roots.min(), rel=1e-8)


def test_one_component_is_stock_stickyhardsphere():
    stock = kernel("stickyhardsphere", Q[1:], volfraction=0.3, stickiness=0.3, perturb=0)
    assert_allclose(percus_yevick(*one_size(0.3), 0.3).measurable_structure_factor(Q[1:]), stock)


def test_the_mixture_has_a_symmetric_cavity_function_that_closes_the_equations():
    tau = 0.3 + 0.1 * np.add.outer(np.arange(4), np.arange(4))
    fluid = percus_yevick(RADII, DENSITIES, tau)
    cavity = fluid.contact_cavity
    assert_allclose(cavity, cavity.T, rtol=1e-12)
    assert_allclose(fluid.contact, cavity * TOUCHING**2 / (12 * tau), rtol=1e-10)


def test_without_adhesion_the_contact_values_are_those_of_lebowitz():
    void, xi2 = 1 - 0.28, np.pi / 6 * DENSITIES @ (2 * RADII) ** 2
    lebowitz = 1 / void + 6 * xi2 * np.outer(RADII, RADII) / (TOUCHING * void**2)
    assert_allclose(percus_yevick(RADII, DENSITIES, np.inf).contact_cavity, lebowitz)


def test_splitting_a_species_changes_nothing():
    whole = percus_yevick(RADII[:2], DENSITIES[:2], 0.4)
    split = percus_yevick(RADII[[0, 1, 1]], DENSITIES[[0, 1, 1]] * [1, 0.3, 0.7], 0.4)
    assert_allclose(split.measurable_structure_factor(Q), whole.measurable_structure_factor(Q))


def test_no_solution_is_an_error():
    with pytest.raises(NoSolutionError, match="no real solution"):
        percus_yevick(*one_size(0.12), 0.09)  # Baxter's critical tau is 0.0976
    with pytest.raises(NoSolutionError, match="negative probability"):
        percus_yevick([50, 2000], [*one_size(0.3)[1], 1e-20], 0.8)


def test_bad_contact_matrices():
    with pytest.raises(UnstableFluidError, match="below 0.907029 times"):  # 0.634921/0.7
        tutschka_kahl(*one_size(0.3), 0.7)
    with pytest.raises(ValueError, match="symmetric 4×4"):
        ContactFluid(RADII, DENSITIES, np.triu(TOUCHING))
