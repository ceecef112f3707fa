"""The smeared curve of a fit, against direct quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson
from scipy.special import j0

from shs_msa_plugin import fit
from shs_msa_plugin.instrument.smearing import hankel
from shs_msa_plugin.reports.sasview import sasview_differences
from tests import quadrature
from tests.curves import kernel
from tests.samples import STICKY, write
from tests.sweeps import first_quick

CONTRAST = dict(sld=1, sld_solvent=6)
SPARSE, USANS = np.geomspace(0.003, 0.3, 30), np.geomspace(5e-5, 3e-3, 40)


def spheres(**values):
    return lambda q: kernel("shs_msa_sphere", q.ravel(), **values).reshape(q.shape)


def merged(intensity):
    low, high = np.geomspace(1e-4, 4e-3, 25), np.linspace(0.003, 0.05, 40)
    seen = np.r_[
        quadrature.slit(intensity, low, 0.117), quadrature.pinhole(intensity, high, high / 20)
    ]
    return np.r_[low, high], seen, {"dq": np.r_[0 * low - 0.117, high / 20]}


def pinhole(q, dq):
    return lambda intensity: (q, quadrature.pinhole(intensity, q, dq + 0 * q), {"dq": dq + 0 * q})


def slit(q, length):
    return lambda intensity: (q, quadrature.slit(intensity, q, length), {"dq": 0 * q - length})


def wide_slit(intensity):
    q = SPARSE[::2]
    seen = quadrature.wide_slit(intensity, q, 0.1, 0.005)
    return q, seen, {"dQl": 0 * q + 0.1, "dQw": 0 * q + 0.005}


INSTRUMENTS = {
    "pinhole": (100, pinhole(SPARSE, 0.1 * SPARSE)),
    "pinhole that reaches q = 0": (200, pinhole(SPARSE, 0.004)),
    "sharp pinhole, some rows with none": (300, pinhole(SPARSE, 0.004 * SPARSE * (SPARSE < 0.1))),
    "USANS": (5000, slit(USANS, 0.117)),
    "short slit": (100, slit(SPARSE, 0.01)),
    "wide slit": (60, wide_slit),
    "merged": (1000, merged),
}


@pytest.mark.parametrize("width, volfraction", [(0, 0.5), (0.02, 0.05), (0.1, 0.3), (0.4, 0.3)])
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_every_point_is_within_a_thousandth(instrument, width, volfraction, tmp_path):
    radius, seen_by = INSTRUMENTS[instrument]
    truth = dict(radius=radius, polydispersity=width, volfraction=volfraction, adhesion=0.2)
    q, exact, more = seen_by(spheres(**truth))
    table = np.column_stack([q, exact, 0.01 * exact, *more.values()])
    path = write(tmp_path / "a.csv", table, ",".join(["q (1/A),I,dI", *more]))
    curve = fit(path, fix=truth | CONTRAST | dict(background=0, closure=0), plain=True).curve
    assert_allclose(curve["fit"], curve["intensity"], rtol=1e-3)


@pytest.mark.parametrize("width", first_quick([0.03, 0.1]))
@pytest.mark.parametrize("instrument", ["pinhole", "USANS"])
def test_sparse_data_give_the_true_sizes_and_sasview_does_not(instrument, width, tmp_path):
    radius, seen_by = INSTRUMENTS[instrument]
    q, exact, more = seen_by(
        spheres(radius=radius, polydispersity=width, volfraction=0.3, adhesion=0)
    )
    path = write(tmp_path / "a.csv", np.c_[q, exact, 0.01 * exact, more["dq"]], "q (1/A),I,dI,dq")
    result = fit(path, plain=True)
    assert result.values["radius"] == pytest.approx(radius, rel=2e-4)
    assert result.values["polydispersity"] == pytest.approx(width, rel=2e-3)
    assert "coarser grid" in sasview_differences(result)["smearing"]


def test_sasview_is_not_blamed_where_it_is_right(tmp_path):
    q = np.geomspace(0.003, 0.3, 800)
    exact = quadrature.pinhole(spheres(**STICKY), q, 0.1 * q, 41)
    table = np.c_[q, exact, 0.01 * exact + 0.01, 0.1 * q]
    path = write(tmp_path / "a.csv", table, "q (1/A),I,dI,dq")
    assert sasview_differences(fit(path, fix=STICKY | dict(closure=0), plain=True)) == {}


@pytest.mark.parametrize(
    "option, instrument", [("--dq=10%", "pinhole"), ("--slit-length=0.01", "short slit")]
)
def test_the_user_gives_the_resolution(option, instrument, tmp_path, command):
    q, exact, _ = INSTRUMENTS[instrument][1](spheres(**STICKY))
    path = write(tmp_path / "a.csv", np.c_[q, exact, 0.01 * exact])
    held = (f"--fix={name}={value}" for name, value in (STICKY | dict(closure=0)).items())
    output = command("fit", path, option, *held, "--plain", "--out", tmp_path)[1]
    assert_allclose(np.loadtxt(tmp_path / "a-curve.txt")[:, 3], exact, rtol=1e-3)
    assert "-sasview.xml" in output


def test_sesans_is_cut_at_the_acceptance_angle():
    """Particles this small scatter beyond it, and a long wavelength loses more of them."""
    lengths, wavelength = np.linspace(50, 2000, 40), np.linspace(3, 12, 40)
    intensity, way = spheres(radius=40), hankel(lengths, wavelength, 0.09)
    q = np.outer(
        np.minimum(2 * np.pi * np.sin(0.09) / wavelength, way.q[-1]), np.linspace(0, 1, 3001)
    )
    expected = simpson((j0(q * lengths[:, None]) - 1) * intensity(q) * q, x=q) / (2 * np.pi)
    assert_allclose(way.apply(intensity(way.q)), expected, rtol=1e-3)
