import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import FitResult, fit, sphere_amplitude
from tests import quadrature
from tests.curves import EXAMPLES
from tests.dilutions import noisy, rescattered
from tests.free_sizes import Sizes
from tests.samples import write

TWO = (0.45, 40, 0.08, 0.08), (0.55, 85, 0.1, 0.1)
ETAS = 0.03, 0.15, 0.3


def assert_found(result, truth, eta=0.3):
    assert truth.error(result.sizes["radius"], result.sizes["volume"]) < 0.02
    assert result.values["volfraction"] == pytest.approx(eta, rel=0.06)
    assert result.values["adhesion"] == pytest.approx(truth.adhesion, abs=0.04)
    assert len(result.sizes["peaks"]) == len(truth.peaks)
    true = dict(volfraction=eta, outer_radius=truth.mean_radius)
    for name, entry in ((name, result.summary[name]) for name in true if result.summary):
        assert entry["range"][0] <= true[name] <= entry["range"][1]


def test_two_peaks_from_a_series_and_its_report(tmp_path, command):
    truth = Sizes(TWO, adhesion=0.3)
    curves = truth.curves(ETAS, points=80)
    paths = [write(tmp_path / f"c{n}.csv", np.transpose(curve)) for n, curve in enumerate(curves)]
    status, output, _ = command("fit", *paths, "--together", "--sizes", "free", "--out", tmp_path)
    result = FitResult.load(tmp_path / "c2-fit.json")
    assert status == 0 and "Sizes: 2 peaks" in output
    assert result.stickiness["verdict"] == "detected"
    assert_found(result, truth)
    for peak, (share, radius, width, _) in zip(result.sizes["peaks"], TWO, strict=True):
        for name, true in dict(share=share, radius=radius, width=width).items():
            assert abs(peak[name] - true) < 2 * peak[f"{name}_error"] < 0.2 * true
    table = np.genfromtxt(tmp_path / "series-sizes.txt", names=True)
    assert_allclose(table["volume"], result.sizes["volume"], rtol=1e-7)
    assert np.all(np.diff(table["radius"]) > 0) and table["volume"].sum() == pytest.approx(1)
    assert np.all((table["low"] <= table["volume"]) & (table["volume"] <= table["high"]))
    assert_allclose(
        table["number"] * table["radius"] ** 3 / table["volume"].clip(1e-300),
        (table["volume"] > 0) * (table["number"] @ table["radius"] ** 3),
        rtol=1e-5,
    )
    assert (tmp_path / "series-sizes.png").exists() and len(result.plot_sizes().axes) == 2
    q, values = result.curve["q"][:60], result.values
    again = values["scale"] * result.fluid.intensity(q, lambda k, r: sphere_amplitude(k, r, 5))
    assert_allclose(again + values["background"], result.curve["fit"][:60], rtol=0.005)


@pytest.mark.sweep
def test_a_narrow_peak_from_one_curve():
    truth = Sizes(((1, 70, 0.03, 0.03),))
    result = fit(truth.curves([0.3])[0], sizes="free")
    assert_found(result, truth)
    assert result.sizes["peaks"][0]["width"] == pytest.approx(0.03, rel=0.1)
    assert result.stickiness["verdict"] == "not detected"
    assert not {"sizes_undetermined", "poor_fit"} & set(result.warning_codes)


@pytest.mark.parametrize(
    "eta, adhesion", [(0.001, 0), pytest.param(0.25, 0.3, marks=pytest.mark.sweep)]
)
def test_one_broad_curve_leaves_open_whether_it_is_dilute(eta, adhesion):
    truth = Sizes(((1, 70, 0.4, 0.4),), adhesion)
    result = fit(truth.curves([eta], points=80)[0], sizes="free")
    (peak,), (low, high) = result.sizes["peaks"], result.summary["volfraction"]["range"]
    assert low is None and high > 0.25 and "sizes_undetermined" in result.warning_codes
    assert truth.share_in_band(result.sizes) > 0.9
    assert abs(peak["radius"] - 70) < 1.96 * peak["radius_error"]
    if not adhesion:
        assert peak["radius"] == pytest.approx(70, rel=0.03)


def test_the_user_overrides_the_radii_and_the_smoothing():
    truth = Sizes(TWO)
    (curve,), known = truth.curves([0.3], points=80), dict(volfraction=0.3, adhesion=0)
    options = dict(sizes="free", fix=known, plain=True)
    own, smooth = (
        fit(curve, **options, **more) for more in ({}, dict(smoothing=30, radii=(25, 120)))
    )
    assert_found(own, truth)
    assert smooth.sizes["smoothing"] == 30 and len(smooth.sizes["peaks"]) == 1
    assert 25 <= smooth.sizes["range"][0] < smooth.sizes["range"][1] <= 120
    assert fit(curve, **smooth.options) == smooth


@pytest.mark.sweep
@pytest.mark.parametrize("effect", ["pinhole", "slit", "thick cell", "well", "upturn", "no errors"])
def test_through_the_rest_of_the_chain(effect):
    truth = Sizes(TWO, adhesion=0.3, well_width=0.15 * (effect == "well"))
    q, fine, curves, most = truth.q(100), np.geomspace(3e-4, 0.6, 700), [], None
    for n, eta in enumerate(ETAS[::-1]):
        logs = np.log(fine), np.log(truth.intensity(eta, fine))

        def sharp(k, logs=logs):
            return np.exp(np.interp(np.log(k), *logs))

        exact, dq = sharp(q), ()
        if effect == "pinhole":
            exact, dq = quadrature.pinhole(sharp, q, 0.08 * q), [0.08 * q]
        elif effect == "slit":
            exact, dq = quadrature.slit(sharp, q, 0.03), [0 * q - 0.03]
        elif effect == "thick cell":
            sample = type("Sample", (), dict(radius=45, intensity=lambda eta, k: sharp(k)))  # noqa: B023
            exact, total = rescattered(sample, eta, q, lambda t: 0.4 * t / (most or t))  # noqa: B023
            most = most or total
        exact = exact + 0.05 + (effect == "upturn") * eta * 1e-4 * q**-3
        curves.append((*noisy(q, exact, n, 0.01), *dq)[: 2 if effect == "no errors" else 4])
    options = {"well": dict(fix=dict(well_width=0.15)), "upturn": dict(add="upturn")}.get(
        effect, {}
    )
    result = fit(curves, together=True, sizes="free", **options)[0]
    assert_found(result, truth)
    assert result.stickiness["verdict"] == "detected"
    if effect == "thick cell":
        assert result.parameters["multiple_scattering"]["value"] == pytest.approx(0.4, abs=0.05)


@pytest.mark.sweep
def test_sizes_beyond_the_range_of_q_are_marked():
    truth = Sizes(((0.5, 25, 0.1, 0.1), (0.5, 120, 0.1, 0.1)))
    (curve,) = truth.curves([0.1], noise=0.005)
    result = fit(curve, sizes="free", q_max=0.1, fix=dict(volfraction=0.1, adhesion=0), plain=True)
    assert "sizes_unseen" in result.warning_codes and result.sizes["visible"][0] > 31


@pytest.mark.sweep
def test_a_long_series_with_known_concentrations():
    truth, etas = Sizes(TWO, adhesion=0.3), np.linspace(0.03, 0.3, 7)
    curves, each = truth.curves(etas, points=60), dict(concentration=etas.tolist())
    assert_found(fit(curves, together=True, sizes="free", each=each)[-1], truth)


@pytest.mark.parametrize(
    "options, words",
    [
        (dict(sizes="lognormal"), "--fix distribution"),
        (dict(radii=(10, 100)), "need --sizes free"),
        (dict(sizes="free", model="core_shell"), "for homogeneous spheres"),
        (dict(sizes="free", fix=dict(radius=50)), "radius cannot be given"),
        (dict(sizes="free", dream=True), "its own 95% band"),
        (dict(sizes="free", radii=(100, 10)), "--radii must be LOW:HIGH"),
        (dict(sizes="free", smoothing=0), "--smoothing must be"),
        (dict(sizes="free"), "these are SESANS data"),
    ],
)
def test_what_it_cannot_do(options, words):
    with pytest.raises(ValueError, match=words):
        fit(EXAMPLES / "sesans_data/sphere_isis.ses", **options)


@pytest.mark.sweep
@pytest.mark.parametrize("code", ["left_out", "other_tau", "try_each_scale", "step"])
def test_free_sizes_get_the_checks_of_any_series(code):
    curves, options = Sizes(TWO, adhesion=0.3).curves(ETAS, points=60), {}
    if code == "left_out":
        larger = [(share, 1.25 * radius, *widths) for share, radius, *widths in TWO]
        curves += Sizes(tuple(larger), adhesion=0.3).curves([0.2], points=60)
    elif code == "other_tau":
        curves += Sizes(TWO, adhesion=0.1).curves([0.22], points=60)
    elif code == "try_each_scale":
        curves = [(q, f * y, f * dy) for (q, y, dy), f in zip(curves, (1.3, 1, 0.8), strict=True)]
        options = dict(share="scale")
    else:
        curves = [(q, y * (1 + 0.12 * (q > 0.02)), dy) for q, y, dy in curves]
    result = fit(curves, together=True, sizes="free", **options)[2]
    assert code in result.warning_codes and result.sizes
    assert result.series["left_out"] == [3] * (code == "left_out")
