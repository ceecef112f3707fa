"""The ways in which real samples and instruments depart from a model, and their typical sizes.

Each gives a few columns: what a typical amount would add to a curve, at the current fit. An amount
of h times that adds 2 ln(1 + h²) to the score, so even a large one is cheap.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array
from ..models.catalogue import BINARY, paired
from ..models.model import NO_INTERACTIONS, STICKY
from ..models.roles import ADHESION, CHARGE, SCALE, VOLFRACTION, WIDTH, name_of
from .fit import Fit
from .kernel import bare_curve
from .nuisance import Block, padded
from .scene import Scene

LARGER_RATIOS = 1.8, 3.0
UPTURN_POWERS = 2, 3, 4
CHAIN_LENGTHS = 0.15, 0.35, 0.8  # in radii
SLIT_LENGTHS = 1.0, 2.2, 4.7, 10.0  # over the radius
_SHADOW_WIDTHS = 0.08, 0.16, 0.3  # of the lowest q
_SCREENINGS = 2.0, 5.0  # the diameter over the range of a repulsion
_MIXTURE = paired(BINARY, STICKY)


class Departure(NamedTuple):
    name: str
    """As a result lists it among what was `added`."""
    typical: float
    columns: Callable[[Scene, float], Array]
    """For an amount of 1, given the amount that was last found."""
    most: float = math.inf
    fixed_by: tuple[str, ...] = ()
    """A user who gives or fits one of these parameters rules it out."""
    is_own: bool = False
    """Each file has its own amount."""
    is_signed: bool = False
    in_sesans: bool = True
    applies: Callable[[Fit], object] = lambda fit: True


def _incoherent(scene: Scene, amount: float) -> Array:
    return scene.measured(scene.ideal)


def _larger(scene: Scene, amount: float) -> Array:
    """From the exact mixture of spheres, since the larger ones also displace the rest."""
    mixture, share = bare_curve(_MIXTURE, scene.q), 0.01
    eta, adhesion = min(scene.crowding, 0.55), min(scene.adhesion, 0.55)
    state = _MIXTURE.defaults | dict(closure=1, core_ratio=scene.state["core_ratio"])
    for n in "12":
        state |= {f"polydispersity_{n}": min(max(scene.width, 0.1), 0.4), f"adhesion_{n}": adhesion}
    state |= dict(radius_1=scene.radius, volfraction_1=eta, volfraction_2=0.0)
    alone, ideal = mixture(state), mixture(state | dict(volfraction_1=eta * NO_INTERACTIONS))
    more = [
        mixture(state | dict(radius_2=ratio * scene.radius, volfraction_2=share * eta))
        for ratio in LARGER_RATIOS
    ]
    return scene.measured(scene.ideal * (more - alone) / share * NO_INTERACTIONS / ideal)


def _upturn(scene: Scene, amount: float) -> Array:
    """Powers, and the shoulder of aggregates that level off. Each is P(0) at x = 0.2."""
    x = scene.x / 0.2
    shapes = [*(x**-power for power in UPTURN_POWERS), 4 / (1 + x**2) ** 2]
    return scene.measured(scene.ideal.max() * np.array(shapes))


def _chains(scene: Scene, amount: float) -> Array:
    return scene.measured([scene.ideal.max() / (1 + (scene.x * n) ** 2) for n in CHAIN_LENGTHS])


def _pinhole(scene: Scene, amount: float) -> Array:
    """Its amount is the square of dq/q."""
    offsets, _ = scene.gaussian(width := max(math.sqrt(amount), 0.03))
    weights = np.exp(offsets * width - (np.expm1(offsets * width) / width) ** 2 / 2)  # even in q
    weights = weights / weights.sum() - (offsets == 0)
    return scene.measured(scene.filtered(weights) / width**2)


def _slit(scene: Scene, amount: float) -> Array:
    """Its amount is the share of the curve that is smeared so."""
    shares = (np.arange(16)[:, None] + 0.5) / 16
    smeared = [
        np.average(scene.at(np.hypot(scene.x, length * shares**2)), 0, shares[:, 0])
        for length in SLIT_LENGTHS
    ]
    return scene.measured(
        [row * scene.signal.sum() / (row.sum() or 1) - scene.signal for row in smeared]
    )


def _rescattering(scene: Scene, amount: float) -> Array:
    """Its amount is the number of scatterings in the most opaque file. All are in one cell."""
    share = scene.opacity / max(other.opacity for other in scene.everyone)
    amount = max(amount, 0.01)
    return scene.measured(scene.rescattered(share * amount) / amount)


def _repulsion(scene: Scene, amount: float) -> Array:
    """A Yukawa tail to first order, per kT at contact."""
    y, change = 2 * scene.hard_x, -24 * scene.volfraction * scene.signal * scene.structure
    tails = [(k * np.sinc(y / np.pi) + np.cos(y)) / (k**2 + y**2) for k in _SCREENINGS]
    return scene.measured(change * tails)


def _clusters(scene: Scene, amount: float) -> Array:
    """Pairs, and short chains. In a dense sample they would be rarer than contacts."""
    rarity = min(1.0, 0.03 / max(other.volfraction for other in scene.everyone))
    near, far = (np.sinc(distance * scene.hard_x / np.pi) for distance in (2, 3.5))
    return scene.measured(rarity * scene.signal * [near, (near + far) / 2])


def _shadow(scene: Scene, amount: float) -> Array:
    beyond = scene.data.x / scene.data.x[0] - 1
    return -scene.theory * np.exp(-((beyond / np.array(_SHADOW_WIDTHS)[:, None]) ** 2))


def _skew(scene: Scene, amount: float) -> Array:
    """The skewness and the excess kurtosis of ln R, by Edgeworth's series."""
    offsets, weights = scene.gaussian(step := max(scene.width / 2, 0.03))
    hermite = np.linalg.qr(np.vander(offsets, 5, True) * np.sqrt(weights)[:, None])[0].T
    hermite *= np.sqrt(weights) * np.sign(hermite[:, -1:])
    terms = [(scene.width / step) ** n / math.sqrt(math.factorial(n)) * hermite[n] for n in (3, 4)]
    return scene.measured(list(map(scene.filtered, terms)))


def _sloping_background(scene: Scene, amount: float) -> Array:
    shares = scene.data.x / scene.data.x[-1]
    return scene.state["background"] * np.array([shares, shares**2])


def _q_calibration(scene: Scene, amount: float) -> Array:
    offsets, weights = scene.gaussian(0.03)
    return scene.measured(scene.filtered(weights * offsets) / 0.03)


def _concentration(scene: Scene, amount: float) -> Array:
    names, state = scene.fit.model.named(VOLFRACTION), scene.state
    thinner = {**state, **{name: 0.99 * state[name] for name in names}}
    curve = state["scale"] * scene.curve.particles(scene.fit.chain, scene.q)(thinner)
    return scene.measured(
        np.clip(100 * (scene.signal - curve), -9 * scene.signal, 9 * scene.signal)
    )


def _scale(scene: Scene, amount: float) -> Array:
    return scene.measured(scene.signal)


def _is_series(fit: Fit) -> bool:
    return len(fit.curves) > 1


def _has_one_scale(fit: Fit) -> bool:
    return _is_series(fit) and bool(fit.parameters.shared(fit.free(SCALE)))


def _has_bell(fit: Fit) -> bool:
    """Free sizes have every skew and every larger particle already."""
    return not fit.chain.with_slopes


def _is_uncharged(fit: Fit) -> bool:
    return not fit.model.named(CHARGE) and bool(fit.model.named(ADHESION))


INCOHERENT = Departure("a spread of contrast or orientation", 0.018, _incoherent, most=0.3)
LARGER = Departure(
    "a few larger particles", 0.006, _larger, 0.08, ("larger_share",), applies=_has_bell
)
UPTURN = Departure(
    "a low-q upturn", 0.01, _upturn, fixed_by=("upturn_scale",), is_own=True, in_sesans=False
)
CHAINS = Departure("chain scattering", 0.002, _chains, 0.5, ("chains_scale",), in_sesans=False)
PINHOLE = Departure(
    "more smearing than the file states", 0.05**2, _pinhole, 0.25**2, in_sesans=False
)
SLIT = Departure(
    "a slit that the file does not state",
    0.03,
    _slit,
    most=1.0,
    in_sesans=False,
    applies=lambda fit: not any(data.is_smeared for data in fit.data),
)
RESCATTERING = Departure(
    "multiple scattering", 0.05, _rescattering, 3.0, ("multiple_scattering",), in_sesans=False
)
REPULSION = Departure("a weak repulsion", 0.07, _repulsion, 1.0, ("charge",), applies=_is_uncharged)
CLUSTERS = Departure("permanent clusters", 0.1, _clusters, most=30.0)
SHADOW = Departure("a beam stop's shadow", 0.03, _shadow, 1.0, is_own=True, in_sesans=False)
SKEW = Departure(
    "skewed sizes",
    0.25,
    _skew,
    most=2.5,
    fixed_by=("distribution",),
    is_signed=True,
    applies=lambda fit: _has_bell(fit) and len(fit.model.named(WIDTH)) == 1,
)
SLOPE = Departure(
    "a sloping background", 0.01, _sloping_background, is_own=True, is_signed=True, in_sesans=False
)
CALIBRATION = Departure(
    "a calibration of q for each file",
    0.003,
    _q_calibration,
    most=0.03,
    is_own=True,
    is_signed=True,
    applies=_is_series,
)
CONCENTRATIONS = Departure(
    "errors in the concentrations",
    0.04,
    _concentration,
    most=0.3,
    is_own=True,
    is_signed=True,
    applies=lambda fit: fit.parameters.ratios,
)
SCALES = Departure(
    "a scale for each file", 0.05, _scale, 0.8, is_own=True, is_signed=True, applies=_has_one_scale
)

DEPARTURES = (
    *(INCOHERENT, LARGER, UPTURN, CHAINS, PINHOLE, SLIT, RESCATTERING, REPULSION, CLUSTERS),
    *(SHADOW, SKEW, SLOPE, CALIBRATION, CONCENTRATIONS, SCALES),
)


LIKE_ANOTHER_PARTICLE = INCOHERENT, LARGER, CHAINS, PINHOLE, RESCATTERING, CLUSTERS, SKEW
"""A fit of the wrong particle takes these up."""


def is_said(fit: Fit, names: Sequence[str]) -> bool:
    """Whether the user has given one of these parameters, or asked to fit it."""
    return bool({*fit.parameters.given, *map(name_of, fit.varied)}.intersection(names))


def amounts_of(fit: Fit, departure: Departure) -> Array:
    """In its own unit, with the axes (curve, column)."""
    return departure.typical * fit.amounts(departure.name)


def departure_blocks(fit: Fit, scenes: Sequence[Scene]) -> Iterator[Block]:
    for departure in DEPARTURES:
        if is_said(fit, [departure.name, *departure.fixed_by]) or not departure.applies(fit):
            continue
        columns = [
            departure.columns(scene, abs(amount))
            if departure.in_sesans or not scene.data.is_sesans
            else np.zeros((0, scene.data.x.size))
            for scene, amount in zip(scenes, amounts_of(fit, departure).sum(axis=1), strict=True)
        ]
        most = departure.most / departure.typical
        yield Block(
            departure.name,
            departure.typical * np.nan_to_num(padded(columns), posinf=0.0, neginf=0.0),
            is_shared=not departure.is_own,
            low=-most if departure.is_signed else 0.0,
            high=most,
        )
