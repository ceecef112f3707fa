"""The solver for many curves, against dense algebra on all their unknowns at once."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from shs_msa_plugin.fitting.linear import LeastSquares

CASES = [(1, 4, 0), (1, 0, 4), (3, 3, 2), (4, 0, 3), (4, 3, 0), (6, 9, 4)]


class Problem:
    """Its columns differ in size by orders of magnitude, as scales and backgrounds do."""

    def __init__(self, curves, shared, own, seed=0):
        self.random = random = np.random.default_rng([seed, curves, shared, own])
        is_shared = random.permutation([True] * shared + [False] * own)
        places = np.arange(curves * is_shared.size).reshape(curves, -1)
        places[:, is_shared] = places[0, is_shared]
        self.places = np.unique(places, return_inverse=True)[1].reshape(places.shape)
        self.size = self.places.max() + 1
        self.units = 10 ** random.uniform(-3, 3, self.size)
        design = random.normal(size=(*places.shape, 20)) * self.units[self.places][..., None]
        self.target = random.normal(size=(curves, 20))
        self.stiffness = random.choice([0, 5], self.size) * self.units**2
        self.system = LeastSquares(design.copy(), self.target, is_shared)
        dense = np.zeros((curves, self.size, 20))
        dense[np.arange(curves)[:, None], self.places] = design
        self.dense = np.r_[np.hstack(dense).T, np.diag(np.sqrt(self.stiffness))]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("case", CASES)
def test_bounded_solutions(case, seed):
    p = Problem(*case, seed)
    low, high, centre, guess = (
        p.random.choice(values, p.size) / p.units
        for values in ([-np.inf, 0, -0.1], [np.inf, 0.1], [0, 0.3], [-1, 0, 0.05, 1])
    )
    target = np.r_[p.target.ravel(), np.sqrt(p.stiffness) * centre]
    bounds = low * p.units, high * p.units
    expected = lsq_linear(p.dense / p.units, target, bounds, "bvls", tol=1e-14).x
    given = p.stiffness, centre, np.array([low, high]), guess
    found = p.system.solve(*(each[..., p.places] for each in given))
    assert_allclose(found * p.units[p.places], expected[p.places], atol=1e-7)


@pytest.mark.parametrize("case", CASES)
def test_covariance_and_determinant(case):
    p = Problem(*case)
    normal, stiffness = p.dense.T @ p.dense, p.stiffness[p.places]
    for found, own in zip(p.system.covariance(stiffness), p.places, strict=True):
        assert_allclose(found, np.linalg.inv(normal)[np.ix_(own, own)], rtol=1e-7)
    assert p.system.log_determinant(stiffness) == pytest.approx(np.linalg.slogdet(normal)[1])


@pytest.mark.parametrize("seed", range(6))
def test_many_unknowns_that_are_much_alike(seed):
    """As the weights of free sizes are. Block pivoting alone goes round in a circle."""
    x, noise = np.linspace(0, 1, 140), np.random.default_rng(seed).normal(0, 0.05, 140)
    design = np.exp(-(((x - np.linspace(0, 1, 64)[:, None]) / 0.08) ** 2))
    target, zeros, high = np.sin(9 * x + seed) + noise, np.zeros((1, 64)), (0.1, np.inf)[seed % 2]
    dense = np.r_[design.T, 0.03 * np.eye(64)], np.r_[target, zeros[0]]
    expected = lsq_linear(*dense, (0, high), "bvls", tol=1e-14, max_iter=5000).x
    system = LeastSquares(design[None], target[None], np.ones(64, bool))
    found = system.solve(zeros + 0.03**2, zeros, np.array([zeros, zeros + high]), zeros + 0.01)
    assert_allclose(found[0], expected, atol=1e-6)
