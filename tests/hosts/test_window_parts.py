"""What a single file hands to SasView beside its curve."""

import copy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels.data import empty_sesans
from sasmodels.direct_model import DirectModel
from sasmodels.kernel import Kernel
from sasmodels.sasview_model import load_custom_model

from shs_msa_plugin import YukawaFluid
from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import STICKY_MODELS, at_depth, compiled, kernel, reference, wide_grid

pytestmark = pytest.mark.usefixtures("unoptimised")

Q = np.geomspace(0.003, 0.3, 12)


@pytest.fixture
def page(installed):
    def make(name, **values):
        model = copy.deepcopy(load_custom_model(str(installed / f"{name}.py"))())
        for parameter, value in values.items():
            model.setParam(parameter, value)
        return model

    return make


@pytest.mark.parametrize("model", [name for name in MODELS if MODELS[name].alias])
def test_the_parts_multiply_to_the_curve(model, page, caplog):
    intensity, parts = page(model, scale=3, background=2).calculate_Iq(Q)
    (q, form), (_, structure) = parts().values()
    assert list(parts()) == ["P(Q)", "S(Q)"] and list(q) == list(Q) and not caplog.records
    assert_allclose(intensity, 3 * reference(model, Q) + 2, rtol=1e-5)
    assert_allclose(form * structure + 2, intensity)
    if "sphere" in model:
        assert_allclose(
            form, kernel("sphere", Q, scale=0.6, **wide_grid(0.1, points=400)), rtol=1e-4
        )


@pytest.mark.parametrize("closure", [0, 1])
@pytest.mark.parametrize("depth, words", [(0.8, None), (0.999, "99.9% of the way"), (1.5, "past")])
@pytest.mark.parametrize("model", [name for name in STICKY_MODELS if MODELS[name].alias])
def test_the_spinodal_is_warned_of(model, depth, words, closure, page, caplog):
    page(model, **at_depth(model, depth, closure=closure)).calculate_Iq(Q)[1]()
    assert [words in record.message for record in caplog.records] == [True] * bool(words)


@pytest.mark.parametrize(
    "depth, words", [(0.88, None), (0.9505, "95.0% of the way"), (1.1, "past")]
)
@pytest.mark.parametrize(
    "model, values",
    [
        ("shs_msa_sphere", dict(well_width=0.3, volfraction=0.1, closure=1)),
        ("charged_shs_msa_sphere", dict(charge=10, concentration_salt=0.01, volfraction=0.1)),
    ],
)
def test_the_spinodal_of_a_real_attraction(model, values, depth, words, page, caplog):
    page(model, **at_depth(model, depth, **values)).calculate_Iq(Q)[1]()
    assert [words in record.message for record in caplog.records] == [True] * bool(words)


def test_a_strong_repulsion_is_sent_to_the_model_that_rescales(page, caplog):
    values = dict(charge=20, radius=50, volfraction=0.2, polydispersity=0)
    page("charged_shs_msa_sphere", **values).calculate_Iq(Q)[1]()
    energy = YukawaFluid.from_charges(concentration_salt=0.001, **values).contact_energy
    assert f"{energy:.2g} kT at contact" in caplog.text and "charged_msa_sphere," in caplog.text


@pytest.mark.parametrize(
    "values, words",
    [
        (dict(charge=0), "no effect"),
        (dict(charge=4e-10, radius=147, volfraction=0.31, concentration_salt=0.03), "no effect"),
        (dict(charge=20, concentration_salt=0.005, volfraction=1e-5), "no effect"),
        (dict(charge=14642, radius=139, volfraction=0.074), "implausible"),
        (dict(charge=306, radius=139, volfraction=0.17, concentration_salt=0.019), None),
        (dict(charge=25, radius=22, volfraction=0.02, concentration_salt=0.008), None),
        (dict(charge=5), None),
        (dict(radius=0), None),
    ],
)
def test_a_charge_that_means_nothing_is_warned_of(values, words, page, caplog):
    page("charged_msa_sphere", **values).calculate_Iq(Q)[1]()
    assert [words in r.message and "untick" in r.message for r in caplog.records] == [True] * bool(
        words
    )


def test_the_potential_is_that_of_debye_and_hueckel(page, caplog):
    values = dict(charge=5000, radius=100, volfraction=0.05, polydispersity=0)
    page("charged_msa_sphere", **values).calculate_Iq(Q)[1]()
    fluid = YukawaFluid.from_charges(concentration_salt=0.001, **values)
    assert f"of {-fluid.strength * fluid.z[0] / 100:.0f} kT/e" in caplog.text


def test_a_fit_calls_the_kernel_once_a_curve(page, monkeypatch):
    calls, own = [], Kernel.Fq
    monkeypatch.setattr(Kernel, "Fq", lambda *a, **k: calls.append(1) or own(*a, **k))
    page("shs_msa_sphere").evalDistribution(Q)
    assert calls == [1]


@pytest.mark.parametrize("lengths", [np.linspace(20, 3e4, 50), np.array([100.0, 200.0])])
def test_sesans_and_images_get_no_parts(lengths, page):
    model = page("shs_msa_sphere")
    q = DirectModel(empty_sesans(lengths), compiled("sphere")).resolution.q_calc
    assert model.calculate_Iq(q)[1]() == {}
    assert model.calculate_Iq(Q, Q)[1]() == {}


@pytest.mark.parametrize("spaced", [np.linspace, np.geomspace])
def test_a_long_curve_keeps_its_parts(spaced, page):
    q, structure = page("shs_msa_sphere").calculate_Iq(spaced(0.001, 0.5, 20001))[1]()["S(Q)"]
    assert_allclose(structure[::2000], reference("shs_msa", q[::2000]), rtol=1e-6)
