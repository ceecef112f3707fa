"""Polymer micelles, against independent curves, the stock model and the reference."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin.fitting.kernel import bare_curve
from shs_msa_plugin.hosts.catalogue import models_of
from shs_msa_plugin.hosts.stock import stock_product
from shs_msa_plugin.models import roles
from shs_msa_plugin.models.state import state_of
from tests.curves import OF_MICELLES, kernel, reference
from tests.kernel.box import random_corner, reduced_q
from tests.sweeps import first_quick

STICKY = "shs_msa_polymer_micelle"
NAMES = STICKY, "charged_msa_polymer_micelle", "charged_shs_msa_polymer_micelle"
MICELLE = dict(v_core=6000, v_corona=4500, sld_solvent=6.3, sld_core=0.3, sld_corona=0.7)
MICELLE |= dict(radius_core=50, rg=18, d_penetration=0.8, n_aggreg=85)
OUTER = 50 + 1.8 * 18


@pytest.mark.parametrize("name", first_quick(NAMES))
def test_both_implementations_give_the_independent_curves(name):
    cases = [case for case in OF_MICELLES if case["model"] == name]
    assert cases
    for case in cases:
        q, values = np.array(case["q"]), case["parameters"]
        assert_allclose(kernel(name, q, **values), case["expected"], rtol=1e-3)
        assert_allclose(reference(name, q, **values), case["expected"], rtol=1e-6)


@pytest.mark.parametrize("changed", [{}, dict(sld_core=6.3), dict(rg=0), dict(radius_core=0)])
def test_one_size_with_no_interactions_is_the_stock_model(changed):
    q, own = np.r_[0, np.geomspace(1e-4, 1, 60)], MICELLE | changed
    volume = 4 * math.pi / 3 * (own["radius_core"] + 1.8 * own["rg"]) ** 3
    stock = kernel("polymer_micelle", q, **own, ndensity=1e-12 / volume * 1e9)  # in 1e15/cm³
    for curve in (kernel, reference):
        found = curve(STICKY, q, **own, volfraction=1e-12, polydispersity=0, adhesion=0)
        assert_allclose(found, stock, rtol=1e-6)


@pytest.mark.parametrize("distribution", range(3))
@pytest.mark.parametrize("width", [0.02, 0.15, 0.45])
def test_the_promised_accuracy_up_to_its_highest_q(width, distribution):
    values = MICELLE | dict(polydispersity=width, distribution=distribution, volfraction=0.35)
    values |= dict(adhesion=0.3, core_ratio=1.2, well_width=0.05 * distribution)
    q = np.geomspace(0.01, min(10 / width, 100), 30) / 50
    assert_allclose(kernel(STICKY, q, **values), reference(STICKY, q, **values), rtol=1e-3)


def test_the_stock_product_that_it_is_compared_with_is_the_same_for_hard_spheres_of_one_size():
    model, q = stock_product(models_of("polymer_micelle")[0].particle), np.geomspace(0.002, 0.3, 30)
    state = MICELLE | dict(volfraction=0.2, sld_corona=6.3)  # no variance, which it would multiply
    stock = bare_curve(model, q)(model.defaults | state | dict(stickiness=1e6, perturb=1e-6))
    assert_allclose(stock, reference(STICKY, q, **state, polydispersity=0, adhesion=0), rtol=1e-3)


def test_every_corner_gives_a_curve():
    random = np.random.default_rng(0)
    for _ in range(100):
        values = random_corner(STICKY, random)
        curve = kernel(STICKY, reduced_q(values)[::3], **values)
        assert np.all(np.isfinite(curve) & (curve >= 0)), values


def test_the_hard_sphere_reaches_one_rg_beyond_the_chains_centres():
    model = models_of("polymer_micelle")[0]
    values = model.defaults | MICELLE | dict(polydispersity=0, volfraction=0.3, core_ratio=1.1)
    (population,) = model.particle.populations(values)
    assert (population.radius, model.particle.extent(values)) == pytest.approx((50, OUTER))
    density = 0.3 / (4 * math.pi / 3 * (OUTER / 1.1) ** 3)
    assert state_of(model, values)["number_density"] == pytest.approx(1e24 * density)


def test_the_parameters_are_the_stock_ones_and_then_the_interactions():
    model = models_of("polymer_micelle")[0]
    assert list(model.parameters)[2:12] == [*MICELLE, "volfraction"]
    assert set(model.particle.also_fitted) == {"core_ratio", "sld_corona"}
    found = [model.named(role) for role in (roles.RADIUS, roles.THICKNESS, roles.AGGREGATION)]
    assert found == [["radius_core"], ["rg"], ["n_aggreg"]]
    assert not model.is_decoupled
