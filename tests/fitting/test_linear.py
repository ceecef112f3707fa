import tracemalloc

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from shs_msa_plugin.fitting.linear import best_amplitudes, condensed, triangle


@pytest.mark.parametrize("seed", range(20))
def test_against_the_general_solver(seed):
    random = np.random.default_rng(seed)
    columns, target = random.normal(size=(4, 30)), random.normal(size=30)
    low, high = random.choice([-np.inf, 0, -0.1], 4), random.choice([np.inf, np.inf, 0.1], 4)
    expected = lsq_linear(columns.T, target, (low, high), tol=1e-14).x
    assert best_amplitudes(columns, target, low, high) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("shared, own", [(3, 2), (0, 2), (3, 0), (9, 1)])
def test_condensed_columns_keep_their_scalar_products(shared, own):
    random = np.random.default_rng(0)
    blocks = [
        {key: random.normal(size=5 + n) for key in [*range(shared), *((n, i) for i in range(own))]}
        for n in range(4)
    ]
    keys = list(dict.fromkeys(key for block in blocks for key in block))[::-1]
    long = np.hstack([[b.get(key, np.zeros(5 + n)) for key in keys] for n, b in enumerate(blocks)])
    short = condensed(blocks, keys)
    assert short @ short.T == pytest.approx(long @ long.T, abs=1e-12)


def test_many_sizes_of_triangle_leave_little_in_memory():
    """A long series asks for one size after another, as its amplitudes reach their bounds."""
    random = np.random.default_rng(0)
    tracemalloc.start()
    for size in range(150, 200):
        columns = random.normal(size=(size, size + 3))
        np.testing.assert_allclose(
            triangle(columns.copy()), np.linalg.qr(columns.T, "r").T, atol=1e-9
        )
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 5 * columns.nbytes
