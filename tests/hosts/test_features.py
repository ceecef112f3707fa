"""What sasmodels does around a kernel, against the same done by hand to the reference."""

import json
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels import data as sasdata
from sasmodels import resolution
from sasmodels.direct_model import DirectModel, call_Fq, call_kernel
from scipy import stats
from scipy.integrate import simpson
from scipy.special import j0

from tests.curves import compiled, kernel, reference, wide_grid
from tests.samples import STICKY, sample_file

pytestmark = pytest.mark.usefixtures("unoptimised")

SPHERE = "shs_msa_sphere"
Q = np.geomspace(0.003, 0.3, 12)


def test_pinhole_smearing():
    data = sasdata.empty_data1D(np.geomspace(0.002, 0.3, 1500), resolution=0.08)
    smeared = DirectModel(data, compiled(SPHERE))(background=0, **STICKY)
    offsets = np.linspace(-resolution.PINHOLE_N_SIGMA[0], resolution.PINHOLE_N_SIGMA[1], 201)
    weights = stats.norm.pdf(offsets) / stats.norm.pdf(offsets).sum()
    for n in (300, 900, 1100):
        by_hand = weights @ reference(SPHERE, data.x[n] * (1 + 0.08 * offsets), **STICKY)
        assert smeared[n] == pytest.approx(by_hand, rel=3e-3)


def test_slit_smearing():
    data = sasdata.empty_data1D(np.geomspace(0.001, 0.3, 600))
    data.dx, data.dxl, data.dxw = None, np.full(600, 0.117), np.zeros(600)
    smeared = DirectModel(data, compiled(SPHERE))(background=0, **STICKY)
    along = np.linspace(0, 0.117, 401)
    for n in (100, 350, 450):
        curve = reference(SPHERE, np.hypot(data.x[n], along), **STICKY)
        assert smeared[n] == pytest.approx(simpson(curve, x=along) / 0.117, rel=3e-3)


@pytest.mark.parametrize("model", ["shs_msa", SPHERE, "shs_msa_core_shell", "shs_msa_binary"])
def test_2d_data_are_isotropic(model):
    angles = np.linspace(0, 6, Q.size)
    image = compiled(model).make_kernel([Q * np.cos(angles), Q * np.sin(angles)])
    assert_allclose(call_kernel(image, dict(background=0)), reference(model, Q), rtol=1e-8)


@pytest.mark.parametrize(
    "model, sld", [(SPHERE, "sld"), ("shs_msa_core_shell", "sld_core"), ("shs_msa_binary", "sld_1")]
)
def test_a_magnetic_sld_adds_to_or_takes_from_the_nuclear_one(model, sld):
    """With q across the field there is no spin flip, and the two beams see sld -+ M."""
    image = compiled(model).make_kernel([0 * Q, Q])
    along_x = {f"{sld}_M0": 0.7, f"{sld}_mtheta": 90, "up_theta": 90, "background": 0}
    for spin, seen in ((0, 0.3), (1, 1.7)):
        found = call_kernel(image, along_x | dict(up_frac_i=spin, up_frac_f=spin))
        assert_allclose(found, reference(model, Q, **{sld: seen}), rtol=1e-8)


def test_sesans():
    lengths = np.linspace(20, 1000, 50)
    found = DirectModel(sasdata.empty_sesans(lengths), compiled(SPHERE))(**STICKY)
    q = np.linspace(0, 2 * np.pi / 20, 3001)
    weighted = q * reference(SPHERE, q, **STICKY) / (2 * np.pi)
    assert_allclose(found, simpson((j0(np.outer(lengths, q)) - 1) * weighted, x=q), rtol=1e-3)


@pytest.mark.parametrize(
    "expression, ours, other",
    [("sphere@shs_msa+power_law", "A", "B"), ("power_law+sphere@shs_msa", "B", "A")],
)
def test_sums_in_both_orders(expression, ours, other):
    values = STICKY | wide_grid(0.18, points=400, sigmas=14)
    named = {f"{ours}_{name}": value for name, value in values.items()}
    found = kernel(expression, Q, **named, **{f"{other}_scale": 1e-5, f"{other}_power": 3})
    assert_allclose(found, reference(SPHERE, Q, **STICKY) + 1e-5 * Q**-3, rtol=1e-7)


@pytest.mark.parametrize("shape", ["ellipsoid", "cylinder", "core_shell_sphere", "fuzzy_sphere"])
def test_the_structure_factor_multiplies_other_form_factors(shape):
    radius = call_Fq(compiled(shape).make_kernel([Q]), {})[2]
    fluid = dict(volfraction=0.25, polydispersity=0.2, adhesion=0.3)
    structure = reference("shs_msa", Q, radius_effective=radius, **fluid)
    assert_allclose(
        kernel(f"{shape}@shs_msa", Q, **fluid), kernel(shape, Q, scale=0.25) * structure
    )


@pytest.mark.sweep
def test_bumps_fits_in_parallel(tmp_path):
    sample_file(tmp_path / "data.csv")
    (tmp_path / "model.py").write_text(
        "from bumps.names import FitProblem\n"
        "from sasmodels.bumps_model import Experiment, Model\n"
        "from sasmodels.data import load_data\n"
        "from shs_msa_plugin import load_model\n"
        f"model = Model(load_model('shs_msa_sphere'), background=0.05, **{json.dumps(STICKY)})\n"
        "model.adhesion.range(0, 1)\n"
        "model.adhesion.value = 0.1\n"
        "problem = FitProblem(Experiment(load_data('data.csv'), model))\n"
    )
    options = ["--batch", "--fit=de", "--steps=40", "--parallel=2", "--seed=1", "--export=out"]
    command = [sys.executable, "-m", "bumps", "model.py", *options]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    (saved,) = (tmp_path / "out").glob("*.par")
    assert float(saved.read_text().split()[-1]) == pytest.approx(STICKY["adhesion"], abs=0.01)
