"""SLDs from formulas, against sums by hand over Sears's (1992) scattering lengths."""

import pytest

from shs_msa_plugin.models.materials import Sample

LENGTHS = dict(H=-3.739, D=6.671, C=6.646, N=9.36, O=5.803, Si=4.149)  # fm
ELECTRON = 2.818  # fm
WATER = 18.015 / 0.9982 / 0.602214  # Å³ of a molecule, light or heavy


def sld(volume, **atoms):
    return 10 * sum(count * LENGTHS[name] for name, count in atoms.items()) / volume


def test_silica_in_water():
    volume = 60.084 / 2.2 / 0.602214
    neutrons = sld(volume, Si=1, O=2), sld(WATER, D=2, O=1)
    assert Sample("SiO2@2.2", "D2O", "neutron").slds == pytest.approx(neutrons, rel=3e-3)
    x_rays = 10 * ELECTRON * 30 / volume, 10 * ELECTRON * 10 / WATER
    assert Sample("SiO2@2.2", "H2O", "xray").slds == pytest.approx(x_rays, rel=0.01)


@pytest.mark.parametrize("solvent, heavy", [("H2O", 0), ("D2O", 1), ("40%vol D2O // H2O", 0.4)])
def test_labile_hydrogens_follow_the_solvent(solvent, heavy):
    volume = 92.094 / 1.26 / 0.602214
    glycerol = sld(volume, C=3, O=3, H=8 - 3 * heavy, D=3 * heavy)
    water = sld(WATER, O=1, H=2 - 2 * heavy, D=2 * heavy)
    found = Sample("C3H5(OH[1])3@1.26", solvent, "neutron").slds
    assert found == pytest.approx((glycerol, water), abs=0.01)


def test_a_protein_matches_at_about_40_percent_of_heavy_water():
    lysozyme = (
        "aa:KVFGRCELAAAMKRHGLDNYRGYSLGNWVCAAKFESNFNTQATNRNTDGSTDYGILQINSRWWCNDGRTPGSRNLCNIPCSALLSS"
        "DITASVNCAKKIVSDGNGMNAWVAWRNRCKGTDVQAWIRGCRL"
    )
    light, heavy = (Sample(lysozyme, solvent, "neutron") for solvent in ("H2O", "D2O"))
    assert 0.38 < light.contrast / (light.contrast - heavy.contrast) < 0.49
    assert light.formula_mass == pytest.approx(14313, rel=2e-3)


def test_the_dry_volume_fraction():
    assert Sample("SiO2@2.2", concentration=110).volfraction == pytest.approx(0.05)
