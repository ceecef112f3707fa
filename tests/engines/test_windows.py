"""The shs-msa command in Windows Python, under wine."""

import json

import pytest

from shs_msa_plugin.hosts.catalogue import INSTALLED
from tests.curves import ROOT
from tests.engines.windows import DRIVE, windows_path, windows_python
from tests.samples import STICKY, sample_file


@pytest.fixture
def shs_msa(tmp_path):
    sample_file(tmp_path / "a.csv")

    def run(*arguments, cache=tmp_path / "cache"):
        settings = dict(folder=tmp_path, paths=[ROOT], SAS_DLL_PATH=windows_path(cache))
        return windows_python("-m", "shs_msa_plugin", *arguments, **settings)

    return run


def test_install_and_doctor(shs_msa):
    assert "AppData\\Local\\sasview\\SasView" in shs_msa("install", "--host", "sasview").stdout
    done = shs_msa("doctor", "--host", "sasview")
    assert done.returncode == 0 and done.stdout.count("compiles") == len(INSTALLED), done.stdout
    (folder,) = DRIVE.glob("users/*/AppData/Local/sasview/SasView/plugin_models")
    assert len(list(folder.glob("*.py"))) == len(INSTALLED)
    assert shs_msa("uninstall", "--host", "sasview").returncode == 0 and not list(
        folder.glob("*.py")
    )


def test_a_fit_and_its_damaged_library(shs_msa, tmp_path):
    done = shs_msa("fit", "a.csv", "--json", "--out", "out")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert {n: result["parameters"][n]["value"] for n in STICKY} == pytest.approx(STICKY, rel=0.03)
    assert result["stickiness"]["verdict"] == "detected" and (tmp_path / "out/a-fit.png").exists()
    (library,) = (tmp_path / "cache").glob("*shs_msa_sphere*.so")
    assert library.read_bytes().startswith(b"MZ")
    library.write_bytes(library.read_bytes()[:3000])
    assert "is damaged" in shs_msa("doctor", "--dir", "plugins").stdout
    assert shs_msa("fit", "a.csv", "--json", "--plain").returncode == 0


def test_a_wildcard_series_with_more_jobs_than_windows_allows(shs_msa, tmp_path):
    (tmp_path / "run [1]").mkdir()
    for name, adhesion in (("T20.dat", 0.1), ("T30.DAT", 0.4)):
        sample_file(tmp_path / "run [1]" / name, STICKY | dict(adhesion=adhesion, closure=1))
    done = shs_msa("fit", "run [1]\\*.dat", "--json", "--plain", "--jobs", "100")
    assert done.returncode == 0, done.stderr
    found = [result["parameters"]["adhesion"]["value"] for result in json.loads(done.stdout)]
    assert found == pytest.approx([0.1, 0.4], abs=0.02)


def test_a_list_of_curves_in_a_script_with_no_guard(shs_msa, tmp_path):
    program = """
import numpy as np
from shs_msa_plugin import fit, load_data
arrays = tuple(np.loadtxt("a.csv", delimiter=",", skiprows=1).T)
results = fit([arrays, load_data("a.csv")], plain=True, jobs=2)
print([round(result.values["radius"]) for result in results])
"""
    (tmp_path / "script.py").write_text(program)
    cache = windows_path(tmp_path / "cache")
    done = windows_python("script.py", folder=tmp_path, paths=[ROOT], SAS_DLL_PATH=cache)
    assert done.stdout.split() == ["[60,", "60]"], done.stderr


@pytest.mark.parametrize("place, reason", [("locked", "denied"), ("Q:\\results", "no such drive")])
def test_a_folder_that_cannot_be_written(place, reason, shs_msa, tmp_path):
    (tmp_path / "locked").mkdir(mode=0o555)
    for arguments in (["fit", "a.csv", "--out", place], ["doctor", "--dir", place]):
        done = shs_msa(*arguments)
        assert done.returncode == 1 and reason in done.stdout + done.stderr
        assert "Traceback" not in done.stderr
