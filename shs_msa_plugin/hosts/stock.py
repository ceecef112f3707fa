"""SasView's own approximation as a model: a stock shape times stickyhardsphere."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from sasmodels import product
from sasmodels.modelinfo import ModelInfo

from ..common.numbers import Values
from ..models import polymer_micelle
from ..models.catalogue import CORE_SHELL, SPHERE
from ..models.model import STICKY, Interaction, Model
from ..models.parameters import Parameter, parameter_table
from ..models.particles import Particle, Population
from ..models.roles import RADIUS, STOCK_TAU, VOLFRACTION, WIDTH
from ..models.terms import ADDED_PARAMETERS
from ..models.theory import distribution_name
from .compiling import compiled
from .shape_wiring import shape_info
from .shapes import Shape

TAU, HARD_RADIUS = "stickiness", "radius_effective"
_ONE_SIZE = Interaction("", "", STICKY.choice, STICKY.fluid, lambda parts, values: 0.0)
_OWN = (
    Parameter("volfraction", "", 0.2, 0.0, 0.74, VOLFRACTION),
    Parameter(TAU, "", 1.0, 0.02, 1e4, STOCK_TAU),
)
_HARD = Parameter(HARD_RADIUS, "Ang", 50.0, 0.0, math.inf, RADIUS)


@dataclass(frozen=True, eq=False)
class _Product(Model):
    form_factor: ModelInfo = None

    @cached_property
    def known(self) -> dict[str, Parameter]:
        return ADDED_PARAMETERS | self.parameters | {HARD_RADIUS: _HARD}

    @cached_property
    def _info(self) -> ModelInfo:
        return product.make_product_info(self.form_factor, shape_info("stickyhardsphere"))

    def for_kernel(self, state: Values) -> tuple[ModelInfo, Values]:
        """With the host's size average as wide as it must be."""
        (width,), grid = self.named(WIDTH), dict(n=80, nsigma=8, type=distribution_name(state))
        grid = {f"{width}_{key}": value for key, value in grid.items()}
        mode = {"radius_effective_mode": 0} if HARD_RADIUS in state else {}
        values: dict[str, Any] = {**state, **grid, **mode}
        if self._is_hollow:  # the host's volume fraction is then only that of the walls
            values["volfraction"] /= self._outer_over_wall(values)
        return self._info, values

    def _outer_over_wall(self, values: Values) -> float:
        """The ratio of their mean volumes."""
        from sasmodels.direct_model import call_Fq  # which loads SciPy

        names = tuple(p.id for p in self.form_factor.parameters.form_volume_parameters)
        own = {n: v for n, v in values.items() if n.partition("_pd")[0] in names}
        kernel = compiled(self.form_factor).make_kernel([np.ones(1)])
        return float(call_Fq(kernel, own | {"radius_effective_mode": 0})[-1])

    @cached_property
    def _is_hollow(self) -> bool:
        return self._outer_over_wall({}) != 1


class _MicelleProduct(_Product):
    """The host's micelle has one size and no volume, and takes their number from the user."""

    def for_kernel(self, state: Values) -> tuple[ModelInfo, Values]:
        radius = self.particle.extent(state)
        density = 1e9 / (4 / 3 * math.pi * radius**3 or 1)  # in 1e15/cm³, at volume fraction 1
        return self._info, {HARD_RADIUS: radius, **state, "ndensity": density}


@cache
def stock_product(ours: Particle) -> Model:
    """The host spreads one length, which here is the first."""
    name, is_micelle = ours.stock_shape, ours.stock_shape == polymer_micelle.name
    alike = ours if ours.shape else CORE_SHELL if name == CORE_SHELL.stock_shape else SPHERE
    info = ours.info if isinstance(ours, Shape) and not is_micelle else shape_info(name)
    own = [p for p in alike.parameters if p.role not in (VOLFRACTION, WIDTH)]
    width = next(f"{p.name}_pd" for p in own if p.role is RADIUS)

    def populations(values: Values) -> list[Population]:
        return alike.populations({**values, "polydispersity": values.get(width, 0.0)})

    spread = [] if is_micelle else [Parameter(width, "", 0.1, 0.0, 1.0, WIDTH)]
    table = parameter_table([]) | {p.name: p for p in (*own, *spread, *_OWN)}
    particle, kind = Particle(name, own, populations), _MicelleProduct if is_micelle else _Product
    return kind(f"{name}@stickyhardsphere", particle, _ONE_SIZE, table, form_factor=info)
