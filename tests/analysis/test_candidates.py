"""Which particle and interaction are chosen, and how the user's options shorten the table."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j0

from shs_msa_plugin import fit
from shs_msa_plugin.analysis.candidates import Table
from shs_msa_plugin.analysis.options import FitOptions
from tests.analysis.judging import HARD, STICKY, USUAL, assert_right, holds, made
from tests.samples import warned
from tests.sweeps import first_quick

VESICLES = replace(STICKY, polydispersity=0.1, shell=(0.3, 0, 1))
MICELLES = replace(STICKY, polydispersity=0.1, corona=(80, 0.35, 1.0), hard_ratio=0.9)
ENERGY, KAPPA = 15, 1.5  # kT at contact, and the radius over Debye's length
CHARGED = replace(HARD, repulsion=(ENERGY, KAPPA))
CHARGE, SALT = (1 + KAPPA) * np.sqrt(ENERGY * 120 / 7.15), (3.04 * KAPPA / 60) ** 2


def table(**options):
    return {each.model.name: each.options for each in Table(FitOptions(**options))}


def test_no_charge_rules_out_the_charged_models():
    assert table(fix={"charge": 0}).keys() == {name for name in table() if "charged" not in name}


def test_a_charge_rules_out_the_uncharged_models():
    assert table(fix={"charge": 25}).keys() == {name for name in table() if "charged" in name}


def test_the_salt_goes_to_the_charged_models_and_rules_out_none():
    found = table(fix={"concentration_salt": 0.01})
    assert found.keys() == table().keys()
    for name, own in found.items():
        assert ("concentration_salt" in own.fix) == ("charged" in name)


def test_an_sld_serves_for_a_core_and_for_a_vesicles_wall():
    found = table(fix={"sld": 2, "sld_solvent": 6})
    assert found.keys() == table().keys()
    for name in ("shs_msa_core_shell", "shs_msa_vesicle", "shs_msa_polymer_micelle"):
        own = next(options for model, options in found.items() if model.startswith(name))
        assert 2 in {own.fix.get(sld) for sld in ("sld", "sld_core", "sld_shell")}


def test_a_radius_rules_out_the_particles_that_have_none():
    found = table(fix={"radius": 60})
    assert "shs_msa_sphere" in found and not [name for name in found if "ellipsoid" in name]
    assert {options.fix["radius"] for options in found.values()} == {60}


def test_a_shape_alone_leaves_only_the_interaction_open():
    models = {f"{force}_msa_ellipsoid" for force in ("shs", "charged", "charged_shs")}
    assert table(shape="ellipsoid").keys() == models


def test_values_that_no_one_model_has_are_an_error(tmp_path):
    with pytest.raises(ValueError, match="no one model has all"):
        fit(made(tmp_path)[0], fix={"radius_polar": 50, "fuzziness": 5})


def test_no_adhesion_leaves_hard_and_charged_particles(tmp_path):
    path, truth = made(tmp_path, HARD)
    result = fit(path, fix={"adhesion": 0})
    assert (result.model, result.values["adhesion"]) == ("shs_msa_sphere", 0)
    assert result.stickiness["cause"] == "not_tested"
    assert holds(result.summary["volfraction"], truth["volfraction"])
    assert "charged_msa_sphere" in table(fix={"adhesion": 0})


def test_a_given_tau_is_kept(tmp_path):
    path, truth = made(tmp_path)
    result = fit(path, fix={"tau_py": (tau := 1 / (12 * 0.35))})
    assert result.values["adhesion"] == pytest.approx(0.35)
    assert result.summary["tau_py"]["range"] == pytest.approx([tau, tau])
    assert holds(result.summary["volfraction"], truth["volfraction"])
    assert "charged_msa_sphere" not in table(fix={"tau_py": tau})


def test_the_papers_closure_gives_the_same_tau(tmp_path):
    path, truth = made(tmp_path)
    result = fit(path, fix={"closure": 0})
    assert result.values["closure"] == 0 and holds(result.summary["tau_py"], 1 / (12 * 0.35))
    assert result.summary["tau_py"]["value"] == pytest.approx(result.state["tau_py"])
    assert holds(result.summary["volfraction"], truth["volfraction"])


def test_vesicles_are_found_and_spheres_advise_the_default(tmp_path):
    path, truth = made(tmp_path, VESICLES)
    result = fit(path)
    assert result.model == result.alternatives[0]["model"] == "shs_msa_vesicle"
    assert holds(result.parameters["thickness"], 0.3 * 60)
    assert_right(result, truth, ["volfraction", "outer_radius"])
    assert warned(fit(path, model="sphere"), "try_best")


@pytest.mark.sweep
def test_spheroids_by_their_shape_alone(tmp_path):
    particles = replace(STICKY, polydispersity=0.08, body="spheroid", axial_ratio=2.0)
    path, truth = made(tmp_path, particles)
    result = fit(path, shape="ellipsoid")
    assert result.model == "shs_msa_ellipsoid"
    assert holds(result.parameters["radius_polar"], 60 * 2 ** (2 / 3))
    assert_right(result, truth)


def test_two_sizes(tmp_path):
    path, truth = made(tmp_path, replace(HARD, polydispersity=0.1, second=(0.5, 2.2)))
    result = fit(path, model="binary")
    radii = sorted(result.values[f"radius_{n}"] for n in "12")
    assert radii == pytest.approx([60, 2.2 * 60], rel=0.03)
    assert_right(result, truth, ["volfraction", "number_density"])


@pytest.mark.parametrize("is_known", first_quick([True, False]))
def test_polymer_micelles(tmp_path, is_known):
    path, truth = made(tmp_path, MICELLES)
    volume = 4 / 3 * np.pi * 60**3 / 80
    blocks = dict(v_core=volume, v_corona=volume, sld_core=2, sld_corona=2, sld_solvent=6)
    result = fit(path, fix=blocks) if is_known else fit(path)
    assert result.model == "shs_msa_polymer_micelle"
    assert_right(result, truth)
    values = dict(radius_core=60, rg=0.35 * 60) | ({"n_aggreg": 80} if is_known else {})
    for name, true in values.items():
        assert holds(result.parameters[name], true), name


@pytest.mark.parametrize("known", first_quick(["concentration_salt", "charge", None]))
def test_charged_spheres(tmp_path, known):
    path, truth = made(tmp_path, CHARGED, replace(USUAL, volfraction=0.1))
    values = {"concentration_salt": SALT, "charge": CHARGE}
    result = fit(path, fix={name: values[name] for name in values.keys() & {known}})
    assert result.model == "charged_msa_sphere" and result.stickiness["verdict"] != "detected"
    assert holds(result.summary["volfraction"], truth["volfraction"])
    for name in values.keys() - {known}:
        assert holds(result.parameters[name], values[name])
    assert warned(result, "soft_layer") == (known is None)


def test_a_charge_that_the_surface_cannot_hold_is_no_result(tmp_path):
    """In 1 M salt, only such a charge could keep the particles as far apart as this layer does."""
    path, truth = made(tmp_path, replace(HARD, hard_ratio=1.25))
    result = fit(path, fix={"concentration_salt": 1.0})
    assert "charged" not in result.model
    assert_right(result, truth)
    forced = fit(path, model="charged", fix={"concentration_salt": 1.0, "core_ratio": 1})
    assert forced.summary is None or warned(forced, "implausible_charge")


def test_sesans(tmp_path):
    particles, wavelength = replace(STICKY, radius=2000), 2.0
    q, z = np.linspace(0.01, 60, 3000) / 2000, np.linspace(200, 16000, 50)
    rings = particles.intensity(0.25, q) * q * (q[1] - q[0]) / (2 * np.pi)
    exact = (j0(np.outer(z, q)) - 1) @ rings
    error = np.full(z.size, 0.005 * abs(exact[-1]))
    seen = np.random.default_rng(0).normal(exact, error)
    header = (
        "FileFormatVersion 1.0\nThickness 1\nThickness_unit cm\nTheta_zmax 0.05\n"
        "Theta_zmax_unit radians\nTheta_ymax 0.05\nTheta_ymax_unit radians\n"
        "SpinEchoLength_unit A\nDepolarisation_unit A-2 cm-1\nWavelength_unit A\n\nBEGIN_DATA\n"
        "SpinEchoLength Depolarisation Depolarisation_error Wavelength"
    )
    columns = np.column_stack([z, seen, error, np.full(z.size, wavelength)])
    np.savetxt(path := tmp_path / "a.ses", columns, header=header, comments="")
    result = fit(path)
    assert result.model == "shs_msa_sphere"
    assert_right(result, particles.truth(0.25))
