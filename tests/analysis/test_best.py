"""--model best, and advice that comes only from fits."""

import json
import shlex

import numpy as np
import pytest
from matplotlib.figure import Figure

from shs_msa_plugin import fit
from shs_msa_plugin.analysis.candidates import options_for, unfitted
from shs_msa_plugin.analysis.options import FitOptions
from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from shs_msa_plugin.hosts.catalogue import installable, model_named
from shs_msa_plugin.reports.text import report_text
from tests.curves import EXAMPLES
from tests.dilutions import Sample, noisy_file
from tests.samples import sample_file, warned
from tests.shaped import shaped_file
from tests.unknowns import known_sample, stranger

VESICLE = dict(radius=80, thickness=20, polydispersity=0.15, volfraction=0.2, adhesion=0)


@pytest.fixture
def vesicles(tmp_path):
    q, path = np.geomspace(0.003, 0.2, 50), tmp_path / "my vesicles.csv"
    shaped_file(path, installable("shs_msa_vesicle"), VESICLE, q)
    return path


def test_plain_spheres_are_fitted_as_if_they_had_been_asked_for(tmp_path):
    path = sample_file(tmp_path / "a.csv", points=40)
    best, asked = (fit(path, model=model, plain=True).to_dict() for model in ("best", "sphere"))
    (row,) = best.pop("alternatives")
    assert row["model"] == "shs_msa_sphere" and best["options"] == asked["options"]
    assert best["chisq_reduced"] == pytest.approx(asked["chisq_reduced"])


@pytest.mark.sweep
def test_the_advice_leads_to_the_vesicles_and_each_command_repeats_its_row(vesicles, command):
    first = fit(vesicles)
    assert [code for code in first.warning_codes if code.startswith("try")] == ["try_best"]
    (line,) = (x for x in report_text(first).splitlines() if x.strip().startswith("shs-msa fit"))
    best = json.loads(command(*shlex.split(line)[1:], "--json", "--jobs", 2)[1])
    assert best["model"] == "shs_msa_vesicle" and best["stickiness"]["verdict"] == "not detected"
    assert best["parameters"]["thickness"]["value"] == pytest.approx(20, rel=0.03)
    rows = {row["model"]: row for row in best["alternatives"]}
    assert not rows["shs_msa_sphere"]["fits_as_well"] and rows["shs_msa_core_shell"]["fits_as_well"]
    again = command(*shlex.split(rows["shs_msa_core_shell"]["command"])[1:], "--json", "--plain")[1]
    expected = rows["shs_msa_core_shell"]["chisq_reduced"]
    assert json.loads(again)["chisq_reduced"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.sweep
def test_chains_give_nothing_to_publish(tmp_path):
    result = fit(stranger(tmp_path, 16)[0], model="best", jobs=1, plain=True)
    text = report_text(result)
    assert warned(result, "no_model") and text.startswith("Best model: none describes")
    assert "Publish" not in text


@pytest.mark.sweep
def test_spheres_with_both_forces_are_not_taken_for_two_sizes(tmp_path):
    (path,), truth, _ = known_sample(tmp_path, 2037)
    assert fit(path, model="best", jobs=1, plain=True).model == truth == "charged_shs_msa_sphere"


@pytest.mark.sweep
def test_a_weak_charge_is_found_beside_adhesion_and_a_blurred_surface(tmp_path):
    (path,), truth, _ = known_sample(tmp_path, 2039)
    result = fit(path, model=truth, plain=True)
    assert result.chisq_reduced < 1.4 and not warned(result, "implausible")


@pytest.mark.sweep
def test_a_misfit_in_few_points_does_not_pass_for_scatter(tmp_path):
    q = np.geomspace(0.004, 0.25, 36)
    spheroids = Sample(axial_ratio=1.8, adhesion=1).intensity(0.01, q) + 0.01
    result = fit(noisy_file(tmp_path / "a.csv", q, spheroids, 0), model="best", jobs=1, plain=True)
    named = [row["model"] for row in result.alternatives if row["fits_as_well"]]
    assert result.chisq_reduced < 1.4 and "shs_msa_ellipsoid" in (result.model, *named)


@pytest.mark.parametrize(
    "polar, start, is_tried",
    [(240, {}, True), (450, {}, False), (2, {}, False), (450, dict(radius_polar=450), True)],
)
def test_a_candidate_is_no_needle_or_disc_unless_the_user_says_so(polar, start, is_tried, vesicles):
    options = FitOptions(shape="ellipsoid", start=start).checked()
    candidate = unfitted([read(vesicles, Selection())], options)
    values = dict(radius_polar=polar, radius_equatorial=30, volfraction=0.01, adhesion=0)
    assert np.isfinite(candidate.at(values).chisq) == is_tried


@pytest.mark.sweep
def test_a_measured_crystal_is_no_fluid():
    result = fit(EXAMPLES / "1d_data/P123_D2O_40_percent.xml", model="best", jobs=1, plain=True)
    assert warned(result, "no_model") and "Publish" not in report_text(result)


@pytest.mark.sweep
def test_measured_micelles_come_out_charged():
    result = fit(EXAMPLES / "1d_data/hSDS_D2O_2p0_percent.xml", model="best", jobs=1, plain=True)
    assert result.model.startswith("charged_msa")
    assert result.values["volfraction"] == pytest.approx(0.017, rel=0.25)


@pytest.mark.parametrize(
    "fix, name, expected",
    [
        (dict(sld=2, concentration_salt=0.1), "core_shell", dict(sld_core=2)),
        (dict(sld=2, concentration_salt=0.1), "charged", dict(sld=2, concentration_salt=0.1)),
        (
            dict(sld_core=6, sld_solvent=6, sld_shell=1),
            "shs_msa_vesicle",
            dict(sld=1, sld_solvent=6),
        ),
        (dict(sld_core=1, sld_solvent=6), "shs_msa_vesicle", None),
        (dict(sld_core=6, sld_solvent=6), "sphere", None),
        (dict(radius=50), "shs_msa_ellipsoid", None),
        (dict(charge=5), "sphere", None),
    ],
)
def test_what_the_user_knows_goes_to_each_candidate_that_can_honour_it(fix, name, expected):
    options = options_for(model_named(name), FitOptions(model="best", fix=fix))
    assert (options and options.fix) == expected


def test_one_parameter_can_equal_another(tmp_path):
    values = dict(radius_1=30, radius_2=80, polydispersity_1=0.15, polydispersity_2=0.15)
    path = sample_file(tmp_path / "a.csv", values, 40, model="shs_msa_binary")
    fix = values | dict(polydispersity_2="polydispersity_1", adhesion_1=0.1, adhesion_2=0.1)
    del fix["polydispersity_1"]
    found = fit(path, model="binary", fix=fix, plain=True).values
    assert found["polydispersity_2"] == found["polydispersity_1"] == pytest.approx(0.15, abs=0.01)
    with pytest.raises(ValueError, match="another kind of quantity"):
        fit(path, fix=dict(radius="sld"))


def test_a_result_saves_itself_and_draws_on_given_axes(tmp_path):
    path = sample_file(tmp_path / "a.csv", points=30)
    result, axes = fit(path, plain=True, out=tmp_path / "asked", format="svg"), Figure().subplots()
    written = result.save(tmp_path / "later", "svg")
    assert {p.name for p in written} == {p.name for p in (tmp_path / "asked").iterdir()}
    assert result.save(tmp_path / "later", "svg")[0].name == "a-2-fit.json"
    assert result.plot(ax=axes) is axes.figure
    assert axes.lines[-1].get_ydata() == pytest.approx(result.curve["fit"])
