"""Dilute series, which hold the interaction coefficient but neither η nor τ."""

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.dilutions import Sample, noisy
from tests.sweeps import first_quick

Q = np.geomspace(0.008, 0.35, 70)
GRAMS, ETA = np.array([1, 2.5, 5, 8]), 0.016  # the highest volume fraction
EACH = {"concentration": GRAMS.tolist()}


def proteins(b2, is_divided=False, noise=0.003, ratio=1.8):
    """Ellipsoids whose 1/S(0) is 1 + 8 η b2, from the first order of a hard core and a well."""
    x, shape = 50 * Q, Sample(radius=25, polydispersity=0.02, axial_ratio=ratio)
    core, well = 3 * (np.sin(x) - x * np.cos(x)) / x**3, np.sinc(1.1 * x / np.pi)
    form, curves = shape.intensity(1e-7, Q) / 1e-7, []
    for n, eta in enumerate(ETA * GRAMS / GRAMS[-1]):
        exact = eta * form / (1 + 8 * eta * (core + (b2 - 1) * well)) + 1e-4
        curves.append(noisy(Q, exact * (1.05, 0.95, 1, 1.08)[n] / eta**is_divided, n, noise))
    return curves


@pytest.mark.parametrize("b2, is_divided", first_quick([(1.0, False), (-2.0, True), (-0.5, False)]))
def test_k_needs_no_theory_and_no_common_scale(b2, is_divided, tmp_path):
    results = fit(proteins(b2, is_divided), together=True, each=EACH, plain=True, out=tmp_path)
    found, expected = results[0].series["interaction_coefficient"], 8 * b2 * ETA / GRAMS[-1]
    assert abs(found["value"] - expected) < 2 * found["error"] < 0.4 * abs(expected)
    assert found["inverse_s0"] == pytest.approx(1 + expected * GRAMS, abs=0.04)
    assert "b2_relative" not in found and "--fix volfraction" in str(results)
    assert (tmp_path / "series-virial.png").exists()


@pytest.mark.parametrize("b2, is_beyond", first_quick([(-4.0, True), (-1.0, False)]))
def test_a_known_volume_fraction_gives_b2_and_tau(b2, is_beyond):
    """At this volume fraction Baxter's equation has a root for τ above 0.06, or b2 above -3."""
    options = dict(each=EACH, fix={"volfraction": ETA}, plain=True)
    results = fit(proteins(b2), together=True, **options)
    found = results[0].series["interaction_coefficient"]
    assert abs(found["b2_relative"] - b2) < 2 * found["b2_relative_error"] < abs(b2)
    assert abs(found["tau"] - 1 / (4 * (1 - b2))) < 2 * found["tau_error"]
    assert ("beyond_baxter" in results[0].warning_codes) == found["is_beyond_baxter"] == is_beyond


@pytest.mark.sweep
def test_a_k_that_is_zero_within_its_error_gives_no_tau():
    results = fit(proteins(0.0), together=True, each=EACH, fix={"volfraction": ETA}, plain=True)
    found = results[0].series["interaction_coefficient"]
    assert abs(found["value"]) < 2 * found["error"] and found["b2_relative_error"] < 0.4
    assert found["tau"] is None


def test_a_dense_series_has_no_k():
    q = np.geomspace(0.0025, 0.2, 60)
    curves = [noisy(q, Sample().intensity(eta, q) + 0.05, 0) for eta in (0.03, 0.15, 0.3)]
    results = fit(curves, together=True, each={"concentration": [1, 5, 10]}, plain=True)
    assert results[0].series["interaction_coefficient"] is None


@pytest.mark.parametrize("b2, ratio", first_quick([(2.0, 4), (-1.5, 4), (2.0, 0.25)]))
def test_a_shape_far_from_a_sphere_does_not_pass_for_an_interaction(b2, ratio):
    results = fit(proteins(b2, ratio=ratio), together=True, each=EACH, plain=True)
    found, expected = results[0].series["interaction_coefficient"], 8 * b2 * ETA / GRAMS[-1]
    assert abs(found["value"] - expected) < 2 * found["error"] < 0.4 * abs(expected)


def test_the_lists_follow_the_files():
    order, curves = [2, 0, 3, 1], proteins(-2.0)
    each = {"concentration": GRAMS[order].tolist()}
    results = fit([curves[n] for n in order], together=True, each=each, plain=True)
    found = results[0].series["interaction_coefficient"]
    assert found["concentration"] == each["concentration"]
    assert found["inverse_s0"] == pytest.approx(1 - 2 * ETA * GRAMS[order], abs=0.04)


@pytest.mark.sweep
def test_chains_have_no_answer_but_a_k():
    """Zimm's equation for Gaussian coils."""
    z = (25 * Q) ** 2
    form = 2 * (np.expm1(-z) + z) / z**2
    curves = [noisy(Q, c / (1 / form + 0.03 * c), n, 0.005) for n, c in enumerate(GRAMS)]
    first = fit(curves, together=True, each=EACH, model="sphere")[0]
    found = first.series["interaction_coefficient"]
    assert first.summary is None and abs(found["value"] - 0.03) < 2 * found["error"] < 0.02
