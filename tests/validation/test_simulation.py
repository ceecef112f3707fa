"""The figures of docs/validation.md, against Monte Carlo."""

import sys

import pytest

from shs_msa_plugin.models.simulation import RUNS, theory_error
from tests.validation import charged, paper_figures, report_figures, simulation, spheroids
from tests.validation.monte_carlo import CHARGED, SERIES, STICKY
from tests.validation.simulation import THEORIES, fitted

NARROW_WELLS = [name for name, run in STICKY.items() if run.truth.get("well", 0) <= 2]


@pytest.mark.parametrize("name", NARROW_WELLS)
def test_volume_fraction_and_tau_by_region(name):
    run = STICKY[name]
    volfraction, adhesion, _ = fitted(THEORIES["closure = percus_yevick"], run)
    eta, true = run.truth["volfraction"], run.truth["adhesion"]
    assert volfraction == pytest.approx(eta, rel=0.01 if true <= 0.15 else 0.04)
    if true == 0:
        assert adhesion < 0.01
    elif true > 0.5 and eta >= 0.3:
        assert 1.2 < adhesion / true < 1.32
    else:
        assert adhesion == pytest.approx(true, rel=0.15 if true <= 0.15 else 0.05)


def test_the_errors_that_reports_give_are_those_of_the_simulations():
    found = []
    for run in (*map(STICKY.get, NARROW_WELLS), *SERIES):
        if true := run.truth["adhesion"]:
            eta, adhesion, _ = fitted(THEORIES["closure = percus_yevick"], run)
            errors = eta / run.truth["volfraction"] - 1, true / adhesion - 1
            found.append((eta, 1 / (12 * adhesion), *errors))
    assert len(found) == len(RUNS)
    assert all(any(run[:4] == pytest.approx(row, abs=1e-3) for run in RUNS) for row in found)


@pytest.mark.parametrize(
    "eta, tau, worst, is_covered",
    [
        (0.15, 0.22, (0, 0.03), True),
        (0.35, 0.11, (0.2, 0.24), True),
        (0.35, 0.16, (0.15, 0.24), True),
        (0.38, 0.6, (0.15, 0.17), True),
        (0.2, 0.55, (0.1, 0.14), True),
        (0.4, 0.4, (0.15, 0.17), True),
        (0.48, 0.2, (0, 1), False),
        (0.2, 3, (0, 1), False),
    ],
)
def test_the_error_is_that_of_the_region(eta, tau, worst, is_covered):
    error = theory_error(dict(volfraction=eta, tau_py=tau))
    assert worst[0] < max(map(abs, error["tau_py"])) < worst[1]
    assert error["is_covered"] == is_covered


@pytest.mark.parametrize("name", ["simulation_adhesion_0", "simulation_adhesion_0.15"])
def test_we_find_the_volume_fraction_that_the_stock_product_misses(name):
    volfraction, _, chisq = fitted(THEORIES["closure = msa"], STICKY[name])
    assert volfraction == pytest.approx(0.3, rel=0.01) and chisq < 1.5
    assert 0.55 < fitted(THEORIES["stock P*S"], STICKY[name])[0] / 0.3 < 0.75


@pytest.mark.parametrize("name", ["width0.1_eta0.1", "width0.2_eta0.3", "width0.3_eta0.15"])
def test_the_volume_fraction_of_charged_spheres(name):
    run = CHARGED[f"charged_{name}"]
    fits = [charged.fitted(theory, run)[0] for theory in charged.THEORIES.values()]
    (ours, charge), (stock, _), _ = fits
    assert 0.14 <= round(charge / run.truth["charge"] - 1, 2) <= 0.29
    assert ours == pytest.approx(run.truth["volfraction"], rel=0.04)
    assert stock < 0.92 * run.truth["volfraction"]


@pytest.mark.parametrize("script", [paper_figures, simulation, charged, spheroids, report_figures])
@pytest.mark.sweep
def test_the_scripts_draw_their_pictures(script, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["script", str(tmp_path)])
    script.main()
    assert {picture.read_bytes()[:4] for picture in tmp_path.iterdir()} == {b"\x89PNG"}
