"""The charged models' parameters as a reference fluid, with its curve."""

from __future__ import annotations

from ..common.numbers import Array, Values
from ..reference.sticky_yukawa import StickyYukawaFluid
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
    own |= {"radius": values["radius"] / ratio, "q_max": q_max * max(1.0, ratio)}
    if "adhesion" in values:
        return StickyYukawaFluid.from_charges(adhesion=values["adhesion"], **own)
    return YukawaFluid.from_charges(**own)


def curve(values: Values, q: Array) -> Array:
    return fluid(values, q.max()).intensity(q, homogeneous_spheres(values))
