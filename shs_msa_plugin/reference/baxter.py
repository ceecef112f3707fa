"""Baxter's factor Q̂(k) for sticky spheres, split into dyads.

Results have the axes (k, dyad, species).
"""

from __future__ import annotations

import numpy as np

from ..common.numbers import Array
from .adhesion import Cavity
from .form_factors import j1_over_x


def xi(densities: Array, values: Array) -> float:
    """(π/6) Σ ρ_i values_i"""
    return float(np.pi / 6 * densities @ values)


def slopes(diameters: Array, densities: Array, zeta: Array) -> Array:
    """The coefficients a_i of eq. (y3), where ζ_i = (π/6) Σ ρ_j σ_j K_ij."""
    void = 1 - xi(densities, diameters**3)
    return (1 + 3 * xi(densities, diameters**2) * diameters / void - 12 * zeta) / void


def mean_cavity(diameters: Array, fractions: Array, density: float, y: Array) -> Cavity:
    """From σ_ij y_ij = q'_ij(σ_ij) + 2π Σ_m ρ_m q_im(L_im) K_mj with K_ij = K y_i y_j, order by
    order in K. Pairs are weighted by σ_ij and by ρσY of each partner."""
    densities, weights = density * fractions, fractions * diameters * y
    if not weights.any():
        return Cavity(0.0, 0.0, 1.0)
    weights /= weights.sum()
    size, sticky = weights @ diameters, weights @ y
    void = 1 - xi(densities, diameters**3)
    hard = slopes(diameters, densities, 0 * y)
    softening = hard - slopes(diameters, densities, xi(densities, diameters * y) * y)
    bridges = 2 * np.pi * sticky * densities * y
    # q'_ij(σ_ij) = a_i σ_j/2 + σ_i/(2Δ), and q_im(L_im) = K_im - σ_i σ_m/(2Δ)
    return Cavity(
        a=float(sticky * (bridges @ y) / size),
        b=float(weights @ softening / 2 + bridges @ diameters / (2 * void)),
        c=float(weights @ hard / 2 + 1 / (2 * void)),
    )


def _hard_sphere_terms(
    k: Array, diameters: Array, densities: Array
) -> tuple[Array, Array, Array, Array]:
    """√ρ exp(iX), j₀(X), and α and β⁽⁰⁾ of eq. (f4)."""
    x = k[:, None] * diameters / 2
    void = 1 - xi(densities, diameters**3)
    j0 = np.sinc(x / np.pi)
    alpha = np.pi / (2 * void) * diameters**3 * j1_over_x(x)
    beta0 = np.pi / (2 * void) * diameters**2 * j0
    return np.sqrt(densities) * np.exp(1j * x), j0, alpha, beta0


def three_dyads(k: Array, diameters: Array, densities: Array, y: Array) -> tuple[Array, Array]:
    """a and b of eq. (f6), for any Y."""
    phase, j0, alpha, beta0 = _hard_sphere_terms(k, diameters, densities)
    void = 1 - xi(densities, diameters**3)
    beta = beta0 + (3 * xi(densities, diameters**2) / void - 0.5j * k[:, None]) * alpha
    delta = -2 * np.pi * diameters * y * j0 - 12 * xi(densities, diameters * y) * alpha
    a = np.stack([phase, phase * diameters, phase * y], axis=1)
    return a, np.sqrt(densities) * np.stack([alpha, beta, delta], axis=1)


def two_dyads(k: Array, diameters: Array, densities: Array, adhesion: float) -> tuple[Array, Array]:
    """a and b of Model II, Y = γ₀σ, by eqs. (sp5) and (sp6)."""
    phase, _, alpha, beta0 = _hard_sphere_terms(k, diameters, densities)
    void = 1 - xi(densities, diameters**3)
    g0 = 1 - 4 * adhesion * void
    lever = 1 + (3 * xi(densities, diameters**2) * g0 / void - 0.5j * k[:, None]) * diameters
    a = np.stack([phase * lever, phase * g0 * diameters], axis=1)
    return a, np.sqrt(densities) * np.stack([alpha, beta0], axis=1)
