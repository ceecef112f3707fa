"""Wide wells, and charge with adhesion, against Monte Carlo."""

import pytest

from shs_msa_plugin.models.simulation import CHARGED_RUNS, WELL_RUNS
from tests.validation.monte_carlo import CHARGED_STICKY, WELLS
from tests.validation.real_attractions import charged_sticky, fitted, mapped, sticky


def as_listed(run, errors):
    eta, adhesion = run.truth["volfraction"] * (1 + errors[0]), run.truth["adhesion"]
    return eta, 1 / (12 * adhesion * (1 + errors[1])), errors[0], 1 / (1 + errors[1]) - 1


@pytest.mark.parametrize("run", WELLS, ids=lambda run: run.name)
def test_a_wide_well(run):
    errors, chisq = fitted(mapped, run)
    assert abs(errors[0]) < 0.025 and 0 < errors[1] < 0.105
    if run.truth["well"] >= 5:
        assert chisq < 1.15 and fitted(sticky, run)[1] > 4 * chisq
    row = *as_listed(run, errors), run.truth["well"] / 100
    assert any(listed == pytest.approx(row, abs=1e-3) for listed in WELL_RUNS)


@pytest.mark.parametrize("run", CHARGED_STICKY, ids=lambda run: run.name)
def test_charge_with_adhesion(run):
    errors, chisq = fitted(charged_sticky, run)
    assert 0.04 < errors[0] < 0.165 and 0.02 < errors[1] < 0.2 and chisq < 3.9
    assert 0.20 <= round(-errors[2], 2) <= 0.34
    assert fitted(sticky, run)[0][1] < -0.3
    assert any(r[:4] == pytest.approx(as_listed(run, errors), abs=1e-3) for r in CHARGED_RUNS)
