"""A fit's parameters: their values, the bounds of the varied ones, and which the curves share.

A shared parameter's key is its name. One curve's own has that curve's number behind it, as in
volfraction#2. A curve's `state` is its view of the values, by plain name.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..common.numbers import Bounds, Values
from ..models.catalogue import CHAIN_LENGTH, RADIUS, Role, name_of, role_of, with_role
from .chain import Chain, Stage

# How far a length may lie beyond those that the data can show. Much shorter chains are a
# background, and much longer ones an upturn.
_BEYOND_THE_DATA = {RADIUS: 30, CHAIN_LENGTH: 1.5}


@dataclass(frozen=True)
class Parameters:
    """Immutable: each method returns changed ones."""

    chain: Chain
    values: Values
    """Of the fixed keys, and a first guess at the varied ones."""
    varied: Mapping[str, Bounds] = field(default_factory=dict)
    given: frozenset[str] = frozenset()
    """The names that the user gave a value for."""
    curves: int = 1
    each: frozenset[str] = frozenset()
    """The names that each curve has for itself."""
    ratios: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """For a shared name, the known multiple of it that each curve takes."""

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(map(name_of, self.values)))

    @cached_property
    def keys(self) -> list[dict[str, str]]:
        """For each curve, the key of each name."""
        return [{name: self.key(name, n) for name in self.names} for n in range(self.curves)]

    def key(self, name: str, curve: int) -> str:
        return f"{name}#{curve}" if name in self.each else name

    def ratio(self, name: str, curve: int) -> float:
        return self.ratios[name][curve] if name in self.ratios else 1.0

    def state(self, values: Values, curve: int) -> dict[str, float]:
        state = {name: values[key] for name, key in self.keys[curve].items()}
        for name, ratios in self.ratios.items():
            state[name] *= ratios[curve]
        return state

    def named(self, *roles: Role) -> list[str]:
        return with_role(self.values, *roles)

    def shared(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if name_of(key) not in self.each]

    def only(self, curve: int) -> Parameters:
        """For one of the curves alone."""
        varied = {
            name: (self.ratio(name, curve) * ends[0], self.ratio(name, curve) * ends[1])
            for name, key in self.keys[curve].items()
            if (ends := self.varied.get(key))
        }
        return Parameters(self.chain, self.state(self.values, curve), varied, self.given)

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
        return self._regrouped(self.each.union(names))

    def share(self, name: str) -> Parameters:
        return self._regrouped(self.each - {name})

    def _regrouped(self, each: frozenset[str]) -> Parameters:
        new = replace(self, each=each)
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
            if margin := _BEYOND_THE_DATA.get(role_of(key)):
                ceiling = high if math.isfinite(high) else margin * max(largest, low)
                varied[key] = (low or min(smallest, high) / margin, ceiling)
            elif ends := role_of(key).fitted:
                ceiling = high if math.isfinite(high) else max(ends[1], 2 * low)
                varied[key] = (low or min(ends[0], high / 2), ceiling)
        return replace(self, varied=varied)
