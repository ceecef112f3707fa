"""The figures of docs/validation.md on spheroids, against Monte Carlo."""

import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.models.simulation import SPHEROID_RUNS
from tests.validation.spheroids import RUNS, STATES, THEORIES, fitted, measured_series, ours


def test_the_volume_fraction_and_the_errors_that_reports_give():
    found = []
    for run in RUNS:
        eta, adhesion, _ = fitted(ours, run)
        error, true = eta / run.truth["volfraction"] - 1, run.truth["adhesion"]
        assert abs(error) < (0.095 if true else 0.04) and (true or adhesion < 0.025)
        found += [(eta, 1 / (12 * adhesion), error, true / adhesion - 1)] * bool(true)
    assert [run[:4] for run in SPHEROID_RUNS] == [pytest.approx(row, abs=2e-3) for row in found]


def test_the_stock_products_miss_what_we_fit():
    run = next(run for run in RUNS if run.name == "ratio2_width0.15_eta0.3_adhesion0")
    own, _, *stock = (fitted(theory, run)[2] for theory in THEORIES.values())
    assert own < 1.5 and min(stock) > 100


@pytest.mark.sweep
@pytest.mark.parametrize("ratio, adhesion", STATES)
def test_the_simulated_series_are_judged_rightly(ratio, adhesion, tmp_path):
    result = fit(measured_series(tmp_path, ratio, adhesion), shape="ellipsoid", together=True)[0]
    assert result.stickiness["verdict"] == ("detected" if adhesion else "not detected")
    low, high = result.stickiness["adhesion"]
    assert low <= adhesion <= high
