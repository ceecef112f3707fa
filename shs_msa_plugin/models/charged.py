"""The charged model's parameters as a reference fluid, with its curve."""

from __future__ import annotations

from ..common.numbers import Array, Values
from ..reference.yukawa import YukawaFluid
from .theory import homogeneous_spheres

_NAMED_ALIKE = (
    "volfraction",
    "polydispersity",
    "charge",
    "charge_exponent",
    "concentration_salt",
    "temperature",
    "dielectconst",
)


def fluid(values: Values, q_max: float = 0.0) -> YukawaFluid:
    own = {name: values[name] for name in _NAMED_ALIKE}
    ratio = values["core_ratio"]
    return YukawaFluid.from_charges(
        radius=values["radius"] / ratio, q_max=q_max * max(1.0, ratio), **own
    )


def curve(values: Values, q: Array) -> Array:
    return fluid(values, q.max()).intensity(q, homogeneous_spheres(values))
