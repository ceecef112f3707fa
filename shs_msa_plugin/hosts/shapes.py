"""Any sasmodels shape as a particle, and its model with each interaction."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from types import ModuleType
from typing import Any

import numpy as np
from sasmodels.kernel import KernelModel
from sasmodels.modelinfo import ModelInfo

from ..common.numbers import Array, Values
from ..common.words import listed
from ..models import polymer_micelle, theory
from ..models.any_shape import shape_definition
from ..models.catalogue import paired
from ..models.model import STICKY, Interaction, Model, definition_of
from ..models.parameters import parameter_table
from ..models.particles import Particle, Population
from ..models.proportions import EQUAL_RADII
from ..models.roles import RADIUS, THICKNESS
from ..models.spheroids import SPHEROIDS, SpheroidModel
from ..models.terms import NO_LARGER
from ..reference.checks import checked
from ..reference.fluid import Fluid
from ..reference.size_grids import size_grid
from ..reference.yukawa import YukawaFluid
from . import shape_wiring
from .compiling import compiled
from .sources import c_code
from .wiring import wired_info

STICKY_ALIAS = "sticky"
_ONLY_IN_FITS = {"distribution": 0, **NO_LARGER}


@cache
def _at_any_size(info: ModelInfo) -> KernelModel:
    """Our C asks only whether the nominal size is `valid`."""
    free = copy.copy(info)
    free.valid = ""
    return compiled(free)


def _asked_radius(info: ModelInfo, values: Values, size: float = 1.0) -> float:
    model = compiled(info) if size == 1 else _at_any_size(info)
    return shape_wiring.equal_radius(model, shape_wiring.scaled(values, info.powers, size))


def _asked_amplitudes(
    info: ModelInfo, values: Values, q: Array, sizes: Array
) -> tuple[Array, Array]:
    model, q = _at_any_size(info), np.maximum(q, 1e-9)
    states = (shape_wiring.scaled(values, info.powers, size) for size in sizes)
    moments = [shape_wiring.asked(model, state, q)[:2] for state in states]
    mean, square = np.nan_to_num(np.transpose(moments, (1, 2, 0)))
    return 1e2 * mean, 1e4 * np.maximum(square - mean**2, 0)


def _populations(radius: Callable[..., float], values: Values) -> list[Population]:
    """The coated spheres whose volumes follow the size as the shape's do."""
    outer = radius(values)
    core = min((radius(values, 1.25) - radius(values, 0.75)) * 2, outer)
    return [Population(core, values["volfraction"], values["polydispersity"], 1, outer - core)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Shape(Particle):
    info: ModelInfo = field(repr=False)
    equal_radius: Callable[..., float] = field(repr=False)
    """That of the sphere of equal volume, from its values and perhaps a relative size."""
    amplitudes: Callable[[Values, Array, Array], tuple[Array, Array]] = field(repr=False)
    """The mean and the variance of F at some q and relative sizes, with those axes."""

    def definition(self, interaction: Interaction) -> ModuleType:
        category, sized = self.info.category, list(self.info.powers)
        module = shape_definition(self.name, category, interaction, self.is_round, sized)
        vars(module)["shape"] = self.shape
        return module

    def radii(self, values: Values) -> list[float]:
        """Of the sphere of its volume."""
        return [self.equal_radius(values)]

    def reach(self, values: Values) -> float:
        return shape_wiring.reach(self.info, values)

    def why_invalid(self, values: Values) -> str | None:
        if self.equal_radius(values) > 0:  # the host gives no volume outside the shape's `valid`
            return None
        given = [f"{p.id} = {values[p.id]:g}" for p in self.info.parameters.form_volume_parameters]
        needs = f"; it needs {self.info.valid}" if self.info.valid else ""
        return f"there is no {self.name} with {listed(given)}{needs}"

    def lengths(self, values: Values) -> tuple[float, float]:
        return super().lengths(values)[0], max(self.reach(values), self.extent(values))


def micelle_definition() -> dict[str, Any]:
    """For `shape_info`, which would find the stock model by that name."""
    fields = {key: vars(polymer_micelle)[key] for key in ("name", "category", "parameters")}
    code = dict(source=["lib/sas_3j1x_x.c"], c_code=c_code(polymer_micelle), have_Fq=True)
    return fields | code | {"powers": polymer_micelle.POWERS}


def shape_of(given: str, info: ModelInfo) -> Shape:
    """`given` is a stock model's name or a plugin's path."""
    radius = EQUAL_RADII.get(given, partial(_asked_radius, info))
    is_micelle = given == polymer_micelle.name
    _, _, *table = parameter_table(shape_wiring.shape_rows(info)).values()
    roles = {name: RADIUS if name in info.powers else THICKNESS for name in info.lengths}
    return Shape(
        name=info.id,
        parameters=[replace(p, role=roles.get(p.name, p.role)) for p in table],
        populations=partial(_populations, radius),
        stock_shape=given,
        shape=given,
        is_round=info.is_round,
        info=info,
        equal_radius=radius,
        amplitudes=polymer_micelle.amplitudes if is_micelle else partial(_asked_amplitudes, info),
    )


@dataclass(frozen=True, eq=False)
class ShapeModel(Model):
    particle: Shape

    @cached_property
    def definition(self) -> ModuleType:
        """Without the shape's own parameters, which come when it is loaded."""
        return self.particle.definition(self.interaction)

    @property
    def is_decoupled(self) -> bool:
        return not self.particle.is_round

    def info(self, added: Mapping[str, float] | None = None) -> ModelInfo:
        """With `added`, the kernel takes those parameters too."""
        rows = [[n, "", value, [-math.inf, math.inf], "", ""] for n, value in (added or {}).items()]
        definition = vars(self.definition) | {"source": [], "c_code": c_code(self.definition)}
        definition["parameters"] = [*definition["parameters"], *rows]
        return wired_info(shape_wiring.with_shape(definition, self.particle.info))

    @cached_property
    def _fitted_info(self) -> ModelInfo:
        return self.info({n: v for n, v in _ONLY_IN_FITS.items() if n not in self.parameters})

    def for_kernel(self, state: Values) -> tuple[ModelInfo, Values]:
        return self._fitted_info, {**_ONLY_IN_FITS, **state}

    def _sizes(self, values: Values, q_max: float) -> tuple[Array, Array]:
        frequency = 2.3 * q_max * self.particle.reach(values) / min(values["core_ratio"], 1.0)
        width = checked("polydispersity", values["polydispersity"], high=1, ends="[]")
        return size_grid(theory.distribution_name(values), width, frequency)

    def fluid(self, values: Values, q_max: float = 0.0) -> Fluid | YukawaFluid:
        sizes, fractions = self._sizes(values, q_max)
        self.particle.check(values)
        radii = np.array([self.particle.equal_radius(values, size) for size in sizes])
        radii = np.maximum(radii, 1e-6 * radii.max())  # the smallest may have no volume
        fluid = theory.of_species(radii / values["core_ratio"], fractions, values)
        return replace(fluid, q_max=q_max) if q_max and sizes.size > 1 else fluid

    def curve(self, values: Values, q: Array) -> Array:
        fluid, (sizes, _) = self.fluid(values, q.max()), self._sizes(values, q.max())
        mean, variance = self.particle.amplitudes(values, q, sizes)
        return fluid.intensity(q, mean) + 1e-4 * fluid.density * variance @ fluid.fractions

    def depth(self, values: Values) -> float | None:
        """The sizes cancel in Model II, which saves asking for the volumes."""
        if self.interaction.depth and values.get("size_exponent", 1) == 1:
            return self.interaction.depth([Population(1, values["volfraction"], 0, 1)], values)
        return super().depth(values)


@paired.register
@cache
def _paired(shape: Shape, interaction: Interaction) -> Model:
    name, alias = f"{interaction.prefix}_{shape.name}", interaction.alias or STICKY_ALIAS
    if interaction is STICKY and shape.name in SPHEROIDS:
        table = parameter_table(definition_of(name).parameters)
        return SpheroidModel(name, shape, interaction, table, alias)
    scale, background, *rest = parameter_table(shape.definition(interaction).parameters).values()
    table = {p.name: p for p in (scale, background, *shape.parameters, *rest)}
    return ShapeModel(name, shape, interaction, table, alias)
