"""Steps between merged settings, ranges that are left out, and the beam stop."""

import re

import numpy as np
import pytest

from shs_msa_plugin import fit, load_data
from shs_msa_plugin.analysis import steps
from shs_msa_plugin.analysis.options import FitOptions
from shs_msa_plugin.analysis.steps import with_steps
from shs_msa_plugin.api.arguments import one_source
from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from shs_msa_plugin.fitting.chain import Step
from shs_msa_plugin.fitting.fit import Fit
from shs_msa_plugin.fitting.objective import FULL
from shs_msa_plugin.models.terms import STEPS
from tests.dilutions import Sample, noisy
from tests.samples import warned, write
from tests.sweeps import first_quick

Q = np.geomspace(0.0025, 0.2, 100)
JOIN = 0.0125


def stepped(size, seed=0, eta=0.22, q=Q, **particles):
    return noisy(q, (Sample(**particles).intensity(eta, q) + 0.05) * (1 + size * (q > JOIN)), seed)


def step_of(result):
    return [result.parameters[name]["value"] for name in ("step", "step_q")]


@pytest.mark.parametrize(
    "size, adhesion", first_quick([(-0.1, 0), (0.1, 0), (-0.12, 0.3), (0.3, 0.3)])
)
def test_a_step_is_fitted_and_named_and_is_not_stickiness(size, adhesion):
    result = fit(stepped(size, adhesion=adhesion))
    assert result.stickiness["verdict"] == ("detected" if adhesion else "not detected")
    assert result.values["adhesion"] == pytest.approx(adhesion, abs=0.03)
    found, q = step_of(result)
    assert abs(found - size) < 3 * result.parameters["step"]["error"] < 0.05
    assert q == pytest.approx(JOIN, rel=0.03)
    assert warned(result, "step", f"q = {q:.3g}", f"{abs(found):.1%}")


def test_a_step_in_a_poor_fit_is_not_called_real():
    result = fit(stepped(0, blur=0.2), plain=True, fix={"step_q": JOIN})
    assert (
        warned(result, "poor_fit") and warned(result, "step") and not warned(result, "step", "+-")
    )


def test_a_plain_fit_names_it_and_fits_it_only_when_asked():
    curve = stepped(0.12)
    advised = fit(curve, plain=True)
    assert "try_step" in advised.warning_codes and "step" not in advised.parameters
    for options in (dict(add="step"), dict(fix={"step_q": JOIN})):
        result = fit(curve, plain=True, **options)
        (size, q), error = step_of(result), result.parameters["step"]["error"]
        assert abs(size - 0.12) < 3 * error < 0.03 and q == pytest.approx(JOIN, rel=0.03)


@pytest.mark.sweep
def test_each_file_of_a_series_has_its_own():
    sizes = 0.1, 0, -0.12
    curves = [stepped(sizes[n], n, eta, adhesion=0.3) for n, eta in enumerate([0.03, 0.15, 0.3])]
    results = fit(curves, together=True)
    assert [step_of(result)[0] for result in results] == pytest.approx(sizes, abs=0.025)
    assert ["step" in result.warning_codes for result in results] == [True, False, True]
    assert results[0].values["adhesion"] == pytest.approx(0.3, abs=0.02)


def test_settings_that_overlap_are_told_apart_by_their_blocks(tmp_path):
    low, high = np.geomspace(0.0025, 0.02, 40), np.geomspace(0.01, 0.2, 50)
    blocks = [
        np.transpose(noisy(q, factor * (Sample().intensity(0.22, q) + 0.05), 0))
        for q, factor in ((low, 1), (high, 0.9))
    ]
    result = fit(write(tmp_path / "merged.csv", np.concatenate(blocks)), add="step", plain=True)
    assert step_of(result)[0] == pytest.approx(-0.1, abs=0.015) and result.chisq_reduced < 1.3


def test_a_jump_in_dq_shows_where_a_small_step_is():
    dq = Q * np.where(Q > JOIN, 0.004, 0.002)
    result = fit((*stepped(0.03), dq), add="step", plain=True)
    assert step_of(result)[1] == pytest.approx(JOIN, rel=0.03)


@pytest.mark.sweep
def test_clean_curves_seldom_get_one():
    shapes = [{}, dict(blur=0.1), dict(axial_ratio=1.4), dict(adhesion=0.4), dict(spread=0.3)]
    parameters, count = FitOptions().parameters(), 0
    for seed in range(50):
        data = read(
            one_source(stepped(0, seed, 0.1 + 0.005 * seed, **shapes[seed % 5])), Selection(), 5
        )
        spheres = Fit.of([data], parameters).refit(starts=[dict(radius=60)], effort=FULL)
        count += with_steps(spheres) is not spheres
    assert count <= 1


def spoilt(seed=0):
    q, y, dy = stepped(0, seed)
    return np.c_[q, y * (1 + ((q > 0.02) & (q < 0.025)) + (q > 0.15)), dy]


def test_masked_ranges_are_left_out(tmp_path, command):
    path, ranges = write(tmp_path / "a.csv", spoilt()), [(0.02, 0.025), (0.15, 1)]
    kept = Q[(Q < 0.02) | (Q > 0.025) & (Q < 0.15)]
    result = fit(path, mask=ranges, plain=True)
    assert result.curve["q"] == pytest.approx(kept) and result.chisq_reduced < 1.3
    assert load_data(path, mask=ranges).x == pytest.approx(kept)
    assert fit(path, **result.options) == result
    flags = "--mask", "0.02:0.025", "--mask=0.15:1", "--plain", "--json"
    assert command("fit", path, *flags)[1].strip() == result.to_json()


def test_each_file_can_have_its_mask(tmp_path):
    paths = [write(tmp_path / f"{n}.csv", spoilt(n)) for n in range(2)]
    (tmp_path / "each.csv").write_text("file,mask\n0,0.02:0.025 0.1:0.12\n1,\n")
    options = dict(each=tmp_path / "each.csv", mask=[(0.15, 1)], together=True, plain=True)
    first, second = (result.curve["q"] for result in fit(paths, **options))
    assert second == pytest.approx(Q[Q < 0.15])
    gone = (second > 0.02) & (second < 0.025) | (second > 0.1) & (second < 0.12)
    assert first == pytest.approx(second[~gone])


@pytest.mark.parametrize(
    "text, message",
    [
        ("0.02", "such as 0.01:0.02"),
        ("a:b", "not 'a:b'"),
        ("0.03:0.02", "low to high"),
        ("0:1", "points"),
    ],
)
def test_a_bad_mask(text, message, tmp_path, command):
    status, _, errors = command("fit", write(tmp_path / "a.csv", spoilt()), "--mask", text)
    assert status and message in errors and "Traceback" not in errors


@pytest.mark.parametrize("plain", first_quick([True, False]))
def test_the_beam_stop_is_blamed_before_the_particles(plain):
    q, y, dy = stepped(0, adhesion=0.3)
    result = fit((q, y * np.minimum(q / 0.0042, 1) ** 2, dy), plain=plain)
    advice = result.warnings[result.warning_codes.index("beam_stop")]
    assert (
        plain or result.stickiness["cause"] == "poor_fit" and advice in result.stickiness["reason"]
    )
    cut = float(re.search(r"--q-min ([\d.]*\d)", advice)[1])
    assert cut == pytest.approx(0.0042, rel=0.15) and not warned(result, "try_charged")


def test_each_files_step_stays_where_the_user_put_it():
    curves = [stepped(size, n, eta) for n, (size, eta) in enumerate([(0, 0.1), (0.15, 0.22)])]
    options = dict(together=True, plain=True, fix=dict(radius=60, polydispersity=0.15))
    none, found = fit(curves, each={"step_q": [0, 0.013]}, **options)
    assert step_of(none) == [0, 0] and not warned(none, "step")
    assert step_of(found) == [pytest.approx(0.15, abs=0.03), 0.013]


@pytest.mark.parametrize("q", [0.001, 0.5])
def test_a_step_outside_the_data_is_refused(q):
    with pytest.raises(ValueError, match=f"step_q is {q}, but"):
        fit(stepped(0), fix={"step_q": q})


def test_a_step_that_is_zero_within_its_error_is_not_called_one():
    exact, known = Sample().intensity(0.22, Q) + 0.05, dict(radius=60, polydispersity=0.15)
    result = fit(
        (Q, exact * (1 - 2e-4 * (Q > JOIN)), 0.02 * exact),
        plain=True,
        fix=known | dict(step_q=JOIN),
    )
    assert warned(result, "step") and not warned(result, "step", "%")


@pytest.mark.sweep
def test_a_step_is_dropped_if_the_result_is_worse_with_it(monkeypatch):
    def misled(asked, nearer=None):
        if nearer is None:
            return asked
        parameters = asked.parameters.add(Step(*STEPS[0])).fix(step=0.3, step_q=JOIN)
        return asked.refit(parameters)

    monkeypatch.setattr(steps, "with_steps", misled)
    q, intensity, error = stepped(0)
    result = fit((q, intensity + 2e-7 * q**-3.5, error))
    assert result.added == ["a low-q upturn"] and "step" not in result.parameters
    assert result.chisq_reduced < 1.3
