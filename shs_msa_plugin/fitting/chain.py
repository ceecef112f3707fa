"""The forward chain, from parameters to the curve that an instrument would measure.

The curve is a sum of rows, each times one linear parameter. Every stage asks the stages before it
for their rows, at the q that it needs, and changes or extends them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import ClassVar
from weakref import WeakValueDictionary

import numpy as np

from ..common.numbers import Array, Values
from ..data.measurement import Measurement
from ..instrument.smearing import Smearing
from ..models.model import Model
from ..models.parameters import HasRoles, Parameter
from ..models.sizes import Sizes, sizes_of
from ..models.terms import LARGER, Term
from ..models.theory import distribution_name
from .kernel import bare_curve

Rows = Callable[[Values], Array]
"""From a curve's state to an array with the axes (linear parameter, q)."""
ORDER = (
    "particles",
    "multiple scattering",
    "scale",
    "extra term",
    "resolution",
    "background",
    "step",
)
WITH_SLOPES = "with_slopes"
"""In a state, it asks for the slopes along the chain's `with_slopes`, as rows after the first."""


class Setup:
    """What a stage may know of a curve: its measurement and its resolution."""

    def __init__(self, data: Measurement, smearing: Smearing) -> None:
        self.data, self.smearing = data, smearing
        self.in_use = WeakValueDictionary[tuple[Chain, int], Rows]()
        """Each chain on each q, for as long as some fit has it."""


class Stage:
    place: ClassVar[str]

    @property
    def parameters(self) -> Sequence[Parameter]:
        """Those that it adds to the model's."""
        return ()

    @property
    def with_slopes(self) -> Sequence[str]:
        """The parameters along which it can give exact slopes."""
        return ()

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        """The parameters that multiply its rows, given those of the stages before it."""
        return before

    def sizes(self, model: Model, state: Values) -> Sizes:
        """Those of the particles, if it is the first stage."""
        return sizes_of(model.particle.populations(state), distribution_name(state))

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        """Its rows. By default it leaves them as they are."""
        return before.on(q, setup)


@dataclass(frozen=True)
class Chain(HasRoles):
    model: Model
    stages: tuple[Stage, ...]

    @classmethod
    def of(cls, model: Model) -> Chain:
        return cls(model, (Particles(), Resolution(), Background()))

    def adding(self, stage: Stage) -> Chain:
        stages = sorted((*self.stages, stage), key=lambda stage: ORDER.index(stage.place))
        return Chain(self.model, tuple(stages))

    def keeping(self, *places: str) -> Chain:
        return Chain(self.model, tuple(stage for stage in self.stages if stage.place in places))

    def without(self, stage: Stage) -> Chain:
        return Chain(self.model, tuple(other for other in self.stages if other != stage))

    def has(self, place: str) -> bool:
        return any(stage.place == place for stage in self.stages)

    @cached_property
    def known(self) -> dict[str, Parameter]:
        return self.model.known | {p.name: p for stage in self.stages for p in stage.parameters}

    @cached_property
    def linear(self) -> tuple[str, ...]:
        return reduce(lambda names, stage: stage.linear(names), self.stages, tuple[str, ...]())

    @cached_property
    def with_slopes(self) -> list[str]:
        return [name for stage in self.stages for name in stage.with_slopes]

    def absent(self, values: Values) -> list[str]:
        """The weights of free sizes that stand at their bound of 0."""
        return [name for name in self.with_slopes if values[name] < 1e-9]

    def sizes(self, state: Values) -> Sizes:
        return self.stages[0].sizes(self.model, state)

    def on(self, q: Array, setup: Setup) -> Rows:
        """Fits share the stages that they have in common, with their matrices and caches."""
        if (rows := setup.in_use.get(key := (self, hash(q.tobytes())))) is None:
            before = Chain(self.model, self.stages[:-1])
            rows = setup.in_use[key] = self.stages[-1].on(q, setup, before)
        return rows


@dataclass(frozen=True)
class Particles(Stage):
    place = "particles"

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return ("scale",)

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        particles = bare_curve(before.model, q)
        return lambda state: particles(state)[None]


@dataclass(frozen=True)
class WithLarger(Stage):
    """A few larger particles of the same kind. The model mixes them in, given their parameters."""

    place = "particles"

    @property
    def parameters(self) -> Sequence[Parameter]:
        return LARGER


@dataclass(frozen=True)
class ExtraTerm(Stage):
    term: Term
    place = "extra term"

    @property
    def parameters(self) -> Sequence[Parameter]:
        return self.term.amplitude, self.term.shape

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return (*before, self.term.amplitude.name)

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        if setup.data.is_sesans:
            raise ValueError("it holds SESANS data, and extra terms are only for I(q)")
        rows, shape = before.on(q, setup), self.term.shape.name
        term = lru_cache(2)(lambda value: self.term.curve(q, value)[None])
        return lambda state: np.concatenate([rows(state), term(state[shape])])


@dataclass(frozen=True)
class Resolution(Stage):
    place = "resolution"

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        smearing = setup.smearing
        rows = before.on(smearing.q, setup)
        return rows if smearing.matrix is None else lambda state: smearing.apply(rows(state).T).T


@dataclass(frozen=True)
class Background(Stage):
    """SESANS does not see a flat one."""

    place = "background"

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return (*before, "background")

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        rows, flat = before.on(q, setup), np.full((1, q.size), float(not setup.data.is_sesans))
        return lambda state: np.concatenate([rows(state), flat])


@dataclass(frozen=True)
class Step(Stage):
    """Where two settings of an instrument were merged on unlike scales. At q = 0 there is none."""

    size: Parameter
    position: Parameter
    place = "step"

    @property
    def parameters(self) -> Sequence[Parameter]:
        return self.size, self.position

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        rows, sides = before.on(q, setup), setup.data.sides
        size, position = self.size.name, self.position.name
        return lambda state: (
            rows(state) * (1 + state[size] * (sides >= (state[position] or np.inf)))
        )
