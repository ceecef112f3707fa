"""What a parameter means. Fits and reports go by these roles, and never by a particle's names."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from ..common.numbers import Bounds


@dataclass(frozen=True, eq=False)
class Role:
    usual: Bounds = (0.0, 1.0)
    """Where a search looks first. A length takes its range from the data."""
    radius_power: int = 0
    """`usual` is in units of the radius to this power."""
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

SLD = Role((-1.0, 8.0), may_vanish=True)
RADIUS = Role(is_free=True, is_logarithmic=True)
THICKNESS = Role((0.02, 1.0), radius_power=1, is_free=True)
RATIO = Role((0.3, 3.0), fitted=(0.02, 50.0), is_free=True, is_logarithmic=True)
AGGREGATION = Role((10.0, 300.0), fitted=(1.0, 1e5), is_logarithmic=True)
VOLFRACTION = Role((0.02, 0.5), fitted=(1e-5, 1.0), is_free=True, shapes_state=True, is_own=True)
WIDTH = Role((0.04, 0.4), is_free=True, shapes_state=True)
SIZE_WEIGHT = Role()
CORE_RATIO = Role((0.4, 1.1))
DISTRIBUTION = Role(shapes_state=True)

ADHESION = Role((0.0, 0.7), is_free=True, may_vanish=True, shapes_state=True)
EXPONENT = Role((0.0, 2.0), shapes_state=True)
CLOSURE = Role(shapes_state=True)
WELL_WIDTH = Role((0.0, 0.3), may_vanish=True, shapes_state=True)
CHARGE = Role((0.1, 3.0), 1, (1e-3, 1e6), is_free=True, is_logarithmic=True, shapes_state=True)
# in water, these are Debye lengths from a tenth to three times the radius
SALT = Role((1.0, 1e3), -2, (1e-9, 10.0), is_free=True, is_logarithmic=True, shapes_state=True)
TEMPERATURE = Role((270.0, 370.0), shapes_state=True)
PERMITTIVITY = Role((20.0, 90.0), shapes_state=True)
STOCK_TAU = Role((0.1, 10.0), is_logarithmic=True)

AMPLITUDE = Role(is_free=True, is_linear=True, may_vanish=True, is_own=True)
UPTURN_POWER = Role((1.5, 4.5), is_free=True)
CHAIN_LENGTH = Role(is_free=True, is_logarithmic=True)
CORRECTION = Role(is_free=True, is_linear=True)
INCOHERENT = Role((0.0, 0.1), is_free=True, may_vanish=True)
MULTIPLE_SCATTERING = Role(is_free=True, may_vanish=True, is_own=True)
PATH = Role((0.0, 1.5), is_free=True, may_vanish=True)
STEP = Role((-0.1, 0.1), is_free=True, may_vanish=True, is_own=True)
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
