"""The number-averaged g(r), from Baxter's equation in real space.

With u = r - σ_ij the equation for r g_ij(r) is of Volterra type, and keeps the dyadic form:
r g_ij = Σ left_i^a M_ab(u) right_j^b. So one 3×3 matrix M(u) serves every pair.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ..common.numbers import Array
from .baxter import slopes, xi
from .checks import checked

_ROOM = 4  # times the range asked for, so that the transform does not fold far correlations back


@dataclass(frozen=True, eq=False)
class PairCorrelation:
    """Σ x_i x_j g_ij on an even grid `r`, in Å. Steps are blurred over one grid spacing."""

    r: Array
    g: Array
    """The regular part, without the delta functions at contact."""
    contact: Array
    """The strengths in Å of the delta functions, each shared between the nearest `r`."""
    contact_number: float
    """The mean number of neighbours that stick to a particle."""


def _kernel(u: Array, diameters: Array, densities: Array, y: Array, left: Array) -> Array:
    """W_ab(u) = 2π Σ_m ρ_m φ_m^a(u) left_m^b, where q_im(L_im + u) = Σ left_i^a φ_m^a(u)."""
    kernel = np.empty((u.size, 3, 3))
    weighted = 2 * np.pi * (densities * left).T
    for n, here in enumerate(u):
        inside = np.clip((diameters - here) / u[1] + 0.5, 0, 1)
        gap = here - diameters
        kernel[n] = (np.stack([here * gap / 2, gap, y]) * inside) @ weighted
    return kernel


def _march(u: Array, kernel: Array) -> Array:
    """Solve M = source + W * M by the trapezoid rule."""
    spacing = u[1]
    source = np.zeros_like(kernel)
    source[:, 0, 0], source[:, 0, 1], source[:, 1, 0] = u, 0.5, 1.0
    source[:, :, 2] = kernel[:, :, 2]  # W convolved with the delta at contact
    implicit = np.linalg.inv(np.eye(3) - spacing / 2 * kernel[0])
    solution = source.copy()
    for n in range(1, u.size):
        past = np.tensordot(kernel[n:0:-1], solution[:n], axes=([0, 2], [0, 1]))
        past -= kernel[n] @ solution[0] / 2
        solution[n] = implicit @ (source[n] + spacing * past)
    return solution


def _binned(values: Array, positions: Array, size: int) -> Array:
    """Share each value between the two grid points beside its position."""
    below = np.minimum(positions, size).astype(int)
    above = np.minimum(positions, size) - below
    lower = np.bincount(below, values * (1 - above), size + 2)
    return (lower + np.bincount(below + 1, values * above, size + 2))[:size]


def _convolved(first: Array, second: Array) -> Array:
    """Along the first axis, as far as the grid reaches."""
    size = len(first)
    product = np.fft.rfft(first, 2 * size, axis=0) * np.fft.rfft(second, 2 * size, axis=0)
    return np.fft.irfft(product, axis=0)[:size]


def pair_correlation(
    diameters: Array, fractions: Array, density: float, y: Array, r: Array
) -> PairCorrelation:
    densities = density * fractions
    void = 1 - xi(densities, diameters**3)
    a = slopes(diameters, densities, xi(densities, diameters * y) * y)
    left = np.stack([a, diameters / (2 * void), y])
    right = np.stack([np.ones_like(y), diameters, y])
    solution = _march(r, _kernel(r, diameters, densities, y, left))
    solution[0] /= 2  # the step at contact

    on_left, on_right = (
        np.stack([_binned(fractions * row, diameters / 2 / r[1], r.size) for row in side], axis=1)
        for side in (left, right)
    )
    pairs = _convolved(on_left[:, :, None], on_right[:, None, :])
    r_times_g = _convolved(pairs, solution).sum(axis=(1, 2))
    # the transforms leave rounding noise inside the smallest core
    outside = (r > diameters.min() - 2 * r[1]) & (r > 0)
    over_r = np.divide(1, r, out=np.zeros_like(r), where=outside)
    contact_number = 4 * np.pi * density * (fractions @ y) * (fractions @ (diameters * y))
    contact = np.maximum(pairs[:, 2, 2], 0) * over_r
    return PairCorrelation(r, r_times_g * over_r, contact, float(contact_number))


def from_structure(
    structure: Callable[[Array], Array],
    diameters: Array,
    densities: Array,
    strength: float,
    r: Array,
) -> PairCorrelation:
    """The sine transform of S_NN, for a fluid whose Baxter factor has a tail.

    The delta functions of Model II at this `strength` are taken out first, since they never decay.
    """
    density, size = densities.sum(), _ROOM * r.size
    weights, k = densities * diameters / density, np.pi / (size * r[1]) * np.arange(1, size)
    waves = np.concatenate(
        [np.exp(0.5j * np.outer(q, diameters)) @ weights for q in np.array_split(k, 64)]
    )
    regular = k * (structure(k) - 1) / density - 4 * np.pi * strength * (waves**2).imag
    window = np.sinc(k / k[-1]) ** 2  # Lanczos's, twice, which keeps a step from ringing
    r_times_h = scipy.fft.dst(regular * window, 1)[: r.size - 1] * k[0] / (4 * np.pi**2)
    g = np.r_[0.0, 1 + r_times_h / r[1:]] * (r > diameters.min() - 3 * r[1])
    halves = _binned(weights, diameters / 2 / r[1], r.size)
    contact = strength * np.maximum(_convolved(halves, halves), 0) / np.maximum(r, r[1])
    contact_number = 4 * np.pi * strength * weights.sum() * (densities @ diameters**2)
    return PairCorrelation(r, g, contact * (g != 0), float(contact_number))


def distances(mean: float, r_max: float | None, points: int) -> Array:
    """From 0 to `r_max`, by default 5 mean diameters."""
    r_max = 5 * mean if r_max is None else checked("r_max", r_max, ends="()")
    # a coarser grid than 50 points a diameter is off by a percent
    points = int(checked("points", points, max(2, math.ceil(50 * r_max / mean)), 1e5, "[]"))
    return np.linspace(0, r_max, points)
