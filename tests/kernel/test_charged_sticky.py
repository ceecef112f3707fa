import numpy as np
import pytest
from bumps.fitproblem import FitProblem
from bumps.fitters import fit
from numpy.testing import assert_allclose
from sasmodels.bumps_model import Experiment, Model
from sasmodels.data import Data1D

from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import at_depth, compiled, is_stable, kernel, reference
from tests.samples import CHARGED_STICKY, measured
from tests.sweeps import first_quick

MODEL = "charged_shs_msa_sphere"
Q = np.r_[0, np.geomspace(1e-4, 0.5, 40)]


def ideal(q, **values):
    sizes = {name: values[name] for name in ("radius", "polydispersity", "core_ratio")}
    dilute = dict(volfraction=1e-12 * values["volfraction"], adhesion=0)
    return 1e12 * reference("shs_msa_sphere", q, **sizes, **dilute)


@pytest.mark.parametrize("first", first_quick(range(0, 100, 20)))
def test_seeded_cases_have_the_curve_or_the_wall_of_the_reference(first):
    walls = 0
    for seed in range(first, first + 20):
        random = np.random.default_rng(seed)
        radius = 10 ** random.uniform(1, 3.3)
        values = dict(
            radius=radius,
            volfraction=random.choice([10 ** random.uniform(-4, -1), random.uniform(0.05, 0.5)]),
            polydispersity=random.choice([0, 0.1, random.uniform(0, 0.5)]),
            charge=radius**0.5 * 10 ** random.uniform(-1, 1),
            charge_exponent=random.uniform(0, 2),
            concentration_salt=10 ** random.uniform(-1, 3.5) / radius**2,
            adhesion=10 ** random.uniform(-1, 0.8),
            core_ratio=random.choice([1, 0.7]),
        )
        q = np.r_[0, np.geomspace(1e-2, 8, 12)] / radius
        if is_stable(MODEL, values):
            expected = reference(MODEL, q, **values)
        else:
            expected, walls = 1e6 * (1 + values["adhesion"]) * ideal(q, **values), walls + 1
        assert_allclose(kernel(MODEL, q, **values), expected, 1e-4, err_msg=str(values))
    assert 0 < walls < 10


@pytest.mark.parametrize("salt", [0, 0.1])
@pytest.mark.parametrize("width, adhesion", [(0, 0.6), (0.3, 0.3), (0.5, 0)])
def test_no_charge_is_sticky_spheres(width, adhesion, salt):
    shared = dict(polydispersity=width, adhesion=adhesion, core_ratio=0.9)
    neutral = kernel(MODEL, Q, charge=0, concentration_salt=salt, **shared)
    assert_allclose(neutral, kernel("shs_msa_sphere", Q, closure=1, **shared), rtol=1e-5)


@pytest.mark.parametrize("volfraction", [0.02, 0.1, 0.2])
def test_no_charge_has_the_spinodal_of_sticky_spheres(volfraction):
    for depth in (0.999, 1.001):
        values = at_depth("shs_msa_sphere", depth, closure=1, volfraction=volfraction)
        del values["closure"]
        assert (kernel(MODEL, 0.2, charge=0, **values) > 1e3) == (depth > 1)


def test_no_adhesion_is_charged_spheres_until_they_rescale():
    weak, strong = (dict(charge=charge, volfraction=0.1) for charge in (6, 60))
    assert_allclose(kernel(MODEL, Q, adhesion=0, **weak), kernel("charged_msa_sphere", Q, **weak))
    ratio = kernel(MODEL, Q, adhesion=0, **strong) / kernel("charged_msa_sphere", Q, **strong)
    assert np.abs(ratio - 1).max() > 0.1


def test_a_fluid_that_is_unstable_at_a_finite_k_only():
    values = dict(volfraction=0.2, charge=2, concentration_salt=0.001, polydispersity=0)
    edge = MODELS[MODEL].fluid(MODELS[MODEL].defaults | values).spinodal_adhesion
    inside, outside = (kernel(MODEL, Q, adhesion=edge * x, **values) for x in (0.999, 1.001))
    form = ideal(Q, radius=50, core_ratio=1, **values)
    assert (inside / form).max() > 100 and (inside / form)[-10:].max() < 2
    assert np.all(outside > 1e6 * form)


@pytest.mark.parametrize("zeros", [["charge"], ["adhesion"], ["charge", "adhesion"]])
def test_levenberg_marquardt_leaves_zero(zeros):
    q = np.geomspace(0.002, 0.2, 100)
    table, true_chisq = measured(CHARGED_STICKY, q, MODEL, noise=0.005, background=0)
    model = Model(compiled(MODEL), background=0, **CHARGED_STICKY | dict.fromkeys(zeros, 0))
    for name in ("radius", "volfraction", "charge", "adhesion"):
        getattr(model, name).range(0, MODELS[MODEL].parameters[name].high)
    problem = FitProblem(Experiment(Data1D(q, table[:, 1], dy=table[:, 2]), model))
    fit(problem, method="lm")
    assert 2 * problem.nllf() <= true_chisq
