"""Values for an objective's parameters, and what follows from them without fitting."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..common.numbers import Array, Bounds, Values
from ..data.measurement import Measurement
from ..models.model import Model
from ..models.parameters import HasRoles, Parameter
from ..models.roles import Role
from .chain import Chain
from .curve import Curve
from .objective import Objective
from .parameters import Parameters


@dataclass(frozen=True, eq=False)
class Solution(HasRoles):
    objective: Objective = field(repr=False)
    values: Values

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

    @cached_property
    def residuals(self) -> list[Array]:
        return [c.residuals(self.chain, s) for c, s in zip(self.curves, self.states, strict=True)]

    @property
    def radius(self) -> float:
        """The outer one of the largest population in any curve."""
        return max(map(self.model.particle.extent, self.states))

    @property
    def volfractions(self) -> list[float]:
        """Each curve's, of all populations together."""
        return list(map(self.model.volfraction, self.states))
