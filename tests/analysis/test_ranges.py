"""The default fit's ranges and verdict, on samples that are not quite any of our models."""

import math
from dataclasses import replace

import pytest

from shs_msa_plugin import fit
from tests.analysis.judging import (
    HARD,
    STICKY,
    USUAL,
    assert_right,
    assert_says_one_thing,
    holds,
    made,
    width,
)
from tests.imperfect import FORESEEN, write_sample
from tests.sweeps import first_quick


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    path, truth = made(tmp_path_factory.mktemp("clean"))
    return path, truth, fit(path)


def test_clean_data_give_sharp_values_and_add_nothing(clean):
    _, truth, result = clean
    assert (result.model, result.added, result.warnings) == ("shs_msa_sphere", [], [])
    assert_right(result, truth, result.summary.keys() - {"tau_py"})
    assert 0.7 < result.chisq_reduced < 1.3
    for name in ("volfraction", "outer_radius", "polydispersity", "number_density"):
        assert result.summary[name]["value"] == pytest.approx(truth[name], rel=0.02)
    assert result.summary["tau_py"]["value"] == pytest.approx(1 / (12 * 0.35), rel=0.02)


def test_the_range_of_tau_allows_for_the_error_of_the_theory(clean):
    assert 0.05 * 0.35 < width(clean[2], "adhesion") < 0.2


def test_each_error_agrees_with_its_range(clean):
    result = clean[2]
    fitted = {name: entry for name, entry in result.parameters.items() if entry["free"]}
    assert fitted.keys() >= {"radius", "polydispersity", "volfraction", "adhesion", "scale"}
    for name, entry in fitted.items():
        low, high = entry["range"]
        assert holds(entry, entry["value"])
        assert high - low == pytest.approx(2 * 1.96 * entry["error"], rel=1e-3)
        assert result.covariance[name][name] == pytest.approx(entry["error"] ** 2)


def test_what_the_user_fixes_narrows_the_ranges(clean):
    path, truth, default = clean
    known = fit(path, fix=dict(core_ratio=1, well_width=0, charge=0))
    assert_right(known, truth)
    for name in ("adhesion", "volfraction"):
        assert width(known, name) < width(default, name)


def test_a_plain_fit_has_no_summary_or_verdict(clean):
    path, truth, default = clean
    plain = fit(path, plain=True)
    assert plain.summary is plain.stickiness is plain.added is None
    own = plain.parameters["adhesion"]
    assert abs(own["value"] - truth["adhesion"]) < 3 * own["error"]
    assert own["error"] < default.parameters["adhesion"]["error"] / 3


def test_hard_spheres_get_a_lower_bound_on_tau(tmp_path):
    path, truth = made(tmp_path, HARD)
    result = fit(path)
    assert_right(result, truth)
    assert result.summary["tau_py"]["value"] is None and result.added == []
    assert result.parameters["adhesion"]["upper_bound"] < 0.2


@pytest.mark.parametrize("well_width", first_quick([0.12, 0.05, 0.2]))
def test_a_wide_well_that_the_user_did_not_state(tmp_path, well_width):
    particles = replace(STICKY, adhesion=0.4, well_width=well_width)
    path, truth = made(tmp_path, particles, replace(USUAL, volfraction=0.165, noise=0.004))
    assert_right(fit(path), truth)


@pytest.mark.parametrize("adhesion", first_quick([0.35, 0.0]))
def test_precise_data_of_imperfect_spheres_get_an_answer(tmp_path, adhesion):
    particles = replace(HARD, adhesion=adhesion, axial_ratio=1.2, blur=0.05, spread=0.1)
    path, truth = made(tmp_path, particles, replace(USUAL, noise=5e-4, points=200))
    assert_right(fit(path), truth)


@pytest.mark.sweep
def test_a_sample_of_each_foreseen_kind(tmp_path):
    """Hard and sticky take turns. A 95% range misses more than 2 of so many once in ten times."""
    missed = []
    for place, kind in enumerate(FORESEEN):
        truth = write_sample(tmp_path, kind, seed=0, number=2 * (place % 2))
        result, adhesion = fit(tmp_path / truth["files"][0]), truth["adhesion"]
        assert_says_one_thing(result)
        assert adhesion or result.stickiness["verdict"] != "detected", kind
        tau = 1 / (12 * adhesion) if adhesion else math.inf
        pairs = ("tau_py", tau), ("volfraction", truth["volfraction"])
        missed += [kind] * (not all(holds(result.summary[name], true) for name, true in pairs))
    assert len(missed) <= 2, missed
