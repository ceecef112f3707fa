"""Every number in the text of Gazzillo and Giacometti (2000), and its claims about low k."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import minimize_scalar

from shs_msa_plugin import Fluid
from shs_msa_plugin.reference import dyadic
from shs_msa_plugin.reference.baxter import three_dyads
from tests.validation.paper_figures import PACKINGS, structure

MODEL_I, MODEL_II = 0, 1
WIDTHS = (0.1, 0.3, 0.7, 1.0)


def fluid(width=0.0, exponent=MODEL_II, volfraction=0.2, **adhesion):
    return Fluid.from_distribution(
        radius=0.5,
        volfraction=volfraction,
        polydispersity=width,
        size_exponent=exponent,
        **adhesion,
    )


def at_origin(gamma0, width, exponent=MODEL_II, k=0):
    return np.array([structure(k, eta, gamma0, width, exponent)[0] for eta in PACKINGS])


@pytest.mark.parametrize("gamma0", [0, 0.5, 0.7])
def test_r1(gamma0):
    eta = np.array(PACKINGS)
    r1 = (1 - eta) ** 4 / (1 + 2 * eta - 12 * gamma0**2 * eta * (1 - eta)) ** 2
    assert_allclose(at_origin(gamma0, 0), r1, rtol=1e-12)
    assert_allclose([fluid(volfraction=v, gamma0=gamma0).compressibility for v in eta], r1)


def test_the_critical_point():
    eta, adhesion = fluid().spinodal_extremum
    assert (eta, adhesion) == pytest.approx(((3**0.5 - 1) / 2, (3**0.5 + 2) / 6))
    assert np.round([eta, adhesion, adhesion**0.5, 1 / adhesion], 2).tolist() == [
        0.37,
        0.62,
        0.79,
        1.61,
    ]


def test_the_boyle_temperature_of_one_size():
    assert fluid().boyle_temperature == pytest.approx(3) == fluid().generalized_boyle_temperature
    assert round(fluid(temperature=3).gamma0, 2) == 0.58
    assert [round(fluid(gamma0=g).temperature, 2) for g in (0.5, 0.7)] == [4, 2.04]
    assert fluid(gamma0=0.7).b2 == pytest.approx(4 * math.pi / 6 * (1 - 3 * 0.49))


def test_eta_0():
    peak = minimize_scalar(lambda eta: -structure(0, eta, 0.7, 0, MODEL_II)[0], bounds=(0, 0.5)).x
    assert peak == pytest.approx((6 - 2 / 0.49) / (6 + 1 / 0.49), abs=1e-4)
    assert round(peak, 2) == 0.24


@pytest.mark.parametrize("exponent", [0, 1, 2, 3])
def test_r4_is_the_slope_of_the_kernel_at_low_density(exponent):
    def m(n):
        return np.prod(1 + 0.09 * np.arange(n))  # (sd2)

    r4 = (
        math.pi / 6 * (m(6) * m(3) + 3 * m(5) * m(4) - 3 * m(3 + exponent) * m(4 + exponent)) / m(6)
    )
    dilute = fluid(0.3, exponent, 1e-7, gamma0=0.5)
    assert dilute.b2_form == pytest.approx(r4, rel=1e-9)
    slope = (1 - structure(0, 1e-7, 0.5, 0.3, exponent)[0]) / (2 * dilute.density)
    assert slope == pytest.approx(r4, rel=1e-4)


@pytest.mark.parametrize("width", WIDTHS)
def test_r6_and_the_true_boyle_temperatures(width):
    m = 1 + width**2 * np.arange(6)
    first, second = fluid(width, MODEL_I), fluid(width, MODEL_II)
    assert first.generalized_boyle_temperature == pytest.approx(12 / (m[4] * (m[5] + 3 * m[3])))
    assert second.generalized_boyle_temperature == pytest.approx(12 * m[3] / (m[5] + 3 * m[3]))
    assert first.boyle_temperature == pytest.approx(12 / (m[1] * (m[2] + 3)))
    assert second.boyle_temperature == pytest.approx(12 / (m[2] + 3))
    assert first.generalized_boyle_temperature < first.boyle_temperature < 3
    assert second.boyle_temperature < second.generalized_boyle_temperature < 3


@pytest.mark.parametrize(
    "exponent, width, quoted, regime",
    [
        (0, 0.1, 2.79, "strong"),
        (0, 0.3, 1.68, "weak"),
        (1, 0.1, 2.99, "strong"),
        (1, 0.3, 2.90, "strong"),
    ],
)
def test_the_quoted_generalised_boyle_temperatures(exponent, width, quoted, regime):
    cold = fluid(width, exponent, gamma0=0.7)
    assert round(cold.generalized_boyle_temperature, 2) == quoted
    assert cold.regime == f"{regime} attraction"


def test_model_ii_tends_to_18_over_7():
    """Far wider than the models allow, so as a histogram: a Schulz law of shape 1e-6."""
    radii = np.geomspace(1e-6, 80, 4000)
    wide = Fluid.from_histogram(radii=radii, counts=radii**1e-6 * np.exp(-radii), volfraction=0.1)
    assert wide.generalized_boyle_temperature == pytest.approx(18 / 7, rel=1e-5)


@pytest.mark.parametrize("exponent", [MODEL_I, MODEL_II])
@pytest.mark.parametrize(
    "width, cut, count, error", [(0.1, 1.68, 85, 1e-6), (0.3, 3.48, 175, 1e-4)]
)
def test_the_papers_grids(width, cut, count, error, exponent):
    diameters = 0.02 * np.arange(count)  # the count includes the empty size 0
    shares = 0.02 * stats.gamma.pdf(diameters, width**-2, scale=width**2)
    assert diameters[-1] == pytest.approx(cut)
    assert 1e-9 < shares[-1] < 1e-7
    k = np.linspace(0, 20, 41)
    grid = Fluid.from_histogram(
        radii=diameters[1:] / 2,
        counts=shares[1:],
        volfraction=0.3,
        gamma0=0.7,
        size_exponent=exponent,
    )
    assert_allclose(
        grid.measurable_structure_factor(k), structure(k, 0.3, 0.7, width, exponent), error
    )


@pytest.mark.parametrize("k", [0, 1, 2])
@pytest.mark.parametrize(
    "case",
    [(0, 0), (0, 0.1), (0, 0.3), (0.5, 0), (0.7, 0.3, MODEL_I)]
    + [(0.5, width, model) for width in (0.1, 0.3) for model in (MODEL_I, MODEL_II)],
)
def test_weak_attraction_orders_curves_as_hard_spheres_do(case, k):
    assert np.all(np.diff(at_origin(*case, k=k)) < 0)


@pytest.mark.parametrize("width, model", [(0.1, MODEL_I), (0.1, MODEL_II), (0.3, MODEL_II)])
def test_strong_attraction_orders_curves_as_for_one_size(width, model):
    order = np.argsort(at_origin(0.7, 0))
    assert PACKINGS[order[-1]] == 0.2
    assert np.argsort(at_origin(0.7, width, model)).tolist() == order.tolist()


def test_width_raises_s0_of_hard_spheres_and_lowers_it_in_model_i():
    assert np.all(np.diff([at_origin(0, width) for width in (0, 0.1, 0.3)], axis=0) > 0)
    for gamma0 in (0.5, 0.7):
        assert np.all(np.diff([at_origin(gamma0, w, MODEL_I) for w in (0, 0.1, 0.3)], axis=0) < 0)


def test_model_ii_lies_above_model_i_and_near_one_size():
    for gamma0 in (0.5, 0.7):
        assert np.all(at_origin(gamma0, 0.3, MODEL_II) > at_origin(gamma0, 0.3, MODEL_I))
    assert_allclose(at_origin(0.7, 0.1, MODEL_II), at_origin(0.7, 0), rtol=0.02)


class TestStatementsThatFail:
    def test_width_does_not_always_lower_s0_when_there_is_adhesion(self):
        assert np.all(at_origin(0.5, 0.3, MODEL_II) > at_origin(0.5, 0))
        assert np.all(at_origin(0.2, 0.3, MODEL_I) > at_origin(0.2, 0))

    def test_the_rise_with_weak_adhesion_is_not_small_in_relative_terms(self):
        assert max(at_origin(0.5, 0.1, MODEL_I) / at_origin(0, 0.1)) > 2

    def test_model_i_needs_only_two_dyads_as_well(self):
        mixture = Fluid.from_histogram(
            radii=[1, 2, 3, 4, 5],
            counts=[1] * 5,
            volfraction=0.3,
            gamma0=0.5,
            size_exponent=MODEL_I,
        )
        a, b = three_dyads(np.array([0.7]), mixture.diameters, mixture.densities, mixture.y)
        assert np.linalg.matrix_rank(dyadic.inverse(a, b)[0] - np.eye(5), tol=1e-10) == 2
