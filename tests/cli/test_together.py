"""--together, --each and --share."""

import csv
import json
import os
import pty
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import FitResult, FitResults, fit
from shs_msa_plugin.analysis.options import FitOptions
from shs_msa_plugin.reports.messages import text_of
from tests.curves import EXAMPLES, ROOT, reference
from tests.dilutions import Sample, dilution_files, noisy_file
from tests.samples import CHARGED, STICKY, measured, own, write

ETAS = [0.03, 0.15, 0.3]
FILES = ["c0.csv", "c1.csv", "c2.csv"]
SIZES = ["--fix=radius=60", "--fix=polydispersity=0.15", "--plain"]


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dilution_files(tmp_path, Sample(adhesion=0.35), ETAS)
    return tmp_path


def test_a_dilution_series_has_one_report_and_repeats(here, command):
    (here / "runs.csv").write_text("file;Tube\nc2.csv;=A1\nc0.csv;007\nc1.csv;B\n")
    status, output, errors = command(
        "fit", *FILES, "--together", "--each=runs.csv", "--model=sphere", "--out=out"
    )
    assert (status, errors) == (0, "") and "\nStickiness: detected\n" in output
    assert (here / "out/series-report.txt").read_text() in output
    assert output.count("  outer_radius ") == output.count("Tube is no parameter") == 1
    assert output.count("\n  tau_py ") == 1 and output.count("not percolated") == 2
    assert (here / "out/series-diagram.png").exists()
    assert (here / "out/series-fit.png").read_bytes().startswith(b"\x89PNG")
    with open("out/series-table.csv") as table:
        assert [row["Tube"] for row in csv.DictReader(table)] == ["'007", "B", "'=A1"]

    results = [FitResult.load(f"out/c{n}-fit.json") for n in range(3)]
    for (low, high), eta in zip(own(results, "volfraction", "range"), ETAS, strict=True):
        assert low < eta < high < low + 0.08
    assert own(results, "adhesion") == [pytest.approx(0.35, abs=0.01)] * 3
    last = results[-1]
    assert {name for name, e in last.parameters.items() if not e["shared"]} == {
        "scale",
        "volfraction",
        "background",
    }
    assert last.values["closure"] == 1 and last.stickiness["basis"] == "dilution series"
    assert last.added == [] and last.labels == {"Tube": "=A1"}
    (here / "runs.csv").unlink()
    assert fit(last.series["files"], **last.options) == results

    q, *_, theory, structure, error, correction = np.loadtxt("out/c2-curve.txt").T
    state = dict(volfraction=0.3, polydispersity=0.15, adhesion=0.35, closure=1)
    true = reference("shs_msa", q, radius_effective=60, **state)
    assert_allclose(theory, true, rtol=0.02)
    assert 0.7 < np.std((structure - true) / error) < 1.3 and np.allclose(correction, 1)


@pytest.mark.parametrize("plain", [True, pytest.param(False, marks=pytest.mark.sweep)])
def test_a_contrast_series(plain, tmp_path):
    truth, slds = STICKY | dict(thickness=15), dict(sld_core=[6.3, -0.5], sld_solvent=[-0.4, 6.6])
    paths = []
    for n in range(2):
        values = truth | dict(closure=1, sld_shell=1) | {name: v[n] for name, v in slds.items()}
        q = np.geomspace(0.004 + 0.002 * n, 0.2, 60 + 10 * n)
        paths.append(write(tmp_path / f"{n}.csv", measured(values, q, "shs_msa_core_shell", n)[0]))
    options = dict(each=slds, share="volfraction", fix=dict(sld_shell=1), plain=plain)
    first, second = fit(paths, model="core_shell", together=True, **options)
    assert {name: second.values[name] for name in truth} == pytest.approx(truth, rel=0.03)
    assert first.parameters["volfraction"] == second.parameters["volfraction"]
    assert not first.parameters["scale"]["free"] and second.values["sld_core"] == -0.5
    assert plain or first.stickiness["basis"] == "joint fit"


@pytest.mark.sweep
def test_a_temperature_series_has_a_verdict_for_each_file(here, command):
    q, adhesions = np.geomspace(0.003, 0.2, 50), [0, 0.25, 0.45]
    for n, adhesion in enumerate(adhesions):
        noisy_file(FILES[n], q, Sample(adhesion=adhesion).intensity(0.2, q) + 0.05, n)
    flags = "--each adhesion --each T=10,20,30 --share volfraction --model sphere"
    output = command("fit", *FILES, "--together", *flags.split(), "--out", "out")[1]
    assert "\nStickiness: not detected in 1, detected in 2\n" in output
    assert (here / "out/series-trends.png").exists()
    for n, adhesion in enumerate(adhesions):
        low, high = FitResult.load(f"out/c{n}-fit.json").stickiness["adhesion"]
        assert low <= adhesion < high < low + 0.2


def test_concentrations_tie_the_volume_fractions_and_each_file_has_its_q_range(here):
    each = {"Concentration (mg/mL)": np.array([6, 30, 60]), "q_max": [0.1, None, 0.15]}
    with ThreadPoolExecutor(1) as threads:
        results = fit(FILES, together=True, each=each, plain=True, executor=threads)
    etas = own(results, "volfraction")
    assert etas == pytest.approx(ETAS, rel=0.02) and etas[2] == pytest.approx(10 * etas[0])
    errors = own(results, "volfraction", "error")
    assert errors[2] == pytest.approx(10 * errors[0])
    assert [r.data["range"][1] for r in results] == pytest.approx([0.1, 0.2, 0.15], rel=0.08)


def test_each_file_may_have_its_tau(here):
    fix, taus = dict(radius=60, polydispersity=0.15), [0.2, 0.25, 0.3]
    known = fit(FILES, together=True, each={"Tau_PY": taus}, fix=fix, plain=True)
    assert [result.state["tau_py"] for result in known] == pytest.approx(taus)
    free = fit(FILES, together=True, each={"tau_py": None}, fix=fix, plain=True)
    assert not free[0].parameters["adhesion"]["shared"] and free[0].labels is None


def test_known_values_and_labels_without_together(here, command):
    each = ["--each=volfraction=0.03,0.15,0.3", "--each=T=1.5,2,3", "--jobs=1", "--json"]
    stored = json.loads(command("fit", *FILES, *each, *SIZES)[1])
    assert [s["parameters"]["volfraction"]["value"] for s in stored] == ETAS
    assert fit(stored[0]["file"], **stored[0]["options"]).to_dict() == stored[0]
    assert stored[0]["labels"] == {"T": 1.5} and "series" not in stored[0]


def test_each_file_may_have_its_resolution(here, command):
    each = "--each=dq=5%,,0.001", "--each=slit-length=,0.01,", "--together", "--json"
    stored = json.loads(command("fit", *FILES, *each, *SIZES)[1])
    assert [s["data"]["resolution"] for s in stored] == ["pinhole", "slit", "pinhole"]
    assert stored[0]["options"]["each"]["dq"] == ["5%", None, 0.001]


def test_all_data_sets_of_a_file(here):
    (here / "frames.dat").write_text("\n\n".join((here / name).read_text() for name in FILES))
    options = dict(dataset="all", together=True, plain=True, each={"concentration": ETAS})
    results = fit("frames.dat", **options)
    assert own(results, "volfraction") == pytest.approx(ETAS, rel=0.02)
    assert results[2].data["dataset"] == 3 and results[2].series["files"] == ["frames.dat"]


@pytest.mark.sweep
@pytest.mark.parametrize("model", ["charged", "binary"])
def test_other_models(model, tmp_path):
    known = dict(concentration_salt=0.005)
    name, truth, etas = "charged_msa_sphere", CHARGED, ["volfraction"]
    if model == "binary":
        known = dict(sld_1=1, sld_2=3, sld_solvent=6)
        truth = dict(radius_1=30, radius_2=120, adhesion_1=0.3, adhesion_2=0.3, closure=1)
        name, etas = "shs_msa_binary", ["volfraction_1", "volfraction_2"]
    q, paths = np.geomspace(0.002, 0.25, 80), []
    for n, eta in enumerate((0.02, 0.07, 0.15)):
        table = measured(truth | known | dict.fromkeys(etas, eta), q, name, n)[0]
        paths.append(write(tmp_path / f"{n}.csv", table))
    results = fit(paths, model=model, together=True, fix=known)
    assert own(results, etas[0]) == pytest.approx([0.02, 0.07, 0.15], rel=0.05)
    assert results[0].stickiness["verdict"] == ("detected" if model == "binary" else "undecidable")


@pytest.mark.sweep
def test_sesans_beside_smeared_data(tmp_path):
    sesans = EXAMPLES / "sesans_data/sphere_isis.ses"
    alone = fit(sesans, plain=True, fix=dict(closure=1, adhesion=0, polydispersity=0.1)).values
    q, offsets = np.geomspace(2e-4, 1e-2, 150), np.linspace(-2.5, 3, 23)
    particles = {
        name: value for name, value in alone.items() if name not in ("scale", "background")
    }
    sharp = reference("shs_msa_sphere", np.outer(q, 1 + 0.05 * offsets), **particles)
    exact = alone["scale"] * np.average(sharp, axis=1, weights=np.exp(-(offsets**2) / 2)) + 0.1
    path = write(tmp_path / "a.csv", np.c_[q, exact, 0.02 * exact, 0.05 * q], "q (1/A),I,dI,dq")
    first, second = fit([sesans, path], together=True, share="volfraction", out=tmp_path)
    assert first.values["radius"] == pytest.approx(alone["radius"], rel=0.005)
    assert own([first, second], "background") == pytest.approx([0, 0.1], abs=0.05)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("--each sld=1,2", "has 2 values for 3 files"),
        ("--each sld=1,2,x", "sld must be a number, not 'x'"),
        ("--each sld=1,,2", "no value for file 2"),
        ("--model sphere --each sld=1,2,6", "no contrast"),
        ("--each sld=1,2,3 --fix sld=1", "cannot be given again"),
        ("--each sld --each sld", "twice"),
        ("--each adhesoin", "did you mean adhesion?"),
        ("--each closure", "cannot be fitted"),
        ("--each concentration", "needs a value for each file"),
        ("--each concentration=0,1,2", "above 0"),
        ("--each concentration=1,2,3 --each volfraction", "ties the volume fractions"),
        ("--each q_min=0,0,0.19", "c2.csv: too few points"),
        ("--each missing.csv", "the table missing.csv: there is no such file"),
        ("--each c0.csv", "no line of column names"),
        ("--share raduis", "did you mean radius?"),
        ("--share adhesion --each adhesion", "both shared and"),
        ("--compare", "not for --together"),
        ("missing.dat", "missing.dat: there is no such file"),
        pytest.param("c0.csv " * 98, "at most 100 curves", id="too many"),
    ],
)
def test_bad_input_is_refused_before_any_fit(arguments, message, here, command, monkeypatch):
    monkeypatch.setattr("shs_msa_plugin.api.curves.analyse", None)
    status, output, errors = command("fit", "--together", *FILES, *arguments.split())
    assert status != 0 and output == "" and errors.count("\n") == 1 and message in errors
    assert sorted(os.listdir(here)) == FILES


def test_it_takes_several_files(here, command):
    assert "two or more files" in command("fit", "c0.csv", "--together")[2]
    assert "needs --together" in command("fit", *FILES, "--share", "scale")[2]


@pytest.mark.sweep
def test_a_terminal_shows_progress_and_ctrl_c_stops_it(here):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "shs_msa_plugin", "fit", *FILES, "--together", "--dream"],
        env=os.environ | {"PYTHONPATH": str(ROOT), "TQDM_NCOLS": "80", "TQDM_NROWS": "24"},
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    shown = b""
    while b"trying shs_msa_sphere: step" not in shown:
        shown += os.read(ours, 1000)
    process.send_signal(signal.SIGINT)
    while b"interrupted" not in shown:
        shown += os.read(ours, 1000)
    assert process.wait(60) == 130 and b"Traceback" not in shown
    os.close(ours)
    assert sorted(os.listdir(here)) == FILES


def test_files_that_get_different_models_point_to_it(here):
    first = fit("c0.csv", fix=dict(radius=60, polydispersity=0.15), plain=True)
    other = fit("c0.csv", model="charged", fix=CHARGED, plain=True)
    text = " ".join(str(FitResults([first, other])).split())
    assert "2 different models" in text and text.endswith("with --together.")


@pytest.mark.parametrize(
    "model, label, hint",
    [
        ("sphere", "raduis", " Did you mean radius?"),
        ("sphere", "salt", ""),
        ("sphere", "pH", ""),
        ("charged", "salt", " Did you mean concentration_salt?"),
    ],
)
def test_a_label_that_may_be_a_misspelling(model, label, hint):
    options = FitOptions(model=model, each={label: [1.0, 2.0]})
    (note,) = options.label_notes()
    assert text_of(note, options).endswith(f"only labels the files.{hint}")
