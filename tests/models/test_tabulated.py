import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import Fluid, sphere_amplitude
from shs_msa_plugin.models.tabulated import SizeGrid, Table
from shs_msa_plugin.models.theory import contact_strength

GRID, Q = SizeGrid(20, 200, 30), np.geomspace(1e-5, 0.3, 40)
WEIGHTS = np.random.default_rng(0).dirichlet(np.ones(30))


@pytest.mark.parametrize("closure", ["msa", "percus_yevick"])
@pytest.mark.parametrize("hard", [1, 1.1, 0.5])
def test_the_curve_is_that_of_the_reference(hard, closure):
    nodes, counts = np.polynomial.hermite_e.hermegauss(40)
    fluid = Fluid.from_histogram(
        radii=hard * np.outer(GRID.radii, 1 + GRID.width * nodes).ravel(),
        counts=np.outer(WEIGHTS / GRID.radii**3, counts).ravel(),
        volfraction=0.3,
        adhesion=0.35,
        closure=closure,
    )
    contact = contact_strength(0.3, 0.35, closure != "msa")
    (found,) = Table(GRID, Q, hard).intensity(WEIGHTS, 0.3, contact, False)
    assert_allclose(found, fluid.intensity(Q, lambda k, r: sphere_amplitude(k, r / hard)), 1e-7)


@pytest.mark.parametrize("hard", [1, 1.1])
def test_the_slopes_are_those_of_the_curve(hard):
    table = Table(GRID, Q, hard)
    _, *slopes = table.intensity(WEIGHTS, 0.3, 0.35, True)
    for slope, step in zip(slopes, 1e-5 * (np.eye(30) - WEIGHTS), strict=True):
        up, down = (table.intensity(WEIGHTS + s, 0.3, 0.35, False)[0] for s in (step, -step))
        assert_allclose(slope, (up - down) / 2e-5, rtol=1e-4, atol=1e-6 * np.abs(slope).max())
