"""SasView 6.2.0 itself, offscreen. Screenshots land in build/screenshots."""

import gzip
import json
import re
import shutil
import subprocess
from operator import itemgetter
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels.data import load_data
from sasmodels.direct_model import DirectModel

from shs_msa_plugin import fit
from shs_msa_plugin.hosts.catalogue import INSTALLED, installable
from shs_msa_plugin.hosts.install import install
from shs_msa_plugin.hosts.single_file import single_file
from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import DATA, EXAMPLES, ROOT, compiled, kernel, reference
from tests.dilutions import Sample, dilution_files
from tests.engines.environments import environment, isolated
from tests.samples import CHARGED_STICKY, STICKY, imperfect_sample, measured, sample_file, write
from tests.shaped import shaped_file

NO_OWN_ERROR = ["WARNING"]  # SasView warns that a constrained parameter has no uncertainty


@pytest.fixture
def plugins(tmp_path):
    """Where SasView looks, in a home whose name is awkward."""
    folder = tmp_path / "José + co" / ".local/share/SasView/plugin_models"
    install(folder)
    return folder


@pytest.fixture(scope="module")
def caches(tmp_path_factory):
    """Compiled models, which are named by their source, and the list of fonts."""
    return tmp_path_factory.mktemp("caches")


@pytest.fixture
def sasview(tmp_path, plugins, caches):
    plugins.with_name("compiled_models").symlink_to(caches)
    python = environment("sasview-6.2.0", "sasview==6.2.0", version="3.12")
    sample_file(tmp_path / "sticky.csv", points=50)

    def run(scenario, expected=()):
        script = Path(__file__).with_name("scenarios.py")
        settings = isolated(HOME=plugins.parents[3], SAS_OPENCL="none", MPLCONFIGDIR=caches)
        done = subprocess.run(
            [python, script, scenario, tmp_path],
            env=settings,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, done.stderr
        (ROOT / "build/screenshots").mkdir(parents=True, exist_ok=True)
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, ROOT / "build/screenshots")
        seen = json.loads((tmp_path / "observed.json").read_text())
        assert [line for line in seen["log"] if not any(words in line for words in expected)] == []
        assert seen["dialogs"] == []
        return seen

    return run


def own_values(page, model):
    return {name: page["values"][name] for name in list(installable(model).parameters)[2:]}


def assert_curve_is_right(page, rtol=1e-6):
    values, q = page["values"], np.array(page["q"])
    if page["structure"] == "shs_msa":
        fluid = own_values(page, "shs_msa") | {"radius_effective": values["radius"]}
        form = kernel("sphere", q, radius=values["radius"], scale=values["volfraction"])
        expected = form * reference("shs_msa", q, **fluid)
    else:
        expected = reference(page["model"], q, **own_values(page, page["model"]))
    scale, background = values.get("scale", 1), values.get("background", 0)  # S(q) has neither
    assert_allclose(page["curve"], scale * expected + background, rtol=rtol)


def test_all_models_are_listed(sasview):
    seen = sasview("listing")
    assert set(INSTALLED) <= set(seen["models"]) and "shs_msa" in seen["structures"]
    for page in seen["curves"].values():
        assert_curve_is_right(page)


@pytest.mark.parametrize(
    "model", [*MODELS, "charged_msa_core_shell_ellipsoid", "shs_msa_polymer_micelle"]
)
def test_each_file_works_alone_through_the_plugin_manager(model, sasview, plugins, tmp_path):
    shutil.rmtree(plugins)
    (tmp_path / f"{model}.py").write_text(single_file(installable(model)))
    at_once, page = sasview("add_file"), sasview("alone")
    assert model in (page["model"], page["structure"])
    rtol = 1e-6 if model in MODELS else 1e-3
    assert_curve_is_right(at_once | {"model": model}, rtol)
    assert [path.name for path in plugins.glob("*_msa*")] == [f"{model}.py"]
    assert_curve_is_right(page, rtol)


def test_the_fit_button_fits_the_microemulsion(sasview):
    page = sasview("fit_aot")
    assert page["ended"] and page["chisq"] < 1.25
    assert page["values"]["radius"] == pytest.approx(30.3, abs=0.3)


def test_the_product_recovers_a_known_adhesion(sasview):
    page = sasview("fit_product", NO_OWN_ERROR)
    assert page["ended"] and page["values"]["polydispersity"] == pytest.approx(page["width"], 1e-4)
    assert {name: page["values"][name] for name in STICKY} == pytest.approx(STICKY, rel=0.02)


def test_the_drop_downs_take_effect(sasview):
    seen = sasview("drop_downs")
    for index, name in enumerate(["schulz", "lognormal", "gaussian"]):
        assert seen[name]["values"]["distribution"] == index
        assert_curve_is_right(seen[name])
    assert seen["product"]["values"]["average"] == 1
    assert_curve_is_right(seen["product"])


def test_a_fit_started_past_the_spinodal_ends(sasview):
    page = sasview("unstable_start", ["the spinodal"])
    assert page["ended"] and MODELS["shs_msa_sphere"].depth(own_values(page, "shs_msa_sphere")) < 1


def test_the_parameters_of_a_command_line_fit_can_be_pasted(sasview, tmp_path):
    result = fit(
        tmp_path / "sticky.csv",
        fix={"distribution": "lognormal"},
        q_min=0.01,
        q_max=0.2,
        out=tmp_path,
    )
    page = sasview("paste")
    pasted = page["values"]
    assert [page["q"][0], page["q"][-1]] == pytest.approx(result.data["range"])
    assert {name: pasted[name] for name in result.values} == pytest.approx(result.values, rel=1e-4)


def test_p_and_s_are_in_the_data_explorer_and_the_spinodal_in_the_log(sasview):
    seen = sasview("parts", ["past the spinodal"])
    assert seen["quiet"] == [] != seen["log"]
    (q, structure), (_, form) = (
        next(curve for name, curve in seen["plotted"].items() if part in name)
        for part in ("S(Q)", "P(Q)")
    )
    assert_allclose(structure, reference("shs_msa", q, radius_effective=100, adhesion=0.3), 1e-6)
    assert_allclose(
        np.multiply(form, structure), reference("shs_msa_sphere", q, radius=100, adhesion=0.3), 1e-6
    )


def test_sesans_images_and_batch_fits(sasview, tmp_path):
    sample_file(tmp_path / "weaker.csv", STICKY | dict(adhesion=0.1), points=50)
    seen = sasview("other_data")
    data = load_data(str(EXAMPLES / "sesans_data/sphere_isis.ses"))
    expected = DirectModel(data, compiled("shs_msa_sphere"))(radius=1000)
    assert_allclose(seen["sesans"]["curve"], expected, rtol=1e-3)
    q, image = seen["image"]
    assert_allclose(image, reference("shs_msa_sphere", q) + 0.001, rtol=1e-4)
    assert seen["ended"] and seen["batch"] == pytest.approx([0.35, 0.1], abs=0.01)


def test_the_recipe_for_a_dilution_series_on_particles_with_a_blurred_surface(sasview, tmp_path):
    sample, etas = Sample(radius=80, adhesion=0.33, blur=0.1), (0.028, 0.14, 0.28)
    starts = {
        path.name: dict(radius=70, volfraction=guess)
        for path, guess in zip(
            dilution_files(tmp_path, sample, etas, 100), (0.02, 0.1, 0.2), strict=True
        )
    }
    (tmp_path / "starts.json").write_text(json.dumps(starts))
    seen = sasview("dilution_series", NO_OWN_ERROR)
    values = [page["values"] for page in seen["pages"]]
    assert seen["ended"] and [v["adhesion"] for v in values] == pytest.approx([0.33] * 3, abs=0.03)
    assert np.ptp([v["adhesion"] for v in values]) < 1e-4
    assert [v["volfraction"] for v in values] == pytest.approx(etas, rel=0.2)


def test_the_manuals_way_to_fit_an_upturn(sasview, tmp_path):
    (cure,) = re.findall(
        r"(?m)^ *(sasview_parameter_values:.*)", (ROOT / "docs/sasview.md").read_text("utf-8")
    )
    (tmp_path / "cure.txt").write_text(cure)
    table = measured(STICKY, np.geomspace(0.002, 0.25, 100))[0]
    table[:, 1:] += 3e-5 * table[:, :1] ** -2.7 * [1, 0.02]
    write(tmp_path / "upturn.csv", table)
    page = sasview("upturn")
    assert page["ended"] and page["values"]["B_power"] == pytest.approx(2.7, abs=0.15)
    assert {name: page["values"][f"A_{name}"] for name in STICKY} == pytest.approx(STICKY, rel=0.03)


def test_results_with_extra_terms_paste_whole_into_the_sum_that_the_report_names(sasview, tmp_path):
    sums, cases = [], {"a": ["upturn"], "b": ["chains"], "c": ["upturn", "chains"]}
    for stem, terms in cases.items():
        path, fix = tmp_path / f"{stem}.csv", dict(distribution="lognormal", closure=1)
        imperfect_sample(path, 1, True, ["lognormal", *terms])
        fit(path, add=terms, fix=fix, plain=True, out=tmp_path)
        report = " ".join((tmp_path / f"{stem}-report.txt").read_text().split())
        names = re.search(r"name it (\w+), and enter (\w+) as the first model and (\S+) as", report)
        sums.append([stem, *names.groups()])
    (tmp_path / "sums.json").write_text(json.dumps(sums))
    for stem, page in zip(cases, sasview("paste_sums")["pages"], strict=True):
        assert page["log"] == []
        assert_allclose(page["curve"], np.loadtxt(tmp_path / f"{stem}-curve.txt")[:, 3], rtol=1e-3)


def test_charged_spheres_are_warned_of_fitted_by_the_recipe_and_saved(sasview, tmp_path):
    silica = dict(radius=140, polydispersity=0.11, volfraction=0.18, charge=90)
    values = silica | dict(concentration_salt=0.002)
    sample_file(tmp_path / "charged.csv", values, model="charged_msa_sphere", noise=0.005)
    page = sasview("fit_charged")
    assert page["warned"] and all("Set charge to about 60" in line for line in page["warned"])
    assert page["ended"] and {n: page["values"][n] for n in silica} == pytest.approx(
        silica, rel=0.03
    )
    (reopened,) = sasview("open_project")["pages"]
    assert reopened["values"] == pytest.approx(page["values"], rel=1e-4)
    assert_curve_is_right(reopened)


def test_charged_sticky_spheres_are_fitted_from_no_charge_and_no_adhesion(sasview, tmp_path):
    sample_file(tmp_path / "both.csv", CHARGED_STICKY, model="charged_shs_msa_sphere", noise=0.005)
    page = sasview("fit_charged_sticky")
    assert "Use charged_msa_sphere" in page["warned"][0]
    assert page["ended"] and {n: page["values"][n] for n in CHARGED_STICKY} == pytest.approx(
        CHARGED_STICKY, rel=0.03
    )
    assert sum("P(Q)" in name or "S(Q)" in name for name in page["plotted"]) == 2
    assert_curve_is_right(page)


def test_other_shapes_behave_like_the_spheres(sasview, plugins, tmp_path):
    """Pasted, with P(q) and S(q), warned of, saved and opened again."""
    truths = {
        "shs_msa_vesicle": dict(radius=80, thickness=20, adhesion=0.3),
        "charged_msa_cylinder": dict(radius=30, length=120, volfraction=0.05),
        "shs_msa_ellipsoid": dict(radius_polar=90, radius_equatorial=40, adhesion=0.3),
    }
    install(plugins, shapes=["cylinder"])
    results, q = {}, np.geomspace(0.004, 0.2, 40)
    for name, truth in truths.items():
        shaped_file(path := tmp_path / f"{name}.csv", installable(name), truth, q)
        results[name] = fit(path, model=name, plain=True, out=tmp_path)
    (tmp_path / "names.json").write_text(json.dumps(list(truths)))
    seen = sasview("other_shapes")
    for (name, result), page, warned in zip(
        results.items(), seen["pages"], seen["warned"], strict=True
    ):
        assert page["model"] == name and page["parts"] == 2
        assert_allclose(page["curve"], result.curve["fit"], rtol=2e-3)
        assert_curve_is_right(page, rtol=1e-3)
        assert ("Set charge to about" if "charged" in name else "past the spinodal") in warned[0]
    for page, saved in zip(sasview("open_project")["pages"], seen["pages"], strict=True):
        assert page["model"] == saved["model"]
        assert_allclose(page["curve"], saved["curve"], rtol=1e-3)


def test_sticky_micelles_are_fitted_from_rough_values_and_saved(sasview, tmp_path):
    name, q = "shs_msa_polymer_micelle", np.geomspace(0.004, 0.3, 100)
    known = dict(v_core=6000, v_corona=4500, sld_solvent=6.3, sld_core=0.3, sld_corona=0.7)
    truth = dict(radius_core=50, rg=15, n_aggreg=85, core_ratio=1.1, polydispersity=0.12)
    truth |= dict(volfraction=0.25, adhesion=0.3)
    values = known | truth | dict(closure=1)
    shaped_file(tmp_path / "micelles.csv", installable(name), values, q, noise=0.002)
    rough = dict(radius_core=45, rg=18, n_aggreg=60, closure="percus_yevick")
    (tmp_path / "start.json").write_text(json.dumps(known | rough))
    page = sasview("fit_micelles")
    assert page["ended"] and {n: page["values"][n] for n in truth} == pytest.approx(truth, rel=0.05)
    assert sum("P(Q)" in curve or "S(Q)" in curve for curve in page["plotted"]) == 2
    assert_curve_is_right(page, rtol=1e-3)
    (reopened,) = sasview("open_project")["pages"]
    assert_allclose(reopened["curve"], page["curve"], rtol=1e-3)


def assert_same_pages(reopened, saved):
    assert len(reopened) == len(saved) >= 4
    # SasView may reopen more than ten pages in another order
    reopened, saved = (sorted(pages, key=itemgetter("model")) for pages in (reopened, saved))
    for page, original in zip(reopened, saved, strict=True):
        assert all(page[key] == original[key] for key in ("model", "structure"))
        model = installable("shs_msa" if page["structure"] == "shs_msa" else page["model"])
        defaults, rtol = model.defaults, 1e-6 if model.name in MODELS else 1e-3
        appended = {name: defaults[name] for name in page["values"].keys() - original["values"]}
        assert page["values"] == appended | original["values"]
        assert_allclose(page["curve"], original["curve"], rtol=rtol)
        assert_curve_is_right(page, rtol)


def test_a_saved_project_reopens(sasview, plugins):
    install(plugins, shapes=["cylinder"])
    saved = sasview("save_project")["pages"]
    assert_same_pages(sasview("open_project")["pages"], saved)


@pytest.mark.parametrize("version", ["0.1", "0.2", "0.3", "0.4", "0.5"])
def test_the_project_stored_by_a_release_reopens(version, sasview, plugins, tmp_path):
    install(plugins, shapes=["cylinder"])
    (tmp_path / "project.json").write_bytes(
        gzip.decompress((DATA / f"project_{version}.json.gz").read_bytes())
    )
    saved = json.loads((DATA / f"project_{version}_pages.json").read_text())["pages"]
    assert_same_pages(sasview("open_project")["pages"], saved)
