"""The score, its minimum and its profile, against dense algebra and SciPy on the reference."""

import gc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.optimize import least_squares, minimize
from scipy.stats import cauchy, multivariate_normal, norm

from shs_msa_plugin.analysis.options import FitOptions
from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from shs_msa_plugin.fitting.chain import ExtraTerm
from shs_msa_plugin.fitting.curve import Curve
from shs_msa_plugin.fitting.fit import Fit
from shs_msa_plugin.fitting.multiple_scattering import MultipleScattering, mean_scatterings
from shs_msa_plugin.fitting.nuisance import Block, Nuisance, padded
from shs_msa_plugin.fitting.objective import EXACT
from shs_msa_plugin.fitting.profile import profile
from shs_msa_plugin.models.terms import SCATTERINGS, TERMS
from tests.curves import reference
from tests.samples import STICKY, sample_file

TRUTH = STICKY | dict(closure=1)
KNOWN = dict(radius=60, polydispersity=0.18)


@pytest.fixture
def unfitted(tmp_path):
    """Curves of 20 points, 30 points and so on."""

    def make(etas=(0.25,), truth=TRUTH, **options):
        files = (
            sample_file(tmp_path / f"{n}.csv", truth | dict(volfraction=eta), 20 + 10 * n, seed=n)
            for n, eta in enumerate(etas)
        )
        curves = [Curve(read(path, Selection())) for path in files]
        start = {name: truth[name] for name in STICKY if name not in options.get("fix", ())}
        asked = FitOptions(start=start, plain=True, together=len(etas) > 1, **options)
        return Fit.of(curves, asked.parameters(len(etas)))

    return make


def theory(data, scale, background, **values):
    return scale * reference("shs_msa_sphere", data.x, closure=1, **values) + background


def test_the_minimum_and_errors_of_shared_and_own_parameters(unfitted):
    fit = unfitted((0.05, 0.25), share=("scale",)).polished()
    names = "scale", "radius", "polydispersity", "adhesion", "volfraction", "background"
    places = [0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 6, 7]

    def residuals(point):
        states = (dict(zip(names, point[own], strict=True)) for own in places)
        pairs = zip(fit.data, states, strict=True)
        return np.concatenate([(theory(m, **state) - m.y) / m.dy for m, state in pairs])

    dense = least_squares(residuals, [1, 60, 0.18, 0.35, 0.05, 0.05, 0.25, 0.05], x_scale="jac")
    covariance = np.linalg.inv(dense.jac.T @ dense.jac)
    assert fit.score == pytest.approx(2 * dense.cost, rel=1e-6)
    for own, state, (varied, matrix) in zip(places, fit.states, fit.curvatures, strict=True):
        assert_allclose([state[name] for name in names], dense.x[own], rtol=1e-4)
        order = [own[names.index(name)] for name in varied]
        assert_allclose(np.diag(matrix), np.diag(covariance)[order], rtol=2e-3)


def test_the_score_is_that_of_a_gaussian_with_the_models_error_in_its_covariance(unfitted):
    fit, random = unfitted((0.05, 0.25), fix=KNOWN), np.random.default_rng(0)
    shared, own = ([0.03 * m.y * random.normal(size=(3, m.y.size)) for m in fit.data] for _ in "12")
    stated, errors = [m.dy for m in fit.data], [np.hypot(m.dy, 0.01 * m.y) for m in fit.data]
    blocks = Block("a", padded(shared), True, is_noise=True), Block("b", padded(own), is_noise=True)
    fit = fit.changed(nuisance=Nuisance(stated, errors, blocks)).refit()
    covariance = np.diag(np.concatenate(errors) ** 2) + np.hstack(shared).T @ np.hstack(shared)
    covariance += block_diag(*(rows.T @ rows for rows in own))
    names = "scale", "background", *STICKY
    misses = [
        m.y - theory(m, **{name: state[name] for name in names})
        for m, state in zip(fit.data, fit.states, strict=True)
    ]
    root = np.concatenate(stated)  # against which the score is that of a perfect fit, 0
    likelihood = multivariate_normal(cov=covariance / np.outer(root, root))
    expected = root.size * norm.logpdf(0) - likelihood.logpdf(np.concatenate(misses) / root)
    assert fit.score == pytest.approx(2 * expected, rel=1e-6)


@pytest.mark.parametrize("amount", [-3.0, 0.5, 8.0])
def test_a_departure_has_cauchys_prior_within_its_bounds(amount, unfitted):
    fit = unfitted(fix=STICKY | dict(background=0.05))
    (data,) = fit.data
    exact, column = theory(data, 1, 0, **STICKY), 0.02 * data.y * np.cos(60 * data.x)
    data.y[:] += amount * column
    block = Block("a", column[None, None], low=0.0)
    fit = fit.changed(nuisance=fit.nuisance.adding(block)).refit(effort=EXACT)

    def score(point):
        misses = (point[0] * exact + 0.05 + point[1] * column - data.y) / data.dy
        return misses @ misses + 2 * (cauchy.logpdf(0) - cauchy.logpdf(point[1]))

    best = minimize(score, [1, abs(amount)], bounds=[(0, None)] * 2)
    assert fit.score == pytest.approx(best.fun, abs=1e-3)
    assert fit.amounts("a").item() == pytest.approx(best.x[1], abs=0.01)


@pytest.mark.parametrize("eta, adhesion", [(0.25, 0.35), (0.03, 0.35), (0.1, 0.0)])
def test_a_profile_brackets_the_edges_of_one_by_brute_force(eta, adhesion, unfitted):
    fit = unfitted([eta], TRUTH | dict(adhesion=adhesion), fix=KNOWN).polished()
    (data,), ceiling = fit.data, fit.score + 3.84

    def brute_force(adhesion):
        def residuals(point):
            values = KNOWN | dict(adhesion=adhesion, volfraction=point[0])
            return (theory(data, point[1] / point[0], point[2], **values) - data.y) / data.dy

        bounds = [1e-5, 0, -1], [0.4, 1, 1]
        return 2 * least_squares(residuals, [eta, eta, 0.05], bounds=bounds, x_scale=0.01).cost

    for side, sign in zip(profile(fit, "adhesion", ceiling), (-1, 1), strict=True):
        places, scores = np.transpose([(each.values["adhesion"], each.score) for each in side])
        assert_allclose(scores, list(map(brute_force, places)), atol=0.15)
        assert np.all(sign * np.diff(places) > 0) and np.all(scores[:-1] <= ceiling)
        assert places[-1] == 0 or ceiling < scores[-1] < ceiling + 5


def test_a_start_between_a_bound_and_the_wall_is_kept(unfitted):
    class Cornered(Curve):
        def depth(self, chain, state):
            return float(state["adhesion"] > 0)

    fit = unfitted()
    start = fit.changed(curves=[Cornered(fit.data[0])]).at({**fit.values, "adhesion": 0.0})
    assert start.refit().score <= start.score < np.inf


def test_errors_at_the_most_multiple_scattering_are_those_just_below_it(unfitted):
    fit = unfitted()
    fit = fit.changed(fit.parameters.add(MultipleScattering(is_one_cell=True)))
    per_path = mean_scatterings(fit.chain, fit.curves[0], {**fit.values, "path_length": 1.0})
    at, below = (
        fit.at({**fit.values, "path_length": share * SCATTERINGS.high / per_path}).curvatures[0][1]
        for share in (1 + 9e-7, 1 - 1e-4)
    )
    assert_allclose(np.diag(at), np.diag(below), rtol=0.02, equal_nan=False)


def test_fits_share_their_stages_and_a_dropped_fit_frees_them(unfitted):
    fit = unfitted().refit()
    (curve,), own = fit.curves, len(fit.chain.stages)
    gc.disable()
    try:
        other = fit.refit(fit.parameters.add(ExtraTerm(TERMS["upturn"])))
        assert other.curvatures and len(curve.in_use) == own + 3  # from the term onwards
        del other
        curve.rows(fit.chain)
        assert len(curve.in_use) == own
    finally:
        gc.enable()
