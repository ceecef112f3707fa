"""Spheres that repel at long range and stick on contact. docs/theory.md gives the equations."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import scipy

from ..common.numbers import Array
from . import baxter, dyadic
from .checks import UnstableFluidError, checked
from .roots import root
from .yukawa import Solution, YukawaFluid, at_gamma

_STEP = 0.04  # of the strength, in units of that at which the uncharged fluid percolates
_MOST_STEPS = 500
_LARGEST_TURN = 0.7  # radians, between neighbouring k


@dataclass(frozen=True, eq=False)
class StickyYukawaFluid(YukawaFluid):
    """A repulsive `YukawaFluid` that also has Model II's adhesion, under Percus-Yevick.

    `adhesion` is 1/(12τ) of the attraction alone. Nothing is rescaled.
    """

    adhesion: float = 0.0

    _rescales = False

    def __post_init__(self) -> None:
        self._check_fields()
        checked("strength", self.strength, -math.inf, 0, "(]")
        checked("swelling", self.swelling, high=0, ends="[]")
        object.__setattr__(self, "adhesion", checked("adhesion", self.adhesion))
        if self.adhesion and (math.isinf(self._contact) or not self._is_stable(self._contact)):
            if not (most := self.spinodal_adhesion):
                raise UnstableFluidError(
                    f"adhesion must be 0 for these charged spheres, not {self.adhesion:g}: with "
                    "sizes so unlike, the theory has no state in which they stick"
                )
            raise UnstableFluidError(
                f"adhesion must be in [0, {most:.4g}) for these charged spheres, not "
                f"{self.adhesion:g}: that is past the spinodal, where tau_py is "
                f"{1 / (12 * most):.4g}"
            )

    @classmethod
    def from_charges(cls, *, adhesion: float = 0.0, **charges: Any) -> StickyYukawaFluid:
        """As in `charged_shs_msa_sphere`. The rest is as for `YukawaFluid.from_charges`."""
        return replace(cast(StickyYukawaFluid, super().from_charges(**charges)), adhesion=adhesion)

    # In what follows, K_ij is `contact` σ_i σ_j, and `contact` is g times the adhesion.

    def _solution_at(self, contact: float) -> Solution:
        """With the largest root Γ, since the others come with poles of X."""

        def at(gamma: float) -> Solution:
            return at_gamma(gamma, self._diameters, self.densities, self.z, self.kappa, contact)

        def mismatch(gamma: float) -> float:
            found = at(gamma)
            pull = -math.pi * self.strength * self.densities @ found.screened**2
            push = gamma * (gamma + self.kappa)
            return (push - pull) / (push + pull + 1e-300) if found.is_above_poles else -1.0

        scale = 1 / (self.fractions @ self._diameters)
        high = 16 * scale
        while mismatch(high) <= 0:
            high *= 2
        if not (self.strength * self.z).any():
            return at(high)
        while (low := high / 2 * (high > 1e-3 * min(scale, self.kappa))) and mismatch(low) > 0:
            high = low
        return at(root(mismatch, low, high, 1e-300))

    def _own_adhesion(self, contact: float) -> float:
        """That which gives this contact: itself over the mean cavity function."""
        sigma = self._diameters
        a, b, c = baxter.mean_cavity(sigma, self.fractions, self.density, sigma)
        weights = self.fractions * sigma**2 / (self.fractions @ sigma**2)
        bare, screened = weights @ self.z, weights @ self._solution_at(contact).screened
        tail = self.strength * (screened**2 - bare**2) / (weights @ sigma)
        cavity = c + tail - b * contact + a * contact**2
        return contact / cavity if cavity > 0 else math.inf

    def _walk(self, adhesion: float) -> tuple[float, float]:
        """From no contact up: one whose adhesion is too low, and the first whose is not.

        If the adhesion turns back before that, both are the contact at which it is highest.
        """
        before, low, reached = 0.0, 0.0, 0.0
        if math.isinf(self._own_adhesion(low)):  # the tail alone makes the cavity function negative
            return low, low
        for _ in range(_MOST_STEPS):
            step = max(_STEP * min(1 / (12 * self.volfraction), 1 / _STEP), 0.2 * low)
            own = self._own_adhesion(high := low + step)
            if own >= adhesion:
                return low, high
            if own < reached:
                top = scipy.optimize.minimize_scalar(
                    lambda x: -self._own_adhesion(x), bounds=(before, high), options={"xatol": 1e-7}
                )
                return (before if -top.fun >= adhesion else top.x), top.x
            before, low, reached = low, high, own
        return low, low

    @cached_property
    def _contact(self) -> float:  # type: ignore[override]
        """The smallest that solves the closure; infinite if none does."""
        if not self.adhesion:
            return 0.0
        low, high = self._walk(self.adhesion)
        if low == high:
            return math.inf
        return root(lambda x: min(self._own_adhesion(x) / self.adhesion, 9) - 1, low, high, 1e-300)

    @cached_property
    def _solution(self) -> Solution:
        return self._solution_at(self._contact)

    def _is_stable(self, contact: float) -> bool:
        """Whether det Q̂(k) has no zero above the real axis, which its phase would go round."""
        solution, scale = self._solution_at(contact), 1 / (self.fractions @ self._diameters)

        def determinant(k: Array) -> Array:
            return np.linalg.det(dyadic.reduced_matrix(*self._dyads_of(solution, contact, k)))

        lowest = np.geomspace(0.01 * min(self.kappa, scale), scale, 12)
        k = np.r_[0, lowest, scale * np.arange(1.5, 30, 0.75)]
        values = determinant(k)
        for _ in range(40):
            turns = np.angle(values[1:] / values[:-1])
            if not (wide := np.flatnonzero(np.abs(turns) > _LARGEST_TURN)).size:
                break
            middles = (k[wide] + k[wide + 1]) / 2
            k, values = (
                np.insert(k, wide + 1, middles),
                np.insert(values, wide + 1, determinant(middles)),
            )
        return bool(values[0].real > 0 and abs(turns.sum()) < math.pi)

    @cached_property
    def _most_contact(self) -> float:
        low, high = 0.0, self._walk(math.inf)[1]
        if self._is_stable(high):
            return high
        while high - low > 1e-4 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if self._is_stable(middle) else (low, middle)
        return low

    @cached_property
    def spinodal_adhesion(self) -> float:
        """The most that has a solution which is stable at every k, to about four digits."""
        return self._most_contact and self._own_adhesion(self._most_contact)

    @property
    def spinodal_depth(self) -> float:
        return self.adhesion and self.adhesion / self.spinodal_adhesion

    @property
    def tau_py(self) -> float:
        """Baxter's τ of the attraction alone."""
        return 1 / (12 * self.adhesion) if self.adhesion else math.inf

    @property
    def contact_number(self) -> float:
        """The mean number of neighbours that stick to a particle."""
        mean, square = (self.fractions @ self._diameters**power for power in (1, 2))
        return float(4 * math.pi * self.density * self._contact * mean * square)

    @property
    def is_percolated(self) -> bool:
        return 12 * self._contact * self.volfraction >= 1

    @property
    def tau_py_percolation(self) -> float | None:
        """As that of `Fluid`: the tail connects no particles."""
        contact = 1 / (12 * self.volfraction)
        return 1 / (12 * self._own_adhesion(contact)) if contact < self._most_contact else None

    @property
    def needs_rescaling(self) -> bool:
        """Whether the repulsion alone would make g negative at contact, as it cannot be."""
        tail = YukawaFluid(self.radii, self.densities, self.z, self.strength, self.kappa)
        return tail._mean_contact < 0
