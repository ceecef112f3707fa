"""Series as beamlines deliver them: each file on its own scale, and some in a thick cell."""

from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from shs_msa_plugin import fit
from shs_msa_plugin.analysis.options import FitOptions
from tests.dilutions import Sample, noisy, rescattered
from tests.samples import own
from tests.sweeps import first_quick

Q = np.geomspace(0.0025, 0.2, 60)
ETAS = [0.025, 0.125, 0.25]


def series(sample, scales=(1, 1, 1), times=0, etas=ETAS):
    """`times` is the densest's mean number of scatterings. Returns each one's too."""
    totals = np.array([rescattered(sample, eta, Q, lambda total: 1)[1] for eta in etas])
    each = times * totals / totals[-1]
    exact = [
        rescattered(sample, eta, Q, lambda _, n=n: n)[0] if n else sample.intensity(eta, Q)
        for eta, n in zip(etas, each, strict=True)
    ]
    pairs = enumerate(zip(scales, exact, strict=True))
    return [noisy(Q, scale * (curve + 0.05), n) for n, (scale, curve) in pairs], each


@pytest.mark.parametrize(
    "options, is_own",
    [
        ({}, True),
        (dict(each={"concentration": [1, 2]}, fix={"volfraction": 0.2}), True),
        (dict(fix={"sld": 1}), True),
        (dict(fix={"sld": 1, "sld_solvent": 6}), False),
        (dict(fix={"sld": 1, "sld_solvent": 6}, each={"scale": None}), True),
        (dict(share=("scale",)), False),
        (dict(share=("volfraction",)), False),
    ],
)
def test_when_each_file_has_its_scale(options, is_own):
    assert ("scale" in FitOptions(together=True, **options).parameters(2).each) == is_own


@cache
def on_one_scale(sample, times):
    curves, _ = series(sample, times=times)
    return curves, fit(curves, together=True)


@pytest.mark.sweep
@pytest.mark.parametrize(
    "sample, times",
    [
        (Sample(adhesion=0.3), 0),
        (Sample(adhesion=0.3, blur=0.1), 0.5),
        (Sample(layer=(0.12, 0.6)), 0),
    ],
)
@settings(max_examples=1, phases=[Phase.generate])  # each takes seconds
@given(st.tuples(*[st.floats(-6, 6).filter(lambda power: abs(power) > 0.01)] * 3))
def test_no_factor_on_any_file_changes_the_answer(sample, times, powers):
    (curves, expected), factors = on_one_scale(sample, times), 10.0 ** np.array(powers)
    scaled = [(q, f * y, f * dy) for f, (q, y, dy) in zip(factors, curves, strict=True)]
    results = fit(scaled, together=True)
    assert results[0].stickiness["verdict"] == expected[0].stickiness["verdict"]
    for key in ("adhesion", "tau_py"):
        found, wanted = (np.array(r[0].stickiness[key], float) for r in (results, expected))
        assert found == pytest.approx(wanted, rel=0.01, nan_ok=True)
    for name in ("adhesion", "volfraction"):
        assert own(results, name) == pytest.approx(own(expected, name), rel=0.002)
    assert own(results, "scale") / factors == pytest.approx(own(expected, "scale"), rel=0.005)
    assert own(results, "adhesion")[0] == pytest.approx(sample.adhesion, abs=0.04)


@pytest.mark.parametrize("scales", [(10, 2, 1), (1.1, 1, 0.9)])
def test_the_scales_are_reported_and_a_division_by_the_concentration_is_named(scales):
    results = fit(series(Sample(adhesion=0.3), scales)[0], together=True, plain=True)
    assert own(results, "scale")[1:] == pytest.approx(scales[1:], rel=0.04)
    assert ("per_concentration" in results[0].warning_codes) == (scales[0] == 10)


@pytest.mark.parametrize("options", [dict(plain=True), {}])
@pytest.mark.sweep
def test_a_shared_scale_that_fits_poorly_tries_one_for_each(options):
    curves, _ = series(Sample(adhesion=0.3), (10, 2, 1))
    result = fit(curves, together=True, share="scale", **options)[0]
    assert "try_each_scale" in result.warning_codes
    assert options or result.stickiness["verdict"] == "undecidable"


@pytest.mark.parametrize("scales", [(1, 0.7, 1), (1, 1, 0.7), (1, 0.85, 1), (1, 1.03, 1)])
@pytest.mark.sweep
def test_a_shared_scale_is_doubted_where_it_bends_only_the_volume_fractions(scales):
    results = fit(series(Sample(adhesion=0.3), scales)[0], together=True, share="scale")
    is_right = own(results, "volfraction") == pytest.approx(ETAS, rel=0.05)
    assert is_right == (1.03 in scales)
    assert ("try_each_scale" in results[0].warning_codes) != is_right
    assert results[0].stickiness["verdict"] == ("detected" if is_right else "undecidable")


@pytest.mark.parametrize("adhesion, times", first_quick([(0, 0.4), (0.32, 0.4), (0.32, 1), (0, 1)]))
def test_a_thick_cell_is_not_stickiness(adhesion, times):
    curves, each = series(Sample(adhesion=adhesion), (1.07, 1, 0.94), times)
    results = fit(curves, together=True)
    assert results[0].stickiness["verdict"] == ("detected" if adhesion else "not detected")
    assert own(results, "adhesion")[0] == pytest.approx(adhesion, abs=0.02)
    assert own(results, "volfraction") == pytest.approx(ETAS, abs=0.012)
    assert own(results, "multiple_scattering") == pytest.approx(each, abs=0.04)
    assert "multiple_scattering" in results[-1].warning_codes


@pytest.mark.parametrize("options", first_quick([dict(add="multiple_scattering", plain=True), {}]))
@pytest.mark.parametrize("model", first_quick(["sphere", "core_shell"]))
def test_one_curve_in_a_thick_cell(options, model):
    curve = series(Sample(adhesion=0.3, polydispersity=0.1), times=0.7)[0][-1]
    known = dict(thickness=0, sld_core=1, sld_shell=1) if model == "core_shell" else {}
    result = fit(curve, model=model, fix=known, **options)
    assert own([result], "multiple_scattering") == pytest.approx([0.7], abs=0.05)
    assert result.values["adhesion"] == pytest.approx(0.3, abs=0.02)
    assert result.values["volfraction"] == pytest.approx(0.25, rel=0.05)


def test_a_plain_fit_only_advises_it():
    result = fit(series(Sample(adhesion=0.3, polydispersity=0.1), times=0.7)[0][-1], plain=True)
    assert "try_multiple_scattering" in result.warning_codes
    assert "multiple_scattering" not in result.parameters


@pytest.mark.sweep
def test_two_concentrations_are_advised_a_third():
    curves, _ = series(Sample(adhesion=0.3, layer=(0.2, 0.3)), (1, 1), etas=[0.05, 0.25])
    results = fit(curves, together=True)
    codes = results[0].warning_codes
    assert codes[0] == "two_concentrations" and "try_charged" not in codes
