"""The scattering of any mixture whose Baxter factor is a sum of dyads."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..common.numbers import Array
from . import dyadic
from .checks import checked_array
from .form_factors import sphere_amplitude

_BLOCK = 100_000  # values of q times species held at once

FormFactors = Callable[[Array, Array], ArrayLike] | ArrayLike
"""F in 10⁻⁶ Å: an array that broadcasts to (q, species), or a function that returns one
when given a column of q and the row of hard radii."""


class Mixture(ABC):
    if TYPE_CHECKING:  # each kind of fluid has these as fields or as properties

        @property
        def radii(self) -> Array: ...
        @property
        def fractions(self) -> Array: ...
        @property
        def density(self) -> float: ...
        @property
        def q_max(self) -> float: ...

    @abstractmethod
    def _dyads(self, k: Array) -> tuple[Array, Array]:
        """a and b of eq. (d1), with the axes (k, dyad, species)."""

    def intensity(self, q: ArrayLike, form_factors: FormFactors) -> Array:
        """I(q) in cm⁻¹."""
        return 1e-4 * self.density * self._weighted_sums(q, form_factors)[0]

    def measurable_structure_factor(
        self, q: ArrayLike, form_factors: FormFactors = sphere_amplitude
    ) -> Array:
        """S_M(q), by default for homogeneous spheres that fill their hard cores."""
        coherent, independent = self._weighted_sums(q, form_factors)
        if np.any(independent == 0):
            raise ValueError("form_factors must not be zero for every species: S_M is then 0/0")
        return coherent / independent

    def number_structure_factor(self, q: ArrayLike) -> Array:
        """S_NN(q)"""
        return self._weighted_sums(q, 1.0)[0]

    def partial_structure_factors(self, q: ArrayLike) -> Array:
        """The Ashcroft-Langreth S_ij, with axes (q, species, species)."""
        q = self._checked_q(q)
        partials = dyadic.partial_structure_factors(dyadic.inverse(*self._dyads(q.ravel())))
        return partials.reshape(q.shape + partials.shape[1:])

    def _checked_q(self, q: ArrayLike) -> Array:
        q = checked_array("q", q)
        if np.any(q > self.q_max):
            raise ValueError(
                f"q must be in [0, {self.q_max:g}], not {q.max():g}: "
                "build the fluid with a larger q_max"
            )
        return q

    def _amplitudes(self, q: Array, form_factors: FormFactors) -> Iterator[tuple[Array, Array]]:
        """Blocks of q with their form factors."""
        table = None if callable(form_factors) else self._as_table(form_factors, q)
        rows = max(1, _BLOCK // self.radii.size)
        for start in range(0, q.size, rows):
            block = q[start : start + rows]
            if callable(form_factors):
                yield block, self._as_table(form_factors(block[:, None], self.radii), block)
            elif table is not None:
                yield block, table[start : start + rows]

    def _as_table(self, amplitudes: ArrayLike, q: Array) -> Array:
        shape = (q.size, self.radii.size)
        if not np.all(np.isfinite(amplitudes)):
            raise ValueError("form_factors must be finite")
        try:
            return np.broadcast_to(amplitudes, shape)
        except ValueError:
            raise ValueError(
                f"form_factors must fit (q, species) = {shape}, not {np.shape(amplitudes)}"
            ) from None

    def _weighted_sums(self, q: ArrayLike, form_factors: FormFactors) -> Array:
        """R(k)/ρ and P(k), stacked."""
        q = self._checked_q(q)
        sums = [np.empty((2, 0))]
        for k, amplitudes in self._amplitudes(q.ravel(), form_factors):
            weights = np.sqrt(self.fractions) * amplitudes
            coherent = dyadic.vrij_sum(weights, *self._dyads(k))
            sums.append(np.stack([coherent, np.sum(np.abs(weights) ** 2, axis=-1)]))
        return np.concatenate(sums, axis=1).reshape(2, *q.shape)
