"""Every model gets every guard, whatever its particle and whatever its parameters are called."""

import shlex

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.analysis import alternatives
from shs_msa_plugin.analysis.options import FitOptions
from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from shs_msa_plugin.fitting.fit import Fit
from shs_msa_plugin.models.catalogue import ALIASES, paired
from shs_msa_plugin.models.model import STICKY as ADHESIVE
from shs_msa_plugin.models.parameters import parameter_table
from shs_msa_plugin.models.particles import Particle, Population
from tests.curves import EXAMPLES
from tests.dilutions import noisy, noisy_file
from tests.samples import CHARGED, STICKY, sample_file, warned
from tests.sweeps import first_quick

Q = np.geomspace(0.004, 0.25, 60)
NO_TERMS = dict(distribution=0, upturn_scale=0, chains_scale=0)
SHELL = dict(sld_core=1, sld_shell=3, sld_solvent=6)
TWO = dict(sld_1=1, sld_2=3, sld_solvent=6, radius_1=30, radius_2=90)
TWO |= dict(polydispersity_1=0.1, polydispersity_2=0.1)


def exact(alias, **values):
    return ALIASES[alias].curve(ALIASES[alias].defaults | values, Q) + 0.05


@pytest.mark.parametrize("alias", [alias for alias, model in ALIASES.items() if model.taus])
def test_no_rival_is_absent(alias, tmp_path):
    data = read(sample_file(tmp_path / "a.csv", points=30), Selection())
    parameters = FitOptions(model=alias).parameters()
    asked = Fit.of([data], parameters).at(parameters.values)
    rows = [*alternatives.SIZES, alternatives.HARD_RADIUS, *alternatives.EXTRA_TERMS]
    for row in (*rows, alternatives.RESCATTERED, alternatives.A_FEW_LARGER):
        rival = row.change(asked)
        moved = {key: 1.1 * rival.values[key] + 0.01 for key in rival.varied.keys() - asked.varied}
        theory = rival.curves[0].theory(rival.chain, rival.values | moved)
        change = theory / asked.curves[0].theory(asked.chain, asked.values) - 1
        assert 1e-4 < np.abs(change).max() < np.inf, row.label


@pytest.mark.parametrize(
    "alias, known, hard",
    first_quick(
        [
            ("core_shell", SHELL, dict(adhesion=0, volfraction=0.25)),
            ("binary", TWO, dict(adhesion_1=0, adhesion_2=0)),
        ]
    ),
    ids=["core_shell", "binary"],
)
def test_a_soft_surface_is_not_stickiness(alias, known, hard):
    curve = noisy(Q, exact(alias, **known, **hard, core_ratio=1.1), 0)
    options = dict(model=alias, free="scale")
    assert fit(curve, fix=known | NO_TERMS, **options).stickiness["verdict"] == "not detected"
    unguarded = fit(curve, fix=known | NO_TERMS | dict(core_ratio=1), **options)
    assert unguarded.stickiness["verdict"] == "detected"


@pytest.mark.sweep
@pytest.mark.parametrize("alias, known", [("core_shell", SHELL), ("binary", TWO)], ids=str)
def test_any_particle_may_be_charged(alias, known, tmp_path, command):
    truth = known | dict(charge=30, concentration_salt=0.002, volfraction=0.1)
    path = noisy_file(tmp_path / "a b.csv", Q, exact(f"charged_{alias}", **truth), 0, 0.01)
    result = fit(path, model=alias, fix=known | NO_TERMS)
    assert result.stickiness["cause"] == "repulsion" and result.model == f"shs_msa_{alias}"
    better = result.better_fit
    assert better["model"] == f"charged_msa_{alias}" and better["chisq_reduced"] < 1.3
    assert better["values"]["charge"] == pytest.approx(30, rel=0.25)
    status, output, _ = command(*shlex.split(better["command"])[1:], "--out", tmp_path)
    assert status == 0 and f"Fit: reduced chi2 {better['chisq_reduced']:.3g}\n" in output
    assert "SasView does not have" in output and not list(tmp_path.glob("*sasview*"))


@pytest.mark.sweep
def test_micelles_with_a_soft_corona_give_nothing_to_publish():
    options = dict(fix=dict(sld_core=0.4, sld_solvent=6.36), free=dict(sld_shell=(3, 6.36)))
    path = EXAMPLES / "1d_data/P123_D2O_10_percent.xml"
    result = fit(path, model="core_shell", add="chains", dq="8%", **options)
    assert result.stickiness["tau_py"] == [None, None] and "Publish" not in str(result)


@pytest.fixture
def beads():
    """Spheres again, but with no parameter named as theirs are."""
    rows = [
        ["length_across", "Ang", 100, [0, np.inf], "volume", ""],
        ["rho", "1e-6/Ang^2", 1, [-np.inf, np.inf], "sld", ""],
        ["rho_buffer", "1e-6/Ang^2", 6, [-np.inf, np.inf], "sld", ""],
        ["volfraction", "", 0.2, [0, 0.74], "", ""],
        ["polydispersity", "", 0.1, [0, 1], "", ""],
    ]

    def populations(v):
        sizes = v["length_across"] / 2, v["volfraction"], v["polydispersity"]
        return [Population(*sizes, v["rho"] - v["rho_buffer"])]

    before = set(ALIASES)
    yield paired(Particle("beads", [*parameter_table(rows).values()][2:], populations), ADHESIVE)
    for alias in set(ALIASES) - before:
        del ALIASES[alias]


def test_a_new_particle_is_fitted_judged_and_reported(beads, tmp_path):
    curve = noisy(Q[::2], exact("sphere", **STICKY)[::2], 0)
    options = dict(fix=NO_TERMS | dict(core_ratio=1, polydispersity=0.18))
    found, expected = fit(curve, model="beads", out=tmp_path, **options), fit(curve, **options)
    assert found.values["length_across"] == pytest.approx(2 * expected.values["radius"], rel=1e-3)
    assert found.stickiness["tau_py"] == pytest.approx(expected.stickiness["tau_py"], rel=0.01)
    assert "  length_across 1" in str(found) and list(tmp_path.glob("*-fit.png"))


@pytest.mark.sweep
def test_a_new_particle_gets_a_series_and_a_charge(beads):
    etas = 0.03, 0.15, 0.3
    curves = [
        noisy(Q, exact("sphere", **STICKY | dict(volfraction=eta, closure=1)), n)
        for n, eta in enumerate(etas)
    ]
    results = fit(curves, model="beads", together=True, each={"concentration": [1, 5, 10]})
    low, high = results[0].stickiness["adhesion"]
    assert 0.25 < low < 0.35 < high < 0.45 and results.plot().axes
    charged = fit(noisy(Q, exact("charged", **CHARGED), 0, 0.005), model="beads", fix=NO_TERMS)
    assert charged.better_fit["model"] == "charged_msa_beads" and warned(charged, "try_charged")
