"""Schulz sizes where doubles are not enough: either side of each switch, and at the extremes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.curves import at_depth, kernel, reference
from tests.kernel.exact import structure
from tests.sweeps import first_quick

FIRST_ZERO, FAR_ZERO = 4.493409457909064, 3000.5 * np.pi - 1 / (3000.5 * np.pi)  # of j1
SIDES = np.array([1 - 1e-9, 1 + 1e-9])


def check(k, depth=0.8, **values):
    values = at_depth("shs_msa", depth, **{"volfraction": 0.6, **values})
    expected = [structure(one, **values) for one in k]
    assert_allclose(kernel("shs_msa", k, radius_effective=0.5, **values), expected, rtol=1e-8)


def test_the_oracle_agrees_with_the_reference():
    values = dict(
        volfraction=0.3, polydispersity=0.3, adhesion=0.2, size_exponent=1.5, core_ratio=0.7
    )
    expected = reference("shs_msa", 0.04, **values)
    assert_allclose(structure(4, **values), expected, rtol=1e-12)


@pytest.mark.parametrize("exponent", first_quick([2.6, 0, 1]))
@pytest.mark.parametrize("core_ratio, average", [(1, 0), (0.05, 0), (2, 0), (1, 1)])
@pytest.mark.parametrize("width", [1e-12, 1e-4, 0.3, 1])
def test_from_zero_across_each_series_switch_to_the_highest_q(width, core_ratio, average, exponent):
    switches = np.array([0.25, 1, 1 / core_ratio]) / (1 + 4 * width**2)
    k = [0, 1e-6, *np.outer(np.unique(switches), SIDES).flat, 7, 2e4]
    check(k, polydispersity=width, core_ratio=core_ratio, average=average, size_exponent=exponent)


@pytest.mark.parametrize("core_ratio", first_quick([0.6, 1]))
@pytest.mark.parametrize("zero", [FIRST_ZERO, FAR_ZERO])
@pytest.mark.parametrize("spread", [0, 1e-3, 2e-3, 2.5e-3, 1e-2])
def test_narrow_sizes_around_a_zero_of_the_form_factor(spread, zero, core_ratio):
    """Real sizes take over where the offset and the spread, in phase, are below 2.2e-3."""
    k = 2 * (zero + np.array([0, 1e-4, -2e-3, 2.2e-3, 2.3e-3, -3e-3, 0.1])) / core_ratio
    check(k, polydispersity=spread / zero, core_ratio=core_ratio, size_exponent=1.5)


@pytest.mark.parametrize("width", [*(10**-0.5 * SIDES), *(0.01 * SIDES), *(1e-14 * SIDES), 0])
def test_switches_in_width(width):
    check([0.3, 3, 2 * FIRST_ZERO + 0.002], polydispersity=width, size_exponent=0.5)
