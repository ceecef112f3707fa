"""What a run shows while it works, and what it does not load."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.common.progress import shown_on
from tests.samples import STICKY, sample_file

SLOW_TO_LOAD = {"bumps", "matplotlib", "tqdm"}


def test_a_notebook_sees_the_candidate_and_a_script_nothing(tmp_path, monkeypatch, capsys):
    path = sample_file(tmp_path / "a.csv", points=30)
    fit(path, fix=STICKY, plain=True)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(sys, "ps1", "In : ", raising=False)  # as IPython does
    fit(path, fix=STICKY, plain=True)
    assert "trying shs_msa_sphere" in capsys.readouterr().out


def test_a_batch_shows_its_count_alone(tmp_path):
    paths = [sample_file(tmp_path / f"{name}.csv", points=30) for name in "ab"]
    with shown_on(screen := io.StringIO()):
        fit(paths, fix=STICKY, plain=True, jobs=1)
    assert "0/2" in screen.getvalue() and "trying" not in screen.getvalue()


@pytest.mark.parametrize("files", [1, 2])
def test_spheres_in_a_pipe_show_nothing_and_load_nothing_slow(files, tmp_path):
    path = sample_file(tmp_path / "a.csv", STICKY | dict(closure=1))
    script = "import sys, shs_msa_plugin.cli as cli; assert not cli.main(); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, "fit", *[path] * files, "--json", "--jobs=1"],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
        capture_output=True,
        text=True,
    )
    assert not done.stderr and not SLOW_TO_LOAD & set(done.stdout.splitlines()[-1].split())
