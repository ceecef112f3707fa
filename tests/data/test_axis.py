import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import fit, load_data
from shs_msa_plugin.reports.summary import report_line
from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known, noted, text
from tests.samples import STICKY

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
        ("# x-axis: 2theta\n# x unit: rad\n# Energy = 8.05092 keV", ANGLE, {}),
        ("_WL1 = 1.54 A\nScanAxis = 2-Theta (deg)\nx y e", DEGREES, {}),
        ("# Unit: 2th_deg\n# Wavelength: 1.54e-10", DEGREES, {}),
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
        ("# a 2theta scan from 0.05", "speaks of 2theta"),
        ("# x axis: pixel", "detector pixel"),
        ("q S(q) deltaS(q)", "is a structure factor"),
        ("r P(r) error", "such as P.r."),
        ("q log(I) err", "a function of I"),
        ("q I*q^2 err", "a function of I"),
        ("Qz R(Qz) dR", "a reflectivity"),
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


@pytest.mark.parametrize("factor", [1, 4, 10])
def test_an_assumed_unit_is_said_beside_the_size_whatever_the_range_of_q(factor, tmp_path):
    path = tmp_path / "a.dat"
    path.write_text(text("", factor * Q, INTENSITY, ERROR))
    with pytest.warns(UserWarning, match="no unit of q.*1/nm"):
        load_data(path)
    held = {name: value for name, value in STICKY.items() if name != "radius"}
    result = fit(path, fix=held, plain=True)
    assert result.warning_codes.count("q_unit") == 1
    assert "Lengths are in A (if q is in 1/A, as was assumed)" in str(result)
    assert "1/A, as was assumed" in report_line(result)
    stated = fit(path, fix=held, plain=True, q_unit="1/A")
    assert "q_unit" not in stated.warning_codes and "was assumed" not in str(stated)


@pytest.mark.parametrize(
    "header, factor",
    [
        ("q(1/A) I dI", 1),
        ("The 6 columns are | Q | I | dI |", 1),
        ("%File\nType=SANSDIso\nContentX=Q\n%Counts", 0.1),
        ("# L q*nm  I_  stddev\n#\n# Concentration: 0.0\n# Code:", 0.1),
        ("# X_UNIT = nm^-1", 0.1),
        ("; Units: 1/nm", 0.1),
        ("# q[nm-1]\nQ_a R_a S_a", 0.1),
    ],
)
def test_a_unit_that_is_stated_or_fixed_is_not_doubted(header, factor, opened):
    measurement = opened(text(header, 10 * Q, INTENSITY, ERROR))
    assert_allclose(measurement.x, 10 * Q * factor, rtol=1e-6)
    assert measurement.notes == [] and not measurement.is_q_unit_assumed


def test_rigakus_third_column_is_the_attenuator(opened):
    header = '*RAS_DATA_START\n*HW_XG_WAVE_LENGTH_ALPHA1 "0.154"\n*HW_XG_WAVE_LENGTH_UNIT "nm"\n'
    header += '*MEAS_SCAN_AXIS_X "TwoThetaTheta"\n*MEAS_SCAN_UNIT_X "deg"'
    attenuator = np.where(Q < 0.01, 10, 1)
    measurement = opened(text(header, DEGREES, INTENSITY / attenuator, attenuator))
    assert_allclose(np.c_[measurement.x, measurement.y], np.c_[Q, INTENSITY], rtol=1e-6)
    assert not measurement.has_errors


def test_a_wavelength_that_is_not_used_is_mentioned(opened):
    assert noted(opened(text("", Q, INTENSITY, ERROR), wavelength=1.54), "was not used")


def test_a_matrix_of_counts_is_an_image(opened):
    with pytest.raises(ValueError, match="2D"):
        opened(text("", *np.random.default_rng(0).poisson(50, (64, 64))))


def test_a_remark_on_q_is_no_header_of_two_columns(opened):
    measurement = opened(text("# q in 1/nm", 10 * Q, INTENSITY))
    assert_allclose(np.c_[measurement.x, measurement.y], np.c_[Q, INTENSITY], rtol=1e-6)
