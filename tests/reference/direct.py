"""S_ij the slow way: transform eq. (y3) numerically, and invert the matrix."""

import numpy as np

RADII = np.array([20.0, 33.0, 50.0, 71.0])
DENSITIES = np.array([0.03, 0.07, 0.1, 0.08]) / (4 / 3 * np.pi * RADII**3)
Y = np.array([30.0, 0.0, 55.0, 40.0])
Q = np.array([0, 0.004, 0.03, 0.07, 0.3])


def baxter_factor(k, radii, densities, contact):
    sigma = 2 * radii
    void = 1 - np.pi / 6 * densities @ sigma**3
    zeta = np.pi / 6 * contact @ (densities * sigma)
    a = 1 / void + np.pi / 2 * (densities @ sigma**2) * sigma / void**2 - 12 * zeta / void
    b = (1 / void - a) * sigma / 2
    nodes, weights = np.polynomial.legendre.leggauss(80)
    factor = np.eye(sigma.size, dtype=complex)
    for i, j in np.ndindex(factor.shape):
        touching = radii[i] + radii[j]
        r = radii[i] + radii[j] * nodes
        q = (
            a[i] * (r - touching) ** 2 / 2
            + (b[i] + a[i] * touching) * (r - touching)
            + contact[i, j]
        )
        transform = radii[j] * weights @ (q * np.exp(1j * k * r))
        factor[i, j] -= 2 * np.pi * np.sqrt(densities[i] * densities[j]) * transform
    return factor


def partials(q, radii, densities, contact):
    factors = (baxter_factor(k, radii, densities, contact) for k in q)
    return np.array([np.linalg.inv(factor.conj().T @ factor).real for factor in factors])
