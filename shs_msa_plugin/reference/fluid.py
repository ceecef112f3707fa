"""One immutable description of a sticky-sphere fluid, and all that follows from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..common.numbers import Array
from . import baxter, well
from .adhesion import CLOSURES, Cavity, adhesion_from
from .checks import UnstableFluidError, checked, checked_array, per_species
from .mixture import Mixture
from .pair_correlation import PairCorrelation, distances, pair_correlation
from .roots import crossing
from .size_grids import DISTRIBUTIONS, size_grid

DENSEST_PACKING = 0.9


@dataclass(frozen=True, eq=False)
class Fluid(Mixture):
    """A stable mixture of hard spheres with contact adhesion K_ij = Y_i Y_j.

    Build one with `from_distribution`, `from_histogram` or `from_species`.
    Lengths are in Å and q in Å⁻¹.
    """

    radii: Array = field(repr=False)
    """The hard radius of each species."""
    fractions: Array = field(repr=False)
    """Number fractions, which sum to 1."""
    volfraction: float
    adhesion: float
    """γ₀² = 1/T*"""
    unit_y: Array = field(repr=False)
    """Y/γ₀ for each species."""
    q_max: float = math.inf
    """The highest q at which these species stand for a continuous distribution."""
    closure: str = "msa"
    """With "percus_yevick", K_ij is Y_i Y_j times the mean cavity function at contact."""
    well_width: float = 0.0
    """That of a square well with this adhesion's B₂, over the diameter. The structure and the
    stability are then those of slightly larger sticky spheres."""

    def __post_init__(self) -> None:
        if self.closure not in CLOSURES:
            raise ValueError(f"closure must be one of {', '.join(CLOSURES)}, not {self.closure!r}")
        radii = per_species("radii", self.radii, ends="()")
        fractions = per_species("fractions", self.fractions, radii.size)
        checked("the sum of fractions", fractions.sum(), ends="()")
        for name, value in dict(
            radii=radii,
            fractions=checked_array("fractions", fractions / fractions.sum()),
            volfraction=checked("volfraction", self.volfraction, high=DENSEST_PACKING),
            adhesion=checked("adhesion", self.adhesion),
            unit_y=per_species("unit_y", self.unit_y, radii.size),
            well_width=checked("well_width", self.well_width, high=well.WIDEST, ends="[]"),
        ).items():
            object.__setattr__(self, name, value)
        if self._instability(self.volfraction, self.adhesion) >= 1:
            most = self.spinodal_adhesion
            raise UnstableFluidError(
                f"adhesion must be in [0, {most:.6g}) at volfraction {self.volfraction:g}, "
                f"not {self.adhesion:g}: that is past the spinodal"
                + f", where tau_py is {1 / (12 * most):.4g}"
                * (self.closure != "msa")
            )

    @classmethod
    def from_distribution(
        cls,
        *,
        radius: float,
        volfraction: float,
        polydispersity: float = 0.0,
        distribution: str = "schulz",
        thickness: float = 0.0,
        size_exponent: float = 1.0,
        q_max: float | None = None,
        closure: str = "msa",
        well_width: float = 0.0,
        **adhesion: float,
    ) -> Fluid:
        """Sizes as in the models: the hard radius is a distributed `radius` plus `thickness`.

        Give at most one of `adhesion`, `gamma0`, `temperature`, `tau` and `tau_py`.
        The species resolve q up to `q_max`, by default 50/`radius`.
        """
        if distribution not in DISTRIBUTIONS:
            raise ValueError(
                f"distribution must be one of {', '.join(DISTRIBUTIONS)}, not {distribution!r}"
            )
        radius = checked("radius", radius, ends="()")
        width = checked("polydispersity", polydispersity, high=1, ends="[]")
        size_exponent = checked("size_exponent", size_exponent, high=3, ends="[]")
        q_max = 50 / radius if q_max is None else checked("q_max", q_max)
        reach = 2 + checked("well_width", well_width, high=well.WIDEST, ends="[]")
        sizes, fractions = size_grid(
            distribution, width, reach * q_max * radius, max(2.0, 2 * size_exponent - 1)
        )
        fluid = cls.from_histogram(
            radii=radius * sizes + checked("thickness", thickness),
            counts=fractions,
            volfraction=checked("volfraction", volfraction, high=0.74, ends="[]"),
            size_exponent=size_exponent,
            closure=closure,
            well_width=well_width,
            **adhesion,
        )
        return replace(fluid, q_max=q_max) if sizes.size > 1 else fluid

    @classmethod
    def from_histogram(
        cls,
        *,
        radii: ArrayLike,
        counts: ArrayLike,
        volfraction: float,
        size_exponent: float = 1.0,
        closure: str = "msa",
        well_width: float = 0.0,
        **adhesion: float,
    ) -> Fluid:
        """One species for each bin of hard radii, with `counts` by number.

        Adhesion is given as for `from_distribution`, and Y follows eq. (sp4).
        """
        radii = per_species("radii", radii, ends="()")
        counts = per_species("counts", counts, radii.size)
        mean = counts @ radii / checked("the sum of counts", counts.sum(), ends="()")
        volfraction = checked("volfraction", volfraction, high=DENSEST_PACKING)
        exponent = checked("size_exponent", size_exponent, high=3, ends="[]")
        unit_y = 2 * mean * (radii / mean) ** exponent
        hard = cls(radii, counts, volfraction, 0.0, unit_y, math.inf, closure, well_width)
        return hard.with_state(**adhesion)

    @classmethod
    def from_species(
        cls,
        *,
        radii: ArrayLike,
        densities: ArrayLike,
        y: ArrayLike,
        closure: str = "msa",
        well_width: float = 0.0,
    ) -> Fluid:
        """Species with number densities in Å⁻³ and their own Y in Å.

        The fluid's `adhesion` is then (⟨Y⟩/⟨σ⟩)², and scales every Y together.
        """
        radii = per_species("radii", radii, ends="()")
        densities = per_species("densities", densities, radii.size)
        y = per_species("y", y, radii.size)
        checked("the sum of densities", densities.sum(), ends="()")
        gamma0 = densities @ y / (2 * densities @ radii)
        volfraction = baxter.xi(densities, (2 * radii) ** 3)
        unit_y = y / gamma0 if gamma0 else 2 * radii
        return cls(radii, densities, volfraction, gamma0**2, unit_y, math.inf, closure, well_width)

    def with_state(self, *, volfraction: float | None = None, **adhesion: float) -> Fluid:
        """The same particles at another volume fraction or adhesion."""
        if volfraction is None:
            volfraction = self.volfraction
        volfraction = checked("volfraction", volfraction, high=DENSEST_PACKING)
        strength = adhesion_from(**adhesion) if adhesion else self.adhesion
        if adhesion.get("tau_py") is not None and self.closure == "msa":
            strength = self._under_msa(volfraction, strength)
        return replace(self, volfraction=volfraction, adhesion=strength)

    def _under_msa(self, volfraction: float, own: float) -> float:
        """The adhesion that has the particles' own."""
        if self.well_width:
            own_at = partial(self._own_adhesion, volfraction)
            found = crossing(own_at, own)
            if not math.isclose(own_at(found), own):  # the search ended where the solutions do
                least = 1 / (12 * own_at(found * (1 - 1e-12)))
                checked("tau_py", 1 / (12 * own), least, ends="(]")
            return found
        cavity = self._cavity(volfraction)
        least = 1 / (12 * cavity.own_adhesion(cavity.strongest))
        checked("tau_py", 1 / (12 * own) if own else math.inf, least, ends="(]")
        return cavity.strength(own)

    def _own_adhesion(self, volfraction: float, under_msa: float) -> float:
        """Infinite where none gives this curve."""
        packing, adhesion = self._widened(volfraction, under_msa)
        own = self._cavity(min(packing, DENSEST_PACKING)).own_adhesion(adhesion)
        return well.narrowed(own, self.well_width)

    @property
    def diameters(self) -> Array:
        return 2 * self.radii

    @property
    def density(self) -> float:
        """The total number density, in Å⁻³."""
        return self.volfraction / (math.pi / 6 * self._moment(3))

    @property
    def densities(self) -> Array:
        return self.density * self.fractions

    @property
    def y(self) -> Array:
        return math.sqrt(self.adhesion) * self.unit_y

    def _cavity(self, volfraction: float) -> Cavity:
        density = volfraction / (math.pi / 6 * self._moment(3))
        return baxter.mean_cavity(self.diameters, self.fractions, density, self.unit_y)

    def _widened(self, volfraction: float, adhesion: float) -> tuple[float, float]:
        """Those of the sticky spheres that stand for the well."""
        growth, adhesion = well.widened(adhesion, self.well_width)
        return volfraction * growth**3, adhesion

    @property
    def _growth(self) -> float:
        return well.widened(self.adhesion, self.well_width)[0]

    @cached_property
    def _strength(self) -> float:
        """The adhesion at which the paper's formulas give this fluid."""
        packing, adhesion = self._widened(self.volfraction, self.adhesion)
        return adhesion if self.closure == "msa" else self._cavity(packing).strength(adhesion)

    @property
    def _contact_y(self) -> Array:
        """K_ij is the product of two of these."""
        return math.sqrt(self._strength) * self._growth * self.unit_y

    def _moment(self, power: int, y_power: int = 0) -> float:
        """⟨σⁿ (Y/γ₀)ᵐ⟩"""
        return float(self.fractions @ (self.diameters**power * self.unit_y**y_power))

    # Structure

    def pair_correlation(self, r_max: float | None = None, points: int = 2001) -> PairCorrelation:
        """g(r) from 0 to `r_max`, by default 5 mean diameters."""
        r, sigma = distances(self._moment(1), r_max, points), self._growth * self.diameters
        return pair_correlation(sigma, self.fractions, self.density, self._contact_y, r)

    def _dyads(self, k: Array) -> tuple[Array, Array]:
        sigma = self._growth * self.diameters
        if np.allclose(self.unit_y, self.diameters, rtol=1e-15, atol=0):
            return baxter.two_dyads(k, sigma, self.densities, self._strength)
        return baxter.three_dyads(k, sigma, self.densities, self._contact_y)

    # Adhesion on other scales

    @property
    def gamma0(self) -> float:
        return math.sqrt(self.adhesion)

    @property
    def temperature(self) -> float:
        """T*, which is infinite for hard spheres."""
        return 1 / self.adhesion if self.adhesion else math.inf

    @property
    def tau(self) -> float:
        """Baxter's τ with the same second virial coefficient, for the mean size."""
        return self.temperature / 12

    @property
    def tau_py(self) -> float | None:
        """The particles' own τ, which gives this curve under the Percus-Yevick closure; None
        where no τ does."""
        if self.closure != "msa" or not self.adhesion:
            return self.tau
        return 1 / (12 * self._own_adhesion(self.volfraction, self.adhesion)) or None

    @property
    def well_depth(self) -> float:
        """In k_B T, which is infinite for a well of no width."""
        return well.depth(self.adhesion, self.well_width)

    @property
    def contact_number(self) -> float:
        """The mean number of neighbours that stick to a particle."""
        strength = self._strength * self._growth**3
        return 4 * math.pi * self.density * strength * self._moment(0, 1) * self._moment(1, 1)

    # Low density

    def _virial_terms(self, weight: int) -> tuple[float, float]:
        """Repulsion, and attraction per unit adhesion, with sizes weighted by σ^weight (r4)."""
        m, scale = self._moment, math.pi / 6 / self._moment(2 * weight)
        repulsion = m(weight + 3) * m(weight) + 3 * m(weight + 2) * m(weight + 1)
        return scale * repulsion, scale * 12 * m(weight, 1) * m(weight + 1, 1)

    @property
    def b2(self) -> float:
        """The second virial coefficient, in Å³."""
        repulsion, attraction = self._virial_terms(0)
        return repulsion - self.adhesion * attraction

    @property
    def b2_relative(self) -> float:
        """B₂ over that of the same spheres with no adhesion."""
        return self.b2 / self._virial_terms(0)[0]

    @property
    def b2_relative_py(self) -> float | None:
        """The same from `tau_py`, and so the particles' own under either closure."""
        repulsion, attraction = self._virial_terms(0)
        tau = self.tau_py
        return None if tau is None else 1 - attraction / (12 * tau * repulsion)

    @property
    def b2_form(self) -> float:
        """B₂,F in Å³, for homogeneous spheres: S_M(0) = 1 - 2 B₂,F ρ + ..."""
        repulsion, attraction = self._virial_terms(3)
        return repulsion - self.adhesion * attraction

    @property
    def boyle_temperature(self) -> float:
        """The T* at which B₂ vanishes."""
        repulsion, attraction = self._virial_terms(0)
        return attraction / repulsion

    @property
    def generalized_boyle_temperature(self) -> float:
        """The T* at which B₂,F vanishes."""
        repulsion, attraction = self._virial_terms(3)
        return attraction / repulsion

    @property
    def regime(self) -> str:
        """One of "hard spheres", "weak attraction" and, below the generalised Boyle T*,
        "strong attraction"."""
        if not self.adhesion:
            return "hard spheres"
        return "strong attraction" if self.b2_form < 0 else "weak attraction"

    # Stability

    @property
    def compressibility(self) -> float:
        """ρ k_B T K_T at fixed composition. It equals S(0) for one size only."""
        sigma, y = self._growth * self.diameters, self._contact_y
        slopes = baxter.slopes(sigma, self.densities, baxter.xi(self.densities, sigma * y) * y)
        return float(1 / (self.fractions @ slopes**2))

    def _depth_terms(self) -> tuple[float, float]:
        """ξ₁₂ and ξ₂₁ for unit adhesion and volume fraction."""
        return self._moment(1, 2) / self._moment(3), self._moment(2, 1) / self._moment(3)

    def spinodal(self, volfraction: ArrayLike) -> Array:
        """The adhesion at which det Q̂(0) vanishes, or the closure first has no solution, for
        each volume fraction."""
        eta = checked_array("volfraction", volfraction, high=DENSEST_PACKING)
        if not self.well_width:
            return self._contact_spinodal(eta)
        return np.reshape([crossing(partial(self._instability, e), 1) for e in eta.flat], eta.shape)

    def _instability(self, volfraction: float, adhesion: float) -> float:
        """It reaches 1 at the spinodal, or where the larger spheres of a well no longer fit."""
        packing, adhesion = self._widened(volfraction, adhesion)
        if packing >= DENSEST_PACKING:
            return packing / DENSEST_PACKING
        return adhesion and adhesion / float(self._contact_spinodal(np.array(packing)))

    def _contact_spinodal(self, eta: Array) -> Array:
        xi12, xi21 = self._depth_terms()
        with np.errstate(divide="ignore", over="ignore"):
            singular = 1 / (12 * eta * xi12 - 36 * (eta * xi21) ** 2 / (1 + 2 * eta))
        if self.closure == "msa":
            return singular
        pairs = zip(map(self._cavity, eta.flat), np.ravel(singular).tolist(), strict=True)
        limits = [cavity.own_adhesion(min(most, cavity.strongest)) for cavity, most in pairs]
        return np.reshape(limits, eta.shape)

    @cached_property
    def spinodal_adhesion(self) -> float:
        return float(self.spinodal(self.volfraction))

    @property
    def spinodal_depth(self) -> float:
        """`adhesion` over `spinodal_adhesion`: 0 for hard spheres, 1 on the spinodal."""
        return self.adhesion / self.spinodal_adhesion

    @property
    def spinodal_extremum(self) -> tuple[float, float] | None:
        """(volfraction, adhesion) at the spinodal's lowest adhesion: for one size, the
        critical point. None if the spinodal is still falling at volfraction 0.9."""
        if self.closure != "msa" or self.well_width:
            return self._lowest_spinodal()
        xi12, xi21 = self._depth_terms()
        if 2 * xi12 >= 3 * xi21**2:
            return None
        eta = ((1 - 2 * xi12 / (3 * xi21**2)) ** -0.5 - 1) / 2
        return (eta, float(self.spinodal(eta))) if eta < DENSEST_PACKING else None

    def _lowest_spinodal(self) -> tuple[float, float] | None:
        densest = DENSEST_PACKING * (1 - 1e-9) / (1 + self.well_width / 2) ** 3
        grid = np.linspace(0.0, densest, 13)
        lowest = int(np.argmin(self.spinodal(grid)))
        around = grid[max(lowest - 1, 0)], grid[min(lowest + 1, 12)]
        eta = float(scipy.optimize.fminbound(self.spinodal, *around, xtol=1e-9))
        return (eta, float(self.spinodal(eta))) if eta < 0.999 * densest else None

    # Percolation: clusters span the sample from 12 ξ₁₂ = 1, where det Q̂⁺(0) vanishes

    @property
    def is_percolated(self) -> bool:
        packing = self.volfraction * self._growth**3
        return 12 * self._strength * packing * self._depth_terms()[0] >= 1

    @property
    def tau_py_percolation(self) -> float | None:
        """The `tau_py` below which this volume fraction percolates, in the Percus-Yevick theory
        of connectedness. None where the spinodal comes first."""

        def needed(packing: float) -> float:
            xi12 = packing * self._depth_terms()[0]
            strength = 1 / (12 * xi12) if xi12 else math.inf
            return self._cavity(min(packing, DENSEST_PACKING)).own_adhesion(strength)

        def share(own: float) -> float:
            packing, adhesion = self._widened(self.volfraction, own)
            return adhesion / needed(packing)

        own = crossing(share, 1) if self.well_width else needed(self.volfraction)
        return 1 / (12 * own) or None
