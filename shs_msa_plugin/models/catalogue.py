"""What each parameter means, and what each model is. Nothing else tells them apart by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from types import ModuleType

from ..common.numbers import Array, Bounds, Values
from ..common.words import nearest, suggestion
from ..reference.fluid import Fluid
from ..reference.yukawa import YukawaFluid
from . import charged, theory
from .parameters import Parameter, parameter_table
from .terms import ADDED_PARAMETERS


@dataclass(frozen=True, eq=False)
class Role:
    names: str
    """The parameters that play it, in our models and in the stock ones that we compare with."""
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


SCALE = Role("scale", is_free=True, is_linear=True, is_logarithmic=True)
BACKGROUND = Role("background", is_free=True, is_linear=True, may_vanish=True, is_own=True)
SLD = Role("sld sld_1 sld_2 sld_core sld_shell sld_solvent", (-1.0, 8.0), may_vanish=True)
RADIUS = Role(
    "radius radius_1 radius_2 radius_effective smallest_radius", is_free=True, is_logarithmic=True
)
THICKNESS = Role("thickness", (0.02, 1.0), radius_power=1, is_free=True)
VOLFRACTION = Role(
    "volfraction volfraction_1 volfraction_2",
    (0.02, 0.5),
    fitted=(1e-5, 1.0),
    is_free=True,
    shapes_state=True,
    is_own=True,
)
WIDTH = Role(
    "polydispersity polydispersity_1 polydispersity_2 radius_pd",
    (0.04, 0.4),
    is_free=True,
    shapes_state=True,
)
ADHESION = Role(
    "adhesion adhesion_1 adhesion_2", (0.0, 0.7), is_free=True, may_vanish=True, shapes_state=True
)
SIZE_EXPONENT = Role("size_exponent", (0.0, 2.0), shapes_state=True)
CORE_RATIO = Role("core_ratio", (0.4, 1.1))
DISTRIBUTION = Role("distribution", shapes_state=True)
AVERAGE = Role("average")
CLOSURE = Role("closure", shapes_state=True)
WELL_WIDTH = Role("well_width", (0.0, 0.3), may_vanish=True, shapes_state=True)
CHARGE = Role(
    "charge", (0.1, 3.0), 1, (1e-3, 1e6), is_free=True, is_logarithmic=True, shapes_state=True
)
# in water, these are Debye lengths from a tenth to three times the radius
SALT = Role(
    "concentration_salt",
    (1.0, 1e3),
    -2,
    (1e-9, 10.0),
    is_free=True,
    is_logarithmic=True,
    shapes_state=True,
)
CHARGE_EXPONENT = Role("charge_exponent", (0.0, 2.0), shapes_state=True)
TEMPERATURE = Role("temperature", (270.0, 370.0), shapes_state=True)
PERMITTIVITY = Role("dielectconst", (20.0, 90.0), shapes_state=True)
AMPLITUDE = Role(
    "upturn_scale chains_scale", is_free=True, is_linear=True, may_vanish=True, is_own=True
)
UPTURN_POWER = Role("upturn_power", (1.5, 4.5), is_free=True)
CHAIN_LENGTH = Role("chains_length", is_free=True, is_logarithmic=True)
CORRECTION = Role(" ".join(f"correction_{n}" for n in range(80)), is_free=True, is_linear=True)
INCOHERENT = Role("incoherent_share", (0.0, 0.1), is_free=True, may_vanish=True)
MULTIPLE_SCATTERING = Role("multiple_scattering", is_free=True, may_vanish=True, is_own=True)
PATH = Role("path_length", (0.0, 1.5), is_free=True, may_vanish=True)
STEP = Role("step step_2 step_3", (-0.1, 0.1), is_free=True, may_vanish=True, is_own=True)
STEP_Q = Role("step_q step_2_q step_3_q", is_own=True)
LARGER_PARTICLES = Role("larger_share larger_ratio", is_free=True)
VIRIAL = Role("relative_concentration " + " ".join(f"shell_{n}" for n in range(4)))
FREE_SIZES = Role(f"{theory.CENTRES} {theory.WEIGHTS} smoothing")
STOCK_TAU = Role("stickiness", (0.1, 10.0), is_logarithmic=True)

FORCES = (ADHESION, CHARGE)
"""Where these are 0 the spheres are hard."""
DILUTE_ROLES = (SCALE, VOLFRACTION, ADHESION)
"""Of these, a dilute sample determines only products."""
ROLES = {
    name: role
    for role in list(globals().values())
    if isinstance(role, Role)
    for name in role.names.split()
}


# what other programs and papers call them
_OTHER_WORDS = {
    word: name
    for name, words in {
        "volfraction": "eta phi volume_fraction",
        "polydispersity": "pd width sigma radius_pd",
        "tau_py": "tau stickiness",
        "dielectconst": "permittivity",
    }.items()
    for word in words.split()
}


@cache
def name_of(key: str) -> str:
    """In a fit of several curves, one curve's own parameter has a mark: volfraction#2."""
    return key.partition("#")[0]


def role_of(key: str) -> Role:
    return ROLES[name_of(key)]


def with_role(keys: Iterable[str], *roles: Role) -> list[str]:
    return [key for key in keys if ROLES.get(name_of(key)) in roles]


def total_volfraction(values: Values) -> float:
    return sum(values[name] for name in with_role(values, VOLFRACTION))


def largest_radius(values: Values) -> float:
    return max(values[name] for name in with_role(values, RADIUS))


@dataclass(frozen=True)
class Model:
    name: str
    fluid: Callable[..., Fluid | YukawaFluid]
    """From its values and a highest q, if any. Raises UnstableFluidError past the spinodal."""
    curve: Callable[[Values, Array], Array]
    """What the C should return with scale 1 and no background."""
    depth: Callable[[Values], float] | None = lambda values: 0.0
    """It rises with adhesion, and from 1 on the C returns its wall. None if only the C can tell
    that quickly."""
    alias: str | None = None
    """Its name in a fit, if it gives I(q)."""
    stock_shape: str | None = "sphere"
    """The form factor of the stock product that it is compared with."""
    repulsive: tuple[str, ...] = ()
    """The models of the same particles if they were charged: only charged, then sticky too."""
    populations: tuple[str, ...] = ("",)
    """The ending of each population's parameter names."""

    @property
    def definition(self) -> ModuleType:
        return import_module(f"{__package__}.{self.name}")

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return parameter_table(self.definition.parameters)

    @property
    def defaults(self) -> dict[str, float]:
        return {name: entry.default for name, entry in self.parameters.items()}

    def parameter(self, name: str) -> Parameter:
        """One of its own, or of something that a fit adds."""
        known = self.parameters | ADDED_PARAMETERS
        if name not in known:
            raise ValueError(f"{self.name} has no parameter {name!r}; {self._hint(name)}")
        return known[name]

    @property
    def taus(self) -> dict[str, str]:
        """Baxter's τ of each population, and the adhesion that it stands for."""
        return {n.replace("adhesion", "tau_py"): n for n in with_role(self.parameters, ADHESION)}

    def _hint(self, word: str) -> str:
        own = [*self.parameters, *self.taus, *ADDED_PARAMETERS]
        others = {
            name: model
            for model in reversed(MODELS.values())
            for name in (*model.parameters, *model.taus)
            if model.alias and name not in own
        }
        word = _OTHER_WORDS.get(word.lower(), word.lower())
        near = word if word in others else nearest(word, own) or nearest(word, others)
        if near not in others:
            return suggestion(word, own)
        home = f"{near} belongs to {others[near].name}, which --model {others[near].alias} fits"
        # radius is meant as radius_1 sooner than as another model's
        like = [name for name in own if name.startswith(f"{near}_")]
        return f"did you mean {' or '.join(like)}?" if like else home


# The plainest comes first, and wins wherever several would do.
MODELS = {
    model.name: model
    for model in (
        Model(
            "shs_msa_sphere",
            theory.sphere_fluid,
            theory.sphere_curve,
            theory.depth,
            "sphere",
            repulsive=("charged_msa_sphere", "charged_shs_msa_sphere"),
        ),
        Model("shs_msa", theory.structure_fluid, theory.structure_curve, theory.depth),
        Model(
            "shs_msa_core_shell",
            theory.core_shell_fluid,
            theory.core_shell_curve,
            theory.depth,
            "core_shell",
            stock_shape="core_shell_sphere",
        ),
        Model(
            "shs_msa_binary",
            theory.binary_fluid,
            theory.binary_curve,
            theory.binary_depth,
            "binary",
            populations=theory.POPULATIONS,
        ),
        Model(
            "charged_msa_sphere", charged.fluid, charged.curve, alias="charged", stock_shape=None
        ),
        Model(
            "charged_shs_msa_sphere",
            charged.fluid,
            charged.curve,
            depth=None,
            alias="charged_sticky",
            stock_shape=None,
            repulsive=("charged_msa_sphere",),
        ),
    )
}
ALIASES = {model.alias: model for model in MODELS.values() if model.alias}
