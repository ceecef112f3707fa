"""Sticky-sphere theories whose contact matrix K_ij does not factorise.

They invert Q̂ densely, so their cost grows as the cube of the number of species.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common.numbers import Array
from . import baxter, dyadic
from .checks import UnstableFluidError, checked, checked_array, per_species
from .form_factors import j1_over_x, sphere_amplitude


class NoSolutionError(ValueError):
    """The closure's equations have no real solution for this state."""


def _checked_species(radii: ArrayLike, densities: ArrayLike) -> tuple[Array, Array]:
    radii = per_species("radii", radii, ends="()")
    densities = per_species("densities", densities, radii.size)
    checked("volfraction", baxter.xi(densities, (2 * radii) ** 3), high=1, ends="()")
    return radii, densities


def _checked_pairs(name: str, values: ArrayLike, count: int, ends: str = "[)") -> Array:
    matrix = checked_array(name, values, ends=ends)
    if matrix.shape not in ((), (count, count)) or not np.allclose(matrix, matrix.T, 1e-9, 0):
        raise ValueError(f"{name} must be one number or a symmetric {count}×{count} matrix")
    return np.broadcast_to(matrix, (count, count))


def _baxter_factor(k: Array, diameters: Array, densities: Array, contact: Array) -> Array:
    """Q̂ by eq. (y6), with axes (k, i, j)."""
    void = 1 - baxter.xi(densities, diameters**3)
    a = baxter.slopes(diameters, densities, np.pi / 6 * contact @ (densities * diameters))
    x = k[:, None, None] * diameters / 2
    j0, j1_x = np.sinc(x / np.pi), j1_over_x(x)
    bracket = (
        a[:, None] * diameters**3 * j1_x / 4
        + diameters[:, None] * diameters**2 * (j0 - 1j * x * j1_x) / (4 * void)
        - contact * diameters * j0
    )
    coupling = 2 * np.pi * np.sqrt(np.outer(densities, densities))
    return np.eye(diameters.size) + coupling * np.exp(1j * np.swapaxes(x, 1, 2)) * bracket


@dataclass(frozen=True, eq=False)
class ContactFluid:
    """Hard spheres with any symmetric contact matrix K_ij, in Å². Densities are in Å⁻³."""

    radii: Array
    densities: Array
    contact: Array

    def __post_init__(self) -> None:
        radii, densities = _checked_species(self.radii, self.densities)
        contact = _checked_pairs("contact", self.contact, radii.size)
        for name, value in dict(radii=radii, densities=densities, contact=contact).items():
            object.__setattr__(self, name, value)
        # Q̂(0) is linear in K, so eigenvalues give each multiple of K that makes it singular
        hard, sticky = (
            _baxter_factor(np.zeros(1), 2 * radii, densities, scale * contact)[0].real
            for scale in (0, 1)
        )
        depths = np.linalg.eigvals(np.linalg.solve(hard, hard - sticky))
        depth = depths.real[np.abs(depths.imag) < 1e-9].max(initial=0)
        if depth >= 1:
            raise UnstableFluidError(
                f"contact must be below {1 / depth:.6g} times the matrix given: "
                "this state is past the spinodal"
            )

    def partial_structure_factors(self, q: ArrayLike) -> Array:
        """S_ij, with axes (q, species, species)."""
        k = np.ravel(checked_array("q", q))
        factor = _baxter_factor(k, 2 * self.radii, self.densities, self.contact)
        return dyadic.partial_structure_factors(np.linalg.inv(factor))

    def measurable_structure_factor(self, q: ArrayLike) -> Array:
        """S_M(q) of homogeneous spheres."""
        weights = np.sqrt(self.densities) * sphere_amplitude(np.ravel(q)[:, None], self.radii)
        coherent = np.einsum("ki,kij,kj->k", weights, self.partial_structure_factors(q), weights)
        return coherent / np.sum(weights**2, axis=1)

    @property
    def contact_cavity(self) -> Array:
        """y_ij, the regular part of g_ij at contact."""
        return _contact_cavity(2 * self.radii, self.densities, self.contact)


def _contact_cavity(diameters: Array, densities: Array, contact: Array) -> Array:
    void = 1 - baxter.xi(densities, diameters**3)
    distance = (diameters[:, None] + diameters) / 2
    a = baxter.slopes(diameters, densities, np.pi / 6 * contact @ (densities * diameters))
    b = (1 / void - a) * diameters / 2
    q_at_start = contact - np.outer(diameters, diameters) / (2 * void)  # (y3) at r = L_im
    bridged = 2 * np.pi * (q_at_start * densities) @ contact
    return (a[:, None] * distance + b[:, None] + bridged) / distance


def tutschka_kahl(radii: ArrayLike, densities: ArrayLike, gamma: ArrayLike) -> ContactFluid:
    """K_ij = √(γ_i γ_j) σ_ij², eq. (f1). `gamma` is one number or one for each species."""
    radii, densities = _checked_species(radii, densities)
    gamma = per_species("gamma", gamma, radii.size if np.ndim(gamma) else 1)
    contact = np.sqrt(np.outer(gamma, gamma)) * (radii[:, None] + radii) ** 2
    return ContactFluid(radii, densities, contact)


def percus_yevick(radii: ArrayLike, densities: ArrayLike, tau: ArrayLike) -> ContactFluid:
    """Baxter's mixture, K_ij = y_ij σ_ij²/(12 τ_ij). `tau` is one number or a matrix."""
    radii, densities = _checked_species(radii, densities)
    tau = _checked_pairs("tau", tau, radii.size, ends="(]")
    strength = (radii[:, None] + radii) ** 2 / (12 * tau)
    # Starting from hard spheres leads to the smaller root. Strong adhesion needs short steps.
    for damping in (0.5, 0.1, 0.02, 0.004):
        contact = np.zeros_like(strength)
        for _ in range(20_000):
            cavity = _contact_cavity(2 * radii, densities, contact)
            if not np.abs(cavity).max() < 1e8:
                break
            change = strength * (cavity + cavity.T) / 2 - contact
            if np.all(np.abs(change) <= 1e-12 * np.maximum(np.abs(contact), strength)):
                if contact.min() < 0:
                    raise NoSolutionError(
                        f"radii must span less, or tau be above {tau.min():g}: the Percus-Yevick "
                        "solution has a negative probability of contact"
                    )
                return ContactFluid(radii, densities, contact)
            contact = contact + damping * change
    raise NoSolutionError(
        f"tau must be larger at this density: with tau down to {tau.min():g} "
        "the Percus-Yevick equations reach no real solution"
    )
