"""What a script or a notebook gets from a result."""

import json
import pickle
import re
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import FailedFit, FitResult, FitResults, Fluid, YukawaFluid, fit, to_dataframe
from shs_msa_plugin.reports.text import report_text
from tests.curves import ROOT, reference
from tests.dilutions import Sample, dilution_files
from tests.samples import CHARGED, STICKY, measured, sample_file

Q, I, DI = measured(STICKY, np.geomspace(0.004, 0.25, 40))[0].T  # noqa: E741
QUICK = dict(fix=dict(radius=60, polydispersity=0.18), plain=True)


@pytest.fixture(scope="module")
def result():
    return fit((Q, I + 1e-5 * Q**-3, DI), add="upturn", fix=dict(upturn_power=3), plain=True)


@pytest.fixture(scope="module")
def joint(tmp_path_factory):
    paths = dilution_files(tmp_path_factory.mktemp("joint"), Sample(adhesion=0.35), points=30)
    return fit(paths, together=True, plain=True, each={"<b>$tube$": ["=A", "B", "C"]})


def test_the_curve_is_the_whole_fit(result):
    table, upturn = pandas.DataFrame(result.curve), result.parameters["upturn_scale"]["value"]
    values = result.values
    spheres = values["scale"] * reference(result.model, Q, **values) + values["background"]
    assert_allclose(table["fit"], spheres + upturn * Q**-3, rtol=1e-7)
    assert_allclose(result.residuals, (table["intensity"] - table["fit"]) / table["error"], 1e-9)
    assert np.sum(result.residuals**2) / (40 - 7) == pytest.approx(result.chisq_reduced)


def test_the_covariance_is_that_of_the_reference():
    result = fit((Q, I, DI), fix=dict(scale=1, background=0.05, closure="msa"), plain=True)
    best = {name: result.values[name] for name in result.covariance}

    def curve(name, step):
        return reference("shs_msa_sphere", Q, **best | {name: best[name] + step}) / DI

    jacobian = np.array([(curve(name, 1e-5) - curve(name, -1e-5)) / 2e-5 for name in best])
    assert_allclose(pandas.DataFrame(result.covariance), np.linalg.inv(jacobian @ jacobian.T), 2e-3)


def test_the_fluid_is_the_fitted_state(result, tmp_path):
    assert isinstance(result.fluid, Fluid)
    assert_allclose(result.fluid.measurable_structure_factor(Q), result.curve["S"], rtol=1e-7)
    path = sample_file(tmp_path / "a.csv", CHARGED, 20, model="charged_msa_sphere")
    charged = fit(path, model="charged", fix=CHARGED, plain=True)
    assert isinstance(charged.fluid, YukawaFluid)
    assert_allclose(
        charged.fluid.measurable_structure_factor(charged.curve["q"]), charged.curve["S"], 1e-4
    )


def test_it_prints_its_report_and_has_a_short_repr(result, joint):
    assert str(result) == report_text(result) and "\n  radius " in str(result)
    assert "\n" not in repr(result) and len(repr(result)) < 100
    assert str(joint).startswith("Model: shs_msa_sphere on 3 curves")
    assert len(str(FitResults(joint[:2])).splitlines()) > 2 and "on 3" not in str(
        FitResults(joint[:2])
    )


def test_html_has_the_table_and_the_figure_and_users_text_stays_text(result, joint):
    for page in (replace(result, file="<b>$tube$")._repr_html_(), joint._repr_html_()):
        assert re.search(r"radius</td><td[^>]*>(59|60)\.\d+ ± ", page) and "data:image/png" in page
        assert "&lt;b&gt;$tube$" in page and "<b>$tube$" not in page


def test_a_table_has_choices_by_name(joint, monkeypatch):
    table = to_dataframe([*joint, FailedFit("d.csv", "it is empty")])
    assert list(table["volfraction"][:3]) == [result.values["volfraction"] for result in joint]
    assert (table["distribution"][0], table["closure"][0]) == ("schulz", "percus_yevick")
    assert (table["<b>$tube$"][0], table["error"][3]) == ("=A", "it is empty")
    assert len(to_dataframe(joint[0])) == 1
    with pytest.raises(TypeError, match="a result of fit"):
        to_dataframe(["a.csv"])
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        to_dataframe(joint)
    assert "pandas" not in (ROOT / "setup.cfg").read_text().partition("[options.extras")[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_what_json_prints_opens_as_powershell_saves_it_too(encoding, tmp_path, command):
    path, held = (
        sample_file(tmp_path / "a.csv", points=20),
        [f"--fix={k}={v}" for k, v in STICKY.items()],
    )
    for files in ([path], [path, "missing.csv"], [path, path, "--together"]):
        printed = command("fit", *files, *held, "--plain", "--json", "--jobs=1")[1]
        (tmp_path / "a.json").write_text(printed, encoding)
        opened = FitResult.load(tmp_path / "a.json")
        again = [r.to_dict() for r in opened] if len(files) > 1 else opened.to_dict()
        assert again == json.loads(printed) and "a.csv" in str(opened)


def test_a_stored_result_draws_what_it_drew(result, joint, tmp_path):
    (tmp_path / "a.json").write_text(result.to_json())
    opened = FitResult.load(tmp_path / "a.json")
    assert opened == result == pickle.loads(pickle.dumps(result)) != joint[0]
    lines = {line.get_label(): line.get_ydata() for line in opened.plot().axes[0].lines}
    assert_allclose(lines["fit"], result.curve["fit"])
    assert "a low-q upturn" in lines and pickle.loads(pickle.dumps(joint)).plot().axes


def test_the_curve_file_has_each_name_over_its_column(tmp_path):
    curve = fit((Q, I, DI), out=tmp_path, **QUICK).curve
    path = tmp_path / "curve 1-curve.txt"
    assert_allclose(np.loadtxt(path).T, list(curve.values()), rtol=1e-7)
    for table in (pandas.read_csv(path, sep="\t"), pandas.read_csv(path, sep=r"\s+")):
        assert [name.lstrip("#") for name in table] == list(curve)
        assert_allclose(table["fit"], curve["fit"], rtol=1e-7)
    assert list(pandas.read_csv(path, sep="\t", escapechar="#")) == list(curve)


def test_a_users_latex_does_not_stop_the_figures(tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        fit((Q, I, DI), out=tmp_path, **QUICK).plot().savefig(tmp_path / "own.png")
        assert matplotlib.rcParams["text.usetex"]
    assert len(list(tmp_path.glob("*.png"))) == 2


@pytest.mark.parametrize("more", [[], ["b.csv", "--jobs=1"], ["b.csv", "--together"]])
def test_a_figure_that_fails_costs_no_numbers(more, tmp_path, monkeypatch, command):
    def fail(*arguments, **options):
        raise RuntimeError("no fonts")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    for name in ("a.csv", "b.csv"):
        sample_file(name, points=20)
    held = "--fix=radius=60", "--fix=polydispersity=0.18", "--plain", "--out=out"
    status, output, errors = command("fit", "a.csv", *more, *held)
    assert status == 0 and "png could not be drawn, but the numbers are saved: no fonts" in errors
    assert FitResult.load("out/a-fit.json").curve and ".png" not in output
    assert not more or (tmp_path / "out/series-table.csv").exists()
