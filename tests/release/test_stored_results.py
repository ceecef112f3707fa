import hashlib
import json
import pickle

import numpy as np
import pytest

from shs_msa_plugin import FitResult, fit, to_dataframe
from tests.curves import DATA
from tests.samples import STICKY, imperfect_sample, sample_file
from tests.sweeps import first_quick

STORED = DATA / "fit_result_v1.json"


def assert_has_keys(today, stored, where=""):
    for key, value in stored.items() if isinstance(stored, dict) else ():
        assert key in today, f"{where}.{key}"
        assert_has_keys(today[key], value, f"{where}.{key}")


def assert_repeats(today, stored):
    """Every key is there, and every number within a tenth of its error. Warnings may change."""
    assert_has_keys(today, stored)
    assert (today["model"], today.get("added")) == (stored["model"], stored.get("added"))
    assert today["chisq_reduced"] == pytest.approx(stored["chisq_reduced"], rel=0.01)
    for name, entry in stored["parameters"].items():
        found, error = today["parameters"][name], entry["error"] or 0
        assert found["free"] == entry["free"], name
        assert found["value"] == pytest.approx(entry["value"], rel=1e-6, abs=error / 10), name
        for key in entry.keys() & {"error", "upper_bound"}:
            assert found[key] == (entry[key] and pytest.approx(entry[key], rel=0.1)), name
    for key, value in stored["state"].items():
        if error := stored["state"].get(f"{key}_error"):
            assert today["state"][key] == pytest.approx(value, abs=error / 10), key
    verdict = stored.get("stickiness") or {}
    for key in verdict.keys() - {"reason"}:
        expected = verdict[key]
        if isinstance(expected, list):
            low, high = expected
            width = (high or 2 * (low or 0)) - (low or 0)
            expected = [end and pytest.approx(end, abs=width / 10) for end in expected]
        assert today["stickiness"][key] == expected, key
    if k := (stored.get("series") or {}).get("interaction_coefficient"):
        found = today["series"]["interaction_coefficient"]["value"]
        assert found == pytest.approx(k["value"], abs=k["error"] / 10)


def test_a_result_of_format_1_opens_whole():
    assert FitResult.load(STORED).to_dict() == json.loads(STORED.read_text())


@pytest.mark.sweep
def test_a_result_of_format_1_repeats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = FitResult.load(STORED)
    sample = sample_file(tmp_path / stored.file, STICKY | dict(adhesion=0), points=40)
    assert hashlib.sha256(sample.read_bytes()).hexdigest() == stored.data["sha256"]
    with pytest.warns(UserWarning, match="plain=False"):
        again = fit(stored.file, **stored.options)
    assert_repeats(again.to_dict(), stored.to_dict())
    assert again.comparison["verdict"] == stored.comparison["verdict"]


@pytest.mark.sweep
def test_a_poor_fit_stored_in_format_1_is_not_replaced_when_repeated(tmp_path):
    path = tmp_path / "a.csv"
    imperfect_sample(path, 0, False, ["upturn"])
    options = json.loads(STORED.read_text())["options"] | dict(compare=False, dream=False)
    options |= dict(start={}, fix={}, free={})
    with pytest.warns(UserWarning, match="no verdict"):
        assert fit(path, **options).parameters == fit(path, plain=True).parameters
    assert fit(path, **options, plain=False).added == ["a low-q upturn"]


@pytest.mark.parametrize(
    "path",
    first_quick(
        DATA / f"fit_results_{name}.json"
        for name in [
            *(f"0.2/{name}" for name in ("plain", "rival", "charged")),
            *(f"0.3/{name}" for name in ("dilution", "smeared", "concentrations", "temperatures")),
            *(f"0.4/{name}" for name in ("dilution", "step", "free_sizes", "dilute")),
            *(f"0.4/{name}" for name in ("charged_sticky", "core_shell")),
        ]
    ),
    ids=lambda path: f"{path.parent.name[-3:]}-{path.stem}",
)
def test_a_stored_result_repeats(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    stored = json.loads(path.read_text())
    results = stored if isinstance(stored, list) else [stored]
    files = results[0]["series"]["files"] if "series" in results[0] else [results[0]["file"]]
    for today, result in zip(fit(files, **results[0]["options"]), results, strict=True):
        drop_what_was_wrong(f"{path.parent.name[-3:]}/{path.stem}", result, today)
        assert_repeats(today.to_dict(), result)


def drop_what_was_wrong(name, result, today):
    if name == "0.3/dilution":  # a fitted scale was called fixed
        result["parameters"]["scale"] |= {
            k: today.parameters["scale"][k] for k in ("free", "error")
        }
    if name == "0.4/dilution":  # the error of a scale depended on which file came first
        result["parameters"]["scale"]["error"] = today.parameters["scale"]["error"]
    if name in ("0.4/core_shell", "0.4/charged_sticky"):  # their ranges lacked a rival
        for key in ("adhesion", "tau_py"):
            (low, high), result["stickiness"][key] = (
                result["stickiness"][key],
                today.stickiness[key],
            )
            assert np.ptp(today.stickiness[key]) > high - low
            assert today.stickiness[key][0] < (low + high) / 2 < today.stickiness[key][1]


@pytest.mark.parametrize("key, factor", [("value", 1.002), ("error", 1.2)])
def test_a_result_that_moved_would_be_seen(key, factor):
    stored, moved = (json.loads((DATA / "fit_results_0.4/step.json").read_text()) for _ in "ab")
    moved["parameters"]["radius"][key] *= factor
    with pytest.raises(AssertionError, match="radius"):
        assert_repeats(moved, stored)


@pytest.mark.parametrize(
    "path", [STORED, *sorted(DATA.glob("fit_results_*/*.json"))], ids=lambda p: p.stem
)
def test_every_stored_result_opens_whole_and_shows(path):
    stored, opened = json.loads(path.read_text()), FitResult.load(path)
    first, *others = opened if isinstance(stored, list) else [opened]
    assert [r.to_dict() for r in (first, *others)] == (stored if others else [stored])
    for shown in (str(opened), repr(opened), opened._repr_html_()):
        assert first.file in shown
    assert first.fluid.volfraction == pytest.approx(first.state["volfraction"])
    assert to_dataframe(opened)["radius"][0] == first.values["radius"]
    if "0.4" in path.parent.name:
        assert opened.plot().axes
    else:
        with pytest.raises(ValueError, match="without its curve"):
            opened.plot()


@pytest.mark.parametrize("name", ["0.3/smeared", "0.4/step"])
def test_a_stored_pickle_opens(name):
    opened = pickle.loads((DATA / f"fit_results_{name}.pickle").read_bytes())
    assert opened == FitResult.load(DATA / f"fit_results_{name}.json") and "detected" in str(opened)
