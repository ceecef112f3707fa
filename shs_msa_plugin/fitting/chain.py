"""The forward chain, from parameters to the curve that an instrument would measure.

The curve is a sum of rows, each times one linear parameter. Every stage asks the stages before it
for their rows, at the q that it needs, and changes or extends them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from sasmodels.details import make_kernel_args
from sasmodels.direct_model import call_kernel, get_mesh

from ..common.numbers import Array, Values
from ..hosts.compiling import compiled
from ..models.catalogue import FORCES, INCOHERENT, MODELS, ROLES, VOLFRACTION, with_role
from ..models.parameters import Parameter
from ..models.terms import LARGER, Term

if TYPE_CHECKING:
    from .curve import Curve

Rows = Callable[[Values], Array]
"""From a curve's state to an array with the axes (linear parameter, q)."""
ORDER = (
    "particles",
    "correction",
    "multiple scattering",
    "scale",
    "extra term",
    "resolution",
    "background",
    "step",
)
WITH_SLOPES = "with_slopes"
"""In a state, it asks free sizes for their slopes along each weight, as rows after the first."""
_BARE = {"scale": 1.0, "background": 0.0}
_SPHERES = "shs_msa_sphere"
_NO_INTERACTIONS = 1e-12  # a dilution
_OF_EACH_POPULATION = "sld", "radius", "polydispersity", "adhesion"
_LARGER_WIDTH = 0.15  # too few of them scatter to show their own
_VOLFRACTIONS, _FORCES = with_role(ROLES, VOLFRACTION), with_role(ROLES, *FORCES)


class Stage:
    place: ClassVar[str]

    @property
    def parameters(self) -> Sequence[Parameter]:
        """Those that it adds to the model's."""
        return ()

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        """The parameters that multiply its rows, given those of the stages before it."""
        return before

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        raise NotImplementedError


@dataclass(frozen=True)
class Chain:
    model: str
    """A sasmodels expression."""
    stages: tuple[Stage, ...]

    @classmethod
    def of(cls, model: str) -> Chain:
        return cls(model, (Particles(), Scale(), Resolution(), Background()))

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
    def linear(self) -> tuple[str, ...]:
        return reduce(lambda names, stage: stage.linear(names), self.stages, tuple[str, ...]())

    def on(self, q: Array, curve: Curve) -> Rows:
        """Rival fits share the stages that they have in common, with their matrices and caches."""
        if (rows := curve.in_use.get(key := (self, hash(q.tobytes())))) is None:
            before = Chain(self.model, self.stages[:-1])
            rows = curve.in_use[key] = self.stages[-1].on(q, curve, before)
        return rows


def bare_curve(model: str, q: Array) -> Callable[[Values], Array]:
    """The particles' unsmeared curve at scale 1 with no background."""
    kernel = compiled(model).make_kernel([q])
    names = [p.name for p in kernel.info.parameters.call_parameters]
    if model not in MODELS:
        return lambda state: call_kernel(
            kernel, {k: v for k, v in state.items() if k.partition("_pd")[0] in names} | _BARE
        )
    # With no sizes for the host to average, the call's layout never changes. Building it
    # takes several times as long as the kernel.
    details, vector, _ = make_kernel_args(kernel, get_mesh(kernel.info, dict(_BARE)))
    names = list(MODELS[model].parameters)[len(_BARE) :]

    @lru_cache(8)  # a step in another stage's parameter leaves the particles as they were
    def evaluated(*values: float) -> Array:
        vector[len(_BARE) : len(_BARE) + len(names)] = values
        return kernel(details, vector, 0.0, False)

    return lambda state: evaluated(*[state[name] for name in names])


def without_interactions(state: Values) -> dict[str, float]:
    """The same particles, so dilute that they do not meet, and a scale that makes up for it."""
    dilute = {name: state[name] * _NO_INTERACTIONS for name in _VOLFRACTIONS if name in state}
    hard = {name: 0.0 for name in _FORCES if name in state}
    return {**state, **dilute, **hard, "scale": state.get("scale", 1) / _NO_INTERACTIONS}


def ideal_curve(curve: Callable[[Values], Array], state: Values) -> Array:
    """P(q): the bare curve of the same particles with no interactions."""
    return curve(without_interactions(state)) / _NO_INTERACTIONS


def structure_factor(curve: Callable[[Values], Array], state: Values) -> Array:
    """The measurable one: the intensity over that of the same particles with no interactions."""
    ideal = ideal_curve(curve, state)
    return np.divide(curve(state), ideal, out=np.ones_like(ideal), where=ideal > 0)


def wall_height(model: str) -> Callable[[Values], float]:
    """From the kernel itself: 0 for a stable state, and else its S(0) in millions."""
    at_zero = bare_curve(model, np.zeros(1))
    spheres, defaults = bare_curve(_SPHERES, np.zeros(1)), MODELS[_SPHERES].defaults

    def height(state: Values) -> float:
        state = {**state, "sld": 1.0, "sld_solvent": 0.0}
        millions = at_zero(state)[0] / (1e6 * ideal_curve(spheres, {**defaults, **state})[0] or 1)
        return float(millions) if millions >= 1 else 0.0

    return height


@dataclass(frozen=True)
class Particles(Stage):
    """Those that differ in contrast or orientation also scatter a share of P(q) incoherently."""

    place = "particles"

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return ("scale",)

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        particles = self._curve(before.model, q)

        def rows(state: Values) -> Array:
            if share := state.get(INCOHERENT.names):
                return (particles(state) + share * ideal_curve(particles, state))[None]
            return particles(state)[None]

        return rows

    def _curve(self, model: str, q: Array) -> Callable[[Values], Array]:
        return bare_curve(model, q)


@dataclass(frozen=True)
class WithLarger(Particles):
    """Schulz spheres with a few larger ones of the same kind, in the place of those alone."""

    @property
    def parameters(self) -> Sequence[Parameter]:
        return LARGER

    def _curve(self, model: str, q: Array) -> Callable[[Values], Array]:
        mixture = bare_curve("shs_msa_binary", q)

        def curve(state: Values) -> Array:
            (share, ratio), eta = (state[entry.name] for entry in LARGER), state["volfraction"]
            alike = {f"{name}_{n}": state[name] for name in _OF_EACH_POPULATION for n in (1, 2)}
            larger = {"radius_2": ratio * state["radius"], "polydispersity_2": _LARGER_WIDTH}
            amounts = {"volfraction_1": (1 - share) * eta, "volfraction_2": share * eta}
            return mixture({**state, **alike, **larger, **amounts})

        return curve


@dataclass(frozen=True)
class Scale(Stage):
    """It is linear, unless a correction's coefficients have taken its place."""

    place = "scale"

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        rows = before.on(q, curve)
        if "scale" in before.linear:
            return rows
        added = (p.name for stage in before.stages for p in stage.parameters)
        names = [
            n
            for n in (*MODELS[before.model].parameters, *added)
            if n not in (*_BARE, *before.linear)
        ]
        unscaled = lru_cache(2)(lambda *values: rows(dict(zip(names, values, strict=True))))
        return lambda state: state["scale"] * unscaled(*[state[name] for name in names])


@dataclass(frozen=True)
class ExtraTerm(Stage):
    term: Term
    place = "extra term"

    @property
    def parameters(self) -> Sequence[Parameter]:
        return self.term.amplitude, self.term.shape

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return (*before, self.term.amplitude.name)

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        if curve.data.is_sesans:
            raise ValueError("it holds SESANS data, and extra terms are only for I(q)")
        rows, shape = before.on(q, curve), self.term.shape.name
        term = lru_cache(2)(lambda value: self.term.curve(q, value)[None])
        return lambda state: np.concatenate([rows(state), term(state[shape])])


@dataclass(frozen=True)
class Resolution(Stage):
    place = "resolution"

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        smearing = curve.smearing
        rows = before.on(smearing.q, curve)
        return rows if smearing.matrix is None else lambda state: smearing.apply(rows(state).T).T


@dataclass(frozen=True)
class Background(Stage):
    """SESANS does not see a flat one."""

    place = "background"

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return (*before, "background")

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        rows, flat = before.on(q, curve), np.full((1, q.size), float(not curve.data.is_sesans))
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

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        rows, sides = before.on(q, curve), curve.data.sides
        size, position = self.size.name, self.position.name
        return lambda state: (
            rows(state) * (1 + state[size] * (sides >= (state[position] or np.inf)))
        )
