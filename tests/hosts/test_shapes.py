"""Shapes by name and by path: installed, checked, refused and removed."""

import logging
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels import sasview_model

from shs_msa_plugin import load_model_info
from shs_msa_plugin.hosts.catalogue import INSTALLED, USUAL_SHAPES, model_named, stock_shapes
from tests.curves import kernel

pytestmark = pytest.mark.usefixtures("unoptimised")

PREFIXES = "shs_msa", "charged_msa", "charged_shs_msa"
MINE = '''
from numpy import inf
name, title, description, category = "bead", "", "", "shape:sphere"
parameters = [["sld", "", 1, [-inf, inf], "sld", ""],
              ["sld_solvent", "", 6, [-inf, inf], "sld", ""],
              ["{length}", "Ang", 50, [0, inf], "volume", ""]]
have_Fq = True
source = ["lib/sas_3j1x_x.c"]
form_volume = "return M_4PI_3*cube({length});"
c_code = """
static void Fq(double q, double *F1, double *F2, double sld, double solvent, double r)
{{ *F1 = 1e-2*(sld - solvent)*M_4PI_3*cube(r)*sas_3j1x_x(q*r); *F2 = *F1**F1; }}
"""
'''


def own_shape(folder, stem="bead", length="radius"):
    folder.mkdir(exist_ok=True)
    (path := folder / f"{stem}.py").write_text(MINE.format(length=length))
    return path


def test_the_names_give_the_shapes_parameters_and_then_the_interactions():
    names = [p.name for p in load_model_info("charged_msa_vesicle").parameters.kernel_parameters]
    after = [p.name for p in load_model_info("charged_msa_sphere").parameters.kernel_parameters][3:]
    assert names == ["sld", "sld_solvent", "radius", "thickness", *after]
    cylinder = load_model_info("shs_msa_cylinder").parameters
    assert not cylinder.orientation_parameters and not cylinder.form_volume_parameters
    assert model_named("charged", "sphere").name == "charged_msa_sphere"
    assert len(stock_shapes()) > 20


def test_install_upgrade_and_uninstall(tmp_path, command):
    def files():
        return {path.stem for path in tmp_path.glob("*.py")}

    shapes = "--shape", "cylinder", "--shape", "vesicle"
    assert command("install", "--dir", tmp_path, *shapes)[0] == 0
    assert files() == {*INSTALLED, *(f"{prefix}_cylinder" for prefix in PREFIXES)}
    assert "sas_3j1x_x" not in (tmp_path / "shs_msa_vesicle.py").read_text()
    assert command("install", "--dir", tmp_path)[1].count("up to date") == len(INSTALLED) + 3
    status, output, _ = command("uninstall", "--dir", tmp_path, *shapes)
    assert status == 0 and output.count("every installation has it") == 3
    assert files() == set(INSTALLED)
    assert command("uninstall", "--dir", tmp_path)[0] == 0 and not files()


def test_every_particle_that_a_fit_may_choose_is_installed_and_named_by_shs_msa(installed):
    shapes = "sphere ellipsoid fuzzy_sphere vesicle core_shell_sphere core_shell_ellipsoid"
    shapes = [*shapes.split(), "polymer_micelle"]
    names = {"shs_msa_binary", *(f"{prefix}_{shape}" for shape in shapes for prefix in PREFIXES)}
    assert names <= {path.stem for path in installed.glob("*.py")}
    named = set(re.findall(r"\bshs_msa_\w+", load_model_info("shs_msa").description))
    assert named == {f"shs_msa_{shape}" for shape in (*USUAL_SHAPES, "binary")}


@pytest.mark.sweep
def test_a_users_own_shape_until_its_file_goes(tmp_path, command):
    path, folder = own_shape(tmp_path / 'José\'s "shapes"'), tmp_path / "plugins"
    assert command("install", "--dir", folder, "--shape", path)[0] == 0
    q = np.geomspace(0.001, 0.3, 20)
    found = kernel(str(folder / "charged_msa_bead.py"), q)
    assert_allclose(found, kernel("charged_msa_sphere", q), rtol=1e-3)
    status, output, _ = command("doctor", "--dir", folder)
    assert status == 0 and "shs_msa_bead.py compiles" in output
    path.unlink()
    status, output, _ = command("doctor", "--dir", folder)
    assert status == 1 and output.count("there is no such file") == 3
    assert command("uninstall", "--dir", folder, "--shape", "bead")[0] == 0
    assert not list(folder.glob("*bead*"))


@pytest.mark.parametrize(
    "shape, why",
    [
        ("vesicel", "is it vesicle?"),
        ("onion", "vector parameters"),
        ("mono_gauss_coil", "no Fq"),
        ("missing.py", "no such file"),
        (dict(stem="cylinder"), "rename its file"),
        (dict(stem="my-bead"), "letters, digits"),
        (dict(length='"'), "does not load"),
    ],
)
def test_a_refusal_says_why_and_lists_the_shapes(shape, why, tmp_path, command):
    shape = own_shape(tmp_path, **shape) if isinstance(shape, dict) else shape
    for arguments in (["install", "--dir", tmp_path / "plugins"], ["fit", "a.csv"], ["state"]):
        status, _, errors = command(*arguments, "--shape", shape)
        assert (
            status == 1 and errors.count("\n") == 1 and why in errors and "fuzzy_sphere" in errors
        )
    assert not (tmp_path / "plugins").exists()


@pytest.mark.sweep
def test_the_window_gets_both_parts_and_a_warning_for_the_shapes_size(tmp_path, command, caplog):
    command("install", "--dir", tmp_path, "--shape", "cylinder")
    model = sasview_model.load_custom_model(str(tmp_path / "charged_shs_msa_cylinder.py"))()
    model.params.update(radius=20, length=60, charge=30, background=0)
    q = np.geomspace(0.003, 0.2, 20)
    with caplog.at_level(logging.WARNING):
        curve, parts = model.calculate_Iq(q)
        (_, form), (_, structure) = parts().values()
    assert_allclose(form * structure, curve, rtol=1e-9)
    assert "Use charged_msa_cylinder" in caplog.text
