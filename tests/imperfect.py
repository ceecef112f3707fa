"""Made-up samples that are not quite any of our models, with their truths.

The curves come from the NumPy reference and the simulations, never from the C or the fitting code.
Lengths are in mean radii unless they say otherwise, and x is q times that radius.
"""

import zlib
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import j1

from shs_msa_plugin.reference import NoSolutionError
from shs_msa_plugin.reference.checks import UnstableFluidError
from shs_msa_plugin.reference.fluid import Fluid
from shs_msa_plugin.reference.form_factors import sphere_amplitude
from shs_msa_plugin.reference.micelles import micelle_amplitudes
from shs_msa_plugin.reference.size_grids import size_grid
from shs_msa_plugin.reference.spheroids import Bodies, SpheroidFluid
from shs_msa_plugin.reference.sticky_yukawa import StickyYukawaFluid
from shs_msa_plugin.reference.yukawa import YukawaFluid, charged_species
from tests import quadrature
from tests.dilutions import rescattered
from tests.validation import monte_carlo

CONTRAST = 4.0


@dataclass(frozen=True)
class Particles:
    radius: float  # in Å; half-way down a blurred surface, and of a micelle's core
    polydispersity: float
    adhesion: float = 0.0  # 1/(12 τ)
    distribution: str = "schulz"
    second: tuple = (0.0, 1.0)  # another population's share of the volume, and its size
    axial_ratio: float = 1.0
    body: str = "sphere"  # of the hard core: "spheroid" and "rod" follow the axial ratio
    hard_ratio: float = 1.0  # the hard radius over the outer one
    blur: float = 0.0
    shell: tuple = (0.0, 1.0, 1.0)  # its thickness, and the contrasts of the core and the shell
    corona: tuple = ()  # the number of chains, their Rg, and their scattering length over a core's
    spread: float = 0.0  # of the contrast, from one particle to the next
    paired: float = 0.0  # the share of the particles that are bound in pairs for good
    well_width: float = 0.0
    repulsion: tuple = ()  # kT at contact, and the salt's κ
    runs: tuple = ()  # simulations of these particles, which correct the theory

    @cached_property
    def _sizes(self):
        """Relative sizes and their fractions by number."""
        sizes, counts = size_grid(self.distribution, self.polydispersity, 50)
        share, size = self.second
        if share:
            others, few = size_grid("schulz", 0.1, 50 * size)
            few = few * share / (1 - share) * (counts @ sizes**3) / (few @ (size * others) ** 3)
            sizes, counts = np.r_[sizes, size * others], np.r_[counts, few]
        matters = counts * np.maximum(sizes, 1) ** 6 > 1e-7
        return sizes[matters], counts[matters] / counts[matters].sum()

    @property
    def _outer(self):
        """The radii in Å. A shell or a corona is as thick on every size."""
        beyond = 2 * self.corona[1] if self.corona else self.shell[0]
        return self.radius * (self._sizes[0] + beyond)

    def _densities(self, volfraction):
        fractions, volumes = self._sizes[1], 4 / 3 * np.pi * (self.hard_ratio * self._outer) ** 3
        return volfraction * fractions / (fractions @ volumes)

    def truth(self, volfraction):
        """By the names of a result's summary."""
        fractions = self._sizes[1]
        mean = fractions @ self._outer
        return dict(
            volfraction=volfraction,
            adhesion=self.adhesion,
            outer_radius=mean,
            hard_radius=self.hard_ratio * mean,
            polydispersity=np.sqrt(fractions @ (self._outer / mean - 1) ** 2),
            number_density=1e24 * self._densities(volfraction).sum(),
        )

    def _amplitude(self, q, cosine):
        """Of each size, with its axis at this cosine to q."""
        radii, ratio = self.radius * self._sizes[0], self.axial_ratio
        if self.body == "rod":  # a cylinder of the same volume and axial ratio
            across = radii * np.cbrt(2 / (3 * ratio))
            side = q * across * np.sqrt(1 - cosine**2)
            ends = np.sinc(q * ratio * across * cosine / np.pi)
            return sphere_amplitude(0, radii, CONTRAST) * 2 * j1(side) / side * ends
        k = q * np.sqrt(1 + (ratio**2 - 1) * cosine**2) / np.cbrt(ratio)
        _, core, shell = self.shell
        sharp = sphere_amplitude(k, self._outer, shell) + sphere_amplitude(k, radii, core - shell)
        return CONTRAST * sharp * np.exp(-((k * self.blur * self.radius) ** 2) / 2)

    def _moments(self, q):
        """The amplitude's mean and variance, with the axes (q, size)."""
        if self.corona:
            (chains, rg, length), sizes = self.corona, self._sizes[0]
            core, rg = sphere_amplitude(0, self.radius, CONTRAST) / chains, rg * self.radius
            blocks = core, length * core, rg, rg
            return micelle_amplitudes(q[:, None], self.radius * sizes, chains * sizes**3, *blocks)
        nodes, weights = np.polynomial.legendre.leggauss(1 if self.axial_ratio == 1 else 16)
        turned = np.stack([self._amplitude(q[:, None], (node + 1) / 2) for node in nodes], axis=-1)
        mean = turned @ weights / 2
        return mean, (1 + self.spread**2) * (turned**2 @ weights / 2) - mean**2

    def _fluid(self, volfraction):
        radii = self.hard_ratio * self._outer
        if not self.repulsion:
            state = dict(volfraction=volfraction, adhesion=self.adhesion, closure="percus_yevick")
            return Fluid.from_histogram(
                radii=radii, counts=self._sizes[1], well_width=self.well_width, **state
            )
        energy, kappa = self.repulsion
        charge = (1 + kappa) * np.sqrt(energy * 2 * self.radius / 7.15)  # Bjerrum's length in Å
        salt = (3.04 * kappa / self.radius) ** 2
        tail = charged_species(radii, self._densities(volfraction), charge, 1, salt, 298.15, 78.4)
        if self.adhesion:
            return StickyYukawaFluid(*tail, adhesion=self.adhesion)
        return YukawaFluid(*tail).rescaled()

    def _theory(self, volfraction, q):
        if self.body != "sphere":
            across = self.hard_ratio * self._outer / np.cbrt(self.axial_ratio)
            bodies = Bodies(across, self.axial_ratio * across, self._sizes[1])
            fluid = SpheroidFluid(bodies, volfraction, self.adhesion, self.well_width)
            return fluid.intensity(q, self._amplitude)
        (mean, variance), densities = self._moments(q), self._densities(volfraction)
        coherent = self._fluid(volfraction).intensity(q, mean)
        if self.paired:  # each with a partner of any size, which holds while they are dilute
            apart = self._outer[:, None] + self._outer
            pairs = np.sinc(q[:, None, None] * apart / np.pi) * densities * self._sizes[1][:, None]
            cross = np.einsum("qi,qij,qj->q", mean, pairs, mean)
            coherent *= 1 + self.paired * cross / (mean**2 @ densities)
        return coherent + 1e-4 * variance @ densities

    def _correction(self, run, volfraction, q):
        """The simulation over the theory, smoothed so that its own noise does not pass for fact."""
        known = run.q * monte_carlo.RADIUS / self.radius
        mean, variance = self._moments(known)
        apart = 1e-4 * (mean**2 + variance) @ self._densities(volfraction)
        structure = self._theory(volfraction, known) / apart

        def covariance(k):
            return 0.05**2 * np.exp(-(((k[:, None] - known) * self.radius / 0.6) ** 2) / 2)

        total = covariance(known) + np.diag((run.error / structure) ** 2)
        return 1 + covariance(q) @ np.linalg.solve(total, run.structure / structure - 1)

    def intensity(self, volfraction, q):
        """In 1/cm."""
        runs = (run for run in self.runs if np.isclose(run.truth["volfraction"], volfraction))
        corrections = [self._correction(run, volfraction, q) for run in runs]
        return self._theory(volfraction, q) * np.prod(corrections, axis=0)


@dataclass(frozen=True)
class Experiment:
    """Heights are shares of the particles' strongest scattering in the densest file."""

    volfraction: float  # of the densest file
    shares: tuple = (1.0,)  # each file's concentration over that one's, in the files' order
    x_range: tuple = (0.15, 12.0)
    points: int = 100
    is_linear: bool = False  # whether q is evenly spaced
    noise: float = 0.01  # in the densest file
    noise_growth: float = 0.0  # the power of level/I by which weak points are noisier
    stated_errors: float = 1.0  # over the true ones; 0 leaves them out
    background: float = 5e-4
    slope: float = 0.0  # the background's relative change over the range of q
    subtracted: float = 0.0  # the share of the background that was taken off
    pinhole: float = 0.0  # dq/q
    states_pinhole: bool = False
    slit: float = 0.0  # its length in x, which the file states
    scatterings: float = 0.0  # on average, in the densest file
    upturn: tuple = (0.0, 3.0)  # its height at x = 0.15, and its power
    aggregates: tuple = (0.0, 1.0)  # Debye and Bueche's height and length
    chains: tuple = (0.0, 1.0)  # Ornstein and Zernike's height and length
    step: tuple = (0.0, 1.0)  # its share of I, and the x at which it starts
    shadow: tuple = (0.0, 1.0)  # the share lost at the first q, and the width over that q
    strays: int = 0
    is_divided: bool = False  # by the concentration

    def _scattered(self, particles, share, q):
        """What leaves the cell, without the flat background."""
        volfraction, x = share * self.volfraction, q * particles.radius
        if self.scatterings:
            most = rescattered(particles, self.volfraction, q[:1], lambda _: 1)[1]
            own = rescattered(particles, volfraction, q, lambda t: self.scatterings * t / most)[0]
        else:
            own = particles.intensity(volfraction, q)
        others = (
            self.upturn[0] * (x / 0.15) ** -self.upturn[1]
            + self.aggregates[0] / (1 + (x * self.aggregates[1]) ** 2) ** 2
            + self.chains[0] / (1 + (x * self.chains[1]) ** 2)
        )
        return own + share * self._level(particles) * others

    def _level(self, particles):
        q = np.geomspace(0.15, 4, 8) / particles.radius
        return particles.intensity(self.volfraction, q).max()

    def _smeared(self, particles, share, q):
        if not (self.pinhole or self.slit):
            return self._scattered(particles, share, q)
        slit = self.slit / particles.radius
        fine = np.geomspace(0.5 * q[0], 1.01 * np.hypot(q[-1] * (1 + 3 * self.pinhole), slit), 500)
        sharp = CubicSpline(fine, self._scattered(particles, share, fine))
        if slit:
            return quadrature.slit(sharp, q, slit)
        return quadrature.pinhole(sharp, q, self.pinhole * q)

    def tables(self, particles, random):
        """For each file, its columns by name."""
        x = (np.linspace if self.is_linear else np.geomspace)(*self.x_range, self.points)
        q, level = x / particles.radius, self._level(particles)
        background = level * self.background * (1 + self.slope * x / x[-1])
        exact = {share: self._smeared(particles, share, q) + background for share in self.shares}
        gain = 1 + self.step[0] * (x > self.step[1])
        gain *= 1 - self.shadow[0] * np.exp(-(((x / x[0] - 1) / self.shadow[1]) ** 2))
        for share, curve in exact.items():
            errors = self.noise * curve * (exact[1] / curve) ** 0.35
            errors *= (exact[1].max() / exact[1]) ** self.noise_growth
            seen = random.normal(gain * curve, errors)
            strays = random.choice(x.size, self.strays, replace=False)
            seen[strays] += errors[strays] * _either_sign(random, 6, 30, self.strays)
            seen -= self.subtracted * background
            scale = random.uniform(0.9, 1.1) / share**self.is_divided if len(exact) > 1 else 1
            table = {"q (1/A)": q, "I (1/cm)": scale * seen}
            if self.stated_errors:
                table["dI (1/cm)"] = scale * self.stated_errors * errors
            if self.states_pinhole or self.slit:  # a negative dq is a slit's length
                table["dq (1/A)"] = self.pinhole * q - self.slit / particles.radius
            yield table


def _log(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _either_sign(random, low, high, count=None):
    return random.choice([-1, 1], count) * random.uniform(low, high, count)


def _microgel(random):
    blur = random.uniform(0.12, 0.28)
    hard_ratio = 1 + random.uniform(1, 2) * blur
    return dict(blur=blur, hard_ratio=hard_ratio, chains=(_log(random, 3e-4, 5e-3), 0.15))


def _simulated(random, is_sticky, is_series):
    def state(run):
        own = {"well": 2, "ratio": 1} | run.truth
        return own["polydispersity"], own["adhesion"], own["well"], own["ratio"], run.has_one_tau

    every = [*monte_carlo.STICKY.values(), *monte_carlo.SERIES, *monte_carlo.SPHEROIDS]
    every = [r for r in {*every, *monte_carlo.WELLS} if r.truth.get("size_exponent", 1) == 1]
    every = [run for run in every if bool(run.truth["adhesion"]) == is_sticky]
    every.sort(key=lambda run: (state(run), run.truth["volfraction"], run.name))
    if is_series:
        same = ({r.truth["volfraction"]: r for r in runs} for _, runs in groupby(every, state))
        choices = [list(runs.values())[-3:] for runs in same if len(runs) >= 3]
    else:
        choices = [[run] for run in every if run.truth["volfraction"] >= 0.1]
    runs = choices[random.integers(len(choices))]
    width, adhesion, well, ratio, _ = state(runs[0])
    etas = np.array([run.truth["volfraction"] for run in runs])
    return dict(
        runs=tuple(runs),
        polydispersity=width,
        adhesion=adhesion,
        well_width=well / 100,
        axial_ratio=ratio,
        body="sphere" if ratio == 1 else "spheroid",
        volfraction=etas[-1],
        shares=tuple(etas / etas[-1]),
    )


def _mixed(random, count):
    names = random.choice(COMBINABLE, count, replace=False)
    return {key: value for name in names for key, value in KINDS[name](random).items()}


# What each kind changes in a usual sample, drawn from the generator r.
# The method was designed with these in view.
FORESEEN = {
    "clean": lambda r: {},
    "smeared": lambda r: dict(pinhole=r.uniform(0.03, 0.12)),
    "smeared_stated": lambda r: dict(pinhole=r.uniform(0.04, 0.15), states_pinhole=True),
    "ellipsoid": lambda r: dict(axial_ratio=np.exp(_either_sign(r, 0.15, 0.42))),
    "fuzzy": lambda r: dict(blur=r.uniform(0.04, 0.15)),
    "shell": lambda r: dict(shell=(r.uniform(0.08, 0.25), 1, 1 + _either_sign(r, 0.2, 0.8))),
    "larger": lambda r: dict(second=(r.uniform(0.005, 0.04), r.uniform(1.7, 3.5))),
    "contrast": lambda r: dict(spread=r.uniform(0.08, 0.35)),
    "brush": lambda r: dict(hard_ratio=r.uniform(1.03, 1.2)),
    "skewed": lambda r: dict(
        distribution=r.choice(["lognormal", "gaussian"]), polydispersity=r.uniform(0.12, 0.28)
    ),
    "upturn": lambda r: dict(upturn=(_log(r, 0.05, 5), r.uniform(2, 4))),
    "chains": lambda r: dict(chains=(_log(r, 0.003, 0.1), r.uniform(0.15, 1))),
    "well": lambda r: dict(
        well_width=r.uniform(0.04, 0.2),
        adhesion=r.uniform(0.22, 0.45),
        volfraction=r.uniform(0.12, 0.28),
    ),
    "charge": lambda r: dict(
        repulsion=(_log(r, 0.1, 1), r.uniform(1, 4)), volfraction=r.uniform(0.12, 0.25)
    ),
    "thick_cell": lambda r: dict(scatterings=_log(r, 0.1, 1)),
    "step": lambda r: dict(step=(_either_sign(r, 0.03, 0.15), _log(r, 0.6, 4))),
    "dimers": lambda r: dict(
        paired=r.uniform(0.1, 0.5), adhesion=0.0, volfraction=r.uniform(0.01, 0.03)
    ),
    "vesicle": lambda r: dict(shell=(r.uniform(0.1, 0.45), 0, 1)),
    "microgel": _microgel,
    "micelle": lambda r: dict(
        corona=(r.uniform(30, 150), r.uniform(0.2, 0.5), _log(r, 0.3, 2)),
        hard_ratio=r.uniform(0.8, 1),
        polydispersity=r.uniform(0.06, 0.18),
    ),
    "spheroid": lambda r: dict(
        body="spheroid",
        axial_ratio=np.exp(_either_sign(r, 0.45, 1.1)),
        polydispersity=r.uniform(0.05, 0.15),
    ),
    "simulated": lambda r: {},  # the runs depend on what is asked for: see `drawn`
}
UNFORESEEN = {
    "two_at_once": lambda r: _mixed(r, 2),
    "three_at_once": lambda r: _mixed(r, 3),
    "soft_shells": lambda r: dict(
        shell=(r.uniform(0.3, 0.8), 1, r.uniform(0.1, 0.4)),
        blur=r.uniform(0.03, 0.12),
        hard_ratio=r.uniform(0.78, 0.95),
    ),
    "rods": lambda r: dict(
        body="rod",
        axial_ratio=r.uniform(1.3, 3.5),
        polydispersity=r.uniform(0.05, 0.15),
        volfraction=r.uniform(0.1, 0.28),
    ),
    "two_sizes": lambda r: dict(
        second=(r.uniform(0.2, 0.7), r.uniform(1.6, 3)), polydispersity=r.uniform(0.06, 0.14)
    ),
    "broad_dilute": lambda r: dict(
        distribution=r.choice(["schulz", "lognormal"]),
        polydispersity=r.uniform(0.3, 0.5),
        volfraction=_log(r, 0.005, 0.05),
        adhesion=0.0,
        x_range=(r.uniform(0.05, 0.12), r.uniform(6, 12)),
    ),
    "strong_charge": lambda r: dict(
        repulsion=(_log(r, 4, 60), r.uniform(0.7, 3)),
        adhesion=0.0,
        volfraction=r.uniform(0.03, 0.2),
    ),
    "aggregates": lambda r: dict(aggregates=(_log(r, 0.3, 20), r.uniform(3, 10))),
    "strays": lambda r: dict(strays=r.integers(1, 6)),
    "beam_stop": lambda r: dict(shadow=(r.uniform(0.1, 0.7), r.uniform(0.1, 0.5))),
    "sloping": lambda r: dict(slope=_either_sign(r, 0.15, 0.7), background=_log(r, 5e-4, 1e-2)),
    "over_subtracted": lambda r: dict(subtracted=r.uniform(1.05, 1.6)),
    "errors_understated": lambda r: dict(stated_errors=_log(r, 0.1, 0.6)),
    "errors_overstated": lambda r: dict(stated_errors=_log(r, 2, 8)),
    "errors_missing": lambda r: dict(stated_errors=0, noise_growth=r.uniform(0, 0.25)),
    "precise": lambda r: _mixed(r, 1) | dict(noise=_log(r, 3e-4, 2e-3), points=300),
    "noisy": lambda r: dict(noise=r.uniform(0.03, 0.08), noise_growth=r.uniform(0.05, 0.2)),
    "short_q": lambda r: dict(x_range=(r.uniform(0.3, 0.9), r.uniform(3.5, 6)), points=50),
    "dense": lambda r: _mixed(r, 1) | dict(points=2000, is_linear=True),
    "fringes": lambda r: dict(
        polydispersity=r.uniform(0.015, 0.05),
        x_range=(0.2, r.uniform(25, 45)),
        points=500,
        is_linear=True,
        background=_log(r, 1e-6, 2e-5),
        pinhole=r.uniform(0.001, 0.01),
    ),
    "slit": lambda r: dict(slit=_log(r, 2, 20), background=_log(r, 2e-5, 2e-4)),
    "divided": lambda r: dict(is_divided=True, shares=(0.1, 0.5, 1)),
    "reordered": lambda r: dict(shares=(1, *r.permutation([0.15, 0.5]))),
}
KINDS = FORESEEN | UNFORESEEN
COMBINABLE = (
    *("smeared", "ellipsoid", "fuzzy", "shell", "larger", "contrast", "brush", "skewed"),
    *("upturn", "chains", "thick_cell", "step", "aggregates", "beam_stop", "sloping"),
)


def drawn(kind, random, is_sticky, is_series):
    """The particles and the experiment. A kind may overrule the last two arguments."""
    values = dict(
        radius=_log(random, 25, 500),
        polydispersity=random.uniform(0.07, 0.25),
        adhesion=random.uniform(0.22, 0.48) * is_sticky,
        volfraction=random.uniform(0.14, 0.36),
        shares=(random.uniform(0.07, 0.2), random.uniform(0.4, 0.6), 1) if is_series else (1,),
        x_range=(random.uniform(0.1, 0.3), random.uniform(8, 15)),
        noise=_log(random, 0.003, 0.025),
        background=_log(random, 1e-4, 2e-3),
    )
    values |= KINDS[kind](random)
    if kind == "simulated":
        values |= _simulated(random, is_sticky, is_series)
    own = {
        field.name: values.pop(field.name) for field in fields(Particles) if field.name in values
    }
    return Particles(**own), Experiment(**values)


def write_files(stem, particles, experiment, random):
    """Returns their names, the truths of the last, and the `volfractions` of all."""
    tables, names = list(experiment.tables(particles, random)), []
    for number, table in enumerate(tables):
        path = Path(f"{stem}-{number}.dat" if len(tables) > 1 else f"{stem}.dat")
        columns = np.transpose(list(table.values()))
        np.savetxt(path, columns, fmt="%.7g", delimiter="\t", header="\t".join(table))
        names.append(path.name)
    etas = [float(share * experiment.volfraction) for share in experiment.shares]
    truth = {name: float(value) for name, value in particles.truth(etas[-1]).items()}
    return dict(files=names, **truth, volfractions=etas)


def write_sample(folder, kind, seed, number, **changes):
    """One sample, with these `changes` to its experiment. Returns its files and truths.

    Numbers 0 to 3 are a hard curve, a hard series, a sticky curve and a sticky series, and so on.
    """
    random = np.random.default_rng([seed, zlib.crc32(kind.encode()), number])
    stem = Path(folder, f"{kind}{number}")
    while True:
        particles, experiment = drawn(kind, random, number % 4 > 1, number % 2 == 1)
        try:
            truth = write_files(stem, particles, replace(experiment, **changes), random)
        except (UnstableFluidError, NoSolutionError):
            continue  # no such fluid exists
        return dict(kind=kind, **truth)
