import json
import re
import shlex

import pytest

from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import DATA


def test_it_says_what_is_made_up_and_overwrites_nothing(tmp_path, command):
    status, output, _ = command("example", "--out", tmp_path)
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert status == 0 and "made up" in output and len(files) == 11
    assert all(content.startswith(b"# These data are made up") for content in files.values())
    assert command("example", "--out", tmp_path)[:2] == (0, output)
    (tmp_path / "c50.dat").write_text("mine")
    (tmp_path / "sample.csv").unlink()
    status, _, errors = command("example", "--out", tmp_path)
    assert status == 1 and "c50.dat exists" in errors
    assert (tmp_path / "c50.dat").read_text() == "mine" and not (tmp_path / "sample.csv").exists()


@pytest.mark.sweep
def test_the_commands_that_it_prints_find_the_values_that_it_states(tmp_path, command):
    output = command("example", "--out", tmp_path / "it's mine")[1]
    one, series, two, charged, gels, micelles, surfactant = (
        json.loads(command(*shlex.split(line), "--json")[1])
        for line in re.findall(r"(?m)^  shs-msa (.*)", output)
    )
    for result, tau in ((one, 0.2), (series[0], 0.25), (gels[0], 0.25)):
        low, high = result["stickiness"]["tau_py"]
        assert result["stickiness"]["verdict"] == "detected" and low < tau < high
    radii = [peak["radius"] for peak in two["sizes"]["peaks"]]
    assert radii == pytest.approx([40.7, 86.4], rel=0.02)
    for entry, truth in (
        (charged["parameters"]["charge"], 30),
        (micelles["parameters"]["charge"], 25),
        (micelles["summary"]["outer_radius"], 26),
        (surfactant["summary"]["aggregation_number"], 93),
        (surfactant["summary"]["solvent_share"], 0.38),
    ):
        assert entry["range"][0] < truth < entry["range"][1]


def test_it_writes_the_files_that_earlier_versions_did(tmp_path, command):
    command("example", "--out", tmp_path)
    for name in ("sample.csv", "c100.dat", "charged.csv", "gel100.dat"):
        assert (tmp_path / name).read_text() == (DATA / "fit_results_0.5" / name).read_text()


def test_the_help_has_groups_examples_and_every_parameter(command):
    output = command("fit", "--help")[1]
    assert "\nreading the data:\n" in output and "shs-msa fit example/sample.csv" in output
    names = {name for model in MODELS.values() if model.alias for name in model.parameters}
    assert names <= set(re.findall(r"\w+", output.partition("parameters of each model")[2]))
