"""Sticky spheroids whose hard cores have their shape. docs/theory.md derives it.

Each size and orientation is a species. Its four measures are integrated over its surface directly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..common.numbers import Array
from . import well
from .adhesion import Cavity
from .checks import UnstableFluidError, checked, checked_array
from .fluid import DENSEST_PACKING
from .form_factors import sphere_amplitude
from .roots import crossing

Amplitudes = Callable[[float, Array], Array]
"""F in 10⁻⁶ Å with the axes (cosine, size), from q and a column of cosines of the axis with q."""


@cache
def _rule(count: int) -> tuple[Array, Array]:
    """Gauss and Legendre's, from 0 to 1."""
    nodes, weights = scipy.special.roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def filled_amplitude(q: float, cosine: ArrayLike, across: Array, along: Array) -> Array:
    """∫ cos(q·r) dV over spheroids with these semi-axes."""
    reach = np.sqrt(across**2 + np.square(cosine) * (along**2 - across**2))
    reach = np.maximum(reach, 1e-30)
    return sphere_amplitude(q, reach) * across**2 * along / reach**3


class _Surfaces:
    """The upper half of each, as rings: the axes are (size, ring)."""

    def __init__(self, across: Array, along: Array, q: float = 0.0) -> None:
        a, c = across[:, None], along[:, None]
        flatness = min(max((a / c).max(), (c / a).max()), 100)
        nodes, weights = _rule(int(10 + 6 * flatness**0.5 + 0.5 * q * max(a.max(), c.max())))
        sine, cosine = np.sin(np.pi / 2 * nodes), np.cos(np.pi / 2 * nodes)
        slope = np.hypot(a * cosine, c * sine)
        meridian, parallel = a * c / slope**3, c / (a * slope)  # the principal curvatures
        self.across, self.along, self.radius, self.height = across, along, a * sine, c * cosine
        self.normal = c * sine / slope, a * cosine / slope
        self.area = 2 * np.pi**2 * weights * self.radius * slope
        self.mean = self.area * (meridian + parallel) / (8 * np.pi)
        self.gauss = self.area * meridian * parallel / (4 * np.pi)

    def measures(self, q: float, cosine: float) -> Array:
        """w₀ to w₃, with the axes (measure, size)."""
        sideways, upward = q * math.sqrt(1 - cosine**2), q * cosine
        ring, phase = scipy.special.j0(sideways * self.radius), upward * self.height
        even = np.cos(phase)
        flux = sideways * self.normal[0] * scipy.special.j1(sideways * self.radius) * even
        flux += upward * self.normal[1] * ring * np.sin(phase)
        wave = ring * even
        w0, w1, w2 = self.gauss * wave - self.mean * flux, self.mean * wave, self.area * wave
        w3 = filled_amplitude(q, cosine, self.across, self.along)
        return np.array([w0.sum(axis=1), w1.sum(axis=1), w2.sum(axis=1), w3])


def _coupling(n: Array, strength: float, q: float) -> Array:
    """C, of which the direct correlation function is -w C w."""
    void = 1 - n[3]
    t, c = 1 / void - 4 * strength, np.zeros((4, 4))
    c[0, 3], c[1, 2], c[1, 3] = 1 / void, t, t * n[2] / void
    c[2, 3] = n[1] * t / void + (n[2] * t) ** 2 / (4 * np.pi * void) + q**2 * strength / np.pi
    c += c.T
    c[2, 2] = n[2] * t**2 / (4 * np.pi)
    c[3, 3] = (n[0] + 2 * n[1] * n[2] * t + n[2] ** 3 * t**2 / (4 * np.pi)) / void**2
    c[3, 3] += q**2 * n[2] * (1 / void - 2 * t) / (4 * np.pi * void)
    return c


@dataclass(frozen=True, eq=False)
class Bodies:
    """Hard spheroids of many sizes, at any density. Lengths are in Å."""

    across: Array = field(repr=False)
    along: Array = field(repr=False)
    fractions: Array = field(repr=False)

    @cached_property
    def measures(self) -> Array:
        """At q = 0: 1, the mean radius of curvature, the area and the volume."""
        return _Surfaces(self.across, self.along).measures(0.0, 1.0)

    @cached_property
    def mean(self) -> Array:
        return self.measures @ self.fractions

    @cached_property
    def _reduced(self) -> tuple[Array, Array]:
        """⟨w⟩ and ⟨w w⟩, in units of the mean volume."""
        w = self.measures / self.mean[3] ** (np.arange(4)[:, None] / 3)
        return w @ self.fractions, (w * self.fractions) @ w.T

    def cavity(self, packing: float) -> Cavity:
        p, void = 2 * packing * self._reduced[1][1, 2], 1 - packing
        return Cavity(2 * p, 2 * p / void, 1 / void + p / (4 * void**2))

    @property
    def per_adhesion(self) -> float:
        """A₀ over the adhesion, for which B₂/B₂,hard = 1 - 3 adhesion for one size."""
        return 0.75 * (1 + 1 / self._reduced[1][1, 2])

    def most_adhesion(self, packing: float) -> float:
        """That at which the closure loses its root, or the fluid its stability."""
        if not packing:
            return math.inf
        (n, m), cavity = (packing * moments for moments in self._reduced), self.cavity(packing)
        most = min(cavity.strongest, 1 / (4 * (1 - packing)) + 1 / (4 * m[1, 2]))
        shares = np.linspace(0, 1, 5)  # det(1 + CM) is a quartic in the strength
        matrices = [np.eye(4) + _coupling(n, most * share, 0.0) @ m for share in shares]
        roots = np.roots(np.linalg.solve(np.vander(shares), np.linalg.det(matrices)))
        first = min([1.0, *(r.real for r in roots if r.imag == 0 and r.real > 0)])
        return cavity.own_adhesion(first * most) / self.per_adhesion

    def instability(self, volfraction: float, adhesion: float, well_width: float) -> float:
        """It reaches 1 at the spinodal, or where the larger bodies of a well no longer fit."""
        growth, adhesion = well.widened(adhesion, well_width)
        if (packing := volfraction * growth**3) >= DENSEST_PACKING:
            return packing / DENSEST_PACKING
        return adhesion and adhesion / self.most_adhesion(packing)


@dataclass(frozen=True, eq=False)
class SpheroidFluid:
    """A stable fluid of spheroids, in Model II under Percus-Yevick. `adhesion` is 1/(12 τ)."""

    bodies: Bodies
    volfraction: float
    adhesion: float = 0.0
    well_width: float = 0.0

    def __post_init__(self) -> None:
        checked("volfraction", self.volfraction, high=DENSEST_PACKING)
        checked("well_width", self.well_width, high=well.WIDEST, ends="[]")
        adhesion = checked("adhesion", self.adhesion)
        if self.bodies.instability(self.volfraction, adhesion, self.well_width) >= 1:
            raise UnstableFluidError(
                f"adhesion must be in [0, {self.spinodal_adhesion:.6g}) at volfraction "
                f"{self.volfraction:g}, not {adhesion:g}: that is past the spinodal"
            )

    @property
    def density(self) -> float:
        """In Å⁻³."""
        return self.volfraction / self.bodies.mean[3]

    @cached_property
    def _contact(self) -> tuple[float, float]:
        """The growth that stands for a well, and the strength A of the grown bodies."""
        growth, adhesion = well.widened(self.adhesion, self.well_width)
        cavity = self.bodies.cavity(self.volfraction * growth**3)
        return growth, cavity.strength(adhesion * self.bodies.per_adhesion)

    def intensity(self, q: ArrayLike, amplitudes: Amplitudes) -> Array:
        """I(q) in cm⁻¹."""
        return np.array([self._at(each, amplitudes) for each in checked_array("q", q).flat])

    def _at(self, q: float, amplitudes: Amplitudes) -> float:
        (growth, strength), bodies = self._contact, self.bodies
        across, along = growth * bodies.across, growth * bodies.along
        span = np.abs(along - across).max()
        cosines, shares = _rule(int(8 + 2 * min(span / along.max(), 10) + 0.8 * q * span))
        surfaces = _Surfaces(across, along, q)
        w = np.stack([surfaces.measures(q, cosine) for cosine in cosines], axis=1).reshape(4, -1)
        f = amplitudes(q, cosines[:, None]).ravel()
        densities = self.density * np.outer(shares, bodies.fractions).ravel()
        c = _coupling(self.density * bodies.mean * growth ** np.arange(4), strength, q)
        m, v = (w * densities) @ w.T, w @ (densities * f)
        return 1e-4 * float(densities @ f**2 - v @ np.linalg.solve(np.eye(4) + c @ m, c @ v))

    @property
    def tau_py(self) -> float:
        return 1 / (12 * self.adhesion) if self.adhesion else math.inf

    @property
    def well_depth(self) -> float:
        """In k_B T."""
        return well.depth(self.adhesion, self.well_width)

    @property
    def contact_number(self) -> float:
        growth, strength = self._contact
        return float(8 * strength * growth**3 * self.density * np.prod(self.bodies.mean[1:3]))

    @property
    def b2_relative_py(self) -> float:
        """B₂ over that of hard particles of the same shapes (Isihara, 1950)."""
        _, radius, area, volume = self.bodies.mean
        attraction = 4 * self.adhesion * self.bodies.per_adhesion * radius * area
        return float(1 - attraction / (volume + radius * area))

    def spinodal(self, volfraction: ArrayLike) -> Array:
        """The adhesion at which each volume fraction becomes unstable."""

        def at(eta: float) -> float:
            if not self.well_width:
                return self.bodies.most_adhesion(eta)
            return crossing(lambda a: self.bodies.instability(eta, a, self.well_width), 1)

        return np.vectorize(at)(checked_array("volfraction", volfraction, high=DENSEST_PACKING))

    @cached_property
    def spinodal_adhesion(self) -> float:
        return float(self.spinodal(self.volfraction))

    @property
    def spinodal_depth(self) -> float:
        return self.adhesion / self.spinodal_adhesion
