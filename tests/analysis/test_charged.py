from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.models.catalogue import MODELS
from shs_msa_plugin.models.state import baxter_taus
from tests.samples import CHARGED, measured, sample_file, warned, write

MODEL = "charged_msa_sphere"


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(4))
def test_no_starting_values_are_needed(seed, tmp_path):
    random = np.random.default_rng(seed)
    radius = 10 ** random.uniform(1.3, 3)
    truth = dict(
        radius=radius,
        volfraction=random.uniform(0.03, 0.3),
        polydispersity=random.uniform(0.05, 0.3),
        charge=radius * random.uniform(0.2, 1),
        concentration_salt=random.uniform(0, 100) / radius**2,
    )
    table, chisq = measured(truth, np.geomspace(0.15, 15, 100) / radius, MODEL, seed)
    result = fit(write(tmp_path / "a.csv", table), model="charged", plain=True)
    assert result.model == MODEL and result.chisq_reduced * 93 <= chisq


@pytest.mark.sweep
def test_charge_and_salt(tmp_path):
    path = sample_file(tmp_path / "a.csv", CHARGED | dict(concentration_salt=0.03), model=MODEL)
    assert warned(fit(path, model="charged", plain=True), "charge_or_salt")
    known = fit(path, model="charged", fix=dict(concentration_salt=0.03), out=tmp_path)
    charge = known.parameters["charge"]
    assert abs(charge["value"] - 30) < 3 * charge["error"] < 10 and not warned(
        known, "charge_or_salt"
    )
    assert "Debye length" in (tmp_path / "a-report.txt").read_text()


@pytest.mark.parametrize("options", [{}, dict(start={"core_ratio": 1})])
@pytest.mark.sweep
def test_repulsion_is_named_and_the_model_is_kept(options, tmp_path):
    result = fit(sample_file(tmp_path / "a.csv", CHARGED, model=MODEL, noise=0.005), **options)
    assert result.model == "shs_msa_sphere" and result.stickiness["verdict"] != "detected"
    assert warned(result, "try_charged", "--model charged")
    assert result.better_fit["values"]["volfraction"] == pytest.approx(0.1, rel=0.02)


@pytest.mark.sweep
def test_free_sizes_are_not_advised_where_a_charge_fits(tmp_path):
    strong = CHARGED | dict(charge=80, concentration_salt=0.001, polydispersity=0.08)
    result = fit(sample_file(tmp_path / "a.csv", strong, model=MODEL, noise=0.003))
    assert result.stickiness["cause"] == "repulsion" and not warned(result, "try_free_sizes")


def test_no_fluid_is_solved_for_a_tau_that_it_lacks():
    model = replace(MODELS[MODEL], interaction=None)
    assert baxter_taus(model, model.defaults) == {}


@pytest.mark.sweep
def test_a_series_with_dream(tmp_path, command):
    paths = [sample_file(tmp_path / f"{n}.csv", CHARGED, 30, model=MODEL, seed=n) for n in (0, 1)]
    held = [f"--fix={name}={CHARGED[name]}" for name in CHARGED if name != "charge"]
    options = ["--model=charged", "--jobs=1", "--dream", "--plain", "--fix=scale=1", *held]
    status, output, _ = command("fit", *paths, *options, "--out", tmp_path)
    assert status == 0 and output.count("effective charge ") == 2
    assert (tmp_path / "series-trends.png").exists()
    assert "is not for charged" in command("fit", paths[0], "--model=charged", "--compare")[2]
