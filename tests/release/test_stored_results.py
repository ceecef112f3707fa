"""What users have stored with each version still opens, and its options are still accepted."""

import json

import pytest

from shs_msa_plugin import FitResult, fit, to_dataframe
from tests.curves import DATA

STORED = [DATA / "fit_result_v1.json", *sorted(DATA.glob("fit_results_*/*.json"))]
each_stored = pytest.mark.parametrize("path", STORED, ids=lambda p: f"{p.parent.name}/{p.stem}")


def first_of(opened):
    return opened if isinstance(opened, FitResult) else opened[0]


@each_stored
def test_a_stored_result_opens_whole_and_shows(path, tmp_path, monkeypatch):
    monkeypatch.setattr("shs_msa_plugin.reports.saving._picture", lambda *shown: b"a picture")
    stored, opened = json.loads(path.read_text()), FitResult.load(path)
    first = first_of(opened)
    assert stored == ([r.to_dict() for r in opened] if first is not opened else first.to_dict())
    for shown in (str(opened), repr(opened), opened._repr_html_()):
        assert first.file in shown
    assert first.summary is None and "Publish the ranges" not in str(opened)
    assert f"Version {first.versions['shs-msa-plugin']} stored this" in str(first)
    assert "95% range" not in str(first).partition("Parameters of")[2]
    if path.stem != "own_shape":  # whose file is no longer where it was
        assert first.fluid.volfraction == pytest.approx(first.state["volfraction"])
    assert to_dataframe(opened)["radius"][0] == first.values["radius"]
    if first.versions["shs-msa-plugin"] >= "0.4":
        assert opened.plot().axes
        assert any(saved.name.endswith("-report.txt") for saved in opened.save(tmp_path))
    else:
        with pytest.raises(ValueError, match="without its curve"):
            opened.plot()


@each_stored
def test_stored_options_pass_every_check(path, monkeypatch):
    """The files are missing, which `fit` finds only after it has accepted the options."""
    monkeypatch.chdir(path.parent)
    first = first_of(FitResult.load(path))
    moved = {"shape": "myrod.py"} if path.stem == "own_shape" else {}
    given = [len(values) for values in first.options.get("each", {}).values() if values]
    with pytest.raises(ValueError, match="there is no such file"):
        fit(
            ["missing"] * max(given, default=2),
            **first.options | moved | dict(together=True, compare=False),
        )


def test_stored_options_get_the_method_of_today(monkeypatch):
    monkeypatch.chdir(DATA / "fit_results_0.5")
    options = FitResult.load(STORED[0]).options | dict(compare=False, dream=False)
    result = fit("sample.csv", **options | dict(start={}, fix={}, free={}))
    assert result.stickiness["verdict"] == "detected"
    assert result.values["radius"] == pytest.approx(60, rel=0.02)  # as the file's header says
