"""Made-up dilution series of imperfect particles, from the NumPy reference."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import j0

from shs_msa_plugin import Fluid, sphere_amplitude
from shs_msa_plugin.reference.size_grids import size_grid
from tests.samples import write


@dataclass(frozen=True)
class Sample:
    radius: float = 60.0
    polydispersity: float = 0.15
    adhesion: float = 0.0
    axial_ratio: float = 1.0
    blur: float = 0.0
    """Of the surface, in radii."""
    layer: tuple = (0.0, 1.0)
    """The outer share of the radius, and its contrast against the inside's."""

    def _fluid(self, volfraction):
        sizes, counts = size_grid("schulz", self.polydispersity, 45)
        state = dict(volfraction=volfraction, adhesion=self.adhesion, closure="percus_yevick")
        return Fluid.from_histogram(radii=self.radius * sizes, counts=counts, **state)

    def _amplitudes(self, q, radii):
        """Their mean over orientations, and that of their square."""
        cosines, weights = np.polynomial.legendre.leggauss(1 if self.axial_ratio == 1 else 12)
        ratio, (depth, outer) = self.axial_ratio, self.layer
        stretch = np.sqrt(1 + (ratio**2 - 1) * ((cosines + 1) / 2) ** 2) / ratio ** (1 / 3)
        k = q[:, None, None] * stretch
        amplitude = sphere_amplitude(k, radii[:, None], 5 * outer)
        if depth:
            amplitude += sphere_amplitude(k, (1 - depth) * radii[:, None], 5 * (1 - outer))
        amplitude *= np.exp(-((k * self.blur * radii[:, None]) ** 2) / 2)
        return amplitude @ weights / 2, amplitude**2 @ weights / 2

    def intensity(self, volfraction, q):
        """Orientation is independent of position, so its scatter is incoherent."""
        fluid = self._fluid(volfraction)
        mean, square = self._amplitudes(q, fluid.radii)
        incoherent = (square - mean**2) @ fluid.densities
        return fluid.intensity(q, mean) + 1e-4 * incoherent


def rescattered(sample, volfraction, q, depth):
    """With multiple scattering (Schelten and Schmatz, 1980), and the depth that was used.

    `depth` maps the integral of q I to the mean number of times that a neutron is scattered.
    """
    k, r = np.linspace(0.02, 25, 625) / sample.radius, np.linspace(0, 30, 900) * sample.radius
    single = sample.intensity(volfraction, k) * k * (k[1] - k[0])
    times = depth(single.sum())
    projected = times * j0(np.outer(r, k)) @ single / single.sum()
    rings = np.maximum(r, r[1] / 12) * r[1]  # with Euler and Maclaurin's term at the origin
    extra = j0(np.outer(q, r)) @ ((np.expm1(projected) - projected) * rings)
    return sample.intensity(volfraction, q) + extra * single.sum() / times, single.sum()


def noisy(q, exact, seed, noise=0.02):
    return q, np.random.default_rng(seed).normal(exact, noise * exact), noise * exact


def noisy_file(path, q, exact, seed, noise=0.02):
    return write(path, np.transpose(noisy(q, exact, seed, noise)))


def dilution_files(folder, sample, volfractions=(0.03, 0.15, 0.3), points=60, name="c"):
    q = np.geomspace(0.15, 12, points) / sample.radius
    return [
        noisy_file(Path(folder, f"{name}{n}.csv"), q, sample.intensity(eta, q) + 0.05, n)
        for n, eta in enumerate(volfractions)
    ]
