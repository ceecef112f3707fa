"""SasView's own approximation as a model: a stock shape times stickyhardsphere."""

from __future__ import annotations

import math
from functools import cache, cached_property
from typing import Any

import numpy as np
from sasmodels.direct_model import call_Fq
from sasmodels.modelinfo import ModelInfo

from ..common.numbers import Values
from ..models.catalogue import CORE_SHELL, SPHERE
from ..models.model import STICKY, Interaction, Model
from ..models.parameters import Parameter, parameter_table
from ..models.particles import Particle, Population
from ..models.roles import RADIUS, STOCK_TAU, VOLFRACTION, WIDTH
from ..models.terms import ADDED_PARAMETERS
from ..models.theory import distribution_name
from .compiling import compiled
from .loading import load_model_info
from .shape_wiring import shape_info, shape_rows

TAU, HARD_RADIUS = "stickiness", "radius_effective"
_info = cache(load_model_info)
_ONE_SIZE = Interaction("", "", STICKY.choice, STICKY.fluid, lambda parts, values: 0.0)
_OWN = (
    Parameter("volfraction", "", 0.2, 0.0, 0.74, VOLFRACTION),
    Parameter(TAU, "", 1.0, 0.02, 1e4, STOCK_TAU),
)
_HARD = Parameter(HARD_RADIUS, "Ang", 50.0, 0.0, math.inf, RADIUS)


class _Product(Model):
    @cached_property
    def known(self) -> dict[str, Parameter]:
        return ADDED_PARAMETERS | self.parameters | {HARD_RADIUS: _HARD}

    def for_kernel(self, state: Values) -> tuple[ModelInfo, Values]:
        """With the host's size average as wide as it must be."""
        (width,), grid = self.named(WIDTH), dict(n=80, nsigma=8, type=distribution_name(state))
        grid = {f"{width}_{key}": value for key, value in grid.items()}
        mode = {"radius_effective_mode": 0} if HARD_RADIUS in state else {}
        values: dict[str, Any] = {**state, **grid, **mode}
        if self._is_hollow:  # the host's volume fraction is then only that of the walls
            values["volfraction"] /= self._outer_over_wall(values)
        return _info(self.name), values

    @cached_property
    def _shape(self) -> ModelInfo:
        return _info(self.particle.name)

    def _outer_over_wall(self, values: Values) -> float:
        """The ratio of their mean volumes."""
        info = self._shape
        names = tuple(p.id for p in info.parameters.form_volume_parameters)
        own = {n: v for n, v in values.items() if n.partition("_pd")[0] in names}
        kernel = compiled(info).make_kernel([np.ones(1)])
        return float(call_Fq(kernel, own | {"radius_effective_mode": 0})[-1])

    @cached_property
    def _is_hollow(self) -> bool:
        return self._outer_over_wall({}) != 1


@cache
def stock_product(ours: Particle) -> Model:
    """The host spreads one length, which here is the first."""
    rows = shape_rows(shape_info(ours.stock_shape))
    table = parameter_table(rows)
    width = next(f"{name}_pd" for name, entry in table.items() if entry.role is RADIUS)
    alike = ours if ours.shape else CORE_SHELL if "thickness" in table else SPHERE

    def populations(values: Values) -> list[Population]:
        return alike.populations({**values, "polydispersity": values[width]})

    particle = Particle(ours.stock_shape, list(table.values())[2:], populations)
    table |= {p.name: p for p in (Parameter(width, "", 0.1, 0.0, 1.0, WIDTH), *_OWN)}
    return _Product(f"{ours.stock_shape}@stickyhardsphere", particle, _ONE_SIZE, table)
