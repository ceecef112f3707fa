"""A fit of one or more curves, which can be refitted with a change."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.numbers import Array, Bounds, Values
from ..data.measurement import Measurement
from ..models.model import Model
from ..models.parameters import HasRoles, Parameter
from ..models.roles import Role
from .chain import Chain
from .curve import Curve
from .multiple_scattering import MultipleScattering
from .nuisance import Nuisance
from .objective import CLOSE, EXACT, Effort, Linearised, Objective, Point, Slopes
from .parameters import Parameters, Slot

_MATCHINGS = 3  # of a stand-in to the user's own points, each followed by a refit
_FEW_NODES = 400  # so few need no stand-in
_VAGUE = 1e-3  # the curvature along a stride that the data say nothing about


def radius_range(curves: Iterable[Curve]) -> Bounds:
    """The radii that leave a mark on any curve."""
    lows, highs = zip(*(curve.data.radius_range for curve in curves), strict=True)
    return min(lows), max(highs)


def stated_errors(curves: Sequence[Curve]) -> Nuisance:
    """That of a model which is exact."""
    errors = [curve.data.dy for curve in curves]
    return Nuisance(errors, errors)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(HasRoles):
    """Fits compare by their score, which is infinite before the first refit."""

    objective: Objective
    point: Point

    @classmethod
    def of(cls, curves: Sequence[Curve], parameters: Parameters) -> Fit:
        """Not yet fitted, and without the parameters that these data cannot show."""
        if parameters.chain.has(MultipleScattering.place) and all(c.data.is_sesans for c in curves):
            raise ValueError("SESANS data need no multiple scattering: they are free of it")
        backgrounds = {keys["background"] for keys in parameters.keys}
        pairs = zip(parameters.keys, curves, strict=True)
        unseen = backgrounds - {keys["background"] for keys, c in pairs if not c.data.is_sesans}
        parameters = parameters.fix(**dict.fromkeys(unseen, 0.0)).within(radius_range(curves))
        objective = Objective(curves, parameters, stated_errors(curves))
        return cls(objective, Point(math.inf, parameters.values, np.zeros((len(curves), 0))))

    def __lt__(self, other: Fit) -> bool:
        return self.score < other.score

    @property
    def score(self) -> float:
        return self.point.score

    def ceiling(self, rise: float) -> float:
        """The score of a state that is so far behind this one."""
        return self.score + rise * self.nuisance.temperature

    @property
    def values(self) -> Values:
        return self.point.values

    @property
    def curves(self) -> Sequence[Curve]:
        return self.objective.curves

    @property
    def data(self) -> list[Measurement]:
        return [curve.data for curve in self.curves]

    @property
    def parameters(self) -> Parameters:
        return self.objective.parameters

    @property
    def nuisance(self) -> Nuisance:
        return self.objective.nuisance

    @property
    def varied(self) -> Mapping[str, Bounds]:
        return self.objective.parameters.varied

    @property
    def chain(self) -> Chain:
        return self.objective.chain

    @property
    def model(self) -> Model:
        return self.objective.chain.model

    @property
    def known(self) -> Mapping[str, Parameter]:
        return self.objective.chain.known

    def free(self, *roles: Role) -> list[str]:
        """The varied keys that have these roles."""
        return self.with_role(self.varied, *roles)

    @cached_property
    def states(self) -> list[Values]:
        return [self.parameters.state(self.values, n) for n in range(len(self.curves))]

    @property
    def radius(self) -> float:
        """The outer one of the largest population in any curve."""
        return max(map(self.model.particle.extent, self.states))

    @property
    def volfractions(self) -> list[float]:
        """Each curve's, of all populations together."""
        return list(map(self.model.volfraction, self.states))

    @property
    def densest(self) -> int:
        return int(np.argmax(self.volfractions))

    def amounts(self, block: str) -> Array:
        """With the axes (curve, column), over what is typical. A block that it lacks has none."""
        return self.point.amounts[:, self.nuisance.places.get(block, slice(0))]

    def penalty(self, block: str) -> float:
        """What those amounts add to the score."""
        return float(
            self.nuisance.penalties(self.point.amounts)[:, self.nuisance.places[block]].sum()
        )

    def added(self, curve: int, *blocks: str) -> Array:
        """What these blocks add to a curve."""
        size = self.data[curve].x.size
        own = (block for block in self.nuisance.blocks if block.name in blocks)
        parts = (self.amounts(b.name)[curve] @ b.columns[curve, :, :size] for b in own)
        return sum(parts, np.zeros(size))

    def misses(self, curve: int, with_noise: bool = True) -> Array:
        """The data minus the fit with its departures, and perhaps with the model's own error."""
        blocks = (b.name for b in self.nuisance.blocks if with_noise or not b.is_noise)
        theory = self.curves[curve].theory(self.chain, self.states[curve])
        return self.data[curve].y - theory - self.added(curve, *blocks)

    def changed(
        self,
        parameters: Parameters | None = None,
        curves: Sequence[Curve] | None = None,
        nuisance: Nuisance | None = None,
    ) -> Fit:
        """It starts from these values and amounts, and is not yet fitted."""
        curves, parameters = curves or self.curves, parameters or self.parameters
        if parameters.varied.keys() - self.varied.keys():
            parameters = parameters.within(radius_range(curves))
        objective = Objective(curves, parameters, nuisance or self.nuisance)
        amounts = objective.nuisance.amounts_from(self.nuisance, self.point.amounts)
        return Fit(objective, Point(math.inf, objective.adopted(self.values), amounts))

    def of_curves(self, curves: Sequence[int]) -> Fit:
        """Some of them alone, not yet refitted."""
        parameters = self.parameters.with_values(self.values).of_curves(curves)
        own = [self.curves[n] for n in curves]
        objective = Objective(own, parameters, self.nuisance.of_curves(curves))
        return Fit(objective, Point(math.inf, parameters.values, self.point.amounts[list(curves)]))

    def at(self, values: Values | None = None) -> Fit:
        """With only the linear parameters and the amounts fitted."""
        return Fit(self.objective, self.objective.at(values or self.values, self.point.amounts))

    def refit(self, parameters: Parameters | None = None, *, effort: Effort = CLOSE) -> Fit:
        """At the nearest minimum."""
        fit = self.changed(parameters) if parameters else self
        return Fit(fit.objective, fit.objective.minimise(fit.values, fit.point.amounts, effort))

    @cached_property
    def slopes(self) -> Slopes:
        return self.objective.slopes(self.point)

    @cached_property
    def linearised(self) -> Linearised:
        return Linearised(self.objective, self.point, self.slopes)

    def _unit(self, slot: Slot, curve: int) -> float:
        """By how much a curve's value changes over one of the linearised fit's units."""
        if slot.name in self.chain.linear:
            return 1.0
        slope = slot.coordinate.slope(self.values[slot.keys[curve] or ""])
        return slot.coordinate.stride * slope * self.parameters.ratio(slot.name, curve)

    def covariances(self, held: Collection[str] = ()) -> list[tuple[list[str], Array]]:
        """For each curve, the names that are varied, and the covariance of their values.

        It comes from the curvature of the score, with the named parameters or blocks `held`.
        """
        objective, found = self.objective, []
        slots = [*objective.searched, *objective.solved]
        for n, matrix in enumerate(self.linearised.covariance(_VAGUE, held)):
            own = [place for place, slot in enumerate(slots) if slot.keys[n]]
            units = [self._unit(slots[place], n) for place in own]
            names = [slots[place].name for place in own]
            found.append((names, matrix[np.ix_(own, own)] * np.outer(units, units)))
        return found

    @cached_property
    def curvatures(self) -> list[tuple[list[str], Array]]:
        """Those with nothing held."""
        return self.covariances()

    @cached_property
    def exact_curves(self) -> list[Curve]:
        """The user's own points, with a resolution that is exact for these particles."""
        return [c.exact(self.chain, s) for c, s in zip(self.curves, self.states, strict=True)]

    def polished(self) -> Fit:
        """Converged on the user's own points, which are evaluated only a few times for that."""
        fit = self.refit(effort=EXACT)
        is_exact = not fit.nuisance.blocks and not any(fit.nuisance.levels)
        if is_exact and all(c.smearing.q.size <= _FEW_NODES for c in fit.exact_curves):
            own = fit.changed(curves=fit.exact_curves, nuisance=stated_errors(fit.exact_curves))
            return own.refit(effort=EXACT)
        for _ in range(_MATCHINGS if math.isfinite(fit.score) else 0):
            pairs = list(zip(fit.curves, fit.exact_curves, fit.states, strict=True))
            if all(curve.smearing is exact.smearing for curve, exact, _ in pairs):
                break
            matched = fit.changed(curves=[c.matching(e, fit.chain, s) for c, e, s in pairs]).at()
            if matched.score - (fit := matched.refit(effort=EXACT)).score < CLOSE.tolerance:
                break
        return fit
