import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import (
    GAUSSIAN,
    INDEPENDENT,
    LOGNORMAL,
    SCHULZ,
    at_depth,
    is_stable,
    kernel,
    promised_accuracy,
    reference,
)


def check(model, q, depth, **values):
    # dense states have no spinodal under Percus-Yevick
    if not values.get("closure") or MODELS[model].depth(MODELS[model].defaults | values):
        values = at_depth(model, depth, **values)
    found, expected = kernel(model, q, **values), reference(model, q, **values)
    assert_allclose(found, expected, rtol=promised_accuracy(model, values))


def reach(distribution, width):
    """The highest q radius at which the reference's grid stays small."""
    return 30 if distribution != LOGNORMAL or width < 0.4 else 3 if width < 0.7 else 0.1


@pytest.mark.parametrize("model", sorted({case["model"] for case in INDEPENDENT}))
def test_both_implementations_give_the_independent_curves(model):
    for case in (case for case in INDEPENDENT if case["model"] == model):
        q, values, expected = case["q"], case["parameters"], case["expected"]
        assert_allclose(kernel(model, q, **values), expected, rtol=case["tolerance"])
        if "charge" in values or is_stable(model, values):  # the rest are walls
            assert_allclose(
                reference(model, q[:-2], **values),
                expected[:-2],
                rtol=1e-6 if "charge" in values else 1e-9,
            )


@pytest.mark.parametrize("exponent", [0, 1, 2.3])
@pytest.mark.parametrize("width", [0, 0.003, 0.1, 0.4, 1])
@pytest.mark.parametrize("distribution", [SCHULZ, LOGNORMAL, GAUSSIAN])
@pytest.mark.parametrize(
    "model, shape",
    [
        ("shs_msa", {}),
        ("shs_msa", dict(average=1)),
        ("shs_msa", dict(core_ratio=0.05)),
        ("shs_msa_sphere", dict(core_ratio=1.7)),
        ("shs_msa_core_shell", dict(thickness=40, sld_shell=5)),
        ("shs_msa_core_shell", dict(thickness=40, sld_shell=5, well_width=0.25)),
    ],
)
def test_a_scan_in_q_across_every_change_of_method(model, shape, distribution, width, exponent):
    top = reach(distribution, width)
    q = np.r_[0, np.geomspace(top / 3000, top, 24)] / 50
    sizes = dict(distribution=distribution, polydispersity=width, size_exponent=exponent)
    check(model, q, 0.8, volfraction=0.5, **sizes, **shape)


@pytest.mark.parametrize("exponent", [0.3, 1, 3])
@pytest.mark.parametrize("width", [1e-9, 0.02, 0.3, 0.5])
@pytest.mark.parametrize("distribution", [LOGNORMAL, GAUSSIAN])
@pytest.mark.parametrize(
    "model, shape",
    [("shs_msa_sphere", {}), ("shs_msa", dict(core_ratio=1.6)), ("shs_msa", dict(average=1))],
)
def test_the_fewer_nodes_of_a_well(model, shape, distribution, width, exponent):
    top = reach(distribution, width) * (5 if width < 0.1 else 0.5)
    q = np.r_[0, np.geomspace(top / 300, top, 40)] / 50
    sizes = dict(distribution=distribution, polydispersity=width, size_exponent=exponent)
    check(model, q, 0.95, volfraction=0.2, well_width=0.1, **sizes, **shape)


@pytest.mark.parametrize("distribution", [SCHULZ, LOGNORMAL, GAUSSIAN])
@pytest.mark.parametrize("width", [0.001, 0.2])
def test_the_highest_promised_q(distribution, width):
    sizes = dict(distribution=distribution, polydispersity=width, size_exponent=1.5)
    check("shs_msa_core_shell", np.array([300, 1e4]) / 50, 0.5, thickness=100, **sizes)


def number(low, high, *special):
    return st.one_of(st.floats(low, high), st.sampled_from([low, high, *special]))


WIDTHS = st.one_of(number(0, 1), st.floats(-6, -1).map(lambda n: 10**n))
SLDS = st.integers(-2, 14).map(lambda n: n / 2 + 0.1)
SHARED = dict(size_exponent=number(0, 3, 1), closure=st.integers(0, 1))
ONE_POPULATION = SHARED | dict(
    volfraction=number(1e-6, 0.74),
    polydispersity=WIDTHS,
    distribution=st.integers(0, 2),
    well_width=st.one_of(st.just(0), number(0, 0.3)),
)
CASES = {
    "shs_msa": ONE_POPULATION | dict(core_ratio=number(0.05, 2, 1), average=st.integers(0, 1)),
    "shs_msa_sphere": ONE_POPULATION | dict(core_ratio=number(0.3, 2, 1), sld=SLDS),
    "shs_msa_core_shell": ONE_POPULATION
    | dict(thickness=number(0.1, 500, 0), sld_core=SLDS, sld_shell=SLDS),
    "shs_msa_binary": SHARED
    | dict(radius_2=number(0.5, 50))
    | {
        f"{name}_{n}": strategy
        for n in (1, 2)
        for name, strategy in dict(
            sld=SLDS,
            volfraction=number(1e-4, 0.74 / 2),  # the accuracy is promised up to close packing
            polydispersity=WIDTHS,
            adhesion=number(1e-4, 1),
        ).items()
    },
}


@pytest.mark.parametrize("model", CASES)
@settings(max_examples=200)
@given(data=st.data(), depth=number(0, 0.95), decades=st.floats(0, 0.7))
def test_seeded_cases(model, data, depth, decades):
    values = data.draw(st.fixed_dictionaries(CASES[model]))
    top = reach(values.get("distribution"), values.get("polydispersity"))
    q = np.r_[0, top * np.logspace(-4.2, 0, 7) / 10**decades] / 50
    check(model, q, depth, **values)


@pytest.mark.parametrize("distribution", [SCHULZ, LOGNORMAL, GAUSSIAN])
@pytest.mark.parametrize("model", ["shs_msa_sphere", "shs_msa_core_shell"])
@pytest.mark.parametrize(
    "name, low, high",
    [("radius", 10, 1000), ("polydispersity", 0.005, 0.5), ("size_exponent", 0.5, 2)],
)
def test_no_jump_between_methods_disturbs_a_finite_difference(model, distribution, name, low, high):
    """A jump J shows in the eighth difference as 35 J; a smooth curve leaves next to nothing."""
    q, fixed = [0.0005, 0.004], dict(distribution=distribution, polydispersity=0.2)
    steps = np.linspace(np.log(low), np.log(high), 601)
    curves = [np.log(kernel(model, q, **fixed | {name: np.exp(step)})) for step in steps]
    assert np.abs(np.diff(curves, 8, axis=0)).max() / 35 < 2e-8
