"""Nothing is lost when the disk fails or the user stops a fit."""

import errno
import os
import signal

import pytest

from shs_msa_plugin import FitResult, fit, load_data
from shs_msa_plugin.common.files import user_path, write_atomically
from shs_msa_plugin.common.progress import listening
from tests.samples import STICKY, sample_file

HELD = [*(f"--fix={name}={value}" for name, value in STICKY.items()), "--plain"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("shs_msa_plugin.reports.saving._picture", lambda *shown: b"a picture")
    for name in ("a.csv", "b.csv"):
        sample_file(name, points=20)


def fill_disk(monkeypatch, ending=""):
    def write(path, content):
        if path.name.endswith(ending):
            raise OSError(errno.ENOSPC, "No space left on device")
        write_atomically(path, content)

    monkeypatch.setattr("shs_msa_plugin.reports.saving.write_atomically", write)


@pytest.mark.parametrize("more", [[], ["b.csv", "--jobs=1"], ["b.csv", "--together"]])
def test_a_full_disk_costs_no_report_and_leaves_no_empty_file(more, monkeypatch, command):
    fill_disk(monkeypatch)
    status, output, errors = command("fit", "a.csv", *more, *HELD, "--out=out")
    assert status == 1 and "a.csv" in output and "chi2" in output and "Wrote" not in output
    assert f"cannot write {os.path.join('out', 'a-fit.json')}" in errors and "No space" in errors
    assert os.listdir("out") == []


def test_one_failed_file_does_not_stop_the_others(monkeypatch, command):
    fill_disk(monkeypatch, "-curve.txt")
    status, output, errors = command("fit", "a.csv", *HELD, "--out=out")
    assert status == 1 and "a-curve.txt: No space" in errors and "a-curve.txt" not in output
    assert "a-report.txt" in output and FitResult.load("out/a-fit.json").file == "a.csv"


def test_a_script_keeps_the_result_that_could_not_be_saved(monkeypatch):
    fill_disk(monkeypatch)
    with pytest.warns(UserWarning, match="No space left on device. Call save"):
        result = fit("a.csv", fix=STICKY, plain=True, out="out")
    with pytest.raises(OSError, match="a-fit.json"):
        result.save("out")


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch, command):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    result = fit("~/a.csv", fix=STICKY, plain=True, out="~/one")
    assert result.save("~/two")[0] == tmp_path / "two/a-fit.json"
    assert FitResult.load("~/one/a-fit.json") == result and load_data("~/a.csv").x.size == 20
    assert command("fit", "~/a.csv", *HELD, "--out=~/three")[0] == 0
    assert sorted(os.listdir()) == ["a.csv", "b.csv", "one", "three", "two"]
    assert str(user_path("~$a.xlsx")) == "~$a.xlsx"


def test_ctrl_c_during_dream_gives_no_intervals():
    stages = []

    def interrupt(stage, steps):
        stages.append(stage)
        if "DREAM" in stages[-500:-499]:
            signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with listening(interrupt), pytest.raises(KeyboardInterrupt):
            fit("a.csv", fix=STICKY, plain=True, dream=True, out="out")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, handler)
    assert not os.path.exists("out")
