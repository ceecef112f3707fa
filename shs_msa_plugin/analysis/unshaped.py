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
from ..fitting.fit import Fit, radius_range
from ..fitting.objective import ROUGH
from ..fitting.parameters import Parameters
from ..fitting.search import roughly
from ..models.catalogue import SPHERES
from ..models.parameters import Parameter

_POWER = Parameter("power", "", 2.0, 0.0, 4.5)
_OVERLAP = Parameter("overlap", "", 0.0, 0.0, 3.0)  # k·c in Zimm's equation
_OF_THE_MEASUREMENT = (
    *(faults.STEPS, faults.STRAYS),
    *(row.name for row in (departures.UPTURN, departures.SHADOW, departures.SLOPE)),
)


class Rival(NamedTuple):
    powers: Bounds
    has_size: bool


CHAINS, POWER_LAW = Rival((1.0, 2.6), has_size=True), Rival((0.0, 4.5), has_size=False)
_STARTS = 7  # radii
_ENDLESS = 1e3  # times the largest radius that the data can see


@dataclass(frozen=True)
class _Coils(Stage):
    """Debye's curve, to the power that gives it any slope. `radius` is that of gyration."""

    place = Particles.place

    @property
    def parameters(self) -> Sequence[Parameter]:
        return [_POWER, _OVERLAP]

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return ("scale",)

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        def rows(state: Values) -> Array:
            z = np.maximum((q * state["radius"]) ** 2, 1e-6)
            form = (2 * (np.expm1(-z) + z) / z**2)[None] ** (state[_POWER.name] / 2)
            return form / (1 + state[_OVERLAP.name] * form)

        return rows


def unshaped_scores(best: Fit) -> Iterator[tuple[Rival, float]]:
    """Under the noise of the best particles, so that the scores compare."""
    chain, nuisance = Chain.of(SPHERES).without(Particles()), best.nuisance
    others = [b.name for b in nuisance.blocks if not (b.is_noise or b.name in _OF_THE_MEASUREMENT)]
    plain = Parameters(chain, SPHERES.defaults | {"adhesion": 0.0}, curves=len(best.curves))
    plain = plain.add(_Coils()).vary(scale=(0.0, math.inf), background=(-math.inf, math.inf))
    smallest, largest = radius_range(best.curves)
    for rival in (POWER_LAW, CHAINS):
        parameters = plain.fix(radius=_ENDLESS * largest).vary(**{_POWER.name: rival.powers})
        parameters = parameters.vary(radius=(0.0, math.inf)) if rival.has_size else parameters
        if not (rival.has_size and len(best.curves) > 1):  # only a series shows an interaction
            parameters = parameters.fix(**{_OVERLAP.name: 0.0})
        own = "scale", "background", "radius", _OVERLAP.name
        fit = Fit.of(best.curves, parameters.unshare(*own))
        fit = fit.changed(nuisance=nuisance.without(*others))
        radii = np.geomspace(smallest, largest, _STARTS if rival.has_size else 1).tolist()
        starts = [fit.at({"radius": radius}) for radius in radii]
        if rival.has_size:  # from a wrong size, an upturn can take the place of a whole curve
            rough = roughly(Fit.of(best.curves, fit.parameters))
            rough = min(rough.at({"radius": radius}) for radius in radii).refit(effort=ROUGH)
            starts.append(fit.at(rough.values))
        yield rival, min(starts).refit(effort=ROUGH).score
