"""Parameter tables, and checks of the values that users type."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..common.numbers import typed_number
from .roles import BACKGROUND, OTHER, SCALE, Role, name_of, role_for


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    default: float
    low: float
    high: float
    role: Role = OTHER
    choices: tuple[str, ...] = ()

    def parse(self, text: str | float) -> float:
        """A value inside the limits; a choice may be given by name or by number."""
        if self.choices:
            if str(text).lower() in self.choices:
                return self.choices.index(str(text).lower())
            if str(text).removesuffix(".0") in map(str, range(len(self.choices))):
                return int(float(text))
            raise ValueError(f"{self.name} must be one of {', '.join(self.choices)}, not {text!r}")
        try:
            value = typed_number(text)
        except (TypeError, ValueError):
            raise ValueError(f"{self.name} must be a number, not {text!r}") from None
        if not (self.low <= value <= self.high and math.isfinite(value)):
            raise ValueError(f"{self.name} must be in {self.interval}, not {value:g}")
        return value

    def format(self, value: float) -> str:
        return self.choices[int(value)] if self.choices else f"{value:g}"

    @property
    def interval(self) -> str:
        opening, closing = "(["[math.isfinite(self.low)], ")]"[math.isfinite(self.high)]
        return f"{opening}{self.low:g}, {self.high:g}{closing}"


class HasRoles:
    """Whatever knows some parameters, and so what their keys mean."""

    if TYPE_CHECKING:

        @property
        def known(self) -> Mapping[str, Parameter]: ...

    def role(self, key: str) -> Role:
        entry = self.known.get(name_of(key))
        return entry.role if entry else OTHER

    def with_role(self, keys: Iterable[str], *roles: Role) -> list[str]:
        return [key for key in keys if self.role(key) in roles]


def parameter_table(rows: Iterable[Any]) -> dict[str, Parameter]:
    """A definition's parameters in order, after the two that sasmodels adds to every model."""
    table = [
        Parameter("scale", "", 1.0, 0.0, math.inf, SCALE),
        Parameter("background", "1/cm", 0.001, -math.inf, math.inf, BACKGROUND),
    ]
    for name, unit, default, limits, kind, _ in rows:
        role = role_for(name, unit, kind)
        if isinstance(limits[0], list):
            choices = tuple(limits[0])
            table.append(Parameter(name, unit, default, 0, len(choices) - 1, role, choices))
        else:
            table.append(Parameter(name, unit, float(default), limits[0], limits[1], role))
    return {parameter.name: parameter for parameter in table}
