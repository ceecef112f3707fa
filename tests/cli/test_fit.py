import contextlib
import csv
import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

from shs_msa_plugin import FailedFit, FitResult, fit
from shs_msa_plugin.fitting.kernel import bare_curve, structure_factor
from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import DATA, EXAMPLES, ROOT, reference
from tests.samples import STICKY, sample_file
from tests.sweeps import first_quick

QUICK = ["--fix", "radius=60", "--fix", "polydispersity=0.18", "--fix", "volfraction=0.25"]


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sample_file(tmp_path / "a.csv")
    return tmp_path


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_report(here, command):
    status, output, errors = command("fit", "a.csv")
    assert (status, errors) == (0, "") and output.startswith("Model: shs_msa_sphere")
    out = here / "shs-msa-results"
    result = FitResult.load(out / "a-fit.json")
    q, intensity, error, curve, residuals, form, saved, *_ = np.loadtxt(out / "a-curve.txt").T
    values = {name: result.values[name] for name in [*STICKY, "closure"]}
    expected = result.values["scale"] * reference("shs_msa_sphere", q, **values)
    assert_allclose(curve, expected + result.values["background"], rtol=1e-6)
    assert_allclose(residuals, (intensity - curve) / error, atol=1e-4)
    assert (out / "a-fit.png").read_bytes().startswith(b"\x89PNG")
    assert (out / "a-report.txt").read_text() in output
    assert f":radius,True,{values['radius']}," in (out / "a-sasview.txt").read_text()
    values["radius_effective"] = values.pop("radius")
    model = MODELS[result.model]
    structure = structure_factor(model, bare_curve(model, q), result.values)
    assert_allclose(structure, reference("shs_msa", q, **values), 1e-8)
    assert_allclose(saved, structure, 1e-7)
    assert_allclose(form * saved, expected, 1e-6)


@pytest.mark.parametrize(
    "kind, mark",
    first_quick([("svg", b">a.csv: shs_msa_sphere"), ("pdf", b"/FontFile2"), ("png", b"pHYs")]),
)
def test_figures_are_fit_for_print(kind, mark, here, command):
    """Text stays text, fonts are TrueType, and pixels are 300 to the inch."""
    for name in ("a.csv", "b.csv"):
        sample_file(name, STICKY | dict(adhesion=0.3 if name == "a.csv" else 0.4))
    flags = "--plain", "--jobs=1", "--format", kind.upper(), "--out=out", *QUICK
    assert command("fit", "a.csv", "b.csv", *flags)[0] == 0
    pictures = {
        p.name for p in (here / "out").iterdir() if p.suffix not in (".txt", ".json", ".csv")
    }
    assert pictures == {
        f"{n}.{kind}" for n in ("a-fit", "b-fit", "series-trends", "series-diagram")
    }
    assert mark in (here / f"out/a-fit.{kind}").read_bytes()
    assert kind != "png" or imread(here / "out/a-fit.png").shape[1] == 7 * 300


@pytest.mark.sweep
def test_sesans_has_its_p_and_s_in_a_file_of_their_own(tmp_path):
    fix = dict(radius=1000, polydispersity=0.1, volfraction=0.2, adhesion=0.1, closure="msa")
    fit(EXAMPLES / "sesans_data/sphere_isis.ses", fix=fix, plain=True, out=tmp_path)
    q, _, structure = np.loadtxt(tmp_path / "sphere_isis-structure.txt").T
    assert_allclose(structure, reference("shs_msa", q, radius_effective=1000), 1e-6)
    assert np.loadtxt(tmp_path / "sphere_isis-curve.txt").shape[1] == 5


@pytest.mark.sweep
def test_a_terminal_shows_each_stage(here):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "shs_msa_plugin", "fit", "a.csv", "--dream", "--compare", *QUICK],
        env=os.environ | {"PYTHONPATH": str(ROOT), "TQDM_NCOLS": "80", "TQDM_NROWS": "24"},
        stdout=subprocess.DEVNULL,
        stderr=theirs,
    )
    os.close(theirs)
    shown = b""
    with open(ours, "rb", 0) as terminal, contextlib.suppress(OSError):  # at its end
        while more := terminal.read(1000):
            shown += more
    stages = rb"trying shs_msa_sphere: step.*comparing.*DREAM: [1-9]\d%.*drawing"
    assert process.wait(60) == 0 and re.search(stages, shown)


def test_json_is_all_that_is_printed_or_written(here, command):
    status, output, _ = command(
        "fit", "a.csv", "--json", "--fit", "adhesion=0.1:", "--q-max=0.2", "--model=sphere", *QUICK
    )
    result = json.loads(output)
    assert status == 0 and os.listdir(here) == ["a.csv"]
    released = json.loads((DATA / "fit_result_v1.json").read_text())
    assert list(result)[: len(released) + 2] == [*released, "stickiness", "added"]
    assert result["parameters"]["adhesion"]["range"][0] >= 0.1
    assert result["data"]["range"][1] <= 0.2


def test_a_plain_fit_loads_neither_bumps_nor_matplotlib(here):
    program = "import sys; from shs_msa_plugin.cli import main; main(sys.argv[1:]); "
    program += "assert not {'bumps', 'matplotlib'} & sys.modules.keys()"
    arguments = [sys.executable, "-c", program, "fit", "a.csv", "--json", "--plain"]
    output = subprocess.check_output(arguments, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert "stickiness" not in json.loads(output)


def test_earlier_results_are_kept(here, command):
    (here / "out").mkdir()
    (here / "out" / "a-curve.txt").write_text("precious")
    for number in (2, 3):
        assert (
            f"a-{number}-fit.png" in command("fit", "a.csv", "--out", "out", "--plain", *QUICK)[1]
        )
    assert (here / "out" / "a-curve.txt").read_text() == "precious"


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("missing.csv", "missing.csv: there is no such file"),
        (".", "not a regular file"),
        ("a.csv --fix raduis=3", "did you mean radius?"),
        ("a.csv --fit adhesoin", "did you mean adhesion?"),
        ("a.csv --model charged --fix salt=1", "did you mean concentration_salt?"),
        ("a.csv --model charged --fit Slat", "did you mean concentration_salt?"),
        ("a.csv --model sphere --fix salt=1", "concentration_salt belongs to charged_msa_sphere"),
        ("a.csv --model sphere --fix charge=20", "--model charged"),
        ("a.csv --model sphere --fit chrage", "--model charged"),
        ("a.csv --model sphere --fit thickness", "--model core_shell"),
        ("a.csv --model sphere --fit radius_2", "--model binary"),
        ("a.csv --model binary --fit radius", "did you mean radius_1 or radius_2?"),
        ("a.csv --model charged --fit adhesion", "--model sphere"),
        ("a.csv --fit solvent", "did you mean sld_solvent?"),
        ("a.csv --fit stickiness", "did you mean tau_py?"),
        ("a.csv --fit phi", "did you mean volfraction?"),
        ("a.csv --fit xyz", "choose from scale, background"),
        ("a.csv --format gif", "png, pdf, svg"),
        ("a.csv --fix tau_py=0", "tau_py must be a number above 0"),
        ("a.csv --fit tau_py=0.5:0.2", "tau_py must run from low to high"),
        ("a.csv --fix tau_py=0.2 --fix adhesion=0.1", "once"),
        ("a.csv --set tau_py=0.2 --fix closure=msa", "needs closure=percus_yevick"),
        ("a.csv --model coreshell", "did you mean core_shell?"),
        ("a.csv --add uptrun", "did you mean upturn?"),
        ("a.csv --set volfraction=0.9", "volfraction must be in [0, 0.74]"),
        ("a.csv --set radius=big", "must be a number"),
        ("a.csv --fit polydispersity=0:2", "must be in [0, 1]"),
        ("a.csv --fit radius=9:3", "from low to high"),
        ("a.csv --fit radius=9", "LOW:HIGH"),
        ("a.csv --fit radius=1:2 --set radius=3", "outside its range"),
        ("a.csv --fit distribution", "cannot be fitted"),
        ("a.csv --fit radius --fix radius=3", "both fixed and fitted"),
        ("a.csv --fix thickness=5 --fix radius_2=9", "no one model has all"),
        ("a.csv --fix radius=0", "above 0"),
        ("a.csv --model sphere --set sld=6", "no contrast"),
        ("a.csv --q-min 0.2 --q-max 0.1", "q range"),
        ("a.csv --q-min 0.24", "too few points"),
        ("a.csv --q-unit parsec", "q unit must be"),
        ("a.csv --dataset 2", "no set 2"),
        ("a.csv --out a.csv/results", "cannot write"),
    ],
)
def test_errors_take_one_line_and_write_nothing(arguments, message, here, command):
    status, output, errors = command("fit", *arguments.split())
    assert status != 0 and output == "" and errors.count("\n") == 1 and message in errors
    assert os.listdir(here) == ["a.csv"]


@pytest.mark.sweep
def test_a_series_with_a_bad_file_and_awkward_names(here, command):
    names = ["=1+2.csv", "empty.csv", r"$\bad$ 25°C.csv", "other/=1+2.csv"]
    (here / "other").mkdir()
    (here / "empty.csv").touch()
    adhesions = {names[0]: 0.1, names[2]: 0.3, names[3]: 0.5}
    for name, adhesion in adhesions.items():
        sample_file(here / name, STICKY | dict(adhesion=adhesion, closure=1))
    status, output, errors = command(
        "fit", *names, "--model=sphere", "--out", "out", "--jobs", "2", "--json", *QUICK
    )
    assert status == 1 and errors == "shs-msa: error: empty.csv: the file is empty\n"
    assert [entry["file"] for entry in json.loads(output)] == names
    rows = table(here / "out" / "series-table.csv")
    assert [row["file"] for row in rows] == ["'" + names[0], *names[1:]]
    assert rows.pop(1)["error"] == "the file is empty"
    assert [float(row["adhesion"]) for row in rows] == pytest.approx([0.1, 0.3, 0.5], abs=0.02)
    assert all(
        float(row["tau_py_low"]) < 1 / (12 * a)
        for row, a in zip(rows, adhesions.values(), strict=True)
    )
    assert rows[-1]["verdict"] == "detected"
    assert [rows[n]["report"] for n in (0, 2)] == ["'=1+2-report.txt", "'=1+2-2-report.txt"]
    assert "other/=1+2.csv" in (here / "out" / "=1+2-2-report.txt").read_text()
    assert len(list((here / "out").glob("*-fit.png"))) == 3
    assert (here / "out" / "series-trends.png").exists()


def test_a_list_of_files_in_python(here):
    held = dict(fix=STICKY, plain=True)
    good, bad = fit(["a.csv", "b.csv"], jobs=1, **held)
    assert good == fit("a.csv", **held) and bad == FailedFit("b.csv", "there is no such file")


@pytest.mark.sweep
def test_ctrl_c_keeps_what_is_finished(here):
    names = [shutil.copy("a.csv", f"{n}.csv") for n in range(40)]
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "shs_msa_plugin",
            "fit",
            *names,
            "--out",
            "out",
            "--jobs",
            "2",
            "--plain",
        ],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and len(list(here.glob("out/*-sasview.txt"))) < 2:
        time.sleep(0.1)
    time.sleep(0.2)
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 130 and "Traceback" not in errors
    assert 2 <= len(table("out/series-table.csv")) == len(list(here.glob("out/*-fit.json"))) < 40


def test_wildcards_that_the_shell_left(here, command):
    (here / "run [1]").mkdir()
    for name in ("b.dat", "a.dat", "c.txt"):
        shutil.copy("a.csv", here / "run [1]" / name)
    output = command("fit", "run [1]/*.dat", "--json", "--plain", "--jobs=1", *QUICK)[1]
    assert [result["file"] for result in json.loads(output)] == ["run [1]/a.dat", "run [1]/b.dat"]
    assert "no file matches *.xml" in command("fit", "*.xml")[2]


@pytest.mark.parametrize("arguments", [["state"], ["--help"]])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_no_error_to_print(arguments, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "shs_msa_plugin", *arguments]
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(command, cwd=ROOT, env=environment, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == b""


@pytest.mark.parametrize("kept", [0.3, 0])
@pytest.mark.sweep
def test_a_library_that_was_cut_short_is_found_and_replaced(kept, here, installed):
    def run(*arguments):
        environment = os.environ | {"SAS_DLL_PATH": str(here / "cache"), "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-m", "shs_msa_plugin", *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    first = run("fit", "a.csv", "--json", "--plain")
    (library,) = here.glob("cache/*.so")
    os.truncate(library, int(kept * library.stat().st_size))
    doctor = run("doctor", "--dir", installed)
    assert doctor.returncode == 1 and f"{library.name} is damaged. Cure: delete it" in doctor.stdout
    assert run("fit", "a.csv", "--json", "--plain").stdout == first.stdout != ""


@pytest.mark.parametrize("more", [["--dataset", "all"], ["gone.csv", "--jobs=1"]])
def test_nothing_is_written_where_nothing_was_fitted(more, tmp_path, command):
    status, _, errors = command("fit", tmp_path / "missing.h5", *more, "--out", tmp_path / "out")
    assert status == 1 and "no such file" in errors and not (tmp_path / "out").exists()
