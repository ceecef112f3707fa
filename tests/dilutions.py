"""Made-up dilution series of imperfect particles, from the NumPy reference."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import j0

from shs_msa_plugin import Fluid, sphere_amplitude
from shs_msa_plugin.reference.size_grids import size_grid
from tests.samples import write

# The method was designed with the first six in view, and not with the others.
IMPERFECTIONS = ("resolution", "ellipsoids", "blur", "layer", "larger", "spread")
SURPRISES = ("lognormal", "upturn", "chains", "step", "very thick")


@dataclass(frozen=True)
class Sample:
    radius: float = 60.0
    polydispersity: float = 0.15
    adhesion: float = 0.0
    distribution: str = "schulz"
    resolution: float = 0.0
    """dq/q, which the file does not state."""
    axial_ratio: float = 1.0
    blur: float = 0.0
    """Of the surface, in radii."""
    layer: tuple = (0.0, 1.0)
    """The outer share of the radius, and its contrast against the inside's."""
    larger: tuple = (0.0, 1.0)
    """The share of the volume that is in larger spheres, and their relative size."""
    spread: float = 0.0
    """Of the contrast, from one particle to the next."""

    def _fluid(self, volfraction):
        sizes, counts = size_grid(self.distribution, self.polydispersity, 45)
        if self.larger[0]:
            big, few = size_grid("schulz", 0.1, 45 * self.larger[1])
            big = big * self.larger[1]
            few = few * self.larger[0] / (1 - self.larger[0]) * (counts @ sizes**3) / (few @ big**3)
            sizes, counts = np.r_[sizes, big], np.r_[counts, few]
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

    def _sharp(self, volfraction, q):
        """Orientation and contrast are independent of position, so their scatter is incoherent."""
        fluid = self._fluid(volfraction)
        mean, square = self._amplitudes(q, fluid.radii)
        incoherent = ((1 + self.spread**2) * square - mean**2) @ fluid.densities
        return fluid.intensity(q, mean) + 1e-4 * incoherent

    def intensity(self, volfraction, q):
        if not self.resolution:
            return self._sharp(volfraction, q)
        fine, offsets = np.geomspace(0.7 * q[0], 1.35 * q[-1], 250), np.linspace(-2.5, 3, 45)
        spread = np.log(np.outer(q, 1 + self.resolution * offsets))
        values = np.exp(np.interp(spread, np.log(fine), np.log(self._sharp(volfraction, fine))))
        return np.average(values, axis=1, weights=np.exp(-(offsets**2) / 2))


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


def random_particles(random, is_sticky, kinds):
    drawn = dict(
        resolution=dict(resolution=random.uniform(0.04, 0.1)),
        ellipsoids=dict(axial_ratio=random.uniform(*random.choice([(0.65, 0.85), (1.2, 1.5)]))),
        blur=dict(blur=random.uniform(0.04, 0.15)),
        layer=dict(
            layer=(random.uniform(0.08, 0.2), random.choice([0.3, 1.3]) + random.random() / 2)
        ),
        larger=dict(larger=(random.uniform(0.005, 0.04), random.uniform(2, 3.5))),
        spread=dict(spread=random.uniform(0.1, 0.35)),
        lognormal=dict(distribution="lognormal"),
    )
    return Sample(
        radius=float(np.exp(random.uniform(np.log(30), np.log(300)))),
        polydispersity=random.uniform(0.08, 0.25),
        adhesion=random.uniform(0.22, 0.45) * is_sticky,
        **{name: value for kind in kinds for name, value in drawn.get(kind, {}).items()},
    )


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


def random_series(folder, seed, is_sticky, kinds, shares=(0.1, 0.5, 1), as_delivered=False):
    """Files of 100 points on different q, with 2% noise or more. Returns them and the truth.

    As a beamline delivers them, their scales are off by up to 10%, a third of the series are
    divided by the concentration, and a third scatter 0.1 to 1 times on average.
    """
    random = np.random.default_rng([3, seed, is_sticky])
    sample, top = random_particles(random, is_sticky, kinds), random.uniform(0.14, 0.36)
    level = sample.intensity(top, np.geomspace(0.15, 4, 12) / sample.radius).max()
    upturn = 10 ** random.uniform(-1, 0.5), random.uniform(2, 4)
    chains = 10 ** random.uniform(-2.5, -1), random.uniform(0.15, 1)
    beamline = np.random.default_rng([4, seed, is_sticky])
    is_divided, is_thick = (as_delivered and place == 0 for place in (seed % 3, seed // 3 % 3))
    times = 2.0 if "very thick" in kinds else is_thick * beamline.uniform(0.1, 1)
    paths, most = [], None
    for share in sorted(shares, reverse=True):
        x = np.geomspace(random.uniform(0.1, 0.2), random.uniform(10, 15), 100)
        q = x / sample.radius
        if times:
            exact, total = rescattered(sample, share * top, q, lambda t: times * t / (most or t))  # noqa: B023
            most = most or total
        else:
            exact = sample.intensity(share * top, q)
        exact += ("upturn" in kinds) * share * level * upturn[0] * (x / 0.15) ** -upturn[1]
        exact += ("chains" in kinds) * share * level * chains[0] / (1 + (x * chains[1]) ** 2)
        exact += 2e-4 * level
        exact *= 1 + ("step" in kinds) * beamline.uniform(0.08, 0.15) * (x > 1.4)
        exact *= (1 + as_delivered * beamline.uniform(-0.1, 0.1)) / share**is_divided
        path = Path(folder, f"{seed}-{int(is_sticky)}-{share}.csv")
        paths.append(
            noisy_file(path, q, exact, random.integers(2**32), 0.02 + 0.01 * (share < 0.3))
        )
    return paths[::-1], sample, [share * top for share in sorted(shares)]
