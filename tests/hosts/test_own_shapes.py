"""Users' own shapes, whose labels say little: each must equal the stock shape that it imitates."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels import generate
from sasmodels.direct_model import call_kernel

from shs_msa_plugin.fitting.kernel import bare_curve
from shs_msa_plugin.hosts.catalogue import models_of, shape_named, stock_shapes
from shs_msa_plugin.hosts.compiling import compiled
from shs_msa_plugin.hosts.own_shapes import plugin_info, probed
from shs_msa_plugin.hosts.shape_wiring import shape_info
from shs_msa_plugin.hosts.single_file import single_file
from shs_msa_plugin.hosts.sources import c_code
from shs_msa_plugin.hosts.stock import stock_product
from shs_msa_plugin.models.roles import RADIUS, THICKNESS
from tests.curves import kernel, reference
from tests.sweeps import first_quick

pytestmark = pytest.mark.usefixtures("unoptimised")

Q = np.geomspace(0.002, 0.25, 25)
STATE = dict(volfraction=0.15, polydispersity=0.2, adhesion=0.3)
SLDS = dict(sld=4, sld_solvent=1)
OTHER_STOCK = sorted(set(stock_shapes()) - {"polymer_micelle", "hollow_rectangular_prism"})
# Each has its volume, and then its amplitude f at the cosine u, from a across and b along its axis.
BODIES = {
    "ball": ("M_4PI_3*a*a*a", "sas_3j1x_x(q*a)"),
    "rod": ("M_PI*a*a*b", "sas_2J1x_x(q*a*sqrt(1 - u*u))*sas_sinx_x(0.5*q*b*u)"),
    "spheroid": ("M_4PI_3*a*a*b", "sas_3j1x_x(q*sqrt(a*a*(1 - u*u) + b*b*u*u))"),
}
PLUGIN = '''
from numpy import inf
name, category, have_Fq = "my shape", "plugin", True
parameters = [["sld", "", 4, [-inf, inf], "sld", ""],
              ["sld_solvent", "", 1, [-inf, inf], "sld", ""], *{rows}]
source = ["lib/polevl.c", "lib/sas_J1.c", "lib/sas_3j1x_x.c", "lib/gauss76.c"]
c_code = r"""{c}
static double form_volume({arguments})
{{ const double a = {across}, b = {along}; return {volume}; }}
static void Fq(double q, double *F1, double *F2, double sld, double solvent, {arguments}) {{
  const double a = {across}, b = {along}, whole = 1e-2*(sld - solvent)*{volume};
  *F1 = *F2 = 0;
  for (int n = 0; n < GAUSS_N; n++) {{
    const double u = 0.5*(GAUSS_Z[n] + 1), f = whole*{amplitude};
    *F1 += 0.5*GAUSS_W[n]*f;
    *F2 += 0.5*GAUSS_W[n]*f*f;
  }}
  {last}
}}
"""
{python}
'''


def plugin(folder, body="ball", across="radius", along="0", c="", last="", python="", **own):
    """`own` gives each parameter's default and unit. Sizes spread beyond their upper limit."""
    own = own or dict(radius=(50, "Ang"))
    rows = [[name, unit, v, [0, 1.5 * v], "volume", ""] for name, (v, unit) in own.items()]
    arguments = ", ".join(f"double {name}" for name in own)
    volume, amplitude = BODIES[body]
    (path := folder / "mine.py").write_text(PLUGIN.format(**locals()), encoding="utf-8")
    return str(path)


def curve(model, **values):
    return call_kernel(compiled(model.info()).make_kernel([Q]), dict(values, background=0))


def rod(along, **own):
    return dict(body="rod", along=along, radius=(20, "Ang"), **own)


BALL, ROD = ("sphere", dict(radius=50)), ("cylinder", dict(radius=20, length=400))
IN_NM = dict(body="rod", across="10*radius", along="10*length", radius=(2, "nm"), length=(40, "nm"))
IMITATIONS = {
    "a ratio named like a length": (rod("radius*length_ratio", length_ratio=(20, "")), *ROD),
    "no angles": (rod("length", length=(400, "Ang")), *ROD),
    "a ratio with a length's unit": (rod("radius*length", length=(20, "Ang")), *ROD),
    "a ratio of any name": (rod("radius*aspect", aspect=(20, "")), *ROD),
    "an inverse ratio": (rod("radius/flatness", flatness=(0.05, "")), *ROD),
    "nanometres": (IN_NM, *ROD),
    "other names": (dict(body="rod", across="r", along="h", r=(20, ""), h=(400, "")), *ROD),
    "the unit A": (dict(radius=(50, "A")), *BALL),
    "no unit": (dict(radius=(50, "")), *BALL),
    "a diameter": (dict(across="0.5*diameter", diameter=(100, "Å")), *BALL),
}


@pytest.mark.parametrize("case", first_quick(IMITATIONS))
def test_it_gives_the_curve_of_the_stock_shape(case, tmp_path):
    own, stock, sizes = IMITATIONS[case]
    model = models_of(plugin(tmp_path, **own))[0]
    expected = reference(f"shs_msa_{stock}", Q, **SLDS, **STATE, **sizes)
    assert_allclose(curve(model, **STATE), expected, rtol=1e-3)
    assert_allclose(model.curve(model.defaults | STATE, Q), expected, rtol=1e-3)
    assert model.is_decoupled == (stock == "cylinder") and model.named(RADIUS)


@pytest.mark.parametrize("unit", ["A", ""])
def test_a_length_is_shown_in_angstroms_whatever_its_label(unit, tmp_path):
    own = dict(across="radius + skin", radius=(50, unit), skin=(8, "A"))
    *_, radius, skin = shape_named(plugin(tmp_path, **own)).parameters
    assert [(p.unit, p.role) for p in (radius, skin)] == [("Ang", RADIUS), ("Ang", THICKNESS)]


def test_the_stock_product_spreads_a_length_with_no_unit(tmp_path):
    mine = stock_product(shape_named(plugin(tmp_path, radius=(50, ""))))
    state = mine.defaults | dict(
        radius_effective=50, perturb=0.01, radius_pd=0.05
    )  # within its limit
    curves = (bare_curve(model, Q)(state) for model in (mine, stock_product(shape_named("sphere"))))
    assert_allclose(*curves, rtol=1e-9)


def test_a_spheroid_is_not_round_although_its_default_is(tmp_path):
    own = dict(along="radius*aspect", radius=(50, "Ang"), aspect=(1, ""))
    assert not shape_named(plugin(tmp_path, "spheroid", **own)).is_round


def test_a_ball_is_round_whatever_its_category(tmp_path):
    assert shape_named(plugin(tmp_path, python="category = 'shape:cylinder'")).is_round


def test_a_length_that_is_built_in_stays_the_same_for_all_sizes(tmp_path):
    model = models_of(plugin(tmp_path, across="(radius + 15)"))[0]
    coated = dict(radius=50, thickness=15, sld_core=4, sld_shell=4, sld_solvent=1)
    assert_allclose(
        curve(model, **STATE), reference("shs_msa_core_shell", Q, **coated, **STATE), 1e-3
    )


@pytest.mark.parametrize("name", first_quick(["hollow_rectangular_prism", *OTHER_STOCK]))
def test_the_labels_of_the_stock_shapes_say_what_asking_them_would(name):
    labelled, asked = shape_info(name), probed(plugin_info(name), compiled)
    for trait in "is_round", "lengths", "powers":
        assert getattr(labelled, trait) == getattr(asked, trait)


@pytest.mark.parametrize("interaction", first_quick([2, 0, 1]))
@pytest.mark.parametrize("form", ["static double {}(double x_) {{ return x_; }}", "#define {} ]"])
def test_its_c_may_use_every_name_that_ours_does(form, interaction, tmp_path):
    ours = re.sub("//.*", "", c_code(models_of("vesicle")[interaction].definition))
    hosts = generate.load_template("kernel_header.c")[0] + generate.load_template("kernel_iq.c")[0]
    taken = hosts + PLUGIN + str(BODIES) + "radius break continue sizeof y1 y0 j0 j1 atan do while"
    names = set(re.findall(r"\b[A-Za-z]\w*", ours)) - set(re.findall(r"\w+", taken))
    assert {"intensity", "Complex", "PLUS", "larger", "polydispersity"} - names <= {"intensity"}
    names |= {"intensity", "prepare", "shape_volume"}
    model = models_of(plugin(tmp_path, c="\n" + "\n".join(map(form.format, sorted(names)))))
    expected = reference(model[interaction].name.replace("mine", "sphere"), Q, **SLDS)
    assert_allclose(curve(model[interaction]), expected, rtol=1e-3)


def test_what_it_prints_stays_out_of_the_json(tmp_path, capfd):
    from shs_msa_plugin.cli import main

    path = plugin(tmp_path, python="print('loading')", last=r'printf("q\n"); fflush(stdout);')
    assert main(["state", "--shape", path, "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["model"] == "shs_msa_mine"


@pytest.mark.parametrize(
    "own, why",
    [
        (dict(last="*F1 = never_declared;"), r"c_code of mine:\d+.*error.*never_declared"),
        (dict(c="double missing(double);", last="*F1 = missing(q);"), "missing"),
        (dict(last="*F1 *= 100;"), "F1 and F2 are not"),
        (dict(last="*F1 = 0;"), "F1 and F2 are not"),
        (dict(python="valid = 'radius > 60'"), "no volume at its default"),
        (dict(python="raise SystemExit"), "does not load"),
        (dict(across="(r + t)", r=(50, "Ang"), t=(10, "Ang")), "which of its lengths"),
    ],
)
def test_install_refuses_a_shape_that_cannot_work(own, why, tmp_path, command):
    folder = tmp_path / "plugins"
    status, _, errors = command("install", "--dir", folder, "--shape", plugin(tmp_path, **own))
    assert status == 1 and errors.count("\n") == 1 and re.search(why, errors), errors
    assert not folder.exists()


def test_its_single_file_asks_it_too(tmp_path):
    own, _, sizes = IMITATIONS["a ratio named like a length"]
    text = single_file(models_of(plugin(tmp_path, **own))[0])
    (path := tmp_path / "shs_msa_mine.py").write_text(text)
    expected = reference("shs_msa_cylinder", Q, **SLDS, **STATE, **sizes)
    assert_allclose(kernel(str(path), Q, **STATE), expected, rtol=1e-3)


@pytest.mark.parametrize("words", [["fit", "a.csv", "--set", "radius=50"], ["state", "radius=50"]])
def test_values_that_break_valid_get_a_clear_error(words, command):
    status, _, errors = command(*words, "--shape", "barbell")
    assert status == 1 and errors.count("\n") == 1
    assert "radius_bell = 40, radius = 50" in errors and "needs radius_bell >= radius" in errors


def test_a_search_can_ask_whether_a_state_is_valid():
    model = models_of("barbell")[0]
    invalid = model.defaults | dict(radius=50)
    assert model.particle.why_invalid(invalid) and not model.particle.why_invalid(model.defaults)
    assert model.depth(invalid) < 1 and model.particle.extent(invalid) == 0


def test_valid_is_asked_of_the_nominal_size_alone(tmp_path):
    model = models_of(plugin(tmp_path, python="valid = 'radius > 40'"))[0]
    expected = reference("shs_msa_sphere", Q, **SLDS, **STATE)
    assert_allclose(curve(model, **STATE), expected, rtol=1e-3)
    assert_allclose(model.curve(model.defaults | STATE, Q), expected, rtol=1e-3)
    assert not curve(model, radius=30).any()
