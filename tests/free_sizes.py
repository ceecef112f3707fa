"""Made-up samples of any size distribution, from the NumPy reference."""

from dataclasses import dataclass

import numpy as np

from shs_msa_plugin import Fluid, sphere_amplitude
from tests.dilutions import noisy

KINDS = "one peak", "two peaks", "three peaks", "skewed", "broad"


@dataclass(frozen=True)
class Sizes:
    peaks: tuple
    """Each has its share of the volume, its median radius, and its widths in ln R on both sides."""
    adhesion: float = 0.0
    well_width: float = 0.0

    @property
    def radii(self):
        low = min(radius * np.exp(-4.5 * below) for _, radius, below, _ in self.peaks)
        high = max(radius * np.exp(4.5 * above) for _, radius, _, above in self.peaks)
        return np.geomspace(low, high, 700)

    @property
    def volume(self):
        parts = []
        for share, radius, below, above in self.peaks:
            t = np.log(self.radii / radius)
            density = np.exp(-((t / np.where(t < 0, below, above)) ** 2) / 2)
            parts.append(share * density / density.sum())
        return np.sum(parts, axis=0) / np.sum(parts)

    @property
    def mean_radius(self):
        return np.average(self.radii, weights=self.volume / self.radii**3)

    def intensity(self, volfraction, q, amplitude=None):
        fluid = Fluid.from_histogram(
            radii=self.radii,
            counts=self.volume / self.radii**3,
            volfraction=volfraction,
            adhesion=self.adhesion,
            well_width=self.well_width,
            closure="percus_yevick",
        )
        return fluid.intensity(q, amplitude or (lambda k, r: sphere_amplitude(k, r, 5)))

    def q(self, points=140):
        radii = [radius for _, radius, *_ in self.peaks]
        return np.geomspace(0.12 / max(radii), 14 / min(radii), points)

    def curves(self, volfractions, seed=0, noise=0.02, points=140, amplitude=None):
        """Each on its own scale, and with a background."""
        q, random = self.q(points), np.random.default_rng([6, seed])
        exact = [self.intensity(eta, q, amplitude) for eta in volfractions]
        background = 0.5 * exact[-1][-1]
        return [
            noisy(q, random.uniform(0.9, 1.1) * (curve + background), [seed, n], noise)
            for n, curve in enumerate(exact)
        ]

    def error(self, radii, volume):
        """The area between the true and the found cumulative volume, over ln R."""
        t = np.linspace(-2, 12, 7000)
        found, true = (
            np.interp(t, np.log(r), np.cumsum(v) - np.divide(v, 2), 0, 1)
            for r, v in ((radii, volume), (self.radii, self.volume))
        )
        return np.abs(found - true).sum() * (t[1] - t[0])

    def in_bins(self, radii):
        half = np.sqrt(radii[1] / radii[0])
        edges = np.log(np.r_[np.divide(radii, half), radii[-1] * half])
        below = np.cumsum(self.volume) - self.volume / 2
        return np.diff(np.interp(edges, np.log(self.radii), below, 0, 1))

    def share_in_band(self, sizes):
        """Of the radii at which the truth is above 5% of its peak."""
        true = self.in_bins(sizes["radius"])
        return np.mean(((sizes["low"] <= true) & (true <= sizes["high"]))[true > 0.05 * true.max()])


def random_sizes(seed):
    """The kinds in turn, hard and sticky in turn, and three volume fractions."""
    random, kind = np.random.default_rng([5, seed]), KINDS[seed // 2 % len(KINDS)]
    radius, width = np.exp(random.uniform(np.log(30), np.log(200))), random.uniform(0.04, 0.18)
    if kind in ("skewed", "broad"):
        skewed = random.permutation([random.uniform(0.05, 0.1), random.uniform(0.22, 0.35)])
        peaks = [(1, radius, *(skewed if kind == "skewed" else [random.uniform(0.25, 0.45)] * 2))]
    else:
        peaks = []
        for _ in range(KINDS.index(kind) + 1):
            peaks.append((random.uniform(0.3, 1), radius, width, width))
            radius, width = radius * random.uniform(1.7, 2.6), random.uniform(0.04, 0.12)
    top = random.uniform(0.15, 0.35)
    return Sizes(tuple(peaks), seed % 2 * random.uniform(0.2, 0.45)), [0.1 * top, 0.5 * top, top]
