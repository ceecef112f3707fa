"""Matrices Q_ij = δ_ij + Σ_μ a_i^μ b_j^μ of eq. (d1), for any number of dyads.

`a` and `b` have the axes (..., dyad, species); weights have (..., species).
"""

from __future__ import annotations

import numpy as np

from ..common.numbers import Array


def reduced_matrix(a: Array, b: Array) -> Array:
    """D_Q, the small matrix that has the determinant of Q."""
    return np.eye(a.shape[-2]) + a @ np.swapaxes(b, -1, -2)


def inverse(a: Array, b: Array) -> Array:
    """Q⁻¹ by eq. (d2), whose cofactors over D_Q are the transposed inverse."""
    transposed = np.swapaxes(reduced_matrix(a, b), -1, -2)
    return np.eye(a.shape[-1]) - np.swapaxes(a, -1, -2) @ np.linalg.solve(transposed, b)


def expansion_coefficients(weights: Array, a: Array, b: Array) -> Array:
    """C_α of eq. (d5), whose cofactors over D_Q are Cramer's rule for this system."""
    return -np.linalg.solve(reduced_matrix(a, b), a @ weights[..., None])[..., 0]


def vrij_sum(weights: Array, a: Array, b: Array) -> Array:
    """Σ_ij w_i w_j* S_ij by eq. (d6), in time and memory linear in the species."""
    c = expansion_coefficients(weights, a, b)
    direct = np.sum(np.abs(weights) ** 2, axis=-1)
    cross = np.sum((b @ weights.conj()[..., None])[..., 0] * c, axis=-1)
    overlaps = b @ np.swapaxes(b, -1, -2).conj()
    square = np.einsum("...a,...ab,...b->...", c, overlaps, c.conj())
    return direct + 2 * cross.real + square.real


def partial_structure_factors(inverse_q: Array) -> Array:
    """S_ij by eq. (i7)."""
    return (inverse_q @ np.swapaxes(inverse_q, -1, -2).conj()).real
