import io
import re
import unittest

import numpy as np
import pytest
from docutils.core import publish_doctree
from sasmodels import generate, model_test
from sasmodels.compare import randomize_pars
from sasmodels.direct_model import call_profile
from sasmodels.rst2html import replace_dollar

from shs_msa_plugin import load_model_info
from shs_msa_plugin.fitting.kernel import wall_height
from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import STICKY_MODELS, kernel

pytestmark = pytest.mark.usefixtures("unoptimised")

each_model = pytest.mark.parametrize("model", MODELS)


@each_model
def test_the_host_neither_averages_sizes_nor_uses_single_precision(model):
    info = load_model_info(model)
    assert all(p.type != "volume" for p in info.parameters.kernel_parameters)
    assert (info.name, info.single, info.structure_factor) == (model, False, model == "shs_msa")


@each_model
def test_sasmodels_runs_the_files_own_tests(model, installed):
    assert len(load_model_info(model).tests) >= 2
    suite = model_test.make_suite(["dll"], [str(installed / f"{model}.py")])
    outcome = unittest.TextTestRunner(stream=io.StringIO()).run(suite)
    assert outcome.testsRun == 1 and outcome.wasSuccessful(), outcome.failures + outcome.errors


@each_model
def test_random_parameters_are_stable_and_within_limits(model):
    info, defaults = load_model_info(model), MODELS[model].defaults
    depth = MODELS[model].depth if MODELS[model].interaction.depth else wall_height(MODELS[model])
    np.random.seed(0)
    for _ in range(200):
        values = {
            name: MODELS[model].parameters[name].parse(v) for name, v in info.random().items()
        }
        assert depth(defaults | values) < 1
    values = randomize_pars(info, info.parameters.defaults)
    values = {name: value for name, value in values.items() if name in MODELS[model].parameters}
    assert np.all(kernel(model, [0.01], **values) > 0)


def test_the_profile():
    r, sld, _ = call_profile(load_model_info("shs_msa_core_shell"), dict(sld_shell=5))
    assert np.interp([25, 55, 70], r, sld).tolist() == [1, 5, 3]


@each_model
def test_the_docstring_renders_without_warnings(model, capsys, monkeypatch):
    # sasmodels 1.1.0 starts its prolog with a stray backslash, which breaks its own models too
    monkeypatch.setattr(generate, "RST_PROLOG", generate.RST_PROLOG.lstrip("\\"))
    info = load_model_info(model)
    html = generate.make_html(info).split("<body>")[1]
    assert "Gazzillo" in html and "$" not in html
    assert not re.search("system-message|problematic", html)
    assert capsys.readouterr().err == ""
    source = generate.RST_ROLES + generate.RST_PROLOG + replace_dollar(generate.make_doc(info))
    publish_doctree(source, settings_overrides={"halt_level": 2})


@each_model
def test_the_description_is_enough_alone(model):
    description = load_model_info(model).description
    topics = ["number-weighted", "volfraction is the volume"]
    topics += (
        ["tau", "1e6 times", "size_exponent", "closure"] if model in STICKY_MODELS else ["salt"]
    )
    topics += ["P*S", "Nsigs 8", "shs_msa_sphere"] if model == "shs_msa" else []
    assert [topic for topic in topics if topic not in description] == []
