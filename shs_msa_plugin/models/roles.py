"""What a parameter means. Fits and reports go by these roles, and never by a particle's names."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from ..common.numbers import Bounds


@dataclass(frozen=True, eq=False)
class Role:
    fitted: Bounds | None = None
    """Where a fit stops short of 0 and infinity, since nothing changes beyond."""
    is_free: bool = False
    """In a fit, unless the user says otherwise."""
    is_logarithmic: bool = False
    is_linear: bool = False
    """It only multiplies a part of the curve."""
    may_vanish: bool = False
    """Zero is an ordinary value, so an error above the value is no fault."""
    shapes_state: bool = False
    is_own: bool = False
    """Each file of a joint fit has its own, unless the user says otherwise."""


SCALE = Role(is_free=True, is_linear=True, is_logarithmic=True)
BACKGROUND = Role(is_free=True, is_linear=True, may_vanish=True, is_own=True)

SLD = Role(may_vanish=True)
RADIUS = Role(is_free=True, is_logarithmic=True)
THICKNESS = Role(is_free=True)
RATIO = Role(fitted=(0.02, 50.0), is_free=True, is_logarithmic=True)
AGGREGATION = Role(fitted=(1.0, 1e5), is_logarithmic=True)
VOLFRACTION = Role(fitted=(1e-5, 1.0), is_free=True, shapes_state=True, is_own=True)
WIDTH = Role(is_free=True, shapes_state=True)
SIZE_WEIGHT = Role()
CORE_RATIO = Role()
DISTRIBUTION = Role(shapes_state=True)

ADHESION = Role(is_free=True, may_vanish=True, shapes_state=True)
EXPONENT = Role(shapes_state=True)
CLOSURE = Role(shapes_state=True)
WELL_WIDTH = Role(may_vanish=True, shapes_state=True)
CHARGE = Role(fitted=(1e-3, 1e6), is_free=True, is_logarithmic=True, shapes_state=True)
SALT = Role(fitted=(1e-9, 10.0), is_free=True, is_logarithmic=True, shapes_state=True)
TEMPERATURE = Role(shapes_state=True)
PERMITTIVITY = Role(shapes_state=True)
STOCK_TAU = Role(is_logarithmic=True)

AMPLITUDE = Role(is_free=True, is_linear=True, may_vanish=True, is_own=True)
UPTURN_POWER = Role(is_free=True)
CHAIN_LENGTH = Role(is_free=True, is_logarithmic=True)
INCOHERENT = Role(is_free=True, may_vanish=True)
MULTIPLE_SCATTERING = Role(is_free=True, may_vanish=True, is_own=True)
PATH = Role(is_free=True, may_vanish=True)
STEP = Role(is_free=True, may_vanish=True, is_own=True)
STEP_Q = Role(is_own=True)
LARGER_PARTICLES = Role(is_free=True)
OTHER = Role()

OF_THE_PARTICLE = (SLD, RADIUS, THICKNESS, RATIO, AGGREGATION, VOLFRACTION, WIDTH)
FORCES = (ADHESION, CHARGE)
"""Where these are 0 the particles are hard."""
DILUTE_ROLES = (SCALE, VOLFRACTION, ADHESION)
"""Of these, a dilute sample determines only products."""

_BY_NAME = {
    "volfraction": VOLFRACTION,
    "polydispersity": WIDTH,
    "n_aggreg": AGGREGATION,
    "core_ratio": CORE_RATIO,
    "distribution": DISTRIBUTION,
    "adhesion": ADHESION,
    "size_exponent": EXPONENT,
    "closure": CLOSURE,
    "well_width": WELL_WIDTH,
    "charge": CHARGE,
    "charge_exponent": EXPONENT,
    "concentration_salt": SALT,
    "temperature": TEMPERATURE,
    "dielectconst": PERMITTIVITY,
}


def role_for(name: str, unit: str, kind: str) -> Role:
    """That of a row in a sasmodels parameter table. A shape's follow from their type and unit."""
    if kind == "sld":
        return SLD
    if unit == "Ang":
        return RADIUS if name.startswith(("radius", "length")) else THICKNESS
    is_ratio = name.endswith("_ratio") or name == "x_core"
    return _BY_NAME.get(name.rstrip("_123"), RATIO if is_ratio else OTHER)


@cache
def name_of(key: str) -> str:
    """In a fit of several curves, one curve's own parameter has a mark: volfraction#2."""
    return key.partition("#")[0]
