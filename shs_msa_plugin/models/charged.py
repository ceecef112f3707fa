"""The charged model's parameters as a reference fluid, with its curve."""

from __future__ import annotations

from ..common.numbers import Array, Values
from ..reference.form_factors import sphere_amplitude
from ..reference.yukawa import YukawaFluid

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
    ratio, contrast = values["core_ratio"], values["sld"] - values["sld_solvent"]
    return fluid(values, q.max()).intensity(
        q, lambda k, radii: sphere_amplitude(k, ratio * radii, contrast)
    )
