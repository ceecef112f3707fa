"""In a contrast series, only a file with other particles is called another sample."""

from functools import partial

import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.curves import EXAMPLES, reference
from tests.dilutions import noisy
from tests.quadrature import pinhole

pytestmark = pytest.mark.sweep

Q = np.geomspace(0.005, 0.25, 50)
TRUTH = dict(radius=30, thickness=9, volfraction=0.1, polydispersity=0.12, sld_shell=-0.3)


def fitted(curves, each, **options):
    options |= dict(model="core_shell", share="volfraction", fix=dict(sld_shell=-0.3))
    return fit(curves, together=True, each=each, **options)


def made_up(radii=(30,) * 3, scales=(1,) * 3, chains=(0,) * 3, smearing=0, adhesion=0, **each):
    """The core, the whole drop and the shell of a microemulsion."""
    slds = dict(sld_core=[6.3, -0.5, 6.3], sld_solvent=[-0.4, 6.6, 6.6])
    curves = []
    for n in range(3):
        own = {name: values[n] for name, values in slds.items()} | dict(radius=radii[n])
        sharp = partial(reference, "shs_msa_core_shell", **TRUTH | own, adhesion=adhesion)
        exact = pinhole(partial(np.apply_along_axis, sharp, 0), Q, smearing * Q, samples=23)
        curves.append(noisy(Q, scales[n] * (exact + 0.05 + chains[n] / (1 + (15 * Q) ** 2)), n))
    return fitted(curves, slds | each)


@pytest.mark.parametrize("radii, odd", [((26, 30, 30), 0), ((30, 33, 30), 1), ((30, 30, 26), 2)])
def test_the_file_with_other_sizes_is_the_one_left_out(radii, odd):
    results = made_up(radii, adhesion=0.3)
    assert results[0].series["left_out"] == [odd]
    kept = results[odd - 1].values
    assert [kept["radius"], kept["thickness"]] == pytest.approx([30, 9], abs=0.2)
    assert kept["adhesion"] == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize(
    "fault, code",
    [(dict(scales=(1, 0.7, 1)), "try_each_scale"), (dict(smearing=0.15), "try_pinhole")],
)
def test_a_fault_of_the_measurement_is_named_and_no_file_is_blamed(fault, code):
    first = made_up(**fault)[0]
    assert first.series["left_out"] == [] and first.stickiness["verdict"] == "undecidable"
    assert code in first.warning_codes and "other_tau" not in first.warning_codes


def test_hard_particles_of_unlike_sizes_are_not_said_to_differ_in_tau():
    first = made_up((30, 30, 33), (1, 0.8, 1.1), scale=None)[0]
    assert first.stickiness["verdict"] != "detected" and "other_tau" not in first.warning_codes


def test_chain_scattering_in_one_contrast_does_not_make_it_another_sample():
    first = made_up(chains=(2, 0, 0))[0]
    assert first.series["left_out"] == []
    assert [first.values["radius"], first.values["thickness"]] == pytest.approx([30, 9], abs=0.2)


@pytest.mark.parametrize("more", [{}, dict(scale=None)])
def test_the_measured_microemulsion_keeps_its_three_contrasts(more):
    names = "Core", "Drop", "Shell"
    files = [EXAMPLES / "1d_data" / f"AOT_Microemulsion-{name}_Contrast.xml" for name in names]
    first = fitted(files, dict(sld_core=[6.3, -0.56, 6.3], sld_solvent=[-0.4, 6.6, 6.6]) | more)[0]
    assert first.series["left_out"] == []
    assert ("try_pinhole" if more else "try_each_scale") in first.warning_codes
