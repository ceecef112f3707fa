import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels import core
from sasmodels.direct_model import call_kernel

from shs_msa_plugin import load_model, load_model_info
from tests.curves import ROOT, kernel, reference
from tests.sweeps import first_quick

pytestmark = pytest.mark.usefixtures("unoptimised")

Q = np.geomspace(0.003, 0.3, 12)


@pytest.mark.parametrize(
    "expression",
    [
        "sphere@shs_msa",
        "sphere@shs_msa+power_law",
        "power_law+sphere@shs_msa",
        "shs_msa_sphere*line+ellipsoid@shs_msa+shs_msa_binary",
        "sphere@hardsphere",
    ],
)
def test_expressions_mean_what_they_mean_to_sasmodels(expression, installed, monkeypatch):
    ours = load_model(expression)
    monkeypatch.setenv("SAS_MODELPATH", str(installed))
    theirs = core.load_model(expression)
    assert type(ours) is type(theirs) and ours.info.id == theirs.info.id
    assert ours.info.parameters.defaults == theirs.info.parameters.defaults
    assert_allclose(*(call_kernel(model.make_kernel([Q]), {}) for model in (ours, theirs)), 1e-14)


@pytest.mark.sweep
def test_a_plugin_path_may_hold_operators(installed, tmp_path):
    folder = shutil.copytree(installed, tmp_path / "Données a+b @custom.x")
    found = kernel(f"sphere@{folder}/shs_msa.py + {folder}/shs_msa_sphere.py", Q)
    assert_allclose(found, kernel("sphere@shs_msa", Q) + reference("shs_msa_sphere", Q), 1e-10)


@pytest.mark.sweep
def test_the_package_and_the_cache_may_lie_in_an_odd_folder(tmp_path):
    folder = tmp_path / "Ångström c++ dir"
    for part in ("shs_msa_plugin", "c_kernels"):
        shutil.copytree(ROOT / part, folder / part)
    program = (
        "import shs_msa_plugin as s; print(s.load_model('sphere@shs_msa').S.dllpath, s.__file__)"
    )
    environment = os.environ | {"SAS_DLL_PATH": str(folder / "cache"), "PYTHONUTF8": "1"}
    output = subprocess.check_output([sys.executable, "-c", program], cwd=folder, env=environment)
    assert output.decode().count(folder.name) == 2


@pytest.mark.parametrize("expression", ["shs_msa_core_shell", "sphere@shs_msa"])
def test_models_survive_pickling(expression):
    restored = pickle.loads(pickle.dumps(load_model(expression)))
    assert_allclose(
        call_kernel(restored.make_kernel([Q]), dict(background=0)), kernel(expression, Q)
    )


@pytest.mark.parametrize(
    "expression, message",
    [
        ("sphere@shs_mas", "did you mean shs_msa?"),
        ("sphere@", "name is missing"),
        ("sphere@shs_msa@shs_msa", "more than one structure factor"),
    ],
)
def test_bad_expressions(expression, message):
    with pytest.raises(ValueError, match=message):
        load_model_info(expression)


def reparameterised(base, names, translation, values, kind=""):
    rows = [[name, "", 1, [-np.inf, np.inf], kind, ""] for name in names]
    info = core.reparameterize(base, rows, translation, "translated.py")
    return call_kernel(core.build_model(info).make_kernel([Q]), dict(background=0, **values))


@pytest.mark.parametrize("is_installed", first_quick([True, False]))
def test_a_model_can_be_reparameterised(is_installed, installed):
    base = load_model_info(installed / "shs_msa_sphere.py" if is_installed else "shs_msa_sphere")
    translation = "adhesion = 1/(12*tau)\nsld = sld_solvent + contrast\nvolfraction = adhesion/2"
    found = reparameterised(base, ["tau", "contrast"], translation, dict(tau=0.25, contrast=2))
    expected = reference("shs_msa_sphere", Q, adhesion=1 / 3, sld=8, volfraction=1 / 6)
    assert_allclose(found, expected, rtol=1e-8)


@pytest.mark.parametrize(
    "translation, values",
    [
        ("radius = radius*2  # and a remark\n sld = sld + radius/10", dict(radius=30, sld=1)),
        (
            "one = 1.0\nonce = 2*one\nSample = once*prepared // remark\nprepare = Sample\n"
            "# radius = 1\nradius = MOLAR >= 1 ? fmax(prepare, 1.0) : SCHULZ",
            dict(prepared=20, MOLAR=1, SCHULZ=7),
        ),
    ],
    ids=["a name that is kept", "names that the kernel uses"],
)
@pytest.mark.parametrize("model", first_quick(["shs_msa_sphere", "charged_msa_sphere"]))
def test_a_translation_acts_as_on_a_stock_model(model, translation, values):
    dilute = dict(volfraction=1e-12, polydispersity=0, scale=1e12)
    ours = reparameterised(load_model_info(model), values, translation, values | dilute)
    assert_allclose(ours, reparameterised("sphere", values, translation, values), rtol=1e-6)
