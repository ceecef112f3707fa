"""No verdict rests on a state that the theory cannot support, or on a fit that was beaten."""

import json
import shlex

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.curves import EXAMPLES, kernel, reference
from tests.dilutions import Sample, noisy
from tests.samples import CHARGED_STICKY, STICKY, imperfect_sample, warned

Q = np.geomspace(0.003, 0.25, 60)
NO_RIVALS = dict(distribution=0, core_ratio=1, upturn_scale=0, chains_scale=0)


def assert_nothing_to_publish(result, cause):
    assert (result.stickiness["verdict"], result.stickiness["cause"]) == ("undecidable", cause)
    assert result.stickiness["tau_py"] == [None, None] and "ublish" not in str(result)


@pytest.mark.parametrize("known", [{}, dict(sld=1, sld_solvent=6)], ids=["any scale", "absolute"])
def test_a_few_dimers_are_no_attraction(known):
    """Debye's formula, for a fifth of the spheres in touching pairs."""
    exact = kernel("sphere", Q, radius=30, scale=0.001) * (1 + 0.2 * np.sinc(60 * Q / np.pi))
    result = fit(noisy(Q, exact + 1e-3, 0, 0.01), fix=NO_RIVALS | known)
    assert_nothing_to_publish(result, "oligomers")
    assert result.state["contact_number"] == pytest.approx(0.2, abs=0.04)


@pytest.mark.sweep
def test_a_dilute_series_tells_them_apart():
    sticky, q = Sample(adhesion=0.8), np.geomspace(0.003, 0.2, 60)
    curves = [noisy(q, sticky.intensity(eta, q) + 0.01, 0, 0.01) for eta in (0.005, 0.02, 0.04)]
    results = fit(curves, together=True, fix=dict(sld=1, sld_solvent=6))
    low, high = results[0].stickiness["adhesion"]
    assert results[0].stickiness["verdict"] == "detected" and 0.6 < low < 0.8 < high < 1


@pytest.mark.sweep
def test_apoferritin():
    known = dict(sld_core=6.36, sld_solvent=6.36, sld_shell=3)
    result = fit(EXAMPLES / "1d_data/apoferritin.txt", model="core_shell", fix=known)
    assert_nothing_to_publish(result, "oligomers")


@pytest.mark.sweep
def test_an_adhesion_for_which_baxter_has_no_root():
    """At this volume fraction his smaller root ends at an adhesion of 1.35 under this closure."""
    exact = reference("shs_msa_sphere", Q, **STICKY | dict(volfraction=0.06, adhesion=1.5))
    assert_nothing_to_publish(fit(noisy(Q, exact + 0.05, 0, 0.005), fix=NO_RIVALS), "beyond_baxter")


@pytest.mark.sweep
def test_sizes_so_wide_that_they_stand_for_something_else():
    exact = reference("shs_msa_sphere", Q, **STICKY | dict(radius=15, polydispersity=0.9))
    result = fit(noisy(Q, exact + 0.05, 0, 0.002), fix=NO_RIVALS)
    assert_nothing_to_publish(result, "implausible")
    assert warned(result, "implausible", "polydispersity")


@pytest.mark.sweep
@pytest.mark.parametrize("count", [1, 4])
def test_a_protein_cut_off_before_its_form_factor_shows(count):
    protein = Sample(radius=16, polydispersity=0.02, axial_ratio=1.6, adhesion=1)
    q, etas = np.geomspace(0.02, 3 / 16, 80), [0.004, 0.01, 0.02, 0.04][-count:]
    curves = [noisy(q, protein.intensity(eta, q) + 0.002, 3, 0.01) for eta in etas]
    results = fit(curves, together=count > 1)
    assert warned(results[0], "short_range") and results[0].stickiness["adhesion"] == [0, None]
    assert "ublish" not in str(results)


@pytest.mark.sweep
def test_a_repulsion_too_strong_for_the_sticky_theory():
    truth = CHARGED_STICKY | dict(charge=16, adhesion=0.9)
    exact = reference("charged_shs_msa_sphere", Q, **truth) + 0.05
    known = NO_RIVALS | dict(concentration_salt=0.002)
    result = fit(noisy(Q, exact, 0, 0.01), model="charged_sticky", fix=known)
    assert result.state["contact_energy"] > 2
    assert_nothing_to_publish(result, "implausible")


@pytest.mark.sweep
def test_a_spread_of_contrast_is_not_sent_to_a_model_that_cannot_hold_it():
    sample, q = Sample(radius=80, spread=0.25), np.geomspace(0.0015, 0.18, 60)
    curves = [noisy(q, sample.intensity(eta, q) + 0.05, 0) for eta in (0.15, 0.3)]
    result = fit(curves, together=True)[0]
    assert result.stickiness["verdict"] != "detected" and not warned(result, "try_charged_sticky")


@pytest.mark.sweep
def test_the_report_leads_with_the_model_that_fits_better(command):
    """SDS micelles at 2% fill 0.017 of the volume, and their radius is about 20 A."""
    result = fit(EXAMPLES / "1d_data/hSDS_D2O_2p0_percent.xml", q_max=0.9)
    assert_nothing_to_publish(result, "repulsion")
    better, top = result.better_fit, str(result).partition("Stickiness")[0]
    assert result.model == "shs_msa_sphere" and better["model"] == "charged_msa_sphere"
    assert "radius 19.8 A" in top and "volfraction 0.0169" in top and better["command"] in top
    assert "Fit:" not in str(result) and not warned(result, "beam_stop")
    again = json.loads(command(*shlex.split(better["command"])[1:], "--json")[1])
    assert again["chisq_reduced"] == pytest.approx(better["chisq_reduced"], rel=0.002)


def test_a_poor_fit_is_not_to_be_published_even_if_only_its_errors_are_too_small():
    q, y, dy = noisy(Q, reference("shs_msa_sphere", Q, **STICKY) + 0.05, 0)
    result = fit((q, y, dy / 2.5), fix=NO_RIVALS, dq="0.1%")
    assert result.stickiness["verdict"] == "detected" and warned(result, "poor_fit")
    assert "ublish" not in str(result)


@pytest.mark.parametrize(
    "seed, departures, resolution",
    [
        (10399, ["lognormal", "core_ratio", "upturn"], None),
        (10209, ["lognormal", "upturn", "chains"], "slit"),
    ],
)
@pytest.mark.sweep
def test_a_shrunken_core_gives_way_to_the_sizes_that_it_stands_for(
    seed, departures, resolution, tmp_path
):
    truth = imperfect_sample(tmp_path / "a.csv", seed, True, departures, resolution)
    result = fit(tmp_path / "a.csv")
    low, high = result.stickiness["adhesion"]
    assert result.stickiness["verdict"] == "detected" and low < truth["adhesion"] < (high or 1)
    assert result.chisq_reduced < 1.2 and result.values["core_ratio"] < 1.2


@pytest.mark.sweep
def test_a_charge_that_an_imperfection_equals_is_offered_beside_it(tmp_path):
    """These particles have no charge. Either fit has a reduced chi2 of 1.04 or 1.05."""
    imperfect_sample(tmp_path / "a.csv", 10061, True, ["core_ratio", "chains"])
    result = fit(tmp_path / "a.csv")
    assert_nothing_to_publish(result, "repulsion")
    assert warned(result, "try_charged_sticky", "chi2 1.04", "chi2 1.05")
