"""Plain fits with no starting values find the truth, on every path that the manual offers."""

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.hosts.catalogue import model_named
from tests import quadrature
from tests.curves import reference
from tests.dilutions import Sample, noisy, rescattered
from tests.samples import CHARGED, CHARGED_STICKY, STICKY, random_sample
from tests.shaped import NOT_ROUND, ROUND, random_shaped
from tests.sweeps import first_quick

Q = np.geomspace(0.003, 0.25, 80)
TRUTH = STICKY | dict(closure=1)
COATED = dict(thickness=15, sld_core=5.5, sld_shell=0, sld_solvent=6.3)
BINARY = dict(radius_1=30, radius_2=200, volfraction_1=0.1, volfraction_2=0.15, closure=1)
BINARY |= dict(adhesion_1=0.1, adhesion_2=0.2, sld_1=1, sld_2=3, sld_solvent=6)


def spheres(q=Q, **values):
    return reference("shs_msa_sphere", q.ravel(), **TRUTH | values).reshape(q.shape) + 0.05


def exact(y, q=Q):
    """With errors but no noise, so that the minimum is the truth."""
    return q, y, 0.01 * y


def assert_found(result, truth, rel=1e-3):
    found = {name: result.parameters[name]["value"] for name in truth}
    assert found == pytest.approx(truth, rel=rel, abs=1e-6)
    assert result.chisq_reduced < 0.01


def chisq(result):
    return result.curve["residual"] @ result.curve["residual"]


@pytest.mark.parametrize("seed", first_quick(range(1000, 1012), 3))
def test_random_spheres_reach_the_chisq_of_the_truth(seed, tmp_path):
    _, true_chisq = random_sample(tmp_path / "a.csv", seed, fixed_q=seed % 2)
    assert chisq(fit(tmp_path / "a.csv", plain=True, fix=dict(closure="msa"))) <= true_chisq


@pytest.mark.parametrize(
    "model, truth, known",
    first_quick(
        [
            ("core_shell", TRUTH | COATED, ["sld_core", "sld_solvent"]),
            ("binary", BINARY, ["sld_1", "sld_2", "sld_solvent"]),
            ("charged", CHARGED, ["concentration_salt"]),
            ("charged", CHARGED, []),
            ("charged_sticky", CHARGED_STICKY, ["concentration_salt"]),
            ("charged_core_shell", CHARGED | COATED, ["sld_core", "sld_solvent"]),
        ],
        3,
    ),
)
def test_models(model, truth, known):
    q, own = np.geomspace(0.002, 0.25, 80), model_named(model, None)
    curve = exact(own.curve(own.defaults | truth, q) + 0.05, q)
    result = fit(curve, model=model, fix={name: truth[name] for name in known}, plain=True)
    assert_found(result, truth, rel=0.01)


@pytest.mark.parametrize(
    "shape, interaction, seed",
    first_quick(
        (shape, *case)
        for case in (("sticky", 1), ("sticky", 2), ("charged", 3))
        for shape in (*ROUND, *NOT_ROUND)
    ),
)
def test_random_shapes_reach_the_chisq_of_the_truth(shape, interaction, seed, tmp_path):
    options, _, true_chisq = random_shaped(tmp_path / "a.csv", shape, interaction, seed)
    options["fix"] |= (
        dict(closure="msa") if "closure" in model_named(interaction, shape).known else {}
    )
    assert chisq(fit(tmp_path / "a.csv", plain=True, **options)) <= true_chisq


@pytest.mark.parametrize("kind", ["pinhole", "slit"])
def test_smeared_curves(kind):
    q = np.geomspace(0.003, 0.2, 40)
    if kind == "pinhole":
        result = fit((*exact(quadrature.pinhole(spheres, q, 0.1 * q), q), 0.1 * q), plain=True)
    else:
        y = quadrature.slit(spheres, q, 0.05, samples=501)
        result = fit(exact(y, q), slit_length=0.05, plain=True)
    assert_found(result, TRUTH, rel=5e-3)


@pytest.mark.parametrize("known", [dict(fix=dict(step_q=0.03)), dict(add=["step"])])
def test_a_step_that_is_given_or_wanted(known):
    result = fit(exact(spheres() * np.where(Q > 0.03, 1.15, 1)), plain=True, **known)
    assert_found(result, TRUTH | dict(step=0.15))
    assert Q.searchsorted(result.parameters["step_q"]["value"]) == Q.searchsorted(0.03)


@pytest.mark.parametrize("times", first_quick([0.5, 2.0]))
def test_multiple_scattering(times):
    y, _ = rescattered(Sample(60, 0.18, 0.35), 0.25, Q, lambda total: times)
    result = fit(exact(y + 0.05), free=["multiple_scattering"], plain=True)
    assert_found(result, TRUTH | dict(multiple_scattering=times), rel=0.02)


def test_tied_parameters():
    truth = TRUTH | COATED | dict(sld_core=6.3)
    y = reference("shs_msa_core_shell", Q, **truth) + 0.05
    known = dict(sld_core="sld_solvent", sld_solvent=6.3, sld_shell=0)
    assert_found(fit(exact(y), model="core_shell", fix=known, plain=True), truth)


@pytest.mark.parametrize(
    "name, limits, end",
    [
        ("volfraction", (0.05, 0.2), 0.2),
        ("radius", (62, None), 62),
        ("background", (0.06, 1), 0.06),
    ],
)
def test_a_limit_is_as_good_as_fixing_it_there(name, limits, end):
    limited = fit(exact(spheres()), free={name: limits}, plain=True)
    fixed = fit(exact(spheres()), fix={name: end}, plain=True)
    assert limited.parameters[name]["value"] == end and "at_limit" in limited.warning_codes
    assert chisq(limited) == pytest.approx(chisq(fixed), rel=1e-4)


@pytest.mark.parametrize("width", first_quick([0.18, 0.03]))
def test_a_dense_curve_is_searched_in_bins_and_fitted_on_its_own_points(width):
    q = np.linspace(0.003, 0.3, 12_000)
    truth = spheres(q, polydispersity=width)
    _, y, dy = noisy(q, truth, 0, 0.05)
    result = fit((q, y, dy), plain=True)
    ours = reference("shs_msa_sphere", q, **result.values)
    ours = result.values["scale"] * ours + result.values["background"]
    assert result.curve["fit"] == pytest.approx(ours, rel=1e-6)
    assert 0 < np.sum(((y - truth) / dy) ** 2) - chisq(result) < 22  # 6 parameters, at 99.9%


@pytest.mark.parametrize("count", first_quick([3, 30]))
def test_a_dilution_series(count):
    etas, q = np.linspace(0.03, 0.3, count), Q[::2]
    curves = [exact((1 + eta) * spheres(q, volfraction=eta), q) for eta in etas]
    for each in ({}, dict(concentration=list(100 * etas))):
        results = fit(curves, together=True, each=each, plain=True)
        for eta, result in zip(etas, results, strict=True):
            assert_found(result, TRUTH | dict(volfraction=eta, scale=1 + eta))


@pytest.mark.parametrize("count", first_quick([3, 30]))
@pytest.mark.parametrize("name, ends", [("adhesion", (0.05, 0.5)), ("radius", (40, 90))])
def test_a_series_with_a_value_for_each_file(name, ends, count):
    values, q = np.linspace(*ends, count), Q[::2]
    curves = [exact(spheres(q, **{name: value}), q) for value in values]
    for each in (None, list(values)):
        results = fit(curves, together=True, each={name: each}, share=["volfraction"], plain=True)
        for value, result in zip(values, results, strict=True):
            assert_found(result, TRUTH | {name: value})
