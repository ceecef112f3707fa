"""Every particle with every interaction, as a fit evaluates it, against the NumPy reference."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import Fluid, UnstableFluidError, sphere_amplitude
from shs_msa_plugin.fitting.kernel import bare_curve, wall_height
from shs_msa_plugin.models.catalogue import ALIASES
from shs_msa_plugin.models.state import state_of
from shs_msa_plugin.reference.size_grids import size_grid
from tests.curves import kernel

Q = np.geomspace(1e-4, 0.25, 14)
DILUTE = dict(volfraction=0.05, volfraction_1=0.03, volfraction_2=0.03)
STATES = {
    "Schulz": dict(core_ratio=1.1),
    "lognormal": dict(distribution=1, core_ratio=0.85, charge_exponent=2, size_exponent=0.5),
    "Gaussian": dict(distribution=2, closure=1, polydispersity=0.25, polydispersity_2=0.2),
}


def state(model, **values):
    values = dict(sld_shell=7, sld_2=4, adhesion=0.3, adhesion_2=0.25, charge=12) | values
    return model.defaults | {name: v for name, v in values.items() if name in model.known}


@pytest.mark.parametrize("name", STATES)
@pytest.mark.parametrize("alias", ALIASES)
def test_any_pair_has_any_hard_radius_and_distribution(alias, name):
    model = ALIASES[alias]
    values = state(model, **STATES[name])
    assert_allclose(bare_curve(model, Q)(values), model.curve(values, Q), rtol=1e-5)


@pytest.mark.parametrize("name", STATES)
@pytest.mark.parametrize("alias", ["charged_core_shell", "charged_binary"])
def test_it_holds_far_beyond_the_last_fringe(alias, name):
    model, q = ALIASES[alias], np.array([1, 3, 10, 30])
    values = state(model, **STATES[name] | DILUTE | dict(charge=150))
    assert_allclose(bare_curve(model, q)(values), model.curve(values, q), rtol=1e-5)


@pytest.mark.parametrize("alias", ["charged_core_shell", "charged_binary"])
def test_a_strong_charge_is_rescaled_around_the_true_particle(alias):
    model = ALIASES[alias]
    values = state(model, charge=150, **DILUTE)
    assert model.fluid(values).swelling > 10
    assert_allclose(bare_curve(model, Q)(values), model.curve(values, Q), rtol=1e-5)


@pytest.mark.parametrize("interaction", ["charged", "charged_sticky"])
def test_a_shell_like_its_core_is_the_charged_sphere(interaction):
    shell, sphere = ALIASES[f"{interaction}_core_shell"], ALIASES[interaction]
    values = state(shell, polydispersity=0, sld_core=1, sld_shell=1, sld_solvent=6)
    own = {name: v for name, v in values.items() if name in sphere.parameters}
    expected = kernel(sphere.name, Q, **own | dict(radius=60, background=0))
    assert_allclose(bare_curve(shell, Q)(values), expected, rtol=1e-8)


@pytest.mark.parametrize("alias, well", [("sphere", 0), ("sphere", 0.1), ("core_shell", 0.1)])
def test_a_few_larger_particles(alias, well):
    model, radii, counts = ALIASES[alias], [], []
    values = state(model, closure=1, well_width=well, larger_share=0.05, larger_ratio=3)
    shell = values.get("thickness", 0)
    for radius, width, share in ((50, 0.1, 0.95), (150, 0.15, 0.05)):
        sizes, fractions = size_grid("schulz", width, radius)
        radii.append(radius * sizes + shell)
        counts.append(share * fractions / (fractions @ radii[-1] ** 3))
    fluid = Fluid.from_histogram(
        radii=np.concatenate(radii),
        counts=np.concatenate(counts),
        volfraction=0.2,
        adhesion=0.3,
        closure="percus_yevick",
        well_width=well,
    )
    inner, outer = (1 - 7, 7 - 3) if shell else (0, 1 - 6)
    expected = fluid.intensity(
        Q, lambda k, r: sphere_amplitude(k, r - shell, inner) + sphere_amplitude(k, r, outer)
    )
    assert_allclose(bare_curve(model, Q)(values), expected, rtol=1e-5)


@pytest.mark.parametrize("alias", [alias for alias in ALIASES if "charged_sticky" in alias])
def test_the_wall_stands_at_the_spinodal_of_the_reference(alias):
    model = ALIASES[alias]
    values, height = state(model, charge=1, adhesion=0, **DILUTE), wall_height(model)
    most = model.fluid(values).spinodal_adhesion
    assert height(values | dict(adhesion=0.98 * most)) == 0
    assert height(values | dict(adhesion=1.02 * most)) >= 1


@pytest.mark.parametrize("alias", [a for a, model in ALIASES.items() if not model.has_own_kernel])
def test_it_is_finite_and_positive_wherever_a_fit_can_go(alias):
    model, random = ALIASES[alias], np.random.default_rng(0)
    curve = bare_curve(model, Q)
    ends = dict(radius=(0.1, 1e4), thickness=(1e-6, 1e3), volfraction=(1e-5, 0.74))
    ends |= dict(polydispersity=(1e-4, 1), charge=(1e-3, 1e6), concentration=(1e-9, 10))
    ends |= dict(adhesion=(1e-6, 1e4), core=(0.3, 1.5))
    for _ in range(150):
        values = state(model, distribution=random.integers(3))
        for name in values.keys() - {"charge_exponent"}:
            if span := ends.get(name.partition("_")[0]):
                values[name] = float(np.exp(random.uniform(*np.log(span))))
        found = curve(values)
        assert np.all(np.isfinite(found) & (found > 0)), values


@pytest.mark.parametrize(
    "giants",
    [
        (14560, 0.0733, 0.1059, 0.11, 0.143, 183.9, 1.8e-5, 0.066),
        (6235, 0.0223, 0.0296, 0.027, 0.104, 57.4, 1.68e-4, 0.425),
        (13862, 0.03, 0.12, 0, 0, 2, 1e-5, 0.1),
        (21780, 0.01, 0.12, 0, 0, 12, 1e-6, 0.1),
    ],
)
def test_the_wall_stands_where_a_far_larger_population_is_unstable(giants):
    model = ALIASES["charged_sticky_binary"]
    names = "radius_2 volfraction_1 volfraction_2 polydispersity_1 polydispersity_2 charge"
    names += " concentration_salt adhesion"
    values = model.defaults | dict(zip(names.split(), giants, strict=True), radius_1=60)
    with pytest.raises(UnstableFluidError):
        model.fluid(values)
    assert wall_height(model)(values) >= 1
    assert state_of(model, values | dict(adhesion=0))["spinodal_adhesion"] < values["adhesion"]
