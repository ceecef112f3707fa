import numpy as np
import pytest
from scipy.optimize import lsq_linear

from shs_msa_plugin.fitting.linear import best_amplitudes


@pytest.mark.parametrize("seed", range(20))
def test_against_the_general_solver(seed):
    random = np.random.default_rng(seed)
    columns, target = random.normal(size=(4, 30)), random.normal(size=30)
    low, high = random.choice([-np.inf, 0, -0.1], 4), random.choice([np.inf, np.inf, 0.1], 4)
    expected = lsq_linear(columns.T, target, (low, high), tol=1e-14).x
    assert best_amplitudes(columns, target, low, high) == pytest.approx(expected, abs=1e-6)
