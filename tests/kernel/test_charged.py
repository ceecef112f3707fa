import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import kernel, reference
from tests.kernel.box import random_corner, reduced_q
from tests.sweeps import first_quick

MODEL = "charged_msa_sphere"


def random_sample(random):
    """Far beyond real samples, in every direction."""
    radius = 10 ** random.uniform(0.7, 4)
    return dict(
        radius=radius,
        volfraction=random.choice([10 ** random.uniform(-5, -1), random.uniform(0.1, 0.74)]),
        polydispersity=random.choice(
            [0, 0.5, 10 ** random.uniform(-5, -1), *random.uniform(0, 0.5, 2)]
        ),
        charge=radius * 10 ** random.uniform(-4, 1),
        charge_exponent=random.choice([0, 1, 2, random.uniform(0, 2)]),
        concentration_salt=random.choice([0, *10 ** random.uniform(-7, 0.5, 2)]),
        core_ratio=random.choice([1, 1, 0.05, 2, random.uniform(0.3, 1.5)]),
    )


@pytest.mark.parametrize("first", first_quick(range(0, 120, 30)))
def test_seeded_cases_against_the_reference(first):
    for seed in range(first, first + 30):
        values = random_sample(np.random.default_rng(seed))
        q = np.r_[0, np.geomspace(1e-3, 15, 25)] / values["radius"]
        assert_allclose(
            kernel(MODEL, q, **values), reference(MODEL, q, **values), 1e-4, err_msg=str(values)
        )


@pytest.mark.parametrize("width", [0, 0.001, 0.2])
def test_the_highest_promised_q(width):
    q, values = np.array([300, 1e4]) / 50, dict(polydispersity=width, volfraction=0.05, charge=60)
    assert_allclose(kernel(MODEL, q, **values), reference(MODEL, q, **values), rtol=1e-4)


@pytest.mark.parametrize("salt", [0, 0.1])
@pytest.mark.parametrize("width, core_ratio", [(0, 1), (0.1, 0.7), (0.5, 1)])
def test_no_charge_is_hard_spheres(width, core_ratio, salt):
    q, shared = (
        np.r_[0, np.geomspace(1e-4, 200, 80)],
        dict(polydispersity=width, core_ratio=core_ratio),
    )
    hard = kernel("shs_msa_sphere", q, adhesion=0, **shared)
    assert_allclose(kernel(MODEL, q, charge=0, concentration_salt=salt, **shared), hard, rtol=1e-5)


@pytest.mark.parametrize("model, draws", [(MODEL, 1500), ("charged_shs_msa_sphere", 1000)])
def test_it_is_positive_wherever_something_scatters(model, draws):
    random = np.random.default_rng(0)
    for _ in range(draws):
        values = random_corner(model, random) | dict(sld=1, sld_solvent=6)
        curve = kernel(model, reduced_q(values), **values)
        is_there = values["radius"] > 1e-9 and values["volfraction"] > 1e-100
        assert np.all(np.isfinite(curve) & (curve > 0 if is_there else curve >= 0)), values


def test_the_onset_of_rescaling_is_no_jump():
    charges, state = np.linspace(10, 30, 2001), dict(volfraction=0.1, polydispersity=0.2)
    ends = [MODELS[MODEL].fluid(MODELS[MODEL].defaults | state | dict(charge=z)) for z in (10, 30)]
    assert ends[0].swelling == 0 < ends[1].swelling
    curves = np.log([kernel(MODEL, [0.002, 0.03, 0.06], charge=z, **state) for z in charges])
    slopes = np.diff(curves, axis=0)
    # a jump would double a slope; a kink changes it by a part
    assert np.all(np.abs(np.diff(slopes, axis=0)) < 0.3 * np.abs(slopes).max(axis=0))
