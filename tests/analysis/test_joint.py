"""What a joint fit says of each file, and of their differences."""

import re

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.analysis import diagnostics
from shs_msa_plugin.reports.trends import trends_figure
from tests.dilutions import Sample, dilution_files, noisy
from tests.samples import own, warned
from tests.sweeps import first_quick

Q = np.geomspace(0.003, 0.2, 60)
NO_RIVALS = dict(distribution=0, core_ratio=1, upturn_scale=0, chains_scale=0)
SIZES = dict(radius=60, polydispersity=0.15)


def curve(eta, seed, noise=0.02, q=Q, **particles):
    return noisy(q, Sample(**{"adhesion": 0.3} | particles).intensity(eta, q) + 0.05, seed, noise)


def chisq(results):
    return sum(np.sum(result.residuals**2) for result in results)


@pytest.mark.sweep
def test_each_files_verdict_is_a_refit_with_its_adhesion_at_zero():
    """Only the product with the volume fraction is well known, so errors mislead."""
    q = np.geomspace(0.003, 0.2, 100)
    curves = [curve(0.03, n, 0.05, q, adhesion=a) for n, a in enumerate([0.2, 0.3, 0.45])]
    options = dict(together=True, share=["volfraction", "scale"], fix=dict(distribution=0))
    found = fit(curves, each={"adhesion": None}, **options)[-1].stickiness
    assert found["verdict"] == "detected" and found["adhesion"][0] > 0.3
    hard = fit(curves, each={"adhesion": [0, 0, 0]}, plain=True, **options)
    best = fit(curves, each={"adhesion": None}, plain=True, **options)
    assert 9 < float(re.search(r"higher by (\d+)", found["reason"])[1]) < chisq(hard) - chisq(best)


@pytest.mark.parametrize("together", [True, False])
def test_what_is_given_of_the_volume_fraction_follows_the_concentration(together):
    curves, each = (
        [curve(eta, n) for n, eta in enumerate([0.02, 0.1, 0.05])],
        {"concentration": [2, 10, 5]},
    )
    options = dict(together=together, each=each, plain=True, jobs=1)
    fixed = fit(curves, fix=SIZES | dict(volfraction="0.1"), **options)
    assert own(fixed, "volfraction") == pytest.approx([0.02, 0.1, 0.05])
    bounded = fit(curves, fix=SIZES, free=dict(volfraction=(0.08, 0.12)), **options)
    expected = np.outer([0.2, 1, 0.5], [0.08, 0.12])
    assert np.array(own(bounded, "volfraction", "range")) == pytest.approx(expected)
    assert together or fit(curves[0], **fixed[0].options).values == fixed[0].values


@pytest.mark.sweep
def test_and_does_so_when_the_highest_is_left_out():
    curves = [
        *(curve(eta, n) for n, eta in enumerate([0.02, 0.05, 0.08])),
        curve(0.1, 3, radius=80),
    ]
    options = dict(each={"concentration": [2, 5, 8, 10]}, fix=dict(volfraction=0.1), plain=True)
    results = fit(curves, together=True, **options)
    assert results[0].series["left_out"] == [3]
    assert own(results, "volfraction") == pytest.approx([0.02, 0.05, 0.08, 0.1])


@pytest.mark.parametrize("etas, is_constant", [([0.04, 0.044, 0.048], False), ([0.044] * 3, True)])
def test_a_trend_is_constant_only_if_one_value_fits_as_well(etas, is_constant):
    curves = [curve(eta, n, 0.03) for n, eta in enumerate(etas)]
    results = fit(curves, together=True, share="scale", each={"T": [1, 2, 3]}, plain=True)
    assert np.ptp(own(results, "volfraction")) < 3 * own(results, "volfraction", "error")[0]
    caption = trends_figure(results).texts[0].get_text()
    assert ("η = 0.0" in caption) == is_constant and "background = 0.0" in caption


@pytest.mark.parametrize(
    "noise, bare", first_quick([(0.005, [1]), (0.15, [1]), (0.003, [0, 1, 2])])
)
def test_files_without_errors_are_weighted_by_their_own_scatter(noise, bare):
    curves = [curve(eta, n, noise if n == 1 else 0.02) for n, eta in enumerate([0.1, 0.2, 0.3])]
    options = dict(together=True, plain=True, start=SIZES)
    stated = fit(curves, **options)
    mixed = fit([c[:2] if n in bare else c for n, c in enumerate(curves)], **options)
    for name in ("radius", "adhesion", "volfraction", "background"):
        assert own(mixed, name, "error") == pytest.approx(own(stated, name, "error"), rel=0.3)
    assert warned(mixed[1], "reading", "scatter")


@pytest.mark.sweep
@pytest.mark.parametrize("particles", [dict(spread=0.12), dict(blur=0.1), dict(axial_ratio=1.15)])
def test_the_report_agrees_with_itself(particles, tmp_path):
    results = fit(dilution_files(tmp_path, Sample(adhesion=0.3, **particles)), together=True)
    for result in results:
        (low, high), taus = result.stickiness["adhesion"], result.stickiness["tau_py"]
        assert low <= result.values["adhesion"] <= high
        assert taus[0] <= result.state["tau_py"] <= taus[1]
        assert result.parameters["scale"]["free"] and result.parameters["scale"]["error"]


def test_a_fixed_tau_is_not_undecidable():
    for curves in (curve(0.2, 0), [curve(0.1, 0), curve(0.2, 1)]):
        options = dict(fix=SIZES | NO_RIVALS | dict(tau_py=0.28), together=isinstance(curves, list))
        text = str(fit(curves, **options))
        assert text.startswith("Stickiness: not tested") and "undecidable" not in text


def test_each_file_is_checked_no_more_often_in_a_longer_series(monkeypatch):
    checked, crystal = [], diagnostics.crystal
    monkeypatch.setattr(diagnostics, "crystal", lambda part: checked.append(part) or crystal(part))
    curves = [curve(0.2, seed, q=Q[::2]) for seed in range(6)]
    results = fit(curves, together=True, fix=NO_RIVALS | SIZES | dict(multiple_scattering=0))
    assert results[0].stickiness["verdict"] == "detected"
    assert len(checked) == 2 * len(curves)  # for the verdict, and for its own warnings
