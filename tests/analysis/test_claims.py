"""What one curve may claim, and what the report advises when its fit is poor."""

import re

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.reports.text import report_text
from tests import quadrature
from tests.curves import EXAMPLES, kernel, reference
from tests.dilutions import noisy_file
from tests.samples import CHARGED, STICKY, sample_file, warned, write
from tests.sweeps import first_quick

Q = np.geomspace(0.003, 0.25, 60)
HARD = STICKY | dict(adhesion=0, polydispersity=0.1)
NO_RIVALS = dict(distribution=0, core_ratio=1, upturn_scale=0, chains_scale=0)


@pytest.fixture
def noisy(tmp_path):
    return lambda exact, q=Q, noise=0.02: noisy_file(tmp_path / "a.csv", q, exact, 1, noise)


def spheres(**values):
    return lambda q: kernel("shs_msa_sphere", q.ravel(), **values).reshape(q.shape) + 0.05


def advised(result, option):
    return re.search(rf"{option} ([\d.]*\d%?)", " ".join(result.warnings))[1]


@pytest.mark.sweep
@pytest.mark.parametrize("core_ratio, chains", [(1.3, 0), (1.4, 0), (1, 0.5)])
def test_a_rival_too_odd_to_report_still_stops_a_detection(core_ratio, chains, noisy):
    exact = spheres(**HARD, core_ratio=core_ratio)(Q)
    result = fit(noisy(exact + chains * exact.max() / (1 + (150 * Q) ** 2)))
    assert result.stickiness["verdict"] == "not detected"


def test_a_detection_from_one_curve_says_so_first(noisy):
    result = fit(noisy(spheres(**STICKY)(Q)), fix=NO_RIVALS)
    top = " ".join(report_text(result).split("\n\n")[:2])
    assert result.stickiness["basis"] == "one curve" and top.startswith("Stickiness: detected")
    assert (
        "homogeneous spheres of one kind" in top and "1. To be sure, measure two dilutions" in top
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sweep
def test_sparse_smeared_hard_spheres_are_not_sticky(seed, tmp_path):
    q = np.geomspace(0.005, 0.3, 50)
    exact = quadrature.pinhole(spheres(**HARD), q, 0.1 * q)
    table = np.c_[q, np.random.default_rng(seed).normal(exact, 0.01 * exact), 0.01 * exact, 0.1 * q]
    result = fit(write(tmp_path / "a.csv", table, "q (1/A),I,dI,dq"))
    assert result.stickiness["verdict"] == "not detected" and result.added == []


@pytest.mark.sweep
@pytest.mark.parametrize("plain", [True, False])
@pytest.mark.parametrize("option, size", [("--dq", 10), ("--slit-length", 0.04)])
def test_a_missing_resolution_is_named(option, size, plain, noisy):
    if option == "--dq":
        exact = quadrature.pinhole(spheres(**HARD), Q, size / 100 * Q)
    else:
        exact = quadrature.slit(spheres(**HARD), Q, size)
    result = fit(noisy(exact, noise=0.005), plain=plain)
    assert float(advised(result, option).rstrip("%")) == pytest.approx(size, rel=0.12)
    assert plain or result.stickiness["verdict"] == "undecidable" and result.added == []
    assert not warned(result, "try_charged")
    size = advised(result, option)
    given = dict(dq=size) if option == "--dq" else dict(slit_length=float(size))
    mended = fit(result.file, plain=True, **given).chisq_reduced
    assert float(advised(result, "which gives reduced chi2")) == pytest.approx(mended, rel=0.1)


@pytest.mark.sweep
def test_no_resolution_is_advised_that_needs_a_glass():
    """Charged micelles at 2%, which a pinhole of 26% fits better at a volume fraction of 0.74."""
    result = fit(EXAMPLES / "1d_data/hSDS_D2O_2p0_percent.xml", plain=True)
    assert warned(result, "poor_fit") and not warned(result, "try_pinhole")


@pytest.mark.parametrize("factor, plain", first_quick([(100, True), (100, False), (0.7, False)]))
def test_a_scale_that_the_slds_hold_is_blamed_with_its_factor(factor, plain, noisy):
    result = fit(noisy(factor * spheres(**STICKY)(Q)), fix=dict(sld=1, sld_solvent=6), plain=plain)
    assert float(advised(result, "data are")) == pytest.approx(factor, rel=0.05)
    assert warned(result, "try_scale") and warned(result, "try_scale", "1/m") == (factor == 100)
    assert plain or result.stickiness["verdict"] == "undecidable"


@pytest.mark.sweep
def test_a_glass_is_not_called_sticky(tmp_path):
    result = fit(sample_file(tmp_path / "a.csv", STICKY | dict(volfraction=0.65)), fix=NO_RIVALS)
    assert result.stickiness["cause"] == "implausible" and warned(result, "implausible", "0.65")
    assert "attraction" not in report_text(result) + result.state["regime"]


@pytest.mark.sweep
@pytest.mark.parametrize("axes", [(36, 19), (14, 30), (30, 21)])
def test_a_dilute_protein_neither_repels_nor_sticks(axes, noisy):
    q = np.geomspace(0.01, 0.3, 100)
    exact = kernel("ellipsoid", q, radius_polar=axes[0], radius_equatorial=axes[1], scale=0.005)
    result = fit(noisy(exact + 1e-3, q, 0.01))
    assert not warned(result, "try_charged") and result.better_fit is None
    assert result.stickiness["verdict"] != "detected"


@pytest.mark.sweep
def test_a_shoulder_is_neither_long_chains_nor_faulty_points(noisy):
    """Aggregates 15 times the size, which chains of that length would fit."""
    q = np.geomspace(0.0002, 0.25, 100)
    path = noisy(spheres(**STICKY)(q) + 3e3 / (1 + (900 * q) ** 2) ** 1.3, q, 0.01)
    result = fit(path, fix=dict(distribution=0, core_ratio=1))
    assert "chain scattering" not in result.added and warned(result, "unphysical_rival")
    assert not warned(result, "stray_points")
    mended = fit(path, q_min=float(advised(result, "--q-min")), plain=True)
    assert not warned(mended, "poor_fit")
    assert mended.values["volfraction"] == pytest.approx(0.25, rel=0.1)


def test_spikes_are_still_faulty_points(noisy):
    spiked = spheres(**STICKY)(Q) * np.where(np.isin(np.arange(Q.size), [30, 31, 45]), 1.4, 1)
    assert warned(
        fit(noisy(spiked), plain=True), "stray_points", f"= {Q[30]:.4g}, {Q[31]:.4g}, {Q[45]:.4g}."
    )


@pytest.mark.sweep
@pytest.mark.parametrize(
    "model, name, truth",
    [("charged", "charged_msa_sphere", CHARGED), ("sphere", "shs_msa_sphere", HARD)],
)
def test_no_rival_shrinks_the_hard_core(model, name, truth, noisy):
    exact = reference(name, Q, **truth, core_ratio=1.35) + 0.05
    assert fit(noisy(exact, noise=0.003), model=model).values["core_ratio"] <= 1


@pytest.mark.sweep
def test_a_mixture_has_a_range_for_each_population(noisy):
    known = dict(sld_1=1, sld_2=3, sld_solvent=6, radius_1=30, radius_2=120)
    known |= dict(polydispersity_1=0.1, polydispersity_2=0.1)
    exact = reference("shs_msa_binary", Q, **known, adhesion_1=0.02, adhesion_2=0.4) + 0.05
    result = fit(noisy(exact), model="binary", fix=known | dict(upturn_scale=0, chains_scale=0))
    first, second = (result.stickiness[f"adhesion_{n}"] for n in (1, 2))
    assert first[0] <= 0.02 < first[1] < 0.2 < second[0] < 0.4 < second[1]
    top = report_text(result).split("\n\n")[0]
    assert re.search(r"adhesion_2\s+0\.", top) and "tau_py_1" in top and "adhesion 0" not in top
