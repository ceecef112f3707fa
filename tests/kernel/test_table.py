"""The table in q, from which the slower kernels interpolate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sasmodels.direct_model import call_kernel

from tests.curves import compiled, kernel, reference

CROWDED = dict(volfraction=0.55, polydispersity=0.03)
CASES = {
    "a sharp peak and deep minima": ("shs_msa_sphere", CROWDED | dict(distribution=1), 1e-6),
    "a tiny S(0)": (
        "charged_msa_sphere",
        dict(volfraction=1e-3, charge=100, concentration_salt=0, polydispersity=0.01),
        1e-4,
    ),
    "a shell whose fringes never fade": (
        "shs_msa_core_shell",
        dict(radius=20, thickness=60, polydispersity=0.3, distribution=2, sld_core=2.001),
        1e-6,
    ),
    "a thick wall": ("shs_msa_vesicle", dict(radius=15, thickness=80, polydispersity=0.3), 1e-3),
    "spheroids": ("shs_msa_ellipsoid", CROWDED | dict(radius_polar=60, radius_equatorial=45), 3e-3),
}
Q = np.geomspace(1e-4, 0.6, 150)


@pytest.mark.parametrize("case", CASES)
def test_it_is_accurate_between_its_entries(case):
    model, values, tolerance = CASES[case]
    q = Q[:-20:4] if case == "spheroids" else Q  # their reference is slow
    assert_allclose(kernel(model, q, **values), reference(model, q, **values), rtol=tolerance)


@pytest.mark.parametrize("case", CASES)
def test_no_value_depends_on_the_other_q(case):
    model, values, _ = CASES[case]
    curve = kernel(model, Q, **values)
    assert_array_equal(kernel(model, Q[::-1].copy(), **values)[::-1], curve)
    assert_array_equal([kernel(model, q, **values)[0] for q in Q[::3]], curve[::3])


def test_magnetism_changes_a_shells_contrast_with_each_q():
    qx, qy = np.array([0.01, 0.0, 0.02]), np.array([0.0, 0.01, 0.02])
    values = dict(distribution=1, sld_shell=1, sld_solvent=0, background=0)
    image = compiled("shs_msa_core_shell").make_kernel([qx, qy])
    magnet = dict(sld_core=3, sld_core_M0=3, sld_core_mtheta=90, sld_core_mphi=0)
    expected = [
        reference(
            "shs_msa_core_shell", np.hypot(x, y), **values, sld_core=3 * x * x / (x * x + y * y)
        )
        for x, y in zip(qx, qy, strict=True)
    ]
    assert_allclose(call_kernel(image, values | magnet), np.ravel(expected), rtol=1e-6)
