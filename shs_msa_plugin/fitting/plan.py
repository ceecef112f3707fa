"""Which parameters a fit frees, and within what bounds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..common.numbers import Bounds, Values
from ..data.measurement import Measurement
from ..models.catalogue import ADHESION, CHAIN_LENGTH, RADIUS, ROLES, Role, with_role
from ..models.terms import Term, terms_in


@dataclass(frozen=True)
class Plan:
    """A sasmodels expression, a value for each parameter, and bounds for the free ones."""

    model: str
    values: Values
    free: Mapping[str, Bounds]
    given: frozenset[str] = frozenset()
    """The parameters that the user gave a value for."""
    notes: tuple[str, ...] = ()

    def holding(self, **values: float) -> Plan:
        free = {name: bounds for name, bounds in self.free.items() if name not in values}
        return replace(self, values={**self.values, **values}, free=free)

    def freeing(self, **bounds: Bounds) -> Plan:
        free = {**self.free, **bounds}
        return replace(self, free={name: free[name] for name in self.values if name in free})

    def adding(self, term: Term) -> Plan:
        pair = term.amplitude, term.shape
        plan = replace(self, values={**self.values, **{p.name: p.default for p in pair}})
        return plan.freeing(**{p.name: (p.low, p.high) for p in pair})

    def named(self, *roles: Role) -> list[str]:
        return with_role(self.values, *roles)

    def without_adhesion(self) -> Plan | None:
        """None if the user has ruled out hard spheres."""
        adhesions = self.named(ADHESION)
        if any(self.free.get(name, (self.values[name],))[0] > 0 for name in adhesions):
            return None
        return self.holding(**dict.fromkeys(adhesions, 0.0))

    def adapted(self, measurement: Measurement) -> Plan:
        """Stop parameters short of 0 and infinity, where nothing is to fit."""
        smallest, largest = measurement.radius_range
        free = dict(self.free)
        for name, (low, high) in self.free.items():
            # much shorter chains are background, and much longer ones an upturn
            if margin := {RADIUS: 30, CHAIN_LENGTH: 1.5}.get(ROLES[name]):
                ceiling = high if math.isfinite(high) else margin * max(largest, low)
                free[name] = (low or min(smallest, high) / margin, ceiling)
            elif ends := ROLES[name].fitted:
                free[name] = (
                    low or min(ends[0], high / 2),
                    high if high < math.inf else max(ends[1], 2 * low),
                )
        plan = replace(self, free=free)
        if not measurement.is_sesans:
            return plan
        if terms_in(self.values):
            raise ValueError("it holds SESANS data, and extra terms are only for I(q)")
        return plan.holding(background=0.0)
