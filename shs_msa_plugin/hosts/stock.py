"""SasView's own approximation as a model: a stock shape times stickyhardsphere."""

from __future__ import annotations

import math
from functools import cache, cached_property

from ..common.numbers import Values
from ..models.model import STICKY, Interaction, Model
from ..models.parameters import Parameter, parameter_table
from ..models.particles import Particle, Population
from ..models.roles import RADIUS, STOCK_TAU, VOLFRACTION, WIDTH
from ..models.terms import ADDED_PARAMETERS
from ..models.theory import distribution_name
from .loading import load_model_info

TAU, HARD_RADIUS = "stickiness", "radius_effective"
_ONE_SIZE = Interaction("", "", STICKY.choice, STICKY.fluid, lambda parts, values: 0.0)
_OWN = (
    Parameter("radius_pd", "", 0.1, 0.0, 1.0, WIDTH),
    Parameter("volfraction", "", 0.2, 0.0, 0.74, VOLFRACTION),
    Parameter(TAU, "", 1.0, 0.02, 1e4, STOCK_TAU),
)
_HARD = Parameter(HARD_RADIUS, "Ang", 50.0, 0.0, math.inf, RADIUS)


class _Product(Model):
    @cached_property
    def known(self) -> dict[str, Parameter]:
        return ADDED_PARAMETERS | self.parameters | {HARD_RADIUS: _HARD}

    def for_kernel(self, state: Values) -> tuple[str, Values]:
        """With the host's size average as wide as it must be."""
        grid = dict(radius_pd_n=80, radius_pd_nsigma=8, radius_pd_type=distribution_name(state))
        mode = {"radius_effective_mode": 0} if HARD_RADIUS in state else {}
        return self.name, {**state, **grid, **mode}  # type: ignore[dict-item]


def _spheres(values: Values) -> list[Population]:
    """Only their sizes are asked for, which both stock shapes name alike."""
    sizes = values["radius"], values["volfraction"], values["radius_pd"]
    return [Population(*sizes, 1.0, values.get("thickness", 0.0))]


@cache
def stock_product(shape: str) -> Model:
    rows = load_model_info(shape).parameters.kernel_parameters
    table = parameter_table((p.name, p.units, p.default, p.limits, p.type, "") for p in rows)
    particle = Particle(shape, list(table.values())[2:], _spheres)
    return _Product(
        f"{shape}@stickyhardsphere", particle, _ONE_SIZE, table | {p.name: p for p in _OWN}
    )
