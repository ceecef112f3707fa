"""The candidates that are no particles: free chains, and a power law on a background."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array, Bounds, Values
from ..fitting import departures, faults
from ..fitting.chain import Chain, Particles, Rows, Setup, Stage
from ..fitting.fit import Fit
from ..fitting.objective import ROUGH
from ..fitting.parameters import Parameters
from ..models.catalogue import SPHERES
from ..models.parameters import Parameter

_POWER = Parameter("power", "", 2.0, 0.0, 4.5)
_OF_THE_MEASUREMENT = (
    *(faults.STEPS, faults.STRAYS),
    *(row.name for row in (departures.UPTURN, departures.SHADOW, departures.SLOPE)),
)


class Rival(NamedTuple):
    cause: str
    """Of there being no answer, if it is about as good as any particle."""
    powers: Bounds
    radii: Sequence[float]
    """To start from, over that of the particles."""


CHAINS = Rival("chains", (1.0, 2.6), (0.3, 1.0, 3.0))
POWER_LAW = Rival("no_particles", (0.0, 4.5), (1e4,))


@dataclass(frozen=True)
class _Coils(Stage):
    """Debye's curve, to the power that gives it any slope. `radius` is that of gyration."""

    place = Particles.place

    @property
    def parameters(self) -> Sequence[Parameter]:
        return [_POWER]

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return ("scale",)

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        def rows(state: Values) -> Array:
            z = np.maximum((q * state["radius"]) ** 2, 1e-6)
            return (2 * (np.expm1(-z) + z) / z**2)[None] ** (state[_POWER.name] / 2)

        return rows


def unshaped_scores(best: Fit) -> Iterator[tuple[Rival, float]]:
    """Under the noise of the best particles, so that the scores compare."""
    chain, nuisance = Chain.of(SPHERES).without(Particles()), best.nuisance
    others = [b.name for b in nuisance.blocks if not (b.is_noise or b.name in _OF_THE_MEASUREMENT)]
    plain = Parameters(chain, SPHERES.defaults | {"adhesion": 0.0}, curves=len(best.curves))
    plain = plain.add(_Coils()).vary(scale=(0.0, math.inf), background=(-math.inf, math.inf))
    for rival in (POWER_LAW, CHAINS):
        parameters = plain.fix(radius=rival.radii[0] * best.radius).vary(
            **{_POWER.name: rival.powers}
        )
        if rival.radii[1:]:
            parameters = parameters.vary(radius=(0.0, math.inf))
        fit = Fit.of(best.curves, parameters.unshare("scale", "background", "radius"))
        fit = fit.changed(nuisance=nuisance.without(*others))
        start = min(fit.at({"radius": radius * best.radius}) for radius in rival.radii)
        yield rival, start.refit(effort=ROUGH).score
