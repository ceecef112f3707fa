"""The verdict of whole fits. Its rules are tested on made-up numbers in test_rules.py."""

import json

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.analysis.alternatives import in_words
from shs_msa_plugin.reports.text import report_text
from tests.curves import AOT, EXAMPLES, kernel, reference
from tests.samples import STICKY, measured, sample_file, warned, write
from tests.sweeps import first_quick

Q = np.geomspace(0.003, 0.25, 120)
HARD = STICKY | dict(adhesion=0)
# the model's values, what is added to its curve, and the rival that this is
DEPARTURES = {
    "lognormal": (dict(distribution=1, polydispersity=0.3), 0, "lognormal sizes"),
    "core ratio": (dict(core_ratio=1.05), 0, "a free hard radius"),
    "upturn": ({}, 1e-5 * Q**-3, "a low-q upturn"),
    "chains": ({}, 4 / (1 + (25 * Q) ** 2), "chain scattering"),
}


@pytest.fixture
def noisy(tmp_path):
    def make(exact, noise=0.02, stated=0.02):
        measured = np.random.default_rng(1).normal(exact, noise * exact)
        return write(tmp_path / "a.csv", np.c_[Q, measured, stated * exact])

    return make


def spheres(**values):
    return reference("shs_msa_sphere", Q, **values) + 0.05


@pytest.mark.parametrize("departure", first_quick(reversed(DEPARTURES)))
def test_an_imperfection_does_not_pass_for_stickiness(departure, noisy):
    values, extra, rival = DEPARTURES[departure]
    path = noisy(spheres(**HARD | values) + extra)
    plain, result = fit(path, plain=True), fit(path)
    assert "upper_bound" not in plain.parameters["adhesion"]  # the plain fit is fooled
    found = result.stickiness
    assert found["verdict"] == "not detected" and in_words([rival]) in found["reason"]
    assert found["adhesion"][0] == 0 < found["adhesion"][1] < 0.3 and found["tau_py"][1] is None
    if warned(plain, "poor_fit"):
        assert result.added == [rival] and result.chisq_reduced < 1.1
    else:
        assert result.added == [] and result.parameters == plain.parameters
    text = report_text(result)
    assert text.startswith("Stickiness: not detected") and "attraction" not in text
    assert "attraction" not in result.state["regime"]


@pytest.mark.parametrize("departure", DEPARTURES)
@pytest.mark.sweep
def test_stickiness_shows_through_an_imperfection(departure, noisy):
    values, extra, _ = DEPARTURES[departure]
    result = fit(noisy(spheres(**STICKY | values) + extra))
    (low, high), taus = result.stickiness["adhesion"], result.stickiness["tau_py"]
    assert result.stickiness["verdict"] == "detected" and 0.2 < low < 0.35 < high < 0.7
    assert taus[0] < 1.125 / (0.75**2 * 4.2) - 1 / 3 + 0.25 * 0.35 < taus[1]
    assert not warned(result, "no_adhesion")
    stored = json.loads(result.to_json())
    assert fit(stored["file"], **stored["options"]).to_dict() == stored


@pytest.mark.sweep
def test_a_comparison_does_not_contradict_the_verdict(noisy):
    result = fit(noisy(spheres(**HARD, core_ratio=1.05)), compare=True)
    assert "hard spheres" not in result.comparison["verdict"]
    assert result.comparison["verdict"] not in report_text(result)


def test_the_range_ends_where_chisq_has_risen_by_3_84(noisy):
    """With every rival ruled out, it is the profile of the one fit."""
    known = dict(distribution=0, core_ratio=1, upturn_scale=0, chains_scale=0)
    path = noisy(spheres(**STICKY))
    best = fit(path, fix=known)
    assert best.chisq_reduced < 1
    for end in best.stickiness["adhesion"]:
        held = fit(path, fix=dict(adhesion=end), plain=True)
        assert held.chisq_reduced * 115 - best.chisq_reduced * 114 == pytest.approx(3.84, abs=0.5)


@pytest.mark.sweep
def test_knowledge_sharpens_the_answer(noisy):
    path = noisy(spheres(**STICKY | dict(adhesion=0.07)))
    assert fit(path).stickiness["verdict"] == "not detected"
    result = fit(path, start=dict(core_ratio=1, distribution="schulz"))
    assert result.stickiness["verdict"] == "detected"


@pytest.mark.sweep
def test_what_the_user_gave_is_not_varied_even_if_that_would_fit(noisy):
    result = fit(noisy(spheres(**HARD, core_ratio=0.7)), start=dict(core_ratio=1))
    assert result.parameters["core_ratio"] == {"value": 1, "error": None, "free": False}
    assert result.stickiness["verdict"] == "undecidable"


@pytest.mark.sweep
@pytest.mark.parametrize(
    "options", [dict(free={"adhesion": (0.1, 1)}), dict(fix={"adhesion": 0.3})]
)
def test_adhesion_that_may_not_vanish_is_not_judged(options, noisy):
    found = fit(noisy(spheres(**HARD)), **options).stickiness
    assert (found["verdict"], found["adhesion"]) == ("undecidable", [0, None])


@pytest.mark.sweep
def test_charged_particles_are_not_called_sticky(noisy):
    charged = kernel(
        "sphere@hayter_msa",
        Q,
        radius=60,
        radius_pd=0.1,
        radius_pd_n=35,
        volfraction=0.1,
        charge=30,
        concentration_salt=0.005,
    )
    found = fit(noisy(charged + 0.05, 0.01, 0.01)).stickiness
    assert found["verdict"] == "undecidable" and "--model charged" in found["reason"]


@pytest.mark.sweep
def test_a_shell_that_the_user_declares_is_no_swollen_core(noisy):
    path = noisy(spheres(**STICKY, core_ratio=0.7))
    assert fit(path).stickiness["cause"] == "repulsion"
    assert fit(path, fix=dict(core_ratio=0.7)).stickiness["verdict"] == "detected"


@pytest.mark.parametrize("values, verdict", [(HARD, "not detected"), (STICKY, "detected")])
@pytest.mark.sweep
def test_errors_that_are_too_small_or_absent_do_not_decide(values, verdict, noisy):
    assert fit(noisy(spheres(**values), stated=0.008)).stickiness["verdict"] == verdict
    assert fit(noisy(spheres(**values), stated=0)).stickiness["verdict"] == verdict


def test_the_microemulsion_is_not_sticky():
    assert fit(AOT).stickiness["verdict"] == "not detected"


@pytest.mark.sweep
def test_a_crystal_is_named():
    result = fit(EXAMPLES / "1d_data/P123_D2O_30_percent.xml")
    assert result.stickiness["verdict"] == "undecidable" and warned(result, "crystal")
    assert "crystal" in result.stickiness["reason"]


@pytest.mark.parametrize("plain", first_quick([True, False]))
def test_points_behind_the_beam_stop_are_named(plain, noisy):
    result = fit(noisy(spheres(**HARD) * np.r_[0.5, 0.7, 0.85, np.ones(117)]), plain=plain)
    assert warned(result, "stray_points", f"q = {Q[0]:.4g}, {Q[1]:.4g}", "--q-min")
    assert plain or result.stickiness["verdict"] != "detected"


@pytest.mark.sweep
def test_a_dilute_sample_gives_its_contacts(noisy):
    path = noisy(
        1e4 * reference("shs_msa_sphere", Q, **STICKY | dict(volfraction=1e-4, adhesion=300))
    )
    result = fit(path)
    assert warned(result, "dilute") and result.stickiness["cause"] == "oligomers"
    contacts, error = result.state["contact_number"], result.state["contact_number_error"]
    expected = 24 * 1e-4 * 300 / (1 + 2 * 0.18**2)  # 24 η adhesion ⟨σ⟩⟨σ²⟩/⟨σ³⟩
    assert abs(contacts - expected) < 3 * error < 0.2 * expected
    assert "adhesion              not determined" in report_text(result)


@pytest.mark.sweep
def test_a_dilute_sample_sets_no_upper_bound(tmp_path):
    found = fit(
        sample_file(tmp_path / "a.csv", HARD | dict(volfraction=1e-3), background=1e-4)
    ).stickiness
    assert (found["verdict"], found["adhesion"]) == ("not detected", [0, None])


def test_a_few_points_get_no_verdict(tmp_path):
    found = fit(sample_file(tmp_path / "a.csv", points=10)).stickiness
    assert found["verdict"] == "undecidable" and found["cause"] == "few_points"


@pytest.mark.parametrize("adhesion, verdict", [(0.4, "detected"), (0, "not detected")])
@pytest.mark.parametrize("model", ["binary", "core_shell"])
@pytest.mark.sweep
def test_other_models_get_a_verdict(model, adhesion, verdict, noisy):
    if model == "binary":
        known = dict(sld_1=1, sld_2=3, sld_solvent=6, radius_1=30, radius_2=120)
        truth = dict(adhesion_1=adhesion, adhesion_2=adhesion)
    else:
        known, truth = dict(sld_core=5.5, sld_shell=0, sld_solvent=6.3), dict(adhesion=adhesion)
    exact = reference(f"shs_msa_{model}", Q, **known, **truth) + 1e-6 * Q**-3 + 0.05
    found = fit(noisy(exact), model=model, fix=known).stickiness
    assert found["verdict"] == verdict and found["adhesion"][0] <= adhesion < found["adhesion"][1]


@pytest.mark.sweep
def test_a_short_curve_whose_chi2_is_high_by_chance_gets_its_verdict():
    """A reduced χ² of 1.6 on 24 degrees of freedom happens once in 30."""
    q, intensity, error = measured(STICKY, np.geomspace(0.003, 0.2, 30))[0].T
    error *= (fit((q, intensity, error), plain=True).chisq_reduced / 1.6) ** 0.5
    result = fit((q, intensity, error))
    assert result.chisq_reduced == pytest.approx(1.6, rel=1e-3)
    assert result.stickiness["verdict"] != "undecidable" and "poor_fit" not in result.warning_codes
