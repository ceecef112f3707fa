"""Matrices Q_ij = δ_ij + Σ_μ a_i^μ b_j^μ of eq. (d1), for any number of dyads.

`a` and `b` have the axes (..., dyad, species); weights have (..., species).
"""

from __future__ import annotations

import numpy as np

from ..common.numbers import Array


def reduced_matrix(a: Array, b: Array) -> Array:
    """D_Q, the small matrix that has the determinant of Q."""
    return np.eye(a.shape[-2]) + a @ np.swapaxes(b, -1, -2)


def cofactor(matrix: Array, row: int, column: int) -> Array:
    minor = np.delete(np.delete(matrix, row, axis=-2), column, axis=-1)
    return (-1) ** (row + column) * np.linalg.det(minor)


def inverse(a: Array, b: Array) -> Array:
    """Q⁻¹ by eq. (d2)."""
    reduced = reduced_matrix(a, b)
    dyads = range(reduced.shape[-1])
    cofactors = np.stack(
        [np.stack([cofactor(reduced, i, j) for j in dyads], axis=-1) for i in dyads], axis=-2
    )
    update = np.swapaxes(a, -1, -2) @ cofactors @ b
    return np.eye(a.shape[-1]) - update / np.linalg.det(reduced)[..., None, None]


def expansion_coefficients(weights: Array, a: Array, b: Array) -> Array:
    """C_α of eq. (d5): the first row's cofactors in eq. (d4), over D_Q."""
    count = a.shape[-2]
    bordered = np.zeros((*a.shape[:-2], count + 1, count + 1), dtype=complex)
    bordered[..., 1:, :1] = a @ weights[..., None]
    bordered[..., 1:, 1:] = reduced_matrix(a, b)
    cofactors = np.stack([cofactor(bordered, 0, j) for j in range(count + 1)], axis=-1)
    return cofactors[..., 1:] / cofactors[..., :1]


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
