"""What was put into a sample is what its fit adds, with the right amount."""

from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.analysis.judging import STICKY, USUAL, Q, assert_right, curve_file, figures, holds, made
from tests.samples import warned, write

LEVEL = STICKY.intensity(0.25, np.geomspace(0.15, 4, 8) / 60).max()  # the unit of a height


def fitted(folder, added, **changes):
    path, truth = made(folder, STICKY, replace(USUAL, **changes))
    result = fit(path, model="sphere")
    assert result.added == [added]
    assert_right(result, truth)
    return result


def test_an_upturn(tmp_path):
    values = fitted(tmp_path, "a low-q upturn", upturn=(2.0, 3.0)).parameters
    power, scale = values["upturn_power"], values["upturn_scale"]["value"]
    assert holds(power, 3) and power["value"] == pytest.approx(3, abs=0.2)
    assert scale * (0.15 / 60) ** -power["value"] == pytest.approx(2 * LEVEL, rel=0.05)


def test_chains(tmp_path):
    values = fitted(tmp_path, "chain scattering", chains=(0.05, 0.4)).parameters
    assert holds(values["chains_scale"], 0.05 * LEVEL) and holds(values["chains_length"], 0.4 * 60)


def test_a_step(tmp_path):
    values = fitted(tmp_path, "a step", step=(0.08, 1.4), noise=0.003).parameters
    assert values["step"]["value"] == pytest.approx(0.08, abs=0.01)
    assert values["step_q"]["value"] == pytest.approx(1.4 / 60, rel=0.045)  # the spacing of q


def test_a_step_where_the_user_says(tmp_path):
    path, truth = made(tmp_path, STICKY, replace(USUAL, step=(-0.03, 1.4), noise=0.003))
    result = fit(path, model="sphere", fix={"step_q": 1.4 / 60})
    assert result.parameters["step"]["value"] == pytest.approx(-0.03, abs=0.01)
    assert_right(result, truth)


def test_a_step_that_the_user_adds_is_placed(tmp_path):
    path, _ = made(tmp_path, STICKY, replace(USUAL, step=(0.08, 1.4), noise=0.003))
    values = fit(path, model="sphere", add=["step"]).parameters
    assert values["step"]["value"] == pytest.approx(0.08, abs=0.01)
    assert values["step_q"]["value"] == pytest.approx(1.4 / 60, rel=0.045)


def test_stray_points(tmp_path):
    path = curve_file(tmp_path / "a.csv", STICKY.intensity(0.25, Q))
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    table[[20, 45], 1] *= 1.3, 0.8
    result = fit(write(path, table), model="sphere")
    assert result.added == ["stray points"]
    assert all(pytest.approx(q, rel=0.01) in figures(result, "stray_points") for q in Q[[20, 45]])
    assert_right(result, STICKY.truth(0.25))


def test_a_beam_stop(tmp_path):
    result = fitted(tmp_path, "a beam stop's shadow", shadow=(0.5, 0.2))
    reach = 1 + 0.2 * np.sqrt(np.log(0.5 / USUAL.noise))  # where it sinks into the noise
    assert pytest.approx(reach * 0.15 / 60, rel=0.1) in figures(result, "beam_stop")


def test_multiple_scattering(tmp_path):
    result = fitted(tmp_path, "multiple scattering", scatterings=0.6)
    assert holds(result.parameters["multiple_scattering"], 0.6)
    assert warned(result, "multiple_scattering")


def test_a_resolution_that_the_file_does_not_state(tmp_path):
    particles = replace(STICKY, polydispersity=0.06)  # or the sizes smear more than it does
    path, truth = made(tmp_path, particles, replace(USUAL, pinhole=0.1, noise=0.005))
    result = fit(path, model="sphere")
    assert result.added == ["more smearing than the file states"]
    assert pytest.approx(10, rel=0.2) in figures(result, "try_pinhole")  # in percent
    assert_right(result, truth)


def test_a_slit_that_the_file_does_not_state(tmp_path):
    path, truth = made(tmp_path, STICKY, replace(USUAL, slit=5.0))
    result = fit(write(tmp_path / "a.csv", np.loadtxt(path)[:, :3]), model="sphere")
    assert "a slit that the file does not state" in result.added
    assert pytest.approx(5 / 60, rel=0.5) in figures(result, "try_slit")
    assert_right(result, truth)


@pytest.mark.parametrize("factor", [1, 0.4, 100])
def test_the_absolute_scale_where_the_slds_are_given(tmp_path, factor):
    path = curve_file(tmp_path / "a.csv", factor * STICKY.intensity(0.25, Q))
    result = fit(path, model="sphere", fix=dict(sld=2, sld_solvent=6))
    assert result.added == ["a free scale"] * (factor != 1)
    assert result.values["scale"] == pytest.approx(factor, rel=0.03)
    assert warned(result, "try_scale") == (factor != 1)
    assert_right(result, STICKY.truth(0.25))


@pytest.mark.parametrize(
    "changes, fix",
    [(dict(step=(0.08, 1.4)), {"step": 0}), (dict(chains=(0.05, 0.4)), {"chains_scale": 0})],
)
def test_a_departure_that_the_user_rules_out_is_not_added(tmp_path, changes, fix):
    result = fit(made(tmp_path, STICKY, replace(USUAL, **changes))[0], model="sphere", fix=fix)
    assert not {"a step", "chain scattering"} & {*result.added}
