"""Slips in a series, and input that no fit can use."""

import shutil

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.dilutions import Sample, noisy, noisy_file
from tests.samples import own, warned
from tests.sweeps import first_quick

Q = np.geomspace(0.0025, 0.2, 40)
STICKY, ETAS = Sample(adhesion=0.3), (0.03, 0.15, 0.3)
NO_RIVALS = dict(distribution=0, core_ratio=1, upturn_scale=0, chains_scale=0)
SIZES = dict(radius=60, polydispersity=0.15)
QUICK = dict(together=True, plain=True)


def files(folder, names="abc", etas=ETAS, sample=STICKY, is_divided=False):
    return [
        noisy_file(
            folder / f"{name}.dat", Q, (sample.intensity(eta, Q) + 0.05) / eta**is_divided, n
        )
        for n, (name, eta) in enumerate(zip(names, etas, strict=True))
    ]


@pytest.mark.parametrize(
    "etas, sample, is_divided",
    first_quick(
        [
            ((0.001, 0.005, 0.01), Sample(), False),
            (ETAS, STICKY, True),
            (ETAS, STICKY, False),
            ((0.001, 0.005, 0.01), Sample(axial_ratio=1.8), False),
            (ETAS, Sample(adhesion=0.3, blur=0.1), True),
        ]
    ),
    ids=str,
)
def test_files_out_of_the_order_of_their_concentrations(etas, sample, is_divided, tmp_path):
    a, b, c = files(tmp_path, "abc", etas, sample, is_divided)
    each = {"concentration": [1, 5, 10]}
    with pytest.raises(ValueError, match="order") as error:
        fit([a, c, b], each=each, **QUICK)
    assert [name in str(error.value) for name in ("a.dat", "b.dat", "c.dat")] == [False, True, True]
    assert len(fit([a, b, c], each=each, **QUICK)) == 3


def scaled(etas, scales):
    pairs = enumerate(zip(etas, scales, strict=True))
    return [noisy(Q, scale * STICKY.intensity(eta, Q), n) for n, (eta, scale) in pairs]


def test_uneven_scales_do_not_hide_a_wrong_order():
    curves = scaled([0.01, 0.005, 0.001], [0.8, 1, 1.2])
    with pytest.raises(ValueError, match="order"):
        fit(curves, each={"concentration": [1, 5, 10]}, fix=SIZES, **QUICK)


@pytest.mark.parametrize("etas, each", [(ETAS, {}), ((0.001, 0.005, 0.01), {"scale": None})])
def test_odd_scales_are_no_slip_if_the_structure_or_the_user_says_so(etas, each):
    curves = scaled(etas, [1, 2, 0.5])
    results = fit(curves, each={"concentration": [1, 5, 10]} | each, fix=SIZES, **QUICK)
    assert np.divide(own(results, "scale"), own(results, "scale")[0]) == pytest.approx(
        [1, 2, 0.5], rel=0.03
    )


def test_names_that_a_wildcard_sorts_out_of_order(tmp_path, command):
    files(tmp_path, ["c10", "c50", "c100"])
    status, _, errors = command("fit", tmp_path / "c*.dat", "--each=concentration=10,50,100")
    assert status == 1 and "c100.dat is given 50" in errors and errors.count("\n") == 1


@pytest.mark.parametrize(
    "options", first_quick([(QUICK | dict(fix=SIZES),), (dict(together=True),)]), ids=str
)
def test_the_order_of_the_files_changes_no_answer(options):
    sample = Sample(adhesion=0.3, blur=0.1)
    curves = [noisy(Q, sample.intensity(eta / 10, Q) + 0.005, n) for n, eta in enumerate(ETAS)]
    one, other = (
        fit([curves[n] for n in order], each={"concentration": [ETAS[n] for n in order]}, **options)
        for order in ([0, 1, 2], [2, 0, 1])
    )
    for ours, theirs in zip(one, [*other[1:], other[0]], strict=True):
        assert (ours.parameters, ours.stickiness) == (theirs.parameters, theirs.stickiness)
    first, second = (results[0].series["interaction_coefficient"] for results in (one, other))
    assert second["concentration"] == [0.3, 0.03, 0.15] and first["value"] == second["value"]
    assert second["inverse_s0"] == [first["inverse_s0"][n] for n in (2, 0, 1)]


BLANKS = {
    "flat": 0.05 + 0 * Q,
    "with an upturn": 0.05 + 1e-7 * Q**-3.4,
    "over-subtracted": -STICKY.intensity(0.03, Q),
}


@pytest.mark.parametrize("kind, place", first_quick(zip(BLANKS, (0, 3, 1), strict=True)))
def test_a_blank_is_named_and_left_out(kind, place, tmp_path):
    paths = files(tmp_path)
    errors = 0.02 * np.abs(BLANKS[kind])
    blank = np.c_[Q, np.random.default_rng(9).normal(BLANKS[kind], errors), errors]
    np.savetxt(tmp_path / "water.dat", blank)
    options = dict(together=True, fix=SIZES | NO_RIVALS | dict(multiple_scattering=0))
    results = fit([*paths[:place], tmp_path / "water.dat", *paths[place:]], **options)
    assert all(warned(result, "blank", "water.dat") for result in results)
    assert results[0].series["left_out"] == [place]
    assert results.pop(place).stickiness["cause"] == "no_particles"
    assert [r.parameters for r in results] == [r.parameters for r in fit(paths, **options)]
    with pytest.raises(ValueError, match="water.dat shows no particles"):
        fit([paths[0], tmp_path / "water.dat"], **options)


def test_a_weak_curve_is_no_blank():
    weak = noisy(Q, STICKY.intensity(5e-5, Q) + 0.05, 0, noise=0.2)
    curves = [weak, *(noisy(Q, STICKY.intensity(eta, Q) + 0.05, 1) for eta in ETAS[1:])]
    assert fit(curves, fix=SIZES, **QUICK)[0].series["left_out"] == []


def test_a_file_given_twice(tmp_path):
    a, b, _ = files(tmp_path)
    q, y, dy = np.loadtxt(a, delimiter=",", skiprows=1).T
    known = dict(radius=60, polydispersity=0.15, multiple_scattering=0)
    twice = fit([b, a, b], together=True, fix=known | NO_RIVALS)[0]
    assert warned(twice, "duplicate", "b.dat") and twice.stickiness["cause"] == "measurement"
    for copy, name in (
        (shutil.copy(a, tmp_path / "x.dat"), "x.dat"),
        ((q, 3 * y, 3 * dy), "curve"),
    ):
        assert warned(fit([a, copy], fix=known, **QUICK)[0], "duplicate", "a.dat", name)
    assert not warned(fit([a, b], fix=known, **QUICK)[0], "duplicate")


def test_a_negative_curve_has_no_sizes():
    q, y, dy = noisy(Q, STICKY.intensity(0.1, Q), 0)
    with pytest.raises(ValueError, match="no sizes to find"):
        fit((q, -y, dy), sizes="free")


@pytest.mark.parametrize("error", [1e-300, 1e-40])
def test_an_error_that_no_measurement_has(error):
    q, y, dy = noisy(Q, STICKY.intensity(0.1, Q), 0)
    known = dict(fix=dict(radius=60, polydispersity=0.15), plain=True)
    result = fit((q, y, np.where(q == q[7], error, dy)), **known)
    assert result.data["points"] == Q.size - 1 and warned(result, "reading", "dI")
    assert result.chisq_reduced < 1.3
    with pytest.raises(ValueError, match="dI too small"):
        fit((q, y, error + 0 * q), **known)
