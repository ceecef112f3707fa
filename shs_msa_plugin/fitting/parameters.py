"""A fit's parameters: their values, the bounds of the varied ones, and which the curves share.

A shared parameter's key is its name. One curve's own has that curve's number behind it, as in
volfraction#2. A curve's `state` is its view of the values, by plain name.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from ..common.numbers import Bounds, Values
from ..models.parameters import HasRoles, Parameter
from ..models.roles import CHAIN_LENGTH, RADIUS, Role, name_of
from .chain import Chain, Stage
from .coordinates import Coordinate, coordinate

# How far a length may lie beyond those that the data can show. Much shorter chains are a
# background, and much longer ones an upturn.
_BEYOND_THE_DATA = {RADIUS: 30, CHAIN_LENGTH: 1.5}


class Prior(NamedTuple):
    names: frozenset[str]
    """The parameters on which it depends."""
    residuals: Callable[[Values, int], Sequence[float]]
    """From a curve's state and its number. Their squares join the score."""


class Slot(NamedTuple):
    """One varied parameter across the curves: the value that they share, or each one's own."""

    name: str
    is_shared: bool
    keys: list[str | None]
    """For each curve. None where that curve has no part in it."""
    bounds: list[Bounds]
    coordinate: Coordinate

    @property
    def any_key(self) -> str:
        return next(filter(None, self.keys))


@dataclass(frozen=True)
class Parameters(HasRoles):
    """Immutable: each method returns changed ones."""

    chain: Chain
    values: Values
    """Of the fixed keys, and a first guess at the varied ones."""
    varied: Mapping[str, Bounds] = field(default_factory=dict)
    given: frozenset[str] = frozenset()
    """The names that the user gave a value for."""
    curves: int = 1
    each: frozenset[str] = frozenset()
    """The names that each curve has for itself, and the keys of single curves that do."""
    ratios: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """For a shared name, the known multiple of it that each curve takes."""
    ties: Mapping[str, str] = field(default_factory=dict)
    """The names that take another's value."""
    priors: tuple[Prior, ...] = ()
    departures: frozenset[str] = frozenset()
    """The names that are varied only as departures from the model."""
    shape_cost: float = 0.0
    """The part of the next that is for the particle's shape."""
    cost: float = 0.0
    """What having these parameters adds to the score."""

    @property
    def known(self) -> Mapping[str, Parameter]:
        return self.chain.known

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(map(name_of, self.values)))

    @cached_property
    def keys(self) -> list[dict[str, str]]:
        """For each curve, the key of each name."""
        return [{name: self.key(name, n) for name in self.names} for n in range(self.curves)]

    @cached_property
    def _pickers(self) -> list[Callable[[Values], tuple[float, ...]]]:
        return [itemgetter(*keys.values()) for keys in self.keys]

    def key(self, name: str, curve: int) -> str:
        own = f"{name}#{curve}"
        return own if name in self.each or own in self.each else name

    @cached_property
    def slots(self) -> list[Slot]:
        found: dict[tuple[str, bool], list[str | None]] = {}
        for n, keys in enumerate(self.keys):
            for name, key in (item for item in keys.items() if item[1] in self.varied):
                found.setdefault((name, key == name), [None] * self.curves)[n] = key
        slots = []
        for (name, is_shared), own in found.items():
            bounds = [self.varied[key or next(filter(None, own))] for key in own]
            slots.append(Slot(name, is_shared, own, bounds, coordinate(self.role(name))))
        return slots

    @cached_property
    def priors_by_curve(self) -> list[list[Prior]]:
        """One that is the same for all curves counts once, with the first."""
        own = {*map(name_of, self.each), *self.ratios}
        others = [prior for prior in self.priors if prior.names & own]
        return [list(self.priors), *[others] * (self.curves - 1)]

    def ratio(self, name: str, curve: int) -> float:
        return self.ratios[name][curve] if name in self.ratios else 1.0

    def state(self, values: Values, curve: int) -> dict[str, float]:
        state = dict(zip(self.names, self._pickers[curve](values), strict=True))
        for name, ratios in self.ratios.items():
            state[name] *= ratios[curve]
        return self.tied(state)

    def tied(self, state: dict[str, float]) -> dict[str, float]:
        for name, other in self.ties.items():
            state[name] = state[other]
        return state

    def named(self, *roles: Role) -> list[str]:
        return self.with_role(self.values, *roles)

    def shared(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if key == name_of(key)]

    def of_curves(self, curves: Sequence[int]) -> Parameters:
        """For some of the curves alone, which are numbered anew."""
        was = {
            key if key == name else f"{name}#{place}": key
            for place, n in enumerate(curves)
            for name, key in self.keys[n].items()
        }

        def renumbered(prior: Prior) -> Prior:
            return Prior(prior.names, lambda state, n: prior.residuals(state, curves[n]))

        return replace(
            self,
            values={key: self.values[old] for key, old in was.items()},
            varied={key: self.varied[old] for key, old in was.items() if old in self.varied},
            curves=len(curves),
            each=frozenset(self.each.intersection(self.names))
            | {key for key, old in was.items() if old in self.each},
            ratios={name: [ratios[n] for n in curves] for name, ratios in self.ratios.items()},
            priors=tuple(map(renumbered, self.priors)),
        )

    def with_values(self, values: Values) -> Parameters:
        return replace(self, values=values)

    def fix(self, **values: float) -> Parameters:
        varied = {key: bounds for key, bounds in self.varied.items() if key not in values}
        return replace(self, values={**self.values, **values}, varied=varied)

    def vary(self, **bounds: Bounds) -> Parameters:
        varied = {**self.varied, **bounds}
        return replace(self, varied={key: varied[key] for key in self.values if key in varied})

    def add(self, stage: Stage) -> Parameters:
        """With one more stage in the chain, and its parameters varied."""
        added = {self.key(p.name, n): p for p in stage.parameters for n in range(self.curves)}
        values = {**self.values, **{key: p.default for key, p in added.items()}}
        extended = replace(self, chain=self.chain.adding(stage), values=values)
        return extended.vary(**{key: (p.low, p.high) for key, p in added.items()})

    def remove(self, stage: Stage) -> Parameters:
        gone = {entry.name for entry in stage.parameters}
        values = {key: value for key, value in self.values.items() if name_of(key) not in gone}
        return replace(self, chain=self.chain.without(stage), values=values).vary()

    def unshare(self, *names: str) -> Parameters:
        """Each curve gets its own of these, with the value and bounds that it had."""
        new = replace(self, each=self.each.union(names))
        was = {
            new.key(name, n): self.key(name, n) for name in self.names for n in range(self.curves)
        }
        varied = {key: self.varied[old] for key, old in was.items() if old in self.varied}
        return replace(new, values={k: self.values[old] for k, old in was.items()}, varied=varied)

    def within(self, radii: Bounds) -> Parameters:
        """Stop parameters short of 0 and infinity, given the radii that the data can show."""
        smallest, largest = radii
        varied = dict(self.varied)
        for key, (low, high) in self.varied.items():
            if margin := _BEYOND_THE_DATA.get(self.role(key)):
                ceiling = high if math.isfinite(high) else margin * max(largest, low)
                varied[key] = (low or min(smallest, high) / margin, ceiling)
            elif ends := self.role(key).fitted:
                ceiling = high if math.isfinite(high) else max(ends[1], 2 * low)
                varied[key] = (low or min(ends[0], high / 2), ceiling)
        return replace(self, varied=varied)
