import numpy as np
import pytest
from scipy import special

from shs_msa_plugin.instrument.bessel import bessel, zeros_of_j0


@pytest.mark.parametrize("order", [0, 1])
def test_the_functions_are_scipys(order):
    x = np.r_[np.linspace(0, 60, 6001), np.geomspace(60, 1e4, 500)]
    assert np.abs(bessel(order, x) - special.jv(order, x)).max() < 1e-13


def test_the_zeros_are_scipys():
    assert zeros_of_j0(1201) == pytest.approx(special.jn_zeros(0, 1201), rel=1e-14)
