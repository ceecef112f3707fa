import json
import re

import numpy as np
import pytest
from scipy import stats

from shs_msa_plugin import FitResult, UnstableFluidError, fit
from tests import samples
from tests.curves import AOT, EXAMPLES, at_depth, kernel, reference, wide_grid
from tests.samples import measured, sample_file, warned, write
from tests.sweeps import first_quick

STICKY = samples.STICKY | dict(closure=1)
Q = np.geomspace(0.003, 0.3, 100)
CONTRAST = dict(sld=1, sld_solvent=6)


@pytest.fixture
def sample(tmp_path):
    return lambda values=STICKY, **options: sample_file(tmp_path / "sample.csv", values, **options)


def assert_recovers(result, truth):
    for name in truth.keys() - {"closure"}:
        entry, value = result.parameters[name], truth[name]
        assert abs(entry["value"] - value) < 3 * entry["error"] < 0.5 * value, name


@pytest.mark.parametrize(
    "path, free, limit",
    [
        (AOT, [], 1.25),
        (EXAMPLES / "1d_data/P123_D2O_10_percent.xml", ["core_ratio"], 7.6),
        (EXAMPLES / "sesans_data/sphere_isis.ses", [], 0.21),
    ],
    ids=["AOT", "P123", "SESANS"],
)
def test_measured_data_need_no_starting_values(path, free, limit):
    result = fit(path, free=free, plain=True)
    assert result.chisq_reduced <= limit
    assert warned(result, "poor_fit") == (limit > 2) != warned(result, "no_adhesion")


def test_a_sticky_sample_and_its_repeat_from_the_json(sample):
    result = fit(
        sample(), free={"radius": (10, None)}, start={"distribution": "schulz"}, model="sphere"
    )
    assert_recovers(result, STICKY | dict(scale=1))
    assert result.warnings == []
    assert result.state["tau_py"] == pytest.approx(1 / (12 * result.values["adhesion"]))
    stored = json.loads(result.to_json())
    assert fit(stored["file"], **stored["options"]).to_dict() == stored


def test_errors_are_those_of_the_curvature_of_the_reference(sample):
    path = sample()
    result = fit(path, fix=CONTRAST | dict(background=0.05), plain=True)
    q, _, error = np.loadtxt(path, delimiter=",", skiprows=1).T
    best = {name: result.values[name] for name in samples.STICKY}

    def curve(name, step):
        return reference("shs_msa_sphere", q, closure=1, **best | {name: best[name] + step}) / error

    jacobian = np.array([(curve(name, 1e-5) - curve(name, -1e-5)) / 2e-5 for name in best])
    expected = np.sqrt(np.diag(np.linalg.inv(jacobian @ jacobian.T)))
    assert [result.parameters[name]["error"] for name in best] == pytest.approx(expected, rel=1e-3)
    assert result.parameters["scale"] == {"value": 1, "error": None, "free": False}


@pytest.mark.sweep
def test_core_shell(tmp_path):
    truth, slds = STICKY | dict(thickness=15), dict(sld_core=5.5, sld_shell=0, sld_solvent=6.3)
    table, _ = measured(truth | slds, Q, "shs_msa_core_shell")
    assert_recovers(fit(write(tmp_path / "a.csv", table), model="core_shell", start=slds), truth)


@pytest.mark.sweep
def test_binary(tmp_path):
    truth = dict(radius_1=30, radius_2=200, volfraction_1=0.1, volfraction_2=0.15, adhesion_2=0.2)
    known = dict(sld_1=1, sld_2=3, sld_solvent=6, adhesion_1=0.1, closure=1)
    table, _ = measured(truth | known, np.geomspace(0.001, 0.3, 150), "shs_msa_binary")
    assert_recovers(fit(write(tmp_path / "a.csv", table), model="binary", fix=known), truth)


def test_the_files_resolution_is_used(tmp_path):
    truth, offsets = STICKY | dict(polydispersity=0.08), np.linspace(-2.5, 3, 41)
    weights = stats.norm.pdf(offsets) / stats.norm.pdf(offsets).sum()
    q = np.geomspace(0.004, 0.25, 200)
    smeared = reference("shs_msa_sphere", np.outer(q, 1 + 0.1 * offsets), **truth) @ weights
    path = write(tmp_path / "a.csv", np.c_[q, smeared, 0.02 * smeared, 0.1 * q], "q (1/A),I,dI,dq")
    assert_recovers(fit(path, model="sphere"), truth)


def test_hard_spheres_get_an_upper_bound(sample):
    path = sample(STICKY | dict(adhesion=0))
    result = fit(path, plain=True)
    bound = result.parameters["adhesion"]["upper_bound"]
    assert warned(result, "no_adhesion") and 0 < bound < 0.05
    held = fit(path, fix=dict(adhesion=bound), plain=True)
    assert 3.84 < held.chisq_reduced * 95 - result.chisq_reduced * 94 < 4.5  # it is interpolated


@pytest.mark.parametrize("points", [100, 1500])
def test_missing_errors_are_estimated_from_the_scatter(points, tmp_path):
    table, _ = measured(STICKY, np.geomspace(Q[0], Q[-1], points))
    full, bare = (
        fit(write(tmp_path / "a.csv", table[:, :n], header=""), plain=True) for n in (3, 2)
    )
    assert warned(bare, "reading", "5%")
    assert bare.parameters["radius"]["error"] == pytest.approx(
        full.parameters["radius"]["error"], 0.2
    )


def test_parameters_that_trade_off_are_each_named_once(sample):
    """Up to q·radius 1.5, a curve holds little more than I(0) and one length."""
    result = fit(sample(), q_max=1.5 / STICKY["radius"], plain=True)
    words = re.findall(r"\w+", result.warnings[result.warning_codes.index("correlated")])
    names = [word for word in words if word in result.parameters]
    assert len(names) == len(set(names)) > 2


@pytest.mark.sweep
def test_warnings_of_limits_degeneracy_and_the_spinodal(sample):
    assert warned(
        fit(sample(), free={"volfraction": (0.05, 0.2)}, plain=True),
        "at_limit",
        "volfraction",
    )
    degenerate = fit(sample(), free=["sld"], plain=True)
    assert (
        warned(degenerate, "correlated", "scale", "sld")
        and degenerate.parameters["sld"]["error"] is None
    )
    assert warned(fit(sample(at_depth("shs_msa_sphere", 0.96, **STICKY))), "near_spinodal")


def test_warnings_of_implausible_results(sample, tmp_path):
    assert warned(fit(sample(STICKY | dict(volfraction=0.65)), plain=True), "implausible")
    in_metres = write(tmp_path / "a.csv", measured(STICKY, Q)[0] * [1e10, 1, 1], "q,I,dI")
    assert warned(fit(in_metres, plain=True), "implausible", "radius")
    assert fit(in_metres, q_unit="1/m", plain=True).warnings == []


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_featureless_data_determine_nothing(tmp_path):
    result = fit(write(tmp_path / "a.csv", np.c_[Q, 1 + 0 * Q, 0.01 + 0 * Q]))
    assert result.summary is None and warned(result, "no_particles")


def test_the_wall_is_never_a_result(tmp_path):
    """With a free scale, the wall would fit these non-interacting spheres perfectly."""
    ideal = kernel("sphere", Q, radius=60, **wide_grid(0.2))
    path = write(tmp_path / "a.csv", np.c_[Q, ideal, 0.01 * ideal])
    result = fit(path, fix=dict(volfraction=0.3), start=dict(adhesion=5, scale=1e-7), plain=True)
    assert result.state["spinodal_depth"] < 1 and result.chisq_reduced > 1
    with pytest.raises(UnstableFluidError, match="past the spinodal"):
        fit(path, fix=dict(volfraction=0.3, adhesion=5))


def test_nothing_free(sample):
    path = sample()
    result = fit(path, fix=STICKY | CONTRAST | dict(background=0.05), plain=True)
    assert result.chisq_reduced == pytest.approx(measured(STICKY, Q)[1] / 100, rel=1e-6)


@pytest.mark.parametrize(
    "name, wider, nested",
    first_quick(
        [
            ("Ludox_silica.xml", {}, dict(fix={"adhesion": 0})),
            ("hSDS_D2O_0p5_percent.xml", {}, dict(fix={"adhesion": 0})),
            ("P123_D2O_40_percent.xml", dict(free=["core_ratio"]), {}),
            ("P123_D2O_30_percent.xml", dict(add=["chains"]), {}),
        ]
    ),
)
def test_a_fit_is_never_worse_than_one_nested_in_it(name, wider, nested):
    def chisq(options):
        result = fit(EXAMPLES / "1d_data" / name, plain=True, **options)
        free = sum(entry["free"] for entry in result.parameters.values())
        return result.chisq_reduced * (result.data["points"] - free)

    assert chisq(wider) <= chisq(nested) * (1 + 1e-9)


def test_the_error_of_tau_follows_from_that_of_adhesion(sample):
    result = fit(sample(), fix=dict(volfraction=0.25, closure="msa"), plain=True)
    entry = result.parameters["adhesion"]
    slope = -1.125 / (0.75**2 * 12 * entry["value"] ** 2) + 0.25
    assert result.state["tau_py_error"] == pytest.approx(-slope * entry["error"], rel=1e-4)


def test_both_closures_find_the_particles_tau(sample):
    path = sample(STICKY | dict(closure=1, size_exponent=0, polydispersity=0.3))
    own, paper = (
        fit(path, fix=dict(closure=c, size_exponent=0), plain=True)
        for c in ("percus_yevick", "msa")
    )
    assert_recovers(own, dict(adhesion=0.35))
    assert own.state["tau_py"] == pytest.approx(1 / (12 * own.values["adhesion"]))
    for key in ("tau_py", "tau_py_error"):
        assert paper.state[key] == pytest.approx(own.state[key], rel=1e-3)


@pytest.mark.parametrize(
    "text, message", [('{"format_version": 99}', "upgrade"), ("[]", "not the JSON")]
)
def test_other_json_is_refused(text, message, tmp_path):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        FitResult.load(tmp_path / "a.json")
