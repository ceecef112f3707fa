"""The models' parameter tables, and checks of the names and values that users type."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache

from .hosts.definitions import definition


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    default: float
    low: float
    high: float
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
            value = float(text)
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


@cache
def parameter_table(model: str) -> dict[str, Parameter]:
    """The model's parameters in order, after the two that sasmodels adds to every model."""
    table = [
        Parameter("scale", "", 1.0, 0.0, math.inf),
        Parameter("background", "1/cm", 0.001, -math.inf, math.inf),
    ]
    for name, unit, default, limits, _, _ in definition(model).parameters:
        if isinstance(limits[0], list):
            table.append(Parameter(name, unit, default, 0, len(limits[0]) - 1, tuple(limits[0])))
        else:
            table.append(Parameter(name, unit, float(default), *limits))
    return {parameter.name: parameter for parameter in table}


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    nearest = get_close_matches(word.lower(), names, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(names)}"


def parameter(model: str, name: str) -> Parameter:
    table = parameter_table(model)
    if name not in table:
        raise ValueError(f"{model} has no parameter {name!r}; {suggestion(name, table)}")
    return table[name]


def default_values(model: str) -> dict[str, float]:
    return {name: entry.default for name, entry in parameter_table(model).items()}
