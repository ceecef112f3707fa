"""Several files in one fit, and the slips that users make in handing them over."""

from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import Fluid, fit, sphere_amplitude
from shs_msa_plugin.reference.size_grids import size_grid
from tests.analysis.judging import HARD, STICKY, Q, assert_right, curve_file, holds, width
from tests.samples import own, warned, write
from tests.sweeps import first_quick

ETAS = 0.03, 0.15, 0.3


def files(folder, particles=(STICKY,) * 3, etas=ETAS, scales=None):
    """Their names say nothing of their order."""
    rows = zip(particles, etas, scales or [1] * len(etas), strict=True)
    return [
        curve_file(folder / f"{chr(ord('a') + n)}.csv", scale * each.intensity(eta, Q), n)
        for n, (each, eta, scale) in enumerate(rows)
    ]


def together(paths, model="sphere", **options):
    return fit(paths, together=True, model=model, **options)


def assert_all_right(results, particles=(STICKY,) * 3, etas=ETAS):
    for result, each, eta in zip(results, particles, etas, strict=True):
        assert_right(result, each.truth(eta))


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    return files(tmp_path_factory.mktemp("series"), scales=[1.06, 1, 0.95])


@pytest.fixture(scope="module")
def usual(paths):
    return together(paths)


def test_a_dilution_series_has_one_tau_and_is_sharper_than_one_curve(paths, usual):
    assert_all_right(usual)
    assert len(set(own(usual, "adhesion"))) == 1 and usual[0].added == usual[0].warnings == []
    assert usual[0].stickiness["basis"] == "dilution series"
    assert width(usual[2], "adhesion") < width(fit(paths[2], model="sphere"), "adhesion")


def test_the_order_of_the_files_changes_nothing(paths, usual):
    results = together([paths[n] for n in (2, 0, 1)])
    assert [r.summary for r in results] == [usual[n].summary for n in (2, 0, 1)]
    assert [r.series["position"] for r in results] == [0, 1, 2]


@pytest.mark.sweep
def test_imperfect_hard_particles_are_not_called_sticky(tmp_path):
    particles = [replace(HARD, second=(0.015, 2.8), blur=0.06)] * 3
    results = together(files(tmp_path, particles), "best")
    assert results[0].added == ["a few larger particles"]
    assert_all_right(results, particles)


def test_concentrations_tie_the_volume_fractions(paths, usual):
    results = together([paths[n] for n in (1, 2, 0)], each={"concentration": [5, 10, 1]})
    assert_all_right(results, etas=[0.15, 0.3, 0.03])
    etas = np.array(own(results, "volfraction"))
    assert etas / etas[2] == pytest.approx([5, 10, 1])
    assert width(results[2], "volfraction") < width(usual[0], "volfraction")


def test_concentrations_in_the_wrong_order_are_an_error(paths):
    with pytest.raises(ValueError, match="order of their concentrations") as caught:
        together(paths, each={"concentration": [1, 10, 5]})
    assert [path.name in str(caught.value) for path in paths] == [False, True, True]


def test_a_file_of_another_size_does_not_pass_for_a_wrong_order(tmp_path):
    paths = files(tmp_path, [STICKY, replace(STICKY, radius=72), STICKY])
    assert together(paths, each={"concentration": [1, 5, 10]})[0].series["left_out"] == [1]


def test_files_that_were_divided_by_their_concentrations(tmp_path):
    results = together(files(tmp_path, scales=[10, 2, 1]))
    assert_all_right(results)
    assert warned(results[0], "per_concentration")


def test_unlike_scales_where_the_user_says_that_they_are_one(tmp_path):
    results = together(files(tmp_path, scales=[1, 0.7, 1]), share=["scale"])
    assert results[0].added == ["a scale for each file"] and warned(results[0], "try_each_scale")
    assert_all_right(results)


@pytest.mark.parametrize("count", first_quick([3, 8]))
def test_a_temperature_series_has_a_verdict_for_each_file(tmp_path, count):
    adhesions = [0.0, *np.linspace(0.5, 0.25, count - 1)]
    particles, etas = [replace(HARD, adhesion=a) for a in adhesions], [0.25] * count
    each = {"adhesion": None, "T": list(range(count))}
    results = together(files(tmp_path, particles, etas), share=["volfraction"], each=each)
    assert_all_right(results, particles, etas)
    assert [result.labels["T"] for result in results] == each["T"]
    assert len(set(own(results, "volfraction"))) == 1
    assert own(results, "adhesion") == pytest.approx(adhesions, abs=0.02)


def test_values_for_each_file_follow_their_files(paths):
    etas = [0.3, 0.03, 0.15]
    results = together([paths[n] for n in (2, 0, 1)], each={"volfraction": etas})
    assert own(results, "volfraction") == etas and not any(own(results, "volfraction", "free"))
    assert_all_right(results, etas=etas)


@pytest.mark.parametrize("model", first_quick(["core_shell", "best"]))
def test_a_contrast_series(tmp_path, model):
    cores, solvents, paths = [6.3, -0.56, 6.3], [-0.4, 6.6, 6.6], []
    sizes, counts = size_grid("schulz", 0.15, 50)
    state = dict(volfraction=0.2, adhesion=0.3, closure="percus_yevick")
    fluid = Fluid.from_histogram(radii=45 * sizes + 15, counts=counts, **state)
    for n, (core, solvent) in enumerate(zip(cores, solvents, strict=True)):
        amplitude = sphere_amplitude(Q[:, None], fluid.radii, -0.3 - solvent)
        amplitude += sphere_amplitude(Q[:, None], fluid.radii - 15, core + 0.3)
        paths.append(curve_file(tmp_path / f"{n}.csv", fluid.intensity(Q, amplitude), n))
    each, fix = dict(sld_core=cores, sld_solvent=solvents), dict(sld_shell=-0.3)
    results = together(paths, model, each=each, fix=fix, share=["volfraction"])
    assert own(results, "sld_core") == cores and results[0].series["left_out"] == []
    for result in results:
        assert_right(result, state | dict(hard_radius=60))
        assert holds(result.parameters["thickness"], 15)


def test_a_blank_and_a_duplicate_are_named_and_change_nothing(tmp_path, paths, usual):
    blank = curve_file(tmp_path / "water.csv", np.full(Q.size, 0.05))
    again = write(tmp_path / "again.csv", np.loadtxt(paths[1], delimiter=",", skiprows=1))
    results = together([blank, *paths, again])
    assert results[0].summary is None and results[0].series["left_out"] == [0, 4]
    assert warned(results[1], "blank", "water.csv") and warned(results[1], "duplicate", "again.csv")
    assert [result.summary for result in results[1:4]] == [result.summary for result in usual]


@pytest.mark.parametrize(
    "radius, etas",
    first_quick(
        [
            (72, [0.03, 0.2, 0.15, 0.3]),
            (45, [0.03, 0.3, 0.15]),
            (90, [0.06, 0.15, 0.03, 0.1, 0.2, 0.25, 0.3]),
        ]
    ),
)
def test_a_file_of_another_size_is_left_out_and_fitted_alone(tmp_path, radius, etas):
    particles = [STICKY, replace(STICKY, radius=radius), *[STICKY] * (len(etas) - 2)]
    results = together(files(tmp_path, particles, etas), "best")
    assert results[0].series["left_out"] == [1] and warned(results[0], "left_out", "b.csv")
    assert_all_right(results, particles, etas)


@pytest.mark.parametrize("odd, rest", first_quick([(HARD, STICKY), (STICKY, HARD)]))
def test_a_file_of_another_tau_is_named(tmp_path, odd, rest):
    particles, etas = [rest, odd, rest, rest], [0.08, 0.22, 0.15, 0.3]
    results = together(files(tmp_path, particles, etas), "best")
    assert warned(results[0], "other_tau", "b.csv")
    assert_all_right(results, particles, etas)


def test_files_without_errors(tmp_path, paths):
    tables = {path.name: np.loadtxt(path, delimiter=",", skiprows=1)[:, :2] for path in paths}
    assert_all_right(together([write(tmp_path / n, t, "q (1/A),I") for n, t in tables.items()]))


@pytest.mark.sweep
def test_twelve_files(tmp_path):
    etas = np.random.default_rng(0).permutation(np.linspace(0.03, 0.33, 12))
    results = together(files(tmp_path, [STICKY] * 12, etas))
    assert_all_right(results, [STICKY] * 12, etas)
    assert results[0].series["left_out"] == results[0].added == []
