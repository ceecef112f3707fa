"""Any sasmodels shape as a particle, and its model with each interaction."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache, partial
from types import ModuleType
from typing import Any

import numpy as np
from sasmodels.details import make_kernel_args
from sasmodels.direct_model import call_Fq, get_mesh
from sasmodels.modelinfo import ModelInfo

from ..common.numbers import Array, Values
from ..models import polymer_micelle, theory
from ..models.any_shape import shape_definition
from ..models.catalogue import CORE_SHELL, SPHERE, paired
from ..models.model import STICKY, Interaction, Model, definition_of
from ..models.parameters import parameter_table
from ..models.particles import Particle, Population
from ..models.proportions import AS_COATED_SPHERES, AXES, EQUAL_RADII, HALOS, Axis
from ..models.roles import RADIUS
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


class _Asked:
    """What a shape's own kernel says of it."""

    def __init__(self, info: ModelInfo) -> None:
        self.info, self.names = info, [p.id for p in info.parameters.form_volume_parameters]
        self._volume = lru_cache(1024)(self._evaluated)

    @cached_property
    def _layout(self) -> tuple[Any, Array, Array]:
        kernel = compiled(self.info).make_kernel([np.ones(1)])
        details, vector, _ = make_kernel_args(kernel, get_mesh(self.info, {}))
        table = self.info.parameters
        places = np.array([[p.id for p in table.kernel_parameters].index(n) for n in self.names])
        # each value stands once after scale and background, and once as a distribution of one
        return details, vector, np.array([2 + places, table.nvalues + places])

    def _evaluated(self, own: tuple[float, ...]) -> float:
        details, vector, places = self._layout
        vector = vector.copy()  # threads share the layout
        vector[places] = own
        kernel = compiled(self.info).make_kernel([np.zeros(0)])
        *_, shell, ratio = kernel.Fq(details, vector, 0.0, False, 0)
        return float(shell * ratio)

    def radius(self, values: Values, size: float = 1.0) -> float:
        """Of the sphere of equal volume."""
        own = (values[name] * size ** self.info.powers.get(name, 0) for name in self.names)
        return (max(self._volume(tuple(own)), 0.0) * 3 / (4 * math.pi)) ** (1 / 3)

    def amplitudes(self, values: Values, q: Array, sizes: Array) -> tuple[Array, Array]:
        kernel, moments = compiled(self.info).make_kernel([np.maximum(q, 1e-9)]), []
        whole = {**values, "volfraction": 1.0}  # a vesicle multiplies F² by its own
        for size in sizes:
            names = (p.id for p in self.info.parameters.iq_parameters)
            own = {name: whole[name] * size ** self.info.powers.get(name, 0) for name in names}
            moments.append(call_Fq(kernel, own | {"radius_effective_mode": 0})[:2])
        mean, square = np.transpose(moments, (1, 2, 0))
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
    axis: Axis | None = None

    @property
    def guide(self) -> tuple[Particle, Mapping[str, str]]:
        """The spheres from which a fit starts, and its own names for their parameters."""
        names = AS_COATED_SPHERES.get(self.name)
        return (SPHERE, {}) if names is None else (CORE_SHELL, names)

    def definition(self, interaction: Interaction) -> ModuleType:
        category, sized = self.info.category, list(self.info.powers)
        module = shape_definition(self.name, category, interaction, self.is_round, sized)
        vars(module)["shape"] = self.shape
        return module

    def radii(self, values: Values) -> list[float]:
        """Of the sphere of its volume."""
        return [self.equal_radius(values)]

    def reach(self, values: Values) -> float:
        """No less than its longest half-axis, without any shell."""
        sized = (p.name for p in self.parameters if p.role is RADIUS)
        lengths = [values[name] / (2 if name.startswith("length") else 1) for name in sized]
        ratios = [values[p.name] for p in self.parameters if p.name.endswith(("_ratio", "x_core"))]
        return math.hypot(*lengths) * max([1.0, *ratios])

    def lengths(self, values: Values) -> tuple[float, float]:
        return super().lengths(values)[0], max(self.reach(values), self.extent(values))

    def halo(self, values: Values) -> float:
        name, factor = HALOS.get(self.name, ("", 0.0))
        return 1 + factor * values.get(name, 0.0) / self.extent(values)


def micelle_definition() -> dict[str, Any]:
    """For `shape_info`, which would find the stock model by that name."""
    fields = {key: vars(polymer_micelle)[key] for key in ("name", "category", "parameters")}
    code = dict(source=["lib/sas_3j1x_x.c"], c_code=c_code(polymer_micelle), have_Fq=True)
    return fields | code | {"powers": polymer_micelle.POWERS}


def shape_of(given: str, info: ModelInfo) -> Shape:
    """`given` is a stock model's name or a plugin's path."""
    asked, is_micelle = _Asked(info), given == polymer_micelle.name
    radius = EQUAL_RADII.get(given, asked.radius)
    return Shape(
        name=info.id,
        parameters=list(parameter_table(shape_wiring.shape_rows(info)).values())[2:],
        populations=partial(_populations, radius),
        stock_shape=given,
        shape=given,
        is_round=info.is_round,
        info=info,
        equal_radius=radius,
        amplitudes=polymer_micelle.amplitudes if is_micelle else asked.amplitudes,
        axis=AXES.get(info.id),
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
        definition["__file__"] = f"{self.name}.py"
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
        checked("the particle's volume", self.particle.extent(values), ends="()")
        radii = np.array([self.particle.equal_radius(values, size) for size in sizes])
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
    own = shape.definition(interaction).parameters
    table = parameter_table([*shape_wiring.shape_rows(shape.info), *own])
    return ShapeModel(name, shape, interaction, table, alias)
