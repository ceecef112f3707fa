"""A fit of one or more curves, which can be refitted with a change."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..common.numbers import Bounds, Values
from ..data.measurement import Measurement
from ..models.model import Model
from ..models.roles import ADHESION, WIDTH, name_of
from ..models.theory import WEIGHTS
from .covariance import Covariance
from .curve import Curve
from .multiple_scattering import MultipleScattering
from .objective import EXACT, ROUGH, Effort, Objective
from .parameters import Parameters
from .size_objective import SizeObjective
from .solution import Solution

_REFINEMENTS = 3  # narrower sizes need a finer grid, on which they may narrow again


def radius_range(curves: Iterable[Curve]) -> Bounds:
    """The radii that leave a mark on any curve."""
    lows, highs = zip(*(curve.data.radius_range for curve in curves), strict=True)
    return min(lows), max(highs)


def _objective(curves: Sequence[Curve], parameters: Parameters) -> Objective:
    return (SizeObjective if WEIGHTS in parameters.values else Objective)(curves, parameters)


@dataclass(frozen=True, eq=False)
class Fit(Solution):
    """Fits compare by χ², which is infinite before the first refit and past the spinodal."""

    chisq: float = math.inf

    @classmethod
    def of(cls, data: Iterable[Measurement], parameters: Parameters) -> Fit:
        """Not yet fitted, and without the parameters that these data cannot show."""
        curves = [Curve(measurement) for measurement in data]
        if parameters.chain.has(MultipleScattering.place) and all(c.data.is_sesans for c in curves):
            raise ValueError("SESANS data need no multiple scattering: they are free of it")
        backgrounds = {keys["background"] for keys in parameters.keys}
        pairs = zip(parameters.keys, curves, strict=True)
        unseen = backgrounds - {keys["background"] for keys, c in pairs if not c.data.is_sesans}
        parameters = parameters.fix(**dict.fromkeys(unseen, 0.0)).within(radius_range(curves))
        return cls(Objective([curve.quick for curve in curves], parameters), parameters.values)

    def __lt__(self, other: Fit) -> bool:
        return self.chisq < other.chisq

    @property
    def has_errors(self) -> bool:
        return any(data.has_errors for data in self.data)

    @property
    def has_sesans(self) -> bool:
        return any(data.is_sesans for data in self.data)

    @property
    def points(self) -> int:
        return sum(data.x.size for data in self.data)

    @property
    def dof(self) -> float:
        """The degrees of freedom."""
        return self.points - len(self.varied)

    @property
    def chisq_reduced(self) -> float:
        return self.chisq / self.dof

    @cached_property
    def covariance(self) -> Covariance:
        # not of this fit itself, since a cycle would keep its rows long after it
        return Covariance(Solution(self.objective, self.values))

    @cached_property
    def parts(self) -> list[Part]:
        parts, shared = [], len(self.parameters.shared(self.varied))
        for n, (state, residuals) in enumerate(zip(self.states, self.residuals, strict=True)):
            alone = Objective([self.curves[n]], self.parameters.only(n))
            share = residuals.size / self.points
            chisq = float(residuals @ residuals) + share * self.objective.penalty(self.values)
            parts.append(Part(alone, state, chisq, shared * (1 - share)))
        return parts

    @property
    def worst(self) -> Part:
        return max(self.parts, key=lambda part: part.chisq_reduced)

    def changed(
        self, parameters: Parameters | None = None, curves: Sequence[Curve] | None = None
    ) -> Fit:
        """With other parameters or data. It starts from these values, and is not yet fitted."""
        curves = [curve.quick for curve in curves or self.curves]
        parameters = parameters or self.parameters
        if parameters.varied.keys() - self.varied.keys():
            parameters = parameters.within(radius_range(curves))
        fitted = [*parameters.varied, *{WEIGHTS}.intersection(parameters.values)]
        known, first = self.values, parameters.values
        values = {k: known.get(k, known.get(name_of(k), first[k])) for k in fitted}
        return Fit(_objective(curves, parameters), {**first, **values})

    def as_model(self, model: Model) -> Fit:
        """The nearest state of another model, not yet fitted."""
        return self.changed(replace(self.parameters, values=self.values).carried_to(model))

    def refit(
        self,
        parameters: Parameters | None = None,
        *,
        starts: Iterable[Values] = (),
        effort: Effort = ROUGH,
    ) -> Fit:
        """The best of the minima nearest to the starts, or to these values if there are none."""
        fit = self.changed(parameters) if parameters else self
        found = (fit.objective.minimise(start, effort) for start in list(starts) or [fit.values])
        return min(Fit(fit.objective, point.values, point.chisq) for point in found)

    def at(self, values: Values) -> Fit:
        """With only the linear parameters fitted."""
        point = self.objective.at(values)
        return Fit(self.objective, point.values, point.chisq)

    def thinned(self) -> Fit:
        """With the same residuals here and close by, from as few q as will do."""
        pairs = zip(self.curves, self.states, strict=True)
        curves = [curve.thinned(self.chain, state) for curve, state in pairs]
        return Fit(_objective(curves, self.parameters), self.values, self.chisq)

    def _on_finer_grids(self, curves: Sequence[Curve]) -> Fit:
        pairs = zip(curves, self.states, strict=True)
        finer = [curve.refined(self.chain, state) for curve, state in pairs]
        is_same = finer == list(self.curves)
        return self if is_same else Fit(_objective(finer, self.parameters), self.values)

    def polished(self) -> Fit:
        """Converged, with its resolution exact for the particles that it found."""
        fit = self._on_finer_grids([curve.coarse for curve in self.curves]).refit(effort=EXACT)
        for _ in range(_REFINEMENTS):
            if (finer := fit._on_finer_grids(fit.curves)) is fit:
                break
            fit = finer.refit(effort=EXACT)
        for key in fit.free(ADHESION, WIDTH):
            low = fit.varied[key][0]
            if fit.values[key] - low < 1e-7:  # a solver only approaches a bound
                snapped = fit.at({**fit.values, key: low})
                fit = snapped if snapped.chisq < fit.chisq + 1e-4 else fit
        return fit


@dataclass(frozen=True, eq=False)
class Part(Fit):
    """One curve's part of a fit, by plain name."""

    borne_by_others: float = 0.0
    """Shared parameters cost each curve degrees of freedom in proportion to its points."""

    @property
    def dof(self) -> float:
        return max(super().dof + self.borne_by_others, 1.0)  # a short curve among long ones
