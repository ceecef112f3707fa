"""Sticky spheroids: the C against the reference, and the reference against what is known."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels.direct_model import call_Fq
from scipy.stats import gamma

from shs_msa_plugin import UnstableFluidError
from shs_msa_plugin.fitting.kernel import bare_curve
from shs_msa_plugin.hosts.catalogue import installable
from shs_msa_plugin.models.state import state_of
from tests.curves import compiled, kernel, reference
from tests.kernel.box import random_corner, reduced_q
from tests.sweeps import first_quick

PLAIN, COATED = "shs_msa_ellipsoid", "shs_msa_core_shell_ellipsoid"
STATE = dict(volfraction=0.3, polydispersity=0.2, adhesion=0.4, core_ratio=0.9, well_width=0.05)


def with_ratio(name, ratio):
    coated = dict(radius_equat_core=40, x_core=ratio, thick_shell=8, x_polar_shell=0.7)
    return dict(radius_equatorial=40, radius_polar=40 * ratio) if name == PLAIN else coated


@pytest.mark.parametrize(
    "name, spheres", [(PLAIN, "shs_msa_sphere"), (COATED, "shs_msa_core_shell")]
)
def test_at_a_ratio_of_one_they_are_the_released_spheres(name, spheres):
    q, model = np.array([0, 0.02, 0.05, 0.15]), installable(name)
    own = model.defaults | with_ratio(name, 1) | STATE | dict(x_polar_shell=1)
    theirs = installable(spheres).defaults | own | dict(radius=40, thickness=8, closure=1)
    assert_allclose(model.curve(own, q), installable(spheres).curve(theirs, q), rtol=1e-6)
    state, expected = state_of(model, own), state_of(installable(spheres), theirs)
    for key in ("contact_number", "b2_relative_py", "tau_py_spinodal", "number_density"):
        assert state[key] == pytest.approx(expected[key], rel=1e-6)


@pytest.mark.parametrize("ratio", [0.2, 0.5, 3, 5])
@pytest.mark.parametrize("adhesion", [0, 0.2])
def test_the_second_virial_coefficient_is_isiharas(ratio, adhesion):
    e = math.sqrt(1 - min(ratio, 1 / ratio) ** 2)
    first, second = (
        1 + math.asin(e) / (e * math.sqrt(1 - e * e)),
        1 + (1 - e * e) * math.atanh(e) / e,
    )
    b2 = (1 + 0.75 * first * second) * (1 - 3 * adhesion)  # over the volume
    values = with_ratio(PLAIN, ratio) | dict(polydispersity=0, adhesion=adhesion)
    thin, thick = (reference(PLAIN, 0.0, **values, volfraction=eta) / eta for eta in (1e-12, 1e-6))
    assert (1 - thick / thin) / 2e-6 == pytest.approx(b2, rel=1e-3)


@pytest.mark.parametrize(
    "name, ratio, width, distribution",
    first_quick(
        [(PLAIN, 3, 0.1, 0), (PLAIN, 0.2, 0, 0), (PLAIN, 5, 0.05, 2), (PLAIN, 0.4, 0.3, 1)]
        + [(COATED, 0.2, 0.2, 0), (COATED, 5, 0.02, 1), (COATED, 2, 0.4, 2)],
        2,
    ),
)
def test_the_series_agree_with_the_surface_integrals(name, ratio, width, distribution):
    values = with_ratio(name, ratio) | STATE | dict(polydispersity=width, distribution=distribution)
    q = np.r_[0, np.geomspace(0.5, 20, 9)] / (40 * max(ratio, 1))
    assert_allclose(kernel(name, q, **values), reference(name, q, **values), rtol=3e-3)


@pytest.mark.parametrize("ratio", [0.2, 1, 4])
@pytest.mark.parametrize("volfraction", [0.03, 0.15, 0.27])
def test_the_wall_begins_at_the_references_spinodal(ratio, volfraction):
    model, values = installable(PLAIN), with_ratio(PLAIN, ratio) | dict(volfraction=volfraction)
    limit = model.fluid(model.defaults | values).spinodal_adhesion
    ideal = 1e12 * volfraction * kernel(PLAIN, 0.1, **values | dict(volfraction=1e-12))
    inside, beyond = (
        kernel(PLAIN, 0.1, **values, adhesion=f * limit) / ideal for f in (0.995, 1.005)
    )
    assert inside < 3 and beyond > 1e6
    with pytest.raises(UnstableFluidError, match="spinodal"):
        model.fluid(model.defaults | values | dict(adhesion=1.001 * limit))


@pytest.mark.parametrize("name", first_quick([PLAIN, COATED]))
def test_corners_and_extreme_ratios_stay_finite_and_positive(name):
    random = np.random.default_rng(0)
    for _ in range(150):
        values = random_corner(name, random)
        curve = kernel(name, reduced_q(values)[:29:2], **values)
        assert np.all(np.isfinite(curve) & (curve >= 0)), values
    for ratio in (1e-3, 0.05, 20, 1e3):
        curve = kernel(name, np.geomspace(1e-4, 0.3, 40), **with_ratio(name, ratio))
        assert np.all(np.isfinite(curve) & (curve > 0))


def test_a_fits_larger_particles_are_those_of_the_spheres():
    model, spheres = installable(PLAIN), installable("shs_msa_sphere")
    state = model.defaults | with_ratio(PLAIN, 1) | dict(larger_share=0.05, larger_ratio=2.5)
    q, theirs = np.geomspace(0.001, 0.2, 30), spheres.defaults | state | dict(radius=40, closure=1)
    assert_allclose(bare_curve(model, q)(state), bare_curve(spheres, q)(theirs), rtol=3e-3)


@pytest.mark.parametrize("name", [PLAIN, COATED])
def test_the_quick_depth_calls_no_unstable_state_stable(name):
    model, random = installable(name), np.random.default_rng(0)
    for _ in range(150):
        values = model.defaults | with_ratio(name, random.choice([0.2, 5, random.uniform(0.2, 5)]))
        values |= dict(volfraction=random.uniform(0, 0.6), polydispersity=random.uniform(0, 0.6))
        values |= dict(adhesion=1e-9, well_width=random.choice([0, 0.1]))
        limit = min(model.fluid(values).spinodal_adhesion, 1e3)
        assert limit == 1e3 or model.depth(values | dict(adhesion=1.001 * limit)) > 1, values


@pytest.mark.parametrize("prefix", ["shs_msa", "charged_msa"])
@pytest.mark.parametrize("name", [PLAIN, COATED])
def test_far_beyond_the_fringes_of_the_sizes(prefix, name):
    """S is 1 there, so the curve is the host's form factor, summed over many sizes."""
    shape, q = name.removeprefix("shs_msa_"), np.array([2.0, 3.5, 6.0])
    own, sizes = with_ratio(name, 1.6), np.linspace(0.3, 2.3, 1000)
    weights, square, volume = gamma.pdf(sizes, 1 / 0.15**2, scale=0.15**2), 0, 0
    calculator = compiled(shape).make_kernel([q])
    for size, weight in zip(sizes, weights, strict=True):
        sized = {key: value * size if "radius" in key else value for key, value in own.items()}
        _, f2, _, outer, _ = call_Fq(calculator, sized)
        square, volume = square + weight * f2, volume + weight * outer
    found = kernel(f"{prefix}_{shape}", q, **own, polydispersity=0.15, volfraction=0.05)
    assert_allclose(found, 0.05 * square / volume, rtol=1e-3)
