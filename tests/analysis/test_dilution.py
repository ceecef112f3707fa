"""The verdict of a dilution series, and whether its files agree."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.analysis.dilution import CORRECTED, why_no_correction, why_too_alike
from shs_msa_plugin.analysis.options import FitOptions
from tests.curves import DATA, kernel, wide_grid
from tests.dilutions import Sample, dilution_files, noisy_file
from tests.samples import warned, write
from tests.sweeps import first_quick

ETAS = [0.03, 0.15, 0.3]
STICKY = Sample(adhesion=0.35)
IMPERFECT = [
    dict(larger=(0.012, 2.8), polydispersity=0.22),
    dict(axial_ratio=1.45),
    dict(spread=0.3),
    dict(layer=(0.12, 0.6)),
    dict(resolution=0.08, blur=0.1),
]


def volfractions(results):
    return [result.values["volfraction"] for result in results]


def cases(imperfections):
    """With a scale for each file, and with one for all."""
    return first_quick([(kind, share) for share in ([], ["scale"]) for kind in imperfections])


@pytest.mark.parametrize("imperfection, share", cases(IMPERFECT), ids=str)
def test_imperfect_hard_particles_are_not_sticky(imperfection, share, tmp_path):
    paths = dilution_files(tmp_path, Sample(**imperfection), points=100)
    results = fit(paths, together=True, share=share)
    found = results[0].stickiness
    assert (found["verdict"], found["basis"]) == ("not detected", "dilution series")
    # on its own scale, a dilute file has only its weak S(q) to tell its volume fraction by
    expected = pytest.approx(ETAS, rel=0.08, abs=0 if share else 0.015)
    assert found["adhesion"][0] == 0 and volfractions(results) == expected


@pytest.mark.parametrize("imperfection, share", cases(IMPERFECT[::-1]), ids=str)
def test_imperfect_sticky_particles_are(imperfection, share, tmp_path):
    paths = dilution_files(tmp_path, replace(STICKY, **imperfection))
    results = fit(paths, together=True, share=share)
    low, high = results[0].stickiness["adhesion"]
    assert results[0].stickiness["verdict"] == "detected" and 0.29 < low < 0.35 < high
    assert high < 0.42 if share else abs(results[0].values["adhesion"] - 0.35) < 0.04
    entry = results[-1].parameters["volfraction"]
    leeway = re.search(r"uncertain by (\d+)%", results[0].stickiness["reason"])
    stated = int(leeway[1]) / 100 * entry["value"] if leeway else 3 * entry["error"]
    assert abs(entry["value"] - 0.3) < stated < 0.1


@pytest.mark.sweep
def test_the_correction_is_the_blur_and_is_said(tmp_path):
    """With the true sizes held, C is the square of the blur's Gaussian."""
    paths = dilution_files(tmp_path, Sample(adhesion=0.35, polydispersity=0.05, blur=0.1))
    known = dict(radius=60, polydispersity=0.05, sld=1, sld_solvent=6, background=0.05)
    results = fit(paths, together=True, fix=known, out=tmp_path)
    q, *_, correction = np.loadtxt(tmp_path / "c2-curve.txt").T
    low = q < 3.5 / 60
    misses = correction[low] / np.mean(correction[q < 1 / 60]) - np.exp(-((6 * q[low]) ** 2))
    assert np.sqrt(np.mean(misses**2)) < 0.025  # the noise is 0.02, and the blur up to 0.12
    assert results[0].added[0] == CORRECTED and warned(results[0], "not_spheres")
    assert warned(results[0], "not_spheres", f"{correction.min() - 1:.0%}")
    assert correction.min() - 1 == pytest.approx(np.exp(-(1.2**2)) - 1, abs=0.1)


@pytest.mark.sweep
def test_an_upturn_is_not_blamed_on_the_particles(tmp_path):
    q = np.geomspace(0.0025, 0.2, 80)
    curves = [STICKY.intensity(eta, q) + eta * 3e-5 * q**-3 + 0.05 for eta in ETAS]
    paths = [noisy_file(tmp_path / f"{n}.csv", q, exact, n) for n, exact in enumerate(curves)]
    for options in ({}, dict(add="upturn")):
        results = fit(paths, together=True, **options)
        assert results[0].added == ([] if options else ["a low-q upturn"])
        assert results[0].values["adhesion"] == pytest.approx(0.35, abs=0.01)
        heights = [result.parameters["upturn_scale"]["value"] for result in results]
        assert heights[2] / heights[0] == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("share", first_quick([[], ["scale"]]))
@pytest.mark.parametrize("adhesion", first_quick([0.3, 0]))
def test_simulated_series(adhesion, share, tmp_path):
    paths, etas = [], []
    for run in sorted(DATA.glob(f"simulated_series/*adhesion{adhesion}.txt")):
        etas.append(float(run.name.split("_")[1][3:]))
        k, structure, error = np.loadtxt(run).T
        form = kernel("sphere", k / 100, radius=50, scale=etas[-1], **wide_grid(0.15))
        paths.append(write(tmp_path / run.name, np.c_[k / 100, form * structure, form * error]))
    results = fit(paths, together=True, share=share)
    assert results[0].stickiness["verdict"] == ("detected" if adhesion else "not detected")
    assert results[0].values["adhesion"] == pytest.approx(adhesion, rel=0.05, abs=0.01)
    assert volfractions(results) == pytest.approx(etas, rel=0.04, abs=0 if share else 0.01)


@pytest.mark.parametrize(
    "etas, each, why_not",
    [
        (ETAS, {}, None),
        ([0.1, 0.2, 0.3], {"sld": [1, 1, 1], "scale": None, "T": [1, 2, 3]}, None),
        ([0.03, 0.3], {}, "fewer than three"),
        ([0.03, 0.29, 0.3, 0.031], {}, "fewer than three"),
        ([0.2, 0.25, 0.3], {}, "less than a factor"),
        (ETAS, {"sld_solvent": [6, 6, 3]}, "differ in contrast"),
        (ETAS, {"adhesion": None}, "differ in adhesion"),
    ],
)
def test_what_counts_as_a_dilution_series(etas, each, why_not):
    parameters = FitOptions(together=True, each=each).parameters(len(etas))
    data = dict(curves=etas, points=100 * len(etas), dof=90 * len(etas), has_sesans=False)
    unfitted = SimpleNamespace(
        **vars(parameters) | data, parameters=parameters, role=parameters.role
    )
    found = why_no_correction(unfitted) or why_too_alike(etas)
    assert found is None if why_not is None else why_not in found


@pytest.mark.sweep
@pytest.mark.parametrize(
    "others", [[dict(radius=66)], [dict(polydispersity=0.28), dict(radius=30)]]
)
def test_another_sample_is_left_out_and_named(others, tmp_path):
    etas = [*ETAS, 0.2][: 2 + len(others)]
    strangers = [
        dilution_files(tmp_path, replace(STICKY, **other), [0.15], name=f"odd{n}")[0]
        for n, other in enumerate(others)
    ]
    paths = [*strangers, *dilution_files(tmp_path, STICKY, etas)]
    results = fit(paths, together=True, plain=True, share="scale")
    odd, rest = results[: len(others)], results[len(others) :]
    assert results[0].series["left_out"] == list(range(len(others)))
    assert all(warned(result, "left_out", "odd00.csv") for result in results)
    assert volfractions(rest) == pytest.approx(etas, rel=0.03)
    assert rest[0].values["radius"] == pytest.approx(60, rel=0.005)
    assert odd[-1].values["radius"] == pytest.approx(others[-1]["radius"], rel=0.02)


@pytest.mark.sweep
def test_a_chi2_that_is_not_the_reported_one_says_which_fit_has_it(tmp_path):
    """The two files that are left are too few for a correction, though it chose them."""
    paths = dilution_files(tmp_path, Sample(blur=0.1))
    paths[0] = dilution_files(tmp_path, Sample(blur=0.1, radius=75), name="odd")[0]
    last = fit(paths, together=True)[-1]
    assert last.series["left_out"] == [0] and CORRECTED not in last.added
    assert warned(last, "left_out", "odd0.csv", CORRECTED)


@pytest.mark.parametrize("odd", [2, 1])
@pytest.mark.sweep
def test_the_file_with_another_tau_is_named(odd, tmp_path):
    paths = dilution_files(tmp_path, STICKY, [0.08, 0.18, 0.3])
    paths[odd] = dilution_files(tmp_path, Sample(adhesion=0.15), [0.08, 0.18, 0.3], name="odd")[odd]
    results = fit(paths, together=True)
    found = results[0].stickiness
    assert found["verdict"] == "undecidable" and f"odd{odd}.csv (0.1" in found["reason"]
    assert found["cause"] == "other_tau" and not warned(results[0], "not_spheres")
    expected = [0.15 if n == odd else 0.35 for n in range(3)]
    assert [result.values["adhesion"] for result in results] == pytest.approx(expected, abs=0.02)


@pytest.mark.sweep
def test_a_correction_never_has_more_parameters_than_there_are_points(tmp_path):
    paths = dilution_files(tmp_path, Sample(blur=0.15), [0.005, 0.03], 10)
    results = fit(paths, together=True)
    assert results[0].series["why_no_dilution_series"] == "it has too few points"
    assert CORRECTED not in results[0].added and all(r.chisq_reduced > 0 for r in results)
