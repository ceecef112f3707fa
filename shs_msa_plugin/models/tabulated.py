"""Sticky spheres in Model II with any sizes, as a sum of narrow Gaussians.

Every average in the determinant is linear in the Gaussians' weights. So it is tabulated once for
each Gaussian and q, and a curve and its slopes along all weights are then matrix products. The
averages are those of c_kernels/averages/averages.c.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.numbers import Array

_OVERLAP = 0.6  # a Gaussian's width over their spacing: equal weights then ripple by 0.2%
_SMALL = 1.0  # the k·diameter below which the closed forms cancel
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
# 3 j₁(x)/x in powers of x², from the highest
_SPHERE = [6 * (n + 1) * (-1) ** n / math.factorial(2 * n + 3) for n in range(7, -1, -1)]
# In the order of the table: u, uσ, v, vσ, F and Fσ, each times exp(iX); then u², Fu, F² and σ².
_POWERS = np.array([3, 4, 2, 3, 3, 4, 6, 6, 6, 2])


@dataclass(frozen=True)
class SizeGrid:
    """The Gaussians' centres, evenly spaced in ln R. Their widths are in proportion."""

    low: float
    high: float
    count: int

    @cached_property
    def radii(self) -> Array:
        return np.geomspace(self.low, self.high, self.count)

    @property
    def spacing(self) -> float:
        return math.log(self.high / self.low) / (self.count - 1)

    @property
    def width(self) -> float:
        return _OVERLAP * self.spacing

    @cached_property
    def moments(self) -> Array:
        """Those of a Gaussian around 1, from the zeroth to the sixth."""
        return _WEIGHTS / _WEIGHTS.sum() @ np.vander(1 + self.width * _NODES, 7, increasing=True)

    @cached_property
    def roughness(self) -> Array:
        """|weights @ it|² is ∫ p″² d ln R, for the volume density p, which is 0 beyond the grid."""
        return np.diff(np.pad(np.eye(self.count), ((0, 0), (2, 2))), 2) / self.spacing**2.5

    def shares(self, radii: Array) -> Array:
        """Each Gaussian's volume on other radii that are even in ln R, with axes (own, other)."""
        ratios = radii / self.radii[:, None]
        volume = ratios**4 * np.exp(-(((ratios - 1) / self.width) ** 2) / 2)
        return volume / np.maximum(volume.sum(axis=1, keepdims=True), 1e-300)


def _by_nodes(k: Array, width: float, ratio: float) -> list[Array]:
    sigma, weights = 1 + width * _NODES, _WEIGHTS / _WEIGHTS.sum()
    x = k[:, None] * sigma / 2
    u, f = (sigma**3 * np.polyval(_SPHERE, (c * x) ** 2) for c in (1, ratio))
    v, phase = sigma**2 * np.sinc(x / np.pi), np.exp(1j * x)
    rows = [(column * phase) @ (weights * row) for column in (u, v, f) for row in (1, sigma)]
    return [*rows, *(product @ weights for product in (u * u, f * u, f * f))]


def _in_closed_form(k: Array, width: float, ratio: float) -> list[Array]:
    def twisted(omega: Array) -> Array:
        """⟨σⁿ exp(iωσ)⟩ for n = 0, 1 and 2."""
        centre, first = 1 + 1j * omega * width**2, np.exp(1j * omega - (omega * width) ** 2 / 2)
        return first * np.array([np.ones_like(centre), centre, centre**2 + width**2])

    def sphere(r: Array, above: Array, below: Array) -> Array:
        """Both rows of 3r²(r sin Y - σ cos Y) exp(iX), from the moments at X + Y and X - Y."""
        return -1.5 * r**2 * (1j * r * (above - below)[:2] + (above + below)[1:])

    def times_sphere(r: Array, rows: Array) -> Array:
        return 3 * r**2 * (r * rows[0].imag - rows[1].real)

    r, hard, plain = 2 / k, twisted(k), np.array([[1], [1], [1 + width**2]])
    u, v = sphere(r, hard, plain), -0.5j * r * (hard - plain)[1:]
    f = own = u
    if ratio != 1:
        f = sphere(r / ratio, twisted(k * (1 + ratio) / 2), twisted(k * (1 - ratio) / 2))
        own = sphere(r / ratio, twisted(k * ratio), plain)
    return [*u, *v, *f, times_sphere(r, u), times_sphere(r, f), times_sphere(r / ratio, own)]


class Table:
    """For hard diameters of `hard` times those that scatter."""

    def __init__(self, grid: SizeGrid, q: Array, hard: float) -> None:
        diameters, self._q, self._hard = 2 * hard * grid.radii, q, hard
        k, width = np.outer(diameters, q), grid.width
        table = np.full((_POWERS.size, *k.shape), 1 + width**2, complex)
        for method, where in ((_by_nodes, k < _SMALL), (_in_closed_form, k >= _SMALL)):
            for row, values in zip(table, method(k[where], width, 1 / hard), strict=False):
                row[where] = values
        per_volume = diameters ** (_POWERS[:, None] - 3.0) / (1 + 3 * width**2)
        self._table = np.ascontiguousarray((table * per_volume[..., None]).swapaxes(0, 1))

    def intensity(self, weights: Array, packing: float, contact: float, with_slopes: bool) -> Array:
        """I(q) at unit contrast, and then its slopes along the weights if they are asked for.

        `weights` share the hard volume fraction `packing`, and K_ij = `contact` σ_i σ_j.
        """
        k, table, count = self._q, self._table, len(self._table)
        sums = (packing * weights @ table.view(float).reshape(count, -1)).view(complex)
        u, us, v, vs, f, fs, uu, fu, ff, ss = averages = sums.reshape(-1, k.size)
        per_u = 1 / (1 - packing)
        per_v = 3 * per_u - 12 * contact
        m00, m01 = 1 + per_u * u, per_v * (v - ss) + 0.5j * k
        m10, m11 = per_u * us, 1 + per_v * vs
        determinant = m00 * m11 - m01 * m10
        of_u = per_u * (m01 * fs - m11 * f) / determinant
        of_v = per_v * (m10 * f - m00 * fs) / determinant
        # Vrij's sum, ⟨|F + of_u u + of_v v|²⟩, is the real part of these times the averages.
        factors = np.zeros_like(averages)
        factors[1] = -4j / k * (of_u * of_v.conj()).real
        factors[3], factors[5] = -2j / k * np.abs(of_v) ** 2, -4j / k * of_v.real
        factors[6], factors[7], factors[8] = np.abs(of_u) ** 2, 2 * of_u.real, 1
        unit = 1e-4 * np.pi / 6 / self._hard**6
        intensity = unit * np.sum(factors * averages, axis=0).real
        if not with_slopes:
            return intensity[None]
        # of_u and of_v respond too: by the adjoint of their two equations
        uv, vv, fv = (2 / k * average.imag for average in (us, vs, fs))
        on_u = per_u * (fu + of_u * uu + of_v * uv).conj()
        on_v = per_v * (fv + of_u * uv + of_v * vv).conj()
        one = -2 * (m11 * on_u - m10 * on_v) / determinant
        size = -2 * (m00 * on_v - m01 * on_u) / determinant
        factors[:6] += [factor * row for factor in (of_u, of_v, 1) for row in (one, size)]
        factors[9] -= one * of_v
        slopes = unit * packing * np.einsum("baq,aq->bq", table, factors).real
        return np.concatenate([intensity[None], slopes - weights @ slopes])  # their sum stays 1
