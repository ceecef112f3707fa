import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from shs_msa_plugin import Fluid, UnstableFluidError
from tests.curves import kernel
from tests.validation.real_attractions import stock_parameters

SIZES = dict(radius=50, polydispersity=0.2, closure="percus_yevick")


@pytest.mark.parametrize("width, adhesion", [(0.05, 0.2), (0.15, 0.45), (0.3, 0.9)])
def test_a_dilute_fluid_scatters_as_its_square_well_does(width, adhesion):
    """To first order in the density, S - 1 is the transform of the Mayer function."""
    fluid = Fluid.from_distribution(
        radius=0.5, volfraction=1e-7, adhesion=adhesion, well_width=width
    )
    k, inside = np.array([0, 0.5, 1, 2]), np.expm1(fluid.well_depth)

    def shell(k, low, high):
        return quad(lambda r: 4 * np.pi * r**2 * np.sinc(k * r / np.pi), low, high)[0]

    exact = np.array([inside * shell(x, 1, 1 + width) - shell(x, 0, 1) for x in k])
    found = (fluid.number_structure_factor(k) - 1) / fluid.density
    contact = Fluid.from_distribution(radius=0.5, volfraction=1e-7, adhesion=adhesion)
    ignored = (contact.number_structure_factor(k) - 1) / fluid.density
    assert found[0] == pytest.approx(exact[0], rel=1e-4) == -2 * fluid.b2
    assert np.all(np.abs(found - exact)[1:] < 0.25 * np.abs(ignored - exact)[1:])


@pytest.mark.parametrize("closure", ["msa", "percus_yevick"])
def test_the_state_describes_the_real_cores(closure):
    state = SIZES | dict(volfraction=0.25, tau_py=0.3, closure=closure)
    wide, narrow = (Fluid.from_distribution(well_width=width, **state) for width in (0.2, 0))
    for name in ("volfraction", "tau_py", "b2_relative_py", "density"):
        assert getattr(wide, name) == pytest.approx(getattr(narrow, name), rel=1e-9)
    assert wide.fractions @ wide.radii == pytest.approx(50)
    assert narrow.well_depth == np.inf


@pytest.mark.parametrize("closure", ["msa", "percus_yevick"])
@pytest.mark.parametrize("volfraction", [0.03, 0.15])
def test_the_spinodal_and_percolation_are_those_of_the_larger_spheres(closure, volfraction):
    def larger(fluid, adhesion):
        growth = 1 + np.sqrt(adhesion * (adhesion + 0.2)) - adhesion
        return Fluid.from_histogram(
            radii=growth * fluid.radii,
            counts=fluid.fractions,
            volfraction=volfraction * growth**3,
            closure=closure,
        ), (1 - (1 - 3 * adhesion) / growth**3) / 3

    state = SIZES | dict(volfraction=volfraction, closure=closure, well_width=0.2)
    fluid = Fluid.from_distribution(**state)
    spheres, adhesion = larger(fluid, fluid.spinodal_adhesion)
    assert spheres.spinodal_adhesion == pytest.approx(adhesion)
    with pytest.raises(UnstableFluidError, match="past the spinodal"):
        fluid.with_state(adhesion=1.001 * fluid.spinodal_adhesion)
    if volfraction > 0.1:
        spheres, adhesion = larger(fluid, 1 / (12 * fluid.tau_py_percolation))
        assert spheres.tau_py_percolation == pytest.approx(1 / (12 * adhesion))


def test_larger_spheres_that_no_longer_fit_meet_the_wall():
    state = dict(volfraction=0.7, adhesion=0.5, well_width=0.3)
    assert kernel("shs_msa", 0.1, closure=1, **state) > 1e6
    with pytest.raises(UnstableFluidError):
        Fluid.from_distribution(**SIZES, **state)


@pytest.mark.parametrize("width", [-0.1, 0.31, "wide"])
def test_a_width_outside_its_limits(width):
    with pytest.raises(ValueError, match=r"well_width must be .*in \[0, 0.3\]"):
        Fluid.from_distribution(**SIZES, volfraction=0.1, well_width=width)


def test_the_manuals_way_from_the_stock_parameters():
    perturb, stickiness = 0.05, 0.2
    width = perturb / (1 - perturb)
    adhesion = (1 - (1 - 1 / (4 * stickiness)) / (1 - perturb) ** 3) / 3
    theirs = dict(perturb=perturb, stickiness=stickiness)
    assert stock_parameters(adhesion, width) == pytest.approx(theirs)
    ours = dict(adhesion=adhesion, well_width=width, closure=1, polydispersity=0)
    slopes = [
        (kernel(model, 2e-4, volfraction=1e-4, **values) - 1) / 1e-4
        for model, values in (("shs_msa", ours), ("stickyhardsphere", theirs))
    ]
    assert_allclose(*slopes, rtol=2e-3)  # the same B2


@pytest.mark.parametrize("volfraction, width", [(0.01, 0.3), (0.05, 0.02), (0.05, 0.1)])
def test_a_tau_py_with_no_solution_is_told_the_limit(volfraction, width):
    fluid = Fluid.from_distribution(radius=50, volfraction=volfraction, well_width=width)

    def limit(tau_py):
        with pytest.raises(ValueError, match="tau_py must be") as error:
            fluid.with_state(tau_py=tau_py)
        return float(re.search(r"\d\.\d+", str(error.value))[0])

    least = limit(0.005)
    assert limit(0.999 * least) == least
    assert fluid.with_state(tau_py=1.001 * least).tau_py == pytest.approx(1.001 * least)
