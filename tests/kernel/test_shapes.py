"""The kernel of any shape, against other programs, the reference and the host's own shapes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels.direct_model import call_Fq, call_kernel

from shs_msa_plugin.fitting.kernel import bare_curve
from shs_msa_plugin.hosts.catalogue import installable, model_named, models_of, stock_shapes
from tests.curves import OF_SHAPES, compiled, kernel, reference
from tests.kernel.box import random_corner, reduced_q
from tests.shaped import NOT_ROUND, ROUND, random_particle
from tests.sweeps import first_quick

OTHER_SHAPES = ["vesicle", *sorted(set(stock_shapes()) - {"sphere", "vesicle", "polymer_micelle"})]
COSTLY = "superball", "truncated_octahedron"  # milliseconds for each q and size


def quick_first(cases):
    """Those whose kernels the quick tests compile anyway."""
    quick = "shs_msa_vesicle", "charged_msa_ellipsoid", "shs_msa_ellipsoid"
    marks = ([pytest.mark.sweep] * (case["model"] not in quick) for case in cases)
    return [
        pytest.param(case, marks=m, id=case["model"]) for case, m in zip(cases, marks, strict=True)
    ]


@pytest.mark.parametrize("case", quick_first(OF_SHAPES))
def test_both_implementations_give_the_independent_curves(case):
    arguments = case["model"], np.array(case["q"])
    assert_allclose(kernel(*arguments, **case["parameters"]), case["expected"], case["tolerance"])
    assert_allclose(reference(*arguments, **case["parameters"]), case["expected"], rtol=1e-6)


def random_state(model, radius, random):
    state = dict(volfraction=random.uniform(0.02, 0.4), core_ratio=random.uniform(0.6, 1.1))
    if "charge" in model.parameters:
        charge = random.uniform(0.1, 1) * radius ** (0.5 if model.taus else 1)
        return state | dict(charge=charge, concentration_salt=(random.uniform(1, 6) / radius) ** 2)
    state |= dict(distribution=random.integers(3), well_width=random.choice([0, 0.1]), adhesion=1)
    state |= dict(size_exponent=random.choice([0, 1, 1.5]), closure=random.integers(2))
    return state


@pytest.mark.parametrize(
    "name",
    first_quick(
        [
            f"{p}_{shape}"
            for shape in ("vesicle", "fuzzy_sphere")
            for p in ("shs_msa", "charged_msa")
        ]
        + ["charged_shs_msa_core_shell_sphere", "shs_msa_cylinder"]
        + [f"charged_msa_{shape}" for shape in NOT_ROUND]
    ),
)
def test_the_promised_accuracy_up_to_its_highest_q(name):
    model, random = installable(name), np.random.default_rng(3)
    shape = model.particle.name
    for width in (0.01, 0.1, 0.25, 0.45) if shape in ROUND else (0.1, 0.25):
        values, radius = random_particle(shape, random)
        values |= random_state(model, radius, random) | dict(polydispersity=width)
        while (model.depth(model.defaults | values) or 0) > 0.9:
            values["adhesion"] *= 0.9
        longest = max(
            v / (1 + (n == "length")) for n, v in values.items() if n.startswith(("rad", "len"))
        )
        longest *= max(values.get("x_core", 1), 1)
        q = np.r_[0.01, 0.3, np.geomspace(1, min(10 / width, 100), 16)] / longest
        assert_allclose(
            kernel(name, q, **values), reference(name, q, **values), 1e-3, err_msg=values
        )


@pytest.mark.sweep
@pytest.mark.parametrize("distribution", range(3))
def test_coated_spheres_are_those_of_the_released_kernel(distribution):
    values = dict(radius=50, thickness=15, polydispersity=0.25, adhesion=0.3, core_ratio=0.9)
    values |= dict(distribution=distribution, closure=1, well_width=0.05, size_exponent=1.5)
    q = np.geomspace(0.001, 2, 200)  # three times as far as is promised
    curves = (kernel(f"shs_msa_core_shell{ending}", q, **values) for ending in ("_sphere", ""))
    assert_allclose(*curves, rtol=2e-4)


@pytest.mark.parametrize("interaction", first_quick(["sticky", "charged", "charged_sticky"]))
def test_a_fits_larger_particles_and_other_sizes_are_those_of_coated_spheres(interaction):
    shape = model_named(interaction, "vesicle")
    spheres = model_named(f"{interaction}_core_shell".removeprefix("sticky_"))
    state = shape.defaults | dict(larger_share=0.05, larger_ratio=2.5, distribution=1)
    hollow = state | dict(sld_core=state["sld_solvent"], sld_shell=state["sld"])
    q = np.geomspace(0.001, 0.2, 30)
    assert_allclose(bare_curve(shape, q)(state), bare_curve(spheres, q)(hollow), rtol=1e-3)


@pytest.mark.parametrize("shape", first_quick(OTHER_SHAPES))
def test_every_stock_shape_when_dilute_and_at_corners(shape, unoptimised):
    """One interaction for each, in turn."""
    model = models_of(shape)[OTHER_SHAPES.index(shape) % 3]
    own = {entry.name: entry.default for entry in model.particle.parameters}
    q = np.array([0.003, 0.02, 0.07])
    whole = own | ({"volfraction": 1} if "vesicle" in shape else {})
    _, square, _, shell, ratio = call_Fq(compiled(shape).make_kernel([q]), whole)
    still = dict.fromkeys({"charge", "adhesion"} & model.parameters.keys(), 0) | dict(
        volfraction=1e-9
    )
    for width in (0, 1e-4):  # the second uses the table of a shape whose lengths all scale
        dilute = kernel(model.name, q, **own, **still, polydispersity=width)
        assert_allclose(dilute, 1e-9 * square / (shell * ratio), rtol=1e-3)
    random = np.random.default_rng(0)
    for _ in range(3 if shape in COSTLY else 25):
        values = random_corner(model.name, random)
        low = reduced_q(values)[: 6 if shape in COSTLY else 21 : 3]
        curve = kernel(model.name, low, **values)
        assert np.all(np.isfinite(curve) & (curve >= 0)), values


@pytest.mark.parametrize(
    "name, own",
    [
        ("charged_msa_ellipsoid", dict(radius_polar=60, radius_equatorial=30)),
        ("shs_msa_cylinder", dict(radius=30, length=100)),
    ],
)
def test_a_change_of_sld_within_one_call_refills_the_table(name, own):
    """As magnetism makes it, with each q and spin state."""
    qx, qy = np.array([0.01, 0.0, 0.02]), np.array([0.0, 0.01, 0.02])
    values = own | dict(sld_solvent=1, background=0)
    image = compiled(name).make_kernel([qx, qy])
    found = call_kernel(image, values | dict(sld=3, sld_M0=3, sld_mtheta=90, sld_mphi=0))
    unit = kernel(name, np.hypot(qx, qy), **values, sld=2)
    assert_allclose(found, unit * (2 - 3 * qy**2 / (qx**2 + qy**2)) ** 2, rtol=1e-6)


@pytest.mark.sweep
def test_how_far_off_the_product_is_for_hollow_particles():
    """The figure in docs/particles.md. Both have the same P(q) and the same hard spheres."""
    q, own = np.geomspace(0.002, 0.1, 100), dict(radius=100, thickness=20, polydispersity=0.2)
    exact, thin = (kernel("shs_msa_vesicle", q, **own, volfraction=v) / v for v in (0.3, 1e-9))
    product = kernel("shs_msa", q, radius_effective=120, polydispersity=0.2 / 1.2, volfraction=0.3)
    assert np.abs(product * thin / exact - 1).max() == pytest.approx(0.36, abs=0.005)


@pytest.mark.parametrize("x_core", [0.1, 0.6, 3, 10])
def test_our_own_amplitudes_of_coated_spheroids_are_the_hosts(x_core):
    own = dict(radius_equat_core=20, x_core=x_core, thick_shell=8, x_polar_shell=0.6, sld_core=-1)
    q, name = np.geomspace(0.003, 0.4, 20), "charged_msa_core_shell_ellipsoid"
    values = own | dict(polydispersity=0, charge=30, volfraction=0.05)
    assert_allclose(kernel(name, q, **values), reference(name, q, **values), rtol=3e-4)
