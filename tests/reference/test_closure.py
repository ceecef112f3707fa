import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import Fluid, UnstableFluidError
from shs_msa_plugin.reference import ContactFluid
from tests.reference.direct import DENSITIES, RADII, Q, Y

PY = dict(closure="percus_yevick")


def test_the_weighted_condition_holds_in_the_dense_solution():
    fluid = Fluid.from_species(radii=RADII, densities=DENSITIES, y=Y, **PY)
    bare = Fluid.from_species(radii=RADII, densities=DENSITIES, y=Y)
    g = fluid.contact_number / bare.contact_number
    dense = ContactFluid(RADII, DENSITIES, g * np.outer(Y, Y))
    weights = np.outer(*[DENSITIES * RADII * Y] * 2) * np.add.outer(RADII, RADII)
    assert np.average(dense.contact_cavity, weights=weights) == pytest.approx(g, rel=1e-10)
    assert_allclose(
        fluid.partial_structure_factors(Q), dense.partial_structure_factors(Q), atol=1e-10
    )


def test_baxters_critical_point():
    volfraction, adhesion = Fluid.from_distribution(
        radius=1, volfraction=0.1, **PY
    ).spinodal_extremum
    assert volfraction == pytest.approx((3 * 2**0.5 - 4) / 2, rel=1e-4)
    assert 1 / (12 * adhesion) == pytest.approx((2 - 2**0.5) / 6, rel=1e-8)


@pytest.mark.parametrize("exponent, thickness", [(0, 0), (1, 0), (2, 0), (0.5, 30)])
def test_tau_py_names_the_same_fluid_under_both_closures(exponent, thickness):
    state = dict(
        radius=50, polydispersity=0.3, volfraction=0.35, size_exponent=exponent, thickness=thickness
    )
    own, paper = (
        Fluid.from_distribution(**state, **PY, tau=0.3),
        Fluid.from_distribution(**state, tau_py=0.3),
    )
    assert own.tau_py == pytest.approx(0.3) == paper.tau_py and own.adhesion == pytest.approx(
        1 / 3.6
    )
    assert_allclose(own.measurable_structure_factor(Q), paper.measurable_structure_factor(Q), 1e-10)
    assert own.compressibility == pytest.approx(paper.compressibility)
    assert own.with_state(volfraction=0.1).tau_py == pytest.approx(0.3)


def test_states_with_no_solution():
    with pytest.raises(UnstableFluidError, match="adhesion must be in"):
        Fluid.from_distribution(radius=1, volfraction=0.1, tau=0.09, **PY)
    with pytest.raises(ValueError, match="closure must be one of msa, percus_yevick"):
        Fluid.from_distribution(radius=1, volfraction=0.1, closure="hnc")
