import json

import numpy as np
import pytest

from shs_msa_plugin import StickyYukawaFluid, fit
from tests.samples import CHARGED, CHARGED_STICKY, STICKY, measured
from tests.sweeps import first_quick

BOTH = "charged_shs_msa_sphere"
WELL = STICKY | dict(adhesion=0.4, well_width=0.1, closure=1)


def curve(values, model=BOTH, seed=0):
    q = np.geomspace(0.1, 12, 70) / values["radius"]
    return tuple(measured(values, q, model, seed, noise=0.01)[0].T)


def words(result):
    return " ".join(str(result).split())


def test_the_report_says_what_a_well_would_change():
    data = curve(WELL, "shs_msa_sphere")
    contact, wide = (fit(data, plain=True, fix=fix) for fix in ({}, {"well_width": 0.1}))
    assert wide.values["closure"] == 1 and "with_well" not in wide.state
    assert wide.values["adhesion"] == pytest.approx(0.4, abs=0.01)
    assert wide.values["volfraction"] == pytest.approx(0.25, rel=0.02)
    for key in ("tau_py", "volfraction"):
        change = wide.state[key] / contact.state[key] - 1
        assert contact.state["with_well"][key] == pytest.approx(change, abs=0.002)
        assert f"{key} by {change:+.0%}" in words(contact)
    assert "simulations of wide wells" in words(wide) and "well depth 1.5" in words(wide)


@pytest.mark.sweep
def test_a_width_is_fitted_with_the_hard_radius_held():
    result = fit(curve(WELL, "shs_msa_sphere"), free="well_width")
    width = result.parameters["well_width"]
    assert abs(width["value"] - 0.1) < 2 * width["error"] < 0.03
    assert result.stickiness["verdict"] == "detected" and not result.added
    with pytest.raises(ValueError, match="cannot be told from core_ratio"):
        fit(curve(WELL, "shs_msa_sphere"), free=["well_width", "core_ratio"])


def test_the_state_of_a_well(command):
    state = json.loads(command("state", "well_width=0.1", "adhesion=0.4", "--json")[1])
    assert state["tau_py"] == state["tau"] == pytest.approx(1 / 4.8)
    assert state["well_depth"] == pytest.approx(np.log(1 + 1.2 / 0.331))
    assert "well depth" not in command("state", "adhesion=0.4")[1]


@pytest.mark.parametrize("charge, is_warned", [(5, False), (40, True)])
def test_the_state_of_charged_sticky_spheres(charge, is_warned, command):
    state = json.loads(command("state", f"charge={charge}", "tau_py=0.2", "--json")[1])
    assert (state["model"], state["tau_py"]) == (BOTH, pytest.approx(0.2))
    assert ["charged_msa_sphere" in warning for warning in state["warnings"]] == [True] * is_warned
    assert "past the spinodal" in command("state", "charge=1", "adhesion=5", "volfraction=0.05")[2]


@pytest.mark.parametrize("plain", first_quick([True, False]))
def test_a_poor_sticky_fit_points_to_the_model_with_both_forces(plain):
    result = fit(curve(CHARGED_STICKY), plain=plain)
    assert "with tau = 0.17. " in words(result) and "--model charged_sticky" in words(result)
    assert plain or result.stickiness["cause"] == "repulsion"


@pytest.mark.sweep
def test_one_force_alone_is_not_called_both():
    assert "charged_sticky" not in words(fit(curve(CHARGED, "charged_msa_sphere"), plain=True))


@pytest.mark.sweep
@pytest.mark.parametrize(
    "change, verdict",
    [({}, "detected"), (dict(adhesion=0), "not detected"), (dict(charge=0), "detected")],
)
def test_the_verdict_from_no_charge_and_no_adhesion(change, verdict, tmp_path):
    truth, known = CHARGED_STICKY | change, dict(concentration_salt=0.002)
    start = dict(charge=0, adhesion=0)
    result = fit(curve(truth), model="charged_sticky", start=start, fix=known, out=tmp_path)
    low, high = result.stickiness["adhesion"]
    assert result.stickiness["verdict"] == verdict and high < low + 0.15
    adhesion = result.parameters["adhesion"]
    assert abs(adhesion["value"] - truth["adhesion"]) < 3 * adhesion["error"]
    assert result.values["charge"] == pytest.approx(
        truth["charge"], abs=0.5 if truth["charge"] else 2
    )
    assert isinstance(result.fluid, StickyYukawaFluid) and list(tmp_path.glob("*-fit.png"))
    assert ("with charge and adhesion" in words(result)) == (verdict == "detected")


@pytest.mark.sweep
def test_a_dilution_series_of_charged_sticky_spheres(tmp_path):
    etas = 0.05, 0.12, 0.25
    curves = [curve(CHARGED_STICKY | dict(volfraction=eta), seed=n) for n, eta in enumerate(etas)]
    ignored = fit(curves, together=True)[0]
    assert "try_charged_sticky" in ignored.warning_codes and not ignored.series["left_out"]
    results = fit(curves, together=True, model="charged_sticky", out=tmp_path)
    low, high = results[0].stickiness["adhesion"]
    assert results[0].stickiness["verdict"] == "detected" and 0.4 < low < 0.5 < high < 0.6
    assert [r.values["volfraction"] for r in results] == pytest.approx(etas, rel=0.04)
    assert "Stickiness: detected" in words(results) and "Effective charge: " in words(results)
