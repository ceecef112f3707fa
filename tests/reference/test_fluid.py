import dataclasses
import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import brentq, minimize_scalar

from shs_msa_plugin import Fluid, UnstableFluidError, sphere_amplitude
from shs_msa_plugin.reference.size_grids import size_grid
from tests.reference.direct import DENSITIES, RADII, Y, baxter_factor, partials

STATE = dict(radius=50, volfraction=0.3, polydispersity=0.3)
MIXTURE = Fluid.from_species(radii=RADII, densities=DENSITIES, y=Y)


@pytest.mark.parametrize("width", [0.01, 0.3, 1])
@pytest.mark.parametrize("name", ["schulz", "lognormal", "gaussian"])
def test_size_grids_have_the_moments_of_their_distributions(name, width):
    exact = {
        "schulz": lambda n: np.prod(1 + width**2 * np.arange(n)),
        "lognormal": lambda n: math.exp((n * width) ** 2 / 2),
        "gaussian": stats.truncnorm(-1 / width, np.inf, 1, width).moment,
    }[name]
    sizes, fractions = size_grid(name, width, 0.0)
    for n in (1, 3, 6):
        assert fractions @ sizes**n == pytest.approx(exact(n), rel=1e-10)


@pytest.mark.parametrize(
    "scale", [dict(gamma0=0.5), dict(temperature=4), dict(tau=1 / 3), dict(adhesion=0.25)]
)
def test_adhesion_on_any_scale(scale):
    assert Fluid.from_distribution(**STATE, **scale).adhesion == pytest.approx(0.25)


def test_tau_py_solves_baxters_quadratic_both_ways():
    fluid = Fluid.from_distribution(**STATE, tau_py=0.4)
    smaller = min(np.roots([0.3 / 12, -(0.4 + 0.3 / 0.7), 1.15 / 0.49]))
    assert 12 * fluid.adhesion == pytest.approx(smaller)
    assert fluid.tau_py == pytest.approx(0.4)


def test_tau_py_is_none_on_the_larger_root():
    assert Fluid.from_distribution(radius=1, volfraction=0.05, adhesion=1.5).tau_py is None


def test_a_histogram_is_its_species():
    counts = np.array([3, 10, 0, 4])
    fluid = Fluid.from_histogram(
        radii=RADII, counts=counts, volfraction=0.2, gamma0=0.4, size_exponent=2
    )
    mean = 2 * counts @ RADII / 17
    densities = counts * 0.2 / (4 / 3 * np.pi * counts @ RADII**3)
    y = 0.4 * mean * (2 * RADII / mean) ** 2
    dense = partials([0.02], RADII, densities, np.outer(y, y))
    assert_allclose(fluid.partial_structure_factors([0.02]), dense, atol=1e-12)


def test_virial_coefficients_are_the_slopes_of_the_structure_factors():
    dilute = MIXTURE.with_state(volfraction=1e-7)
    slope = -2 * dilute.density
    assert (dilute.number_structure_factor(0) - 1) / slope == pytest.approx(MIXTURE.b2, rel=1e-5)
    measured = dilute.measurable_structure_factor(0)
    assert (measured - 1) / slope == pytest.approx(MIXTURE.b2_form, rel=1e-5)
    assert MIXTURE.b2_relative == pytest.approx(MIXTURE.b2 / MIXTURE.with_state(adhesion=0).b2)


def test_compressibility_is_that_of_kirkwood_and_buff():
    shares = np.sqrt(MIXTURE.fractions)
    (dense,) = partials([0], RADII, DENSITIES, np.outer(Y, Y))
    assert MIXTURE.compressibility == pytest.approx(1 / (shares @ np.linalg.inv(dense) @ shares))


def test_the_spinodal_is_where_the_dense_determinant_vanishes():
    def determinant(adhesion):
        contact = np.outer(Y, Y) * adhesion / MIXTURE.adhesion
        return np.linalg.det(baxter_factor(0, RADII, DENSITIES, contact)).real

    assert MIXTURE.spinodal_adhesion == pytest.approx(brentq(determinant, 0, 5), rel=1e-10)


def test_the_extremum_is_the_lowest_point_of_the_spinodal():
    fluid = Fluid.from_distribution(**STATE, size_exponent=0)
    lowest = minimize_scalar(fluid.spinodal, bounds=(0.01, 0.89), options={"xatol": 1e-9})
    assert fluid.spinodal_extremum == pytest.approx((lowest.x, lowest.fun), rel=1e-6)
    steep = Fluid.from_distribution(**STATE | dict(polydispersity=1), size_exponent=3)
    assert steep.spinodal_extremum is None
    assert np.all(np.diff(steep.spinodal(np.linspace(0.01, 0.89))) < 0)


def test_an_unstable_state_gives_the_spinodal_adhesion():
    # one size: (1 + 2 eta)/(12 eta (1 - eta))
    with pytest.raises(UnstableFluidError, match=r"adhesion must be in \[0, 0.634921\)"):
        Fluid.from_distribution(radius=50, volfraction=0.3, adhesion=0.7)


@pytest.mark.parametrize(
    "change, message",
    [
        (dict(radius=0), r"radius must be in \(0, inf\)"),
        (dict(radius="big"), "radius must be real"),
        (dict(radius=[1, 2]), "radius must be one number"),
        (dict(volfraction=0.8), r"volfraction must be in \[0, 0.74\]"),
        (dict(polydispersity=math.nan), r"polydispersity must be in \[0, 1\]"),
        (dict(size_exponent=-1), r"size_exponent must be in \[0, 3\]"),
        (dict(distribution="flat"), "distribution must be one of schulz"),
        (dict(adhesion=-0.1), r"adhesion must be in \[0, inf\)"),
        (dict(tau=0), r"tau must be in \(0, inf\]"),
        (dict(tau_py=0.01), r"tau_py must be in \(0.05"),
        (dict(tau=1, gamma0=0.1), "once, not as gamma0 and tau"),
        (dict(q_max=1e9), "q_max is too high"),
    ],
)
def test_errors_name_the_parameter_and_its_range(change, message):
    with pytest.raises(ValueError, match=message):
        Fluid.from_distribution(**STATE | change)


@pytest.mark.parametrize(
    "action, message",
    [
        (lambda: Fluid.from_species(radii=RADII, densities=DENSITIES, y=[1]), "y must list 4"),
        (lambda: Fluid.from_species(radii=RADII, densities=9 * DENSITIES, y=Y), "volfraction"),
        (lambda: Fluid.from_histogram(radii=[1], counts=[0], volfraction=0.1), "sum of counts"),
        (lambda: Fluid.from_distribution(**STATE).intensity(5, 1), "larger q_max"),
        (lambda: MIXTURE.intensity(-1, 1), r"q must be in \[0"),
        (lambda: MIXTURE.intensity([0.1], np.ones(3)), r"must fit \(q, species\) = \(1, 4\)"),
        (lambda: MIXTURE.intensity([0.1], math.nan), "must be finite"),
        (lambda: MIXTURE.measurable_structure_factor([0.1], 0), "0/0"),
    ],
)
def test_impossible_requests(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_a_fluid_is_immutable_and_leaves_its_inputs_alone():
    radii, counts = RADII.copy(), np.array([1.0, 2, 3, 4])
    fluid = Fluid.from_histogram(radii=radii, counts=counts, volfraction=0.2)
    assert counts.tolist() == [1, 2, 3, 4] and radii.flags.writeable
    radii[0] = 1
    assert fluid.radii[0] == RADII[0]
    with pytest.raises(ValueError, match="read-only"):
        fluid.fractions[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        fluid.volfraction = 0.1


def test_results_have_the_shape_of_q():
    assert MIXTURE.intensity(np.full((2, 3), 0.01), sphere_amplitude).shape == (2, 3)
    assert MIXTURE.number_structure_factor([]).shape == (0,)
    assert MIXTURE.partial_structure_factors(0.01).shape == (4, 4)


def test_ten_thousand_species_need_no_matrix():
    radii = np.linspace(0.03, 300, 10_000)
    counts = stats.gamma.pdf(radii, 1 / 0.09, scale=50 * 0.09)
    q = np.geomspace(0.001, 0.3, 50)
    fluid = Fluid.from_histogram(radii=radii, counts=counts, volfraction=0.3, adhesion=0.2)
    tracemalloc.start()
    structure = fluid.measurable_structure_factor(q)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.05 * 8 * radii.size**2
    continuous = Fluid.from_distribution(**STATE, adhesion=0.2)
    assert_allclose(structure, continuous.measurable_structure_factor(q), rtol=1e-8)
