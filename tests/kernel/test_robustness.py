"""The whole parameter box, the wall past the spinodal, and fits that meet it."""

import numpy as np
import pytest
from bumps.fitproblem import FitProblem
from bumps.fitters import fit
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sasmodels.bumps_model import Experiment, Model
from sasmodels.data import Data1D

from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import STICKY_MODELS, at_depth, compiled, kernel, reference
from tests.kernel.box import corners, reduced_q
from tests.samples import measured

Q = np.array([0, 0.01, 0.3])
TRUTH = dict(radius=50, volfraction=0.3, polydispersity=0.2, adhesion=0.58)


@pytest.mark.sweep
@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=600)
@given(data=st.data())
def test_every_curve_is_finite_and_not_negative(model, data):
    values = {
        name: data.draw(st.one_of(st.sampled_from(special), st.floats(min(special), high)), name)
        for name, (special, high) in corners(model).items()
    }
    curve = kernel(model, reduced_q(values), **values)
    assert np.all(np.isfinite(curve) & (curve >= 0))


def test_a_vanishing_population_tends_to_a_limit():
    limit = reference("shs_msa_binary", Q, radius_1=1e-4, adhesion_1=0)
    for radius in np.logspace(-12, -5, 8):
        assert_allclose(kernel("shs_msa_binary", Q, radius_1=radius, adhesion_1=0), limit, 1e-4)


def test_states_within_rounding_of_the_spinodal():
    for eta in np.linspace(0.05, 0.7, 60):
        edge = (1 + 2 * eta) / (12 * eta * (1 - eta))
        for adhesion in edge * (1 + 2.0**-52 * np.arange(-4, 2)):
            (structure,) = kernel(
                "shs_msa", 0, volfraction=eta, polydispersity=0, adhesion=adhesion
            )
            assert 1e5 < structure < np.inf


def test_nothing_to_scatter():
    assert kernel("shs_msa", Q, volfraction=0, adhesion=1e9, closure=1).tolist() == [1, 1, 1]
    assert kernel("shs_msa", Q, radius_effective=0).tolist() == [1, 1, 1]
    assert kernel("shs_msa", Q, volfraction=0, adhesion=1e9).tolist() == [1, 1, 1]
    for nothing in (dict(radius=0), dict(volfraction=0), dict(sld=6)):
        assert not kernel("shs_msa_sphere", Q, **nothing).any()
    assert not kernel("shs_msa_core_shell", Q, radius=0, thickness=0).any()
    assert not kernel("shs_msa_core_shell", Q, sld_core=3, sld_shell=3).any()
    assert not kernel("shs_msa_binary", Q, volfraction_1=0, radius_2=0).any()


@pytest.mark.parametrize("depth", [1.0001, 7])
@pytest.mark.parametrize("exponent", [0, 1, 2.5])
@pytest.mark.parametrize("model", STICKY_MODELS)
@pytest.mark.parametrize("closure", [0, 1])
def test_the_wall_is_the_ideal_curve_times_a_million_depths(closure, model, exponent, depth):
    values = at_depth(model, depth, size_exponent=exponent, closure=closure)
    dilute = {
        name: 1e-12 * v for name, v in MODELS[model].defaults.items() if "volfraction" in name
    }
    ideal = 1 if model == "shs_msa" else 1e12 * reference(model, Q, **dilute)
    assert_allclose(kernel(model, Q, **values), 1e6 * depth * ideal, rtol=1e-8)


@pytest.mark.parametrize("closure, volfraction", [(0, 0.2), (1, 0.05), (1, 0.2)])
def test_the_wall_starts_at_the_spinodal(closure, volfraction):
    """Under Percus-Yevick, dilute states lose their real root first."""
    inside, outside = (
        kernel(
            "shs_msa", 0.3, **at_depth("shs_msa", depth, closure=closure, volfraction=volfraction)
        )
        for depth in (0.9999, 1.0001)
    )
    assert inside == pytest.approx(1, abs=0.2) and outside == pytest.approx(1.0001e6)


@pytest.mark.parametrize("total", [0.9, 1, 1.48])
def test_an_overfull_mixture_meets_a_growing_wall(total):
    def mixture(source, each):
        return source("shs_msa_binary", Q, volfraction_1=each, volfraction_2=each)

    ideal = mixture(reference, 1e-12) * total / 2e-12
    assert_allclose(mixture(kernel, total / 2), 1e6 * total / 0.9 * ideal, rtol=1e-8)


def fitted_from(start, method, **options):
    table, true_chisq = measured(TRUTH, np.geomspace(0.003, 0.3, 60), background=0)
    model = Model(compiled("shs_msa_sphere"), background=0, **start)
    for name, high in dict(radius=500, volfraction=0.74, polydispersity=1, adhesion=10).items():
        getattr(model, name).range(0, high)
    problem = FitProblem(Experiment(Data1D(table[:, 0], table[:, 1], dy=table[:, 2]), model))
    np.random.seed(0)
    fit(problem, method=method, **options)
    return model.state(), 2 * problem.nllf() <= true_chisq + 1e-6


def start(seed, depths):
    random = np.random.default_rng(seed)
    values = {name: value * random.uniform(0.8, 1.2) for name, value in TRUTH.items()}
    return at_depth("shs_msa_sphere", random.uniform(*depths), **values)


@pytest.mark.parametrize(
    "method, starts, options",
    [
        ("lm", 12, {}),
        ("amoeba", 6, dict(steps=400)),
        ("dream", 2, dict(burn=80, samples=800, pop=4)),
    ],
)
def test_fits_from_stable_starts_end_stable(method, starts, options):
    for seed in range(starts):
        values, _ = fitted_from(start(seed, (0.1, 0.98)), method, **options)
        assert MODELS["shs_msa_sphere"].depth(values) < 1


def test_levenberg_marquardt_comes_back_from_unstable_starts():
    ends = [fitted_from(start(seed, (1.05, 3)), "lm") for seed in range(12)]
    assert all(MODELS["shs_msa_sphere"].depth(values) < 1 for values, _ in ends)
    # being a local method, it may then stop at another minimum
    assert any(reached for _, reached in ends)
