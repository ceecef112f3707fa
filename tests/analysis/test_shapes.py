"""Fits of other shapes: found with no starting values, and doubted where they should be."""

import json
import math

import numpy as np
import pytest

from shs_msa_plugin import FitResult, fit
from shs_msa_plugin.hosts.catalogue import installable
from shs_msa_plugin.reports.text import report_text
from tests.curves import EXAMPLES
from tests.hosts.test_shapes import own_shape
from tests.samples import CHARGED, STICKY, sample_file, warned
from tests.shaped import NOT_ROUND, ROUND, random_shaped, shaped_file, shaped_series
from tests.sweeps import first_quick


def made(tmp_path, name, highest=0.2, points=50, **values):
    q = np.geomspace(0.004, highest, points)
    shaped_file(path := tmp_path / "sample.csv", installable(name), values, q)
    return path


@pytest.mark.parametrize(
    "shape, interaction",
    first_quick([(s, i) for i in ("sticky", "charged") for s in (*ROUND, *NOT_ROUND)]),
)
def test_no_starting_values_are_needed(shape, interaction, tmp_path):
    options, truth, chisq = random_shaped(path := tmp_path / "a.csv", shape, interaction, seed=21)
    result = fit(path, plain=True, **options)
    free = {name: entry for name, entry in result.parameters.items() if entry["free"]}
    assert result.chisq_reduced * (120 - len(free)) < chisq + 0.5
    for name in free.keys() & truth.keys():
        assert abs(free[name]["value"] - truth[name]) < 4 * free[name]["error"], name


def test_a_result_gives_its_particles_volume_and_number_and_repeats(tmp_path, command):
    truth = dict(radius=80, thickness=20, polydispersity=0.15, volfraction=0.2, adhesion=0)
    path = made(tmp_path, "shs_msa_vesicle", **truth)
    assert command("fit", path, "--shape", "vesicle", "--plain", "--out", tmp_path)[0] == 0
    result = FitResult.load(tmp_path / "sample-fit.json")
    volume = 4 / 3 * math.pi * (100**3 + 3 * 100 * 12**2 + 2 * 0.15 * 12**3)  # Schulz moments
    for key, true in (("particle_volume", volume), ("number_density", 0.2e24 / volume)):
        assert abs(result.state[key] - true) < 3 * result.state[f"{key}_error"] < 0.15 * true
    text = report_text(result)
    assert "particle volume" in text and "shs-msa install --shape vesicle" in text
    assert "model_name,shs_msa_vesicle:" in (tmp_path / "sample-sasview.txt").read_text()
    assert fit(path, **result.options).values == pytest.approx(result.values)


@pytest.mark.sweep
@pytest.mark.parametrize("shape, is_sticky", [("fuzzy_sphere", True), ("vesicle", False)])
def test_a_series_with_its_figures(shape, is_sticky, tmp_path):
    paths, truth = shaped_series(tmp_path, shape, 1, is_sticky)
    results = fit(paths, shape=shape, together=True, out=tmp_path / "out")
    assert results[-1].stickiness["verdict"] == ("detected" if is_sticky else "not detected")
    assert results[-1].values["adhesion"] == pytest.approx(truth["adhesion"], abs=0.04)
    assert len(list((tmp_path / "out").glob("*.png"))) >= 2 and "<img" in results._repr_html_()


@pytest.mark.sweep
def test_smearing_and_multiple_scattering(tmp_path):
    """The data are of coated spheres, whose own fit is tested elsewhere."""
    values = dict(radius=80, thickness=20, sld_core=6, sld_solvent=6, sld_shell=1, adhesion=0.3)
    path = sample_file(tmp_path / "a.csv", values, 50, model="shs_msa_core_shell")
    options = dict(dq="3%", plain=True)
    fix = dict(multiple_scattering=0.2, sld_solvent=6)
    shape = fit(path, shape="vesicle", fix=fix | dict(sld=1), **options)
    spheres = fit(path, model="core_shell", fix=fix | dict(sld_core=6, sld_shell=1), **options)
    assert shape.curve["fit"] == pytest.approx(spheres.curve["fit"], rel=1e-3)


@pytest.mark.sweep
@pytest.mark.parametrize("volfraction, verdict", [(0.08, "detected"), (0.25, "undecidable")])
def test_rods_that_touch_get_no_detection(volfraction, verdict, tmp_path):
    known = dict(radius=30, length=120, polydispersity=0.1, core_ratio=1, distribution=0)
    path = made(tmp_path, "shs_msa_cylinder", **known, volfraction=volfraction, adhesion=0.5)
    result = fit(
        path,
        shape="cylinder",
        fix=known | dict(volfraction=volfraction, upturn_scale=0, chains_scale=0),
    )
    assert result.stickiness["verdict"] == verdict
    assert (
        warned(result, "decoupling")
        == (result.stickiness["cause"] == "decoupling")
        == (volfraction > 0.1)
    )


@pytest.mark.parametrize(
    "polar, width, highest, code",
    first_quick(
        [
            (44, 0.2, 0.2, "shape_or_sizes"),
            (64, 0.0, 0.1, "prolate_or_oblate"),
            (280, 0.05, 0.2, "not_validated"),
            (100, 0.05, 0.25, None),
        ]
    ),
)
def test_what_the_data_leave_open_about_a_spheroid(polar, width, highest, code, tmp_path):
    truth = dict(radius_polar=polar, radius_equatorial=40, polydispersity=width, adhesion=0)
    path = made(tmp_path, "shs_msa_ellipsoid", highest, 30, volfraction=0.05, **truth)
    fix = dict(adhesion=0) | ({} if width else dict(polydispersity=0))
    result = fit(path, shape="ellipsoid", fix=fix, plain=True)
    codes = {"shape_or_sizes", "prolate_or_oblate", "not_validated"} & set(result.warning_codes)
    assert codes == {code} - {None}


def test_the_state_of_spheroids_has_nothing_that_holds_only_for_spheres(tmp_path, command):
    given = "radius_polar=90", "radius_equatorial=30", "polydispersity=0", "tau_py=0.5"
    state = json.loads(command("state", "--shape", "ellipsoid", *given, "--json")[1])
    assert state["model"] == "shs_msa_ellipsoid" and state["b2_relative_py"] == pytest.approx(0.5)
    assert state["particle_volume"] == pytest.approx(4 / 3 * math.pi * 90 * 30**2)
    status, text, _ = command("state", "--shape", "ellipsoid", *given, "--plot", tmp_path / "a.svg")
    assert status == 0 and "percol" not in text + (tmp_path / "a.svg").read_text()


@pytest.mark.sweep
def test_apoferritin_is_found_hollow():
    path = EXAMPLES / "1d_data/apoferritin.txt"
    result = fit(path, model="core_shell", plain=True)
    assert warned(result, "hollow") and result.parameters["sld_shell"]["free"]
    assert result.values["radius"] + result.values["thickness"] == pytest.approx(60, abs=2)


def test_a_charge_that_no_surface_could_hold(tmp_path):
    """In so much salt its potential is unremarkable."""
    values = CHARGED | dict(radius=15, concentration_salt=5)
    path = sample_file(tmp_path / "a.csv", values, 20, model="charged_msa_sphere")
    for charge in (90, 100):  # 4π 15² Å² holds 94 groups of 30 Å²
        result = fit(path, model="charged", fix=values | dict(charge=charge), plain=True)
        assert warned(result, "implausible_charge") == (charge > 94)


@pytest.mark.sweep
def test_a_users_own_shape_is_fitted_and_compared(tmp_path):
    path, shape = sample_file(tmp_path / "a.csv", points=40), own_shape(tmp_path)
    result = fit(path, shape=shape, plain=True, compare=True, out=tmp_path / "out")
    assert result.model == "shs_msa_bead" and result.options["shape"] == str(shape)
    assert {name: result.values[name] for name in STICKY} == pytest.approx(STICKY, rel=0.05)
    assert result.comparison["ranking"][0]["model"] == "Model II"


@pytest.mark.parametrize(
    "options, said",
    [
        (dict(model="binary"), "chooses the interaction"),
        (dict(sizes="free"), "not --shape vesicle"),
        (dict(fix=dict(charge=3)), "--model charged fits"),
        (dict(model="shs_msa_cylinder"), "chooses the interaction"),
    ],
)
def test_options_that_do_not_go_with_a_shape(options, said):
    with pytest.raises(ValueError, match=said):
        fit("never read.csv", shape="vesicle", **options)


@pytest.mark.sweep
def test_rivals_on_few_q_give_the_range_that_all_q_give(tmp_path):
    """The same particles as `core_shell`, whose rivals are not thinned."""
    known = dict(sld_core=1, sld_shell=5, sld_solvent=3)
    truth = dict(radius=50, thickness=15, polydispersity=0.12, volfraction=0.25, adhesion=0.3)
    path, q = tmp_path / "a.csv", np.geomspace(0.003, 0.2, 300)
    shaped_file(path, installable("shs_msa_core_shell_sphere"), known | truth, q)
    few, every = (
        fit(path, fix=known, **model).stickiness
        for model in (dict(shape="core_shell_sphere"), dict(model="core_shell"))
    )
    assert few["verdict"] == every["verdict"] == "detected"
    assert few["adhesion"] == pytest.approx(every["adhesion"], abs=0.003)
