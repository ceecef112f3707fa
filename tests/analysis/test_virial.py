"""Dilute series, which hold the interaction coefficient but neither η nor τ."""

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.dilutions import Sample, noisy

Q = np.geomspace(0.008, 0.35, 70)
GRAMS, ETA = np.array([1, 2.5, 5, 8]), 0.016  # the highest volume fraction
EACH = {"concentration": GRAMS.tolist()}


def proteins(b2, is_divided=False, noise=0.003):
    """Ellipsoids whose 1/S(0) is 1 + 8 η b2, from the first order of a hard core and a well."""
    x, shape = 50 * Q, Sample(radius=25, polydispersity=0.02, axial_ratio=1.8)
    core, well = 3 * (np.sin(x) - x * np.cos(x)) / x**3, np.sinc(1.1 * x / np.pi)
    form, curves = shape.intensity(1e-7, Q) / 1e-7, []
    for n, eta in enumerate(ETA * GRAMS / GRAMS[-1]):
        exact = eta * form / (1 + 8 * eta * (core + (b2 - 1) * well)) + 1e-4
        curves.append(noisy(Q, exact * (1.05, 0.95, 1, 1.08)[n] / eta**is_divided, n, noise))
    return curves


@pytest.mark.sweep
@pytest.mark.parametrize("b2, is_divided", [(1.0, False), (-2.0, True), (-0.5, False)])
def test_k_needs_no_theory_and_no_common_scale(b2, is_divided, tmp_path):
    results = fit(proteins(b2, is_divided), together=True, each=EACH, plain=True, out=tmp_path)
    found, expected = results[0].series["interaction_coefficient"], 8 * b2 * ETA / GRAMS[-1]
    assert abs(found["value"] - expected) < 2 * found["error"] < 0.4 * abs(expected)
    assert found["inverse_s0"] == pytest.approx(1 + expected * GRAMS, abs=0.04)
    assert "b2_relative" not in found and "--fix volfraction" in str(results)
    assert (tmp_path / "series-virial.png").exists()


@pytest.mark.parametrize("b2, is_beyond", [(-4.0, True), (-1.0, False)])
@pytest.mark.sweep
def test_a_known_volume_fraction_gives_b2_and_tau(b2, is_beyond):
    """At this volume fraction Baxter's equation has a root for τ above 0.06, or b2 above -3."""
    options = dict(each=EACH, fix={"volfraction": ETA}, plain=True)
    results = fit(proteins(b2), together=True, **options)
    found = results[0].series["interaction_coefficient"]
    assert abs(found["b2_relative"] - b2) < 2 * found["b2_relative_error"] < abs(b2)
    assert abs(found["tau"] - 1 / (4 * (1 - b2))) < 2 * found["tau_error"]
    assert ("beyond Baxter's theory" in " ".join(str(results).split())) == is_beyond


@pytest.mark.sweep
@pytest.mark.parametrize("each", [EACH, {}])
@pytest.mark.parametrize("b2", [-4.0, 1.0])
def test_no_volume_fraction_or_tau_is_claimed(each, b2):
    results = fit(proteins(b2, noise=0.01), together=True, each=each)
    found, text = results[0].stickiness, str(results)
    assert (found["verdict"], found["cause"]) == ("undecidable", "too_dilute")
    assert found["tau_py"] == [None, None] and "tau_py" not in text
    assert all(result.state["is_dilute"] for result in results) and "not determined" in text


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
