"""Hard spheres with one factorised Yukawa tail, in the mean spherical approximation.

This is the parent of the paper's model (Blum and Høye, 1978; Ginoza, 1986), and docs/theory.md
gives its equations.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ..common.numbers import Array
from . import dyadic
from .baxter import two_dyads, xi
from .checks import UnstableFluidError, checked, checked_array, per_species
from .form_factors import j1_over_x
from .mixture import Mixture
from .pair_correlation import PairCorrelation, distances, from_structure
from .rivals import NoSolutionError
from .roots import root
from .size_grids import size_grid


class Solution(NamedTuple):
    gamma: float
    n: float
    t: float
    screened: Array
    """X"""
    b: Array
    is_above_poles: bool
    """Whether the equations for N and T have the determinant's sign of large Γ."""


def at_gamma(
    gamma: float, sigma: Array, rho: Array, z: Array, kappa: float, contact: float = 0.0
) -> Solution:
    """X and b are linear in N and T, so each is kept as its three coefficients.

    Spheres that stick have K_ij = `contact` σ_i σ_j, and then Y W = `contact` σ T.
    """
    x, lever = kappa * sigma, np.pi / (2 * (1 - xi(rho, sigma**3)))
    # ψ = (1 - x/2 - (1 + x/2) e⁻ˣ)/x³ is a Kummer function, which does not cancel at small x
    phi, psi = scipy.special.exprel(-x), -scipy.special.hyp1f1(2, 4, -x) / 12
    of_t = (2 * np.pi * contact - lever) * sigma
    screened = np.stack([z, -sigma * x**2 * psi, of_t * sigma * phi]) / (1 + gamma * sigma * phi)
    b = -gamma * screened - np.stack([0 * x, 1 + x / 2, -of_t])
    sums = np.stack([-4 * lever * b @ (rho * sigma**3 * psi), screened @ (rho * sigma)])
    sums[0, 0] -= 4 * lever * rho @ ((1 + x / 2) * z) / kappa**2
    (n_0, n_n, n_t), (t_0, t_n, t_t) = sums - np.eye(2, 3, 1)
    minor = n_n * t_t - n_t * t_n or 1e-100
    n, t = (n_t * t_0 - n_0 * t_t) / minor, (t_n * n_0 - n_n * t_0) / minor
    return Solution(gamma, n, t, np.array([1, n, t]) @ screened, np.array([1, n, t]) @ b, minor > 0)


def _solve(sigma: Array, rho: Array, z: Array, kappa: float, strength: float) -> Solution:
    def mismatch(gamma: float) -> float:
        screened = at_gamma(gamma, sigma, rho, z, kappa).screened
        return gamma * (gamma + kappa) + np.pi * strength * rho @ screened**2

    start = mismatch(0.0)
    if start == 0:
        return at_gamma(0.0, sigma, rho, z, kappa)
    # Walk out from 0, so as to meet the root nearest to it.
    first = min(abs(start) / kappa, math.sqrt(abs(start)), 1 / sigma.max(), kappa) / 4
    if strength < 0:
        steps = first * 2.0 ** np.arange(200)
    else:
        steps = -np.unique(
            np.r_[np.geomspace(first, kappa / 2, 60), np.linspace(0, kappa / 2, 201)[1:]]
        )
    for inner, outer in zip(np.r_[0, steps], steps, strict=False):
        if mismatch(outer) * np.sign(start) <= 0:
            return at_gamma(root(mismatch, inner, outer, 1e-300), sigma, rho, z, kappa)
    raise NoSolutionError(
        f"strength must be below {strength:g} for these particles: the mean spherical "
        "approximation has no real solution for so strong an attraction"
    )


def charged_species(
    radii: Array,
    densities: Array,
    charge: float,
    exponent: float,
    concentration_salt: float,
    temperature: float,
    dielectconst: float,
) -> tuple[Array, Array, Array, float, float]:
    """The first fields of a `YukawaFluid` whose number-mean charge is `charge`."""
    density, charge = densities.sum(), checked("charge", charge)
    shares = radii ** checked("charge_exponent", exponent)
    thermal = checked("temperature", temperature, ends="()")
    thermal *= checked("dielectconst", dielectconst, ends="()")
    bjerrum = (
        1e10
        * scipy.constants.e**2
        / (4 * np.pi * scipy.constants.epsilon_0 * scipy.constants.k * thermal)
    )
    salt = 1e-27 * scipy.constants.N_A * checked("concentration_salt", concentration_salt)
    # with no ions at all there is no tail either, and any range will do
    kappa = math.sqrt(4 * np.pi * bjerrum * (density * charge + 2 * salt))
    kappa = kappa or density / (densities @ radii)
    z = charge * shares * density / (densities @ shares) / (1 + kappa * radii)
    return radii, densities, z, -bjerrum, kappa


@dataclass(frozen=True, eq=False)
class YukawaFluid(Mixture):
    """Hard spheres with the pair energy -`strength` z_i z_j exp(-κ(r - σ_ij))/r, in k_B T.

    A positive `strength` attracts. Lengths are in Å and `densities` in Å⁻³; `strength` z² is in Å.
    """

    radii: Array = field(repr=False)
    densities: Array = field(repr=False)
    z: Array = field(repr=False)
    strength: float
    kappa: float
    swelling: float = 0.0
    """Added to every hard diameter, with the energy outside kept as it is. See `rescaled`."""
    q_max: float = math.inf
    """The highest q at which these species stand for a continuous distribution."""

    _contact = 0.0  # these spheres do not stick
    _rescales = True

    def __post_init__(self) -> None:
        self._check_fields()
        at_zero = np.linalg.det(dyadic.reduced_matrix(*self._dyads(np.zeros(1))))
        if self.strength > 0 and at_zero.real[0] <= 0:
            raise UnstableFluidError(
                f"strength must be below {self.strength:g}: this state is past the spinodal"
            )

    def _check_fields(self) -> None:
        radii = per_species("radii", self.radii, ends="()")
        z = np.atleast_1d(checked_array("z", self.z, -math.inf, ends="()"))
        per_species("z", np.abs(z), radii.size)
        for name, value in dict(
            radii=radii,
            densities=per_species("densities", self.densities, radii.size),
            z=z,
            strength=checked("strength", self.strength, -math.inf, ends="()"),
            kappa=checked("kappa", self.kappa, ends="()"),
            swelling=checked("swelling", self.swelling),
        ).items():
            object.__setattr__(self, name, value)
        checked("volfraction", self.rescaled_volfraction, high=1, ends="()")

    @classmethod
    def from_charges(
        cls,
        *,
        radius: float,
        volfraction: float,
        charge: float,
        polydispersity: float = 0.0,
        charge_exponent: float = 1.0,
        concentration_salt: float = 0.0,
        temperature: float = 298.15,
        dielectconst: float = 78.4,
        q_max: float | None = None,
    ) -> YukawaFluid:
        """Charged spheres of hard `radius` as in `charged_msa_sphere`, rescaled if need be.

        The species resolve q up to `q_max`, by default 50/`radius`.
        """
        radius = checked("radius", radius, ends="()")
        q_max = 50 / radius if q_max is None else checked("q_max", q_max)
        width = checked("polydispersity", polydispersity, high=1, ends="[]")
        sizes, fractions = size_grid("schulz", width, 2 * q_max * radius)
        radii, volfraction = radius * sizes, checked("volfraction", volfraction, high=1, ends="()")
        densities = fractions * volfraction / xi(fractions, (2 * radii) ** 3)
        solvent = concentration_salt, temperature, dielectconst
        tail = charged_species(radii, densities, charge, charge_exponent, *solvent)
        fluid = cls(*tail, q_max=q_max if sizes.size > 1 else math.inf)
        return fluid.rescaled() if cls._rescales else fluid

    def rescaled(self) -> YukawaFluid:
        """With the least swelling at which the mean g at contact is not negative."""

        def contact(swelling: float) -> float:
            return replace(self, swelling=swelling)._mean_contact

        if contact(0.0) >= 0:
            return replace(self, swelling=0.0)
        typical = np.cbrt(self.fractions @ (2 * self.radii) ** 3)
        fullest = typical * (np.cbrt(0.99 / self.volfraction) - 1)
        if fullest <= 0 or contact(fullest) < 0:
            raise NoSolutionError(
                "strength must be weaker: no swelling makes g positive at contact"
            )
        return replace(self, swelling=root(contact, 0, fullest, 1e-14 * typical))

    @property
    def density(self) -> float:
        """The total number density."""
        return float(self.densities.sum())

    @property
    def fractions(self) -> Array:
        return self.densities / self.density

    @property
    def volfraction(self) -> float:
        return xi(self.densities, (2 * self.radii) ** 3)

    @property
    def rescaled_volfraction(self) -> float:
        return xi(self.densities, self._diameters**3)

    @property
    def contact_energy(self) -> float:
        """Between two particles of the mean size and charge, in k_B T."""
        mean_z, mean_diameter = self.fractions @ self.z, 2 * self.fractions @ self.radii
        return float(-self.strength * mean_z**2 / mean_diameter)

    @property
    def _diameters(self) -> Array:
        return 2 * self.radii + self.swelling

    @property
    def _strength(self) -> float:
        return self.strength * math.exp(-self.kappa * self.swelling)

    @cached_property
    def _solution(self) -> Solution:
        return _solve(self._diameters, self.densities, self.z, self.kappa, self._strength)

    @property
    def _mean_contact(self) -> float:
        """Σ x_i x_j σ_ij g_ij(σ_ij)"""
        mean, void = self.fractions @ self._diameters, 1 - self.rescaled_volfraction
        hard = mean / void + 1.5 * xi(self.densities, self._diameters**2) * (mean / void) ** 2
        return float(hard + self._strength * (self.fractions @ self._solution.screened) ** 2)

    def pair_correlation(self, r_max: float | None = None, points: int = 2001) -> PairCorrelation:
        """g(r) from 0 to `r_max`, by default 5 mean diameters. A rescaled fluid's is 0 within the
        swollen cores."""
        r = distances(float(self.fractions @ self._diameters), r_max, points)
        structure = replace(self, q_max=math.inf).number_structure_factor
        return from_structure(structure, self._diameters, self.densities, self._contact, r)

    def _dyads(self, k: Array) -> tuple[Array, Array]:
        return self._dyads_of(self._solution, self._contact, k)

    def _dyads_of(self, solution: Solution, contact: float, k: Array) -> tuple[Array, Array]:
        """Those of hard or sticky spheres, and one more from three functions of the distance."""
        sigma, kappa, z = self._diameters, self.kappa, self.z
        left, right = two_dyads(k, sigma, self.densities, contact)
        void, k = 1 - self.rescaled_volfraction, k[:, None]
        x = k * sigma / 2
        phase, flat = np.exp(1j * x), sigma * np.sinc(x / np.pi)
        parabola = -(sigma**3) * j1_over_x(x) / 4
        line = -sigma * flat / 2 - 1j * k * parabola
        decay = np.exp(-kappa * sigma)
        inside = -np.expm1((1j * k - kappa) * sigma) / phase / (kappa - 1j * k) - decay * flat
        tail = -z * (flat + phase / (kappa - 1j * k)) - solution.b / kappa * inside
        u = (np.pi * solution.t / void - kappa * solution.n) * parabola + solution.n * line + tail
        a = 2 * np.pi * self._strength * solution.screened / (kappa + solution.gamma)
        roots = np.sqrt(self.densities)
        return (
            np.concatenate([left, (roots * phase * a)[:, None]], axis=1),
            np.concatenate([right, (roots * u)[:, None]], axis=1),
        )
