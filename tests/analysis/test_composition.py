"""What the sample is made of, as priors and as a chemist's numbers."""

from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.analysis.judging import HARD, STICKY, Q, assert_right, curve_file, figures, holds
from tests.imperfect import CONTRAST

SILICA = dict(material="SiO2@2.2", solvent="D2O", radiation="neutron")
SLDS = {"SiO2": 3.47, "D2O": 6.37, "H2O": -0.56}  # from Sears's scattering lengths
ETA, WET = 0.2, 0.3  # the particles' volume fraction, and the share of them that is solvent
GRAMS = 2200 * ETA * (1 - WET)


def silica(path, eta=ETA, solvent="D2O", factor=1.0, seed=0):
    contrast = (1 - WET) * (SLDS["SiO2"] - SLDS[solvent])
    return curve_file(path, factor * (contrast / CONTRAST) ** 2 * STICKY.intensity(eta, Q), seed)


def chemistry():
    """By the moments of Schulz's distribution."""
    third, sixth = (np.prod(1 + 0.15**2 * np.arange(n)) for n in (3, 6))
    mass = (1 - WET) * 4 / 3 * np.pi * 60**3 * 2.2 * 0.602214
    numbers = dict(molar_mass=mass * sixth / third, aggregation_number=mass * third / 60.084)
    return numbers | dict(solvent_share=WET)


def assert_right_chemistry(result, eta=ETA):
    assert_right(result, STICKY.truth(eta) | chemistry(), ["volfraction", *chemistry()])


@pytest.mark.parametrize(
    "known",
    [SILICA | dict(concentration=GRAMS), SILICA, dict(material="SiO2@2.2", concentration=GRAMS)],
    ids=["all", "no concentration", "no contrast"],
)
def test_mass_aggregation_number_and_solvent_share(tmp_path, known):
    result = fit(silica(tmp_path / "a.csv"), model="sphere", **known)
    assert_right_chemistry(result)
    assert result.warnings == []
    for name, true in chemistry().items():
        assert result.summary[name]["value"] == pytest.approx(true, rel=0.05)


def test_the_default_fit_takes_them_too(tmp_path):
    result = fit(silica(tmp_path / "a.csv"), concentration=GRAMS, **SILICA)
    assert result.model == "shs_msa_sphere"
    assert_right_chemistry(result)


def test_a_wrong_intensity_is_named_with_its_factor(tmp_path):
    path = silica(tmp_path / "a.csv", factor=0.4)
    result = fit(path, model="sphere", concentration=GRAMS, **SILICA)
    assert result.warning_codes == ["absolute_intensity"]
    assert pytest.approx(0.4, rel=0.1) in figures(result, "absolute_intensity")
    assert_right_chemistry(result)


def test_a_wrong_concentration_is_named_with_its_factor(tmp_path):
    result = fit(silica(tmp_path / "a.csv"), model="sphere", concentration=3 * GRAMS, **SILICA)
    assert result.warning_codes == ["concentration"]
    assert pytest.approx(1 / 3, rel=0.1) in figures(result, "concentration")
    assert_right_chemistry(result)


def test_a_solvent_for_each_file(tmp_path):
    solvents = ["H2O", "D2O"]
    paths = [silica(tmp_path / f"{s}.csv", solvent=s, seed=n) for n, s in enumerate(solvents)]
    known = SILICA | dict(solvent=None, concentration=GRAMS, each={"solvent": solvents})
    results = fit(paths, together=True, model="sphere", share=["volfraction"], **known)
    for result, solvent in zip(results, solvents, strict=True):
        assert result.values["sld_solvent"] == pytest.approx(SLDS[solvent], abs=0.02)
        assert result.warnings == []
        assert_right_chemistry(result)


def test_in_a_series_the_concentration_is_the_highest(tmp_path):
    shares = [0.5, 1, 0.1]
    paths = [silica(tmp_path / f"{n}.csv", s * ETA, seed=n) for n, s in enumerate(shares)]
    known = SILICA | dict(together=True, model="sphere", concentration=GRAMS)
    for result, share in zip(
        fit(paths, each={"concentration": shares}, **known), shares, strict=True
    ):
        assert result.warnings == []
        assert_right_chemistry(result, share * ETA)
    with pytest.raises(ValueError, match="--each concentration"):
        fit(paths, **known)


def test_a_dilute_protein_is_not_fitted_as_a_dense_fluid(tmp_path):
    protein, q = replace(HARD, radius=25, polydispersity=0.02, axial_ratio=1.6), Q * 60 / 25 / 2
    eta, contrast = 0.005, 12.3 - 9.43  # X-rays, in water
    exact = (contrast / CONTRAST) ** 2 * protein.intensity(eta, q) + 1e-4
    curve = q, np.random.default_rng(0).normal(exact, 0.03 * exact), 0.03 * exact
    known = dict(material="C613H959N193O185S10@1.37", solvent="H2O", radiation="xray")
    result = fit(curve, concentration=1370 * eta, **known)
    assert holds(result.summary["volfraction"], eta)
    assert result.summary["volfraction"]["range"][1] < 0.05  # below which S(q) hardly shows
    assert holds(result.summary["molar_mass"], 4 / 3 * np.pi * 25**3 * 1.37 * 0.602214)
    assert result.stickiness["verdict"] != "detected"


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("--material Qq2@1 --concentration 10", "not a formula"),
        ("--material SiO2 --concentration 10", "needs its density"),
        ("--material SiO2@2.2 --concentration 2500", "more than 100%"),
        ("--material SiO2@2.2 --concentration 0", "above 0"),
        ("--material SiO2@2.2 --solvent C7H8 --radiation xray", "needs its density"),
        ("--material SiO2@2.2 --solvent D2O", "--radiation"),
        ("--material SiO2@2.2", "needs --concentration"),
        ("--concentration 10", "needs --material"),
    ],
)
def test_a_mistake_gets_one_line(command, tmp_path, flags, cause):
    status, _, errors = command(
        "fit", silica(tmp_path / "a.csv"), "--out", tmp_path, *flags.split()
    )
    assert status and cause in errors and len(errors.splitlines()) == 1
