import os
import subprocess
import sys
from pathlib import Path

import platformdirs
import pytest
from packaging.version import Version
from platformdirs import macos, windows

from shs_msa_plugin.hosts import folders
from shs_msa_plugin.hosts.catalogue import INSTALLED, installable
from shs_msa_plugin.hosts.single_file import single_file, stamped

FILES = sorted(f"{name}.py" for name in INSTALLED)
NEW, OLD = ".local/share/SasView", ".sasview"


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setattr(folders, "importable_sasview", lambda: None)
    return tmp_path


@pytest.fixture
def folder(tmp_path, command):
    target = tmp_path / "Mes modèles + autres"
    assert command("install", "--dir", target)[0] == 0
    return target


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize(
    "present, expected",
    [
        ([], ".sasmodels/custom_models"),
        ([OLD], f"{OLD}/plugin_models"),
        ([NEW], f"{NEW}/plugin_models"),
        ([OLD, NEW], f"{NEW}/plugin_models"),
    ],
)
def test_the_folder_is_found_from_what_sasview_left(present, expected, home, command):
    for trace in present:
        (home / trace).mkdir(parents=True)
    status, output, _ = command("install")
    assert status == 0 and names(home / expected) == FILES
    assert str(home / expected) in output
    assert ("Plugin Models" if present else "sphere@custom.shs_msa") in output
    assert command("uninstall")[0] == 0 and names(home / expected) == []


@pytest.mark.parametrize("version, parent", [("5.0.6", OLD), ("6.0.1", OLD), ("6.1.0b1", NEW)])
def test_animportable_sasview_decides(version, parent, home, monkeypatch):
    monkeypatch.setattr(folders, "importable_sasview", lambda: Version(version))
    assert folders.destination().folder == home / parent / "plugin_models"


def test_the_model_path_of_sasmodels_and_the_host_option(home, monkeypatch):
    monkeypatch.setenv("SAS_MODELPATH", str(home / "mine"))
    assert folders.destination().folder == home / "mine"
    assert folders.destination(host="sasview").folder == home / NEW / "plugin_models"


def test_the_folders_of_other_systems(home, monkeypatch):
    monkeypatch.setattr(windows, "get_win_folder", lambda _: str(home / "Local"))
    for system, parent in (
        (macos.MacOS, "Library/Application Support/SasView"),
        (windows.Windows, "Local/sasview/SasView"),
    ):
        monkeypatch.setattr(platformdirs, "user_data_dir", lambda *a, s=system: s(*a).user_data_dir)
        assert folders.plugin_folder("sasview") == home / parent / "plugin_models"


def test_repeating_changes_nothing_even_after_windows_line_endings(folder, command):
    path = folder / "shs_msa.py"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    before = [path.stat().st_ino for path in folder.iterdir()]
    status, output, _ = command("install", "--dir", folder)
    assert status == 0 and output.count("up to date") == len(INSTALLED)
    assert [path.stat().st_ino for path in folder.iterdir()] == before


def test_an_older_file_of_ours_is_upgraded(folder, command):
    (folder / "shs_msa.py").write_text(stamped("name = 'shs_msa'\n", "0.0.1"))
    assert "upgraded" in command("install", "--dir", folder)[1]
    assert (folder / "shs_msa.py").read_text() == single_file(installable("shs_msa"))


@pytest.mark.parametrize(
    "content",
    [
        "my own model",
        single_file(installable("shs_msa")) + "# tuned\n",
        "# my note\n" + single_file(installable("shs_msa")),
        stamped("later\n", "99.0"),
    ],
    ids=["foreign", "edited", "edited above the stamp", "newer"],
)
def test_other_files_are_replaced_only_by_force_and_then_backed_up(content, folder, command):
    path = folder / "shs_msa.py"
    path.write_text(content)
    status, _, errors = command("install", "--dir", folder)
    assert status == 1 and "--force" in errors and path.read_text() == content
    (folder / "shs_msa.py.bak").write_text("an earlier backup")
    assert command("install", "--dir", folder, "--force")[0] == 0
    assert path.read_text() == single_file(installable("shs_msa"))
    assert {p.read_text() for p in folder.glob("*.bak")} == {content, "an earlier backup"}


def test_uninstall_removes_only_ours(folder, command):
    (folder / "other.py").write_text("other")
    (folder / "shs_msa.py").write_text("mine")
    (folder / "shs_msa_sphere.py").write_text(single_file(installable("shs_msa_sphere")) + "#")
    assert command("uninstall", "--dir", folder)[0] == 1
    assert names(folder) == ["other.py", "shs_msa.py", "shs_msa_sphere.py"]
    assert command("uninstall", "--dir", folder, "--force")[0] == 0
    assert names(folder) == ["other.py", "shs_msa.py", "shs_msa_sphere.py.bak"]


def test_a_failed_write_leaves_the_old_file_and_no_litter(folder, command, monkeypatch):
    old = stamped("old\n", "0.0.1")
    (folder / "shs_msa.py").write_text(old)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    status, _, errors = command("install", "--dir", folder)
    assert status == 1 and "No space left" in errors
    assert names(folder) == FILES and (folder / "shs_msa.py").read_text() == old


@pytest.mark.sweep
def test_the_doctor_passes_a_good_installation(folder, command):
    status, output, _ = command("doctor", "--dir", folder)
    assert status == 0 and output.count("compiles") == len(INSTALLED)


@pytest.mark.sweep
def test_the_doctor_names_each_cure(folder, command):
    (folder / "shs_msa.py").unlink()
    (folder / "shs_msa_sphere.py").write_text(stamped("raise KeyError\n", "0.0.1"))
    (folder / "shs_msa_binary.py").write_text(
        single_file(installable("shs_msa_binary")).replace("1e-4*M", "2e-4*M")
    )
    status, output, _ = command("doctor", "--dir", folder)
    assert status == 1
    assert "shs_msa.py is not installed. Cure: run shs-msa install" in output
    assert "older version. Cure: the file is stale" in output
    assert "shs_msa_sphere.py does not compile and run" in output
    assert "shs_msa_binary.py gives wrong values" in output


def test_the_doctor_finds_an_unwritable_folder(tmp_path, command):
    (tmp_path / "file").touch()  # unlike permissions, this stops root too
    status, output, _ = command("doctor", "--dir", tmp_path / "file" / "plugins")
    assert status == 1 and "is not writable" in output and "--dir" in output


@pytest.mark.parametrize(
    "compiler, finding", [("no-such-cc", "no C compiler"), ("false", "not compile")]
)
def test_the_doctor_finds_a_missing_or_broken_compiler(compiler, finding, folder):
    doctor = [sys.executable, "-m", "shs_msa_plugin", "doctor", "--dir", folder]
    root = Path(__file__).parents[2]
    done = subprocess.run(
        doctor, env=os.environ | {"CC": compiler}, cwd=root, capture_output=True, text=True
    )
    assert done.returncode == 1 and finding in done.stdout and "install gcc" in done.stdout
