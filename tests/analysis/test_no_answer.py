"""Data that do not show a fluid of particles get no numbers."""

from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.analysis.judging import HARD, STICKY, Q, assert_right, curve_file
from tests.dilutions import noisy_file
from tests.sweeps import first_quick


def coils():
    z = (80 * Q) ** 2
    return 2 * (np.expm1(-z) + z) / z**2


def crystal():
    """Spheres on a face-centred cubic lattice."""
    places = 3.4 / 60 * np.sqrt(np.array([3, 4, 8, 11, 12]) / 3)
    peaks = np.exp(-(((Q[:, None] / places - 1) / 0.04) ** 2)) @ [12, 5, 4, 4, 1]
    return replace(HARD, polydispersity=0.04).intensity(1e-3, Q) * (0.05 + peaks + (Q / 0.2) ** 2)


CURVES = {
    "blank": (lambda: np.ones(Q.size), "no_particles"),
    "chains": (coils, "no_model"),
    "power law": (lambda: 1e-6 * Q**-3.3, "no_particles"),
    "crystal": (crystal, "no_model"),
}


def assert_no_answer(result, code):
    assert result.summary is None and code in result.warning_codes
    assert result.stickiness["verdict"] == "undecidable"
    assert result.stickiness["tau_py"] == [None, None]


@pytest.mark.parametrize("name", first_quick(CURVES, 2))
def test_what_is_no_fluid_of_particles(tmp_path, name):
    curve, code = CURVES[name]
    assert_no_answer(fit(curve_file(tmp_path / "a.csv", curve())), code)


def test_data_beyond_the_guinier_range_need_a_curve_that_reaches_it(tmp_path):
    particles, q = replace(STICKY, polydispersity=0.06), np.linspace(7, 20, 80) / 60
    tail = noisy_file(tmp_path / "tail.csv", q, particles.intensity(0.25, q), 1, 0.01)
    assert_no_answer(fit(tail, model="sphere"), "no_size")
    whole = curve_file(tmp_path / "whole.csv", particles.intensity(0.25, Q))
    for result in fit([tail, whole], model="sphere", together=True, share=["volfraction"]):
        assert result.series["left_out"] == []
        assert_right(result, particles.truth(0.25))
