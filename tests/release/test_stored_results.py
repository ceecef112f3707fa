import hashlib
import json
import pickle
from pathlib import Path

import pytest

from shs_msa_plugin import FitResult, fit, to_dataframe
from tests.curves import DATA
from tests.samples import STICKY, imperfect_sample, sample_file
from tests.sweeps import first_quick

STORED = DATA / "fit_result_v1.json"


def test_a_result_of_format_1_opens_whole():
    assert FitResult.load(STORED).to_dict() == json.loads(STORED.read_text())


@pytest.mark.sweep
def test_a_result_of_format_1_repeats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = FitResult.load(STORED)
    sample = sample_file(tmp_path / stored.file, STICKY | dict(adhesion=0), points=40)
    assert hashlib.sha256(sample.read_bytes()).hexdigest() == stored.data["sha256"]
    again = fit(stored.file, **stored.options)
    for name, entry in stored.parameters.items():
        assert again.parameters[name].keys() == entry.keys()
        for key, value in entry.items():
            found = again.parameters[name][key]
            assert found == value or found == pytest.approx(value, rel=1e-4), (name, key)
    for key, value in stored.state.items():
        if isinstance(value, float):
            assert again.state[key] == pytest.approx(value, rel=1e-5), key
    assert again.comparison["verdict"] == stored.comparison["verdict"]


@pytest.mark.sweep
def test_a_poor_fit_stored_in_format_1_is_not_replaced_when_repeated(tmp_path):
    path = tmp_path / "a.csv"
    imperfect_sample(path, 0, False, ["upturn"])
    options = json.loads(STORED.read_text())["options"] | dict(compare=False, dream=False)
    options |= dict(start={}, fix={}, free={})
    assert fit(path, **options).parameters == fit(path, plain=True).parameters
    assert fit(path, **options, plain=False).added == ["a low-q upturn"]


def assert_holds(today, stored, where=""):
    """Every stored key is there with its value, to the precision of the optimiser.

    Sentences may be reworded, but none may come or go.
    """
    if where.endswith(".reason") or ".warnings." in where:
        assert isinstance(today, str) and today, where
    elif isinstance(stored, dict | list):
        assert isinstance(stored, dict) or len(today) == len(stored), where
        for key, value in stored.items() if isinstance(stored, dict) else enumerate(stored):
            assert_holds(today[key], value, f"{where}.{key}")
    else:
        expected = pytest.approx(stored, rel=1e-4) if isinstance(stored, float) else stored
        assert today == expected, where


@pytest.mark.parametrize("name", first_quick(["plain", "rival", "charged"]))
def test_a_result_of_version_0_2_opens_whole_and_repeats(name, monkeypatch):
    monkeypatch.chdir(DATA / "fit_results_0.2")
    stored = json.loads(Path(f"{name}.json").read_text())
    result = FitResult.load(f"{name}.json")
    assert result.to_dict() == stored
    del stored["versions"]
    assert_holds(fit(result.file, **result.options).to_dict(), stored)


def drop_what_was_wrong(name, result):
    del result["versions"]
    if name == "dilution":  # a fitted scale was called fixed, and the correction understated
        result["parameters"]["scale"] = {"value": result["parameters"]["scale"]["value"]}
        del result["warnings"]
    if name == "concentrations":  # the bounds were those of the highest
        del result["parameters"]["volfraction"]["range"]


@pytest.mark.parametrize(
    "name", first_quick(["dilution", "smeared", "concentrations", "temperatures"])
)
def test_a_result_of_version_0_3_repeats(name, monkeypatch):
    monkeypatch.chdir(DATA / "fit_results_0.3")
    stored = json.loads(Path(f"{name}.json").read_text())
    results = stored if isinstance(stored, list) else [stored]
    files = results[0]["series"]["files"] if "series" in results[0] else [results[0]["file"]]
    for today, result in zip(fit(files, **results[0]["options"]), results, strict=True):
        drop_what_was_wrong(name, result)
        for key in ("adhesion", "tau_py") if "stickiness" in result else ():
            low, high = result["stickiness"].pop(key)  # found to 2% of the way from the best value
            assert today.stickiness[key] == pytest.approx([low, high], abs=0.01 * (high - low))
        assert_holds(today.to_dict(), result)


@pytest.mark.parametrize(
    "path", [STORED, *sorted(DATA.glob("fit_results_*/*.json"))], ids=lambda p: p.stem
)
def test_every_stored_result_opens_whole_and_shows(path):
    stored, opened = json.loads(path.read_text()), FitResult.load(path)
    first, *others = opened if isinstance(stored, list) else [opened]
    assert [r.to_dict() for r in (first, *others)] == (stored if others else [stored])
    for shown in (str(opened), repr(opened), opened._repr_html_()):
        assert first.file in shown
    assert first.curve is None and first.fluid.volfraction == pytest.approx(
        first.state["volfraction"]
    )
    assert to_dataframe(opened)["radius"][0] == first.values["radius"]
    with pytest.raises(ValueError, match="without its curve"):
        opened.plot()


def test_a_pickle_of_version_0_3_opens():
    folder = DATA / "fit_results_0.3"
    opened = pickle.loads((folder / "smeared.pickle").read_bytes())
    assert opened == FitResult.load(folder / "smeared.json") and "detected" in str(opened)
