import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known, noted, text

ANGLE = 2 * np.arcsin(Q * 1.54 / (4 * np.pi))
DEGREES = np.degrees(ANGLE)


@pytest.mark.parametrize(
    "header, axis, options",
    [
        ("# Wavelength: 1.54e-10 m\n# 2th_deg I sigma", DEGREES, {}),
        ("# wavelength: 1.54e-10\n# 2th_rad I sigma", ANGLE, {}),
        ("lambda = 0.154 nm\n2θ (°)  Intensity  Error", DEGREES, {}),
        ("Wavelength [Angstrom] 1.54\ntwo_theta(mrad) I dI", 1e3 * ANGLE, {}),
        ("2theta I dI\nrad a.u. a.u.", ANGLE, dict(wavelength=1.54)),
        ("Wavelength: 1 A\ntth(deg) I dI", DEGREES, dict(wavelength=1.54)),
        ("a.chi\n2-Theta Angle (Degrees)\nIntensity\n60", DEGREES, dict(wavelength=1.54)),
        ("", ANGLE, dict(wavelength=1.54, columns="2theta_rad,I,dI")),
    ],
)
def test_angles_are_converted(header, axis, options, opened):
    measurement = opened(text(header, axis, INTENSITY, ERROR), **options)
    assert_is_known(measurement)
    assert measurement.notes == [] and measurement.origin.q_unit_source == "angle"


def test_the_resolution_of_an_angle_is_converted_too(opened):
    above, below = (2 * np.arcsin((Q + s * 1e-3 * DQ) * 1.54 / (4 * np.pi)) for s in (1, -1))
    content = text("", DEGREES, INTENSITY, ERROR, np.degrees(above - below) / 2e-3)
    assert_is_known(opened(content, wavelength=1.54, columns="2theta,I,dI,dq"), DQ)


@pytest.mark.parametrize(
    "header, message",
    [
        ("2th_deg I sigma", "--wavelength"),
        ("wavelength 0.154\n2th_deg I sigma", "--wavelength"),
        ("r_mm I sigma", "'r_mm' is a detector distance"),
        ("x(mm) I sigma", "detector distance"),
        ("Pixel Intensity Error", "detector pixel"),
        ("d(A) I dI", "lattice spacing"),
        ("q^2 I dI", "function of q"),
        ("theta I dI", "theta or 2theta"),
        ("chi_deg I sigma", "azimuth"),
    ],
)
def test_other_axes_are_refused_by_name(header, message, opened):
    with pytest.raises(ValueError, match=message):
        opened(text(header, DEGREES, INTENSITY, ERROR))


def test_the_user_may_vouch_for_an_axis(opened):
    assert_is_known(opened(text("r I dI", Q, INTENSITY, ERROR), columns="q,I,dI"))


def test_q_that_looks_like_per_nm_is_not_switched_but_warned_of(opened):
    measurement = opened(text("", 10 * Q, INTENSITY, ERROR))
    assert_allclose(measurement.x, 10 * Q, rtol=1e-6)
    assert noted(measurement, "1/nm likelier") and measurement.origin.q_unit_source == "assumed"
    assert opened(text("q(1/A) I dI", 10 * Q, INTENSITY, ERROR)).notes == []


def test_a_wavelength_that_is_not_used_is_mentioned(opened):
    assert noted(opened(text("", Q, INTENSITY, ERROR), wavelength=1.54), "was not used")


def test_a_matrix_of_counts_is_an_image(opened):
    with pytest.raises(ValueError, match="2D"):
        opened(text("", *np.random.default_rng(0).poisson(50, (64, 64))))


def test_a_remark_on_q_is_no_header_of_two_columns(opened):
    measurement = opened(text("# q in 1/nm", 10 * Q, INTENSITY))
    assert_allclose(np.c_[measurement.x, measurement.y], np.c_[Q, INTENSITY], rtol=1e-6)
