import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import Fluid, StickyYukawaFluid, YukawaFluid
from tests.reference.direct import DENSITIES, RADII, Y


def test_one_size_has_baxters_contact_values():
    eta, strength = 0.3, 12 * 0.2
    fluid = Fluid.from_distribution(radius=0.5, volfraction=eta, adhesion=0.2)
    pairs = fluid.pair_correlation()
    outside = (pairs.r > 1.004) & (pairs.r < 1.05)
    at_contact = np.polyval(np.polyfit(pairs.r[outside], pairs.g[outside], 2), 1)
    assert at_contact == pytest.approx(strength * fluid.tau_py, rel=1e-3)
    assert_allclose(pairs.g[pairs.r < 0.99], 0, atol=1e-12)
    assert pairs.contact.sum() == pytest.approx(strength / 12)
    assert pairs.r[pairs.contact.argmax()] == pytest.approx(1)
    assert pairs.contact_number == pytest.approx(2 * strength * eta)


@pytest.mark.parametrize(
    "fluid",
    [
        Fluid.from_distribution(radius=50, volfraction=0.25),
        Fluid.from_distribution(radius=50, volfraction=0.3, polydispersity=0.3, adhesion=0.3),
        Fluid.from_species(radii=RADII, densities=DENSITIES, y=Y),
    ],
    ids=["hard", "schulz", "mixture"],
)
def test_g_and_its_delta_transform_into_the_number_structure_factor(fluid):
    pairs = fluid.pair_correlation(r_max=900, points=3001)
    q = np.array([0.02, 0.04, 0.07, 0.15, 0.3])
    shells = 4 * np.pi * fluid.density * pairs.r**2
    excess = shells * ((pairs.g - 1) * pairs.r[1] + pairs.contact)
    transformed = 1 + np.sinc(np.outer(q, pairs.r) / np.pi) @ excess
    assert_allclose(transformed, fluid.number_structure_factor(q), atol=2e-3)
    assert shells @ pairs.contact == pytest.approx(pairs.contact_number, abs=1e-6)


def test_a_charged_fluid_with_no_charge_has_the_sticky_fluids():
    sizes = dict(radius=50, volfraction=0.25, polydispersity=0.15, adhesion=0.3)
    charged = StickyYukawaFluid.from_charges(**sizes, charge=0, concentration_salt=0.01)
    found = charged.pair_correlation(points=501)
    expected = Fluid.from_distribution(**sizes, closure="percus_yevick").pair_correlation(
        points=501
    )
    assert np.abs(found.g - expected.g).max() < 0.02
    assert found.contact == pytest.approx(expected.contact, abs=1e-6)
    assert found.contact_number == pytest.approx(expected.contact_number)


def test_a_dilute_charged_fluid_follows_its_potential():
    """In the mean spherical approximation g is 1 - u/kT outside the core."""
    fluid = YukawaFluid([50.0], [1e-12], [1.0], -60.0, 0.02)
    found = fluid.pair_correlation(points=1001)
    outside = found.r > 103
    r = found.r[outside]
    assert found.g[outside] == pytest.approx(1 - 60 * np.exp(-0.02 * (r - 100)) / r, abs=2e-3)
    assert not found.g[found.r < 97].any()
