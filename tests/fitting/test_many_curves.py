"""Several curves in one objective, against SciPy's dense solver on the NumPy reference."""

import gc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from shs_msa_plugin.analysis.options import FitOptions
from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from shs_msa_plugin.fitting.chain import ExtraTerm
from shs_msa_plugin.fitting.curve import Curve
from shs_msa_plugin.fitting.fit import Fit
from shs_msa_plugin.fitting.multiple_scattering import MultipleScattering, mean_scatterings
from shs_msa_plugin.fitting.objective import FULL
from shs_msa_plugin.fitting.profile import for_each_curve
from shs_msa_plugin.models.terms import SCATTERINGS, TERMS
from tests.curves import reference
from tests.samples import STICKY, sample_file

ETAS = (0.05, 0.25)


def test_the_minimum_and_errors_of_shared_and_own_parameters(tmp_path):
    paths = [
        sample_file(tmp_path / f"{n}.csv", STICKY | dict(volfraction=eta), 20 + 10 * n, seed=n)
        for n, eta in enumerate(ETAS)
    ]
    data = [read(path, Selection()) for path in paths]
    options = FitOptions(start=STICKY, fix=dict(closure=0), together=True, share=("scale",))
    fit = Fit.of(data, options.parameters(2)).polished()

    def residuals(point):
        scale, radius, width, adhesion, *own = point
        shared = dict(radius=radius, polydispersity=width, adhesion=adhesion)
        curves = (
            scale * reference("shs_msa_sphere", m.x, volfraction=eta, **shared) + background
            for m, eta, background in zip(data, own[:2], own[2:], strict=True)
        )
        return np.concatenate([(c - m.y) / m.dy for c, m in zip(curves, data, strict=True)])

    dense = least_squares(residuals, [1, 60, 0.18, 0.35, *ETAS, 0.05, 0.05], x_scale="jac")
    keys = (
        "scale radius polydispersity adhesion volfraction#0 volfraction#1 background#0 background#1"
    )
    assert sorted(keys.split()) == sorted(fit.varied)
    assert fit.chisq == pytest.approx(2 * dense.cost, rel=1e-6)
    assert_allclose([fit.values[key] for key in keys.split()], dense.x, rtol=1e-4)
    errors = fit.covariance.errors
    expected = np.sqrt(np.diag(np.linalg.inv(dense.jac.T @ dense.jac)))
    assert_allclose([errors[key] for key in keys.split()], expected, rtol=1e-3)
    assert sum(part.chisq for part in fit.parts) == pytest.approx(fit.chisq)
    assert sum(part.dof for part in fit.parts) == pytest.approx(50 - 8)


def test_a_long_series_profiles_each_curve_as_a_refit_of_all_would(tmp_path):
    """At about the 3σ that decides. Far beyond, the parabola is rougher."""
    truths = [STICKY | dict(adhesion=a, closure=1) for a in np.linspace(0.1, 0.4, 6)]
    paths = [sample_file(tmp_path / f"{n}.csv", t, 30, seed=n) for n, t in enumerate(truths)]
    each = {"adhesion": None, "concentration": [1.0, 1.001, 1.0, 0.999, 1.0, 1.0]}
    options = FitOptions(start=STICKY, together=True, each=each, share=("scale",))
    fit = Fit.of([read(path, Selection()) for path in paths], options.parameters(6)).polished()
    for n, (near, _) in list(enumerate(for_each_curve(fit)))[::2]:
        assert len(near.curves) == 2
        for adhesion in (fit.values[f"adhesion#{n}"] + 0.01, fit.values[f"adhesion#{n}"] - 0.01):
            whole = fit.refit(fit.parameters.fix(**{f"adhesion#{n}": adhesion}), effort=FULL)
            short = near.refit(near.parameters.fix(adhesion=adhesion), effort=FULL)
            assert short.chisq - fit.chisq == pytest.approx(whole.chisq - fit.chisq, rel=0.05)


def test_a_start_between_a_bound_and_the_wall_is_kept(tmp_path):
    class Cornered(Curve):
        def depth(self, chain, state):
            return float(state["adhesion"] > 0)

    data = read(sample_file(tmp_path / "a.csv"), Selection())
    parameters = FitOptions(start=STICKY | dict(adhesion=0)).parameters()
    start = Fit.of([data], parameters).changed(curves=[Cornered(data)]).at(parameters.values)
    assert start.refit().chisq <= start.chisq < np.inf


def test_errors_at_the_most_multiple_scattering_are_those_just_below_it(tmp_path):
    parameters = FitOptions(start=STICKY).parameters().add(MultipleScattering(is_one_cell=True))
    fit = Fit.of([read(sample_file(tmp_path / "a.csv"), Selection())], parameters)
    per_path = mean_scatterings(fit.chain, fit.curves[0], {**fit.values, "path_length": 1.0})
    at, below = (
        fit.at({**fit.values, "path_length": share * SCATTERINGS.high / per_path}).covariance.errors
        for share in (1 + 9e-7, 1 - 1e-4)
    )
    assert at == pytest.approx(below, rel=0.01) and np.isfinite(list(at.values())).all()


def test_rivals_share_their_stages_and_a_dropped_fit_frees_them(tmp_path):
    data = read(sample_file(tmp_path / "a.csv"), Selection())
    fit = Fit.of([data], FitOptions(start=STICKY).parameters()).refit()
    (curve,), own = fit.curves, len(fit.chain.stages)
    gc.disable()
    try:
        rival = fit.refit(fit.parameters.add(ExtraTerm(TERMS["upturn"])))
        assert rival.covariance.errors and len(curve.in_use) == own + 3  # from the term onwards
        del rival
        curve.rows(fit.chain)
        assert len(curve.in_use) == own
    finally:
        gc.enable()
