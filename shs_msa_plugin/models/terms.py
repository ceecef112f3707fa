"""What real samples and instruments add to the particles' scattering, and its parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..common.numbers import Array
from ..reference.size_grids import DISTRIBUTIONS
from . import roles
from .parameters import Parameter


@dataclass(frozen=True)
class Term:
    """An amplitude times a shape."""

    label: str
    amplitude: Parameter
    shape: Parameter
    curve: Callable[[Array, float], Array]
    """At amplitude 1, from q and the shape parameter."""
    stock_model: str
    stock_shape: str
    """The sasmodels model of the same curve, and its name for the shape parameter."""


TERMS = {
    "upturn": Term(
        "a low-q upturn",
        Parameter("upturn_scale", "", 0.0, 0.0, math.inf, roles.AMPLITUDE),
        Parameter("upturn_power", "", 3.0, 1.0, 6.0, roles.UPTURN_POWER),
        lambda q, power: q**-power,
        "power_law",
        "power",
    ),
    "chains": Term(
        "chain scattering",
        Parameter("chains_scale", "1/cm", 0.0, 0.0, math.inf, roles.AMPLITUDE),
        Parameter("chains_length", "Ang", 20.0, 0.0, math.inf, roles.CHAIN_LENGTH),
        lambda q, length: 1 / (1 + (q * length) ** 2),
        "lorentz",
        "cor_length",
    ),
}
TERM_PARAMETERS = {p.name: p for term in TERMS.values() for p in (term.amplitude, term.shape)}
SCATTERINGS = Parameter("multiple_scattering", "", 0.0, 0.0, 3.0, roles.MULTIPLE_SCATTERING)
STEPS = tuple(
    (
        Parameter(name, "", 0.0, -0.9, 9.0, roles.STEP),
        Parameter(f"{name}_q", "1/Ang", 0.0, 0.0, math.inf, roles.STEP_Q),
    )
    for name in ("step", "step_2", "step_3")
)
"""From its q on, the curve is too high by this share."""
LARGER = (
    Parameter("larger_share", "", 0.01, 0.0, 0.1, roles.LARGER_PARTICLES),
    Parameter("larger_ratio", "", 2.5, 1.8, 4.0, roles.LARGER_PARTICLES),
)
"""Of the particles' volume, and of their radius. Nearer sizes pass for a wider distribution."""
NO_LARGER = dict.fromkeys((entry.name for entry in LARGER), 0.0)
ADDITIONS = (*TERMS, SCATTERINGS.name, "step")
"""What a user can ask a fit to add."""
_SIZES = Parameter("distribution", "", 0, 0, 2, roles.DISTRIBUTION, tuple(DISTRIBUTIONS))
ADDED_PARAMETERS = TERM_PARAMETERS | {p.name: p for p in (SCATTERINGS, *sum(STEPS, LARGER), _SIZES)}
"""A fit has these for every model, though its definition may not."""


def terms_in(names: Iterable[str]) -> list[Term]:
    known = set(names)
    return [term for term in TERMS.values() if known & {term.amplitude.name, term.shape.name}]
