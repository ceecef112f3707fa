"""A model is a particle with an interaction."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

from ..common.numbers import Array, Values
from ..reference.fluid import Fluid
from ..reference.spheroids import SpheroidFluid
from ..reference.yukawa import YukawaFluid
from . import coated_mixture, theory
from .parameters import HasRoles, Parameter
from .particles import Particle, Population
from .roles import ADHESION, FORCES, VOLFRACTION, Role
from .terms import ADDED_PARAMETERS, LARGER

AnyFluid = Fluid | YukawaFluid | SpheroidFluid
NO_INTERACTIONS = 1e-12  # a dilution
_LARGER_WIDTH = 0.15  # too few of the larger particles scatter to show their own
_SHARE, _RATIO = (entry.name for entry in LARGER)


def definition_of(name: str) -> ModuleType:
    return import_module(f"{__package__}.{name}")


@dataclass(frozen=True, eq=False)
class Interaction:
    prefix: str
    """Of its models' names."""
    alias: str
    """The same for --model."""
    choice: int
    """Its number in coated_mixture.c."""
    fluid: Callable[[theory.Populations, Values, float], Fluid | YukawaFluid]
    depth: Callable[[theory.Populations, Values], float] | None
    """It rises with adhesion, and from 1 on the C returns its wall. None if only the C can tell
    that quickly."""


STICKY = Interaction("shs_msa", "", 0, theory.sticky_fluid, theory.sticky_depth)
CHARGED = Interaction("charged_msa", "charged", 1, theory.charged_fluid, lambda parts, values: 0.0)
CHARGED_STICKY = Interaction("charged_shs_msa", "charged_sticky", 2, theory.charged_fluid, None)


@dataclass(frozen=True, eq=False)
class Model(HasRoles):
    name: str
    particle: Particle
    interaction: Interaction
    parameters: dict[str, Parameter]
    alias: str | None = None
    """Its name in a fit, if it gives I(q)."""
    has_own_kernel: bool = True
    """Then it is a sasmodels definition too, which SasView can load."""

    @property
    def definition(self) -> ModuleType:
        return definition_of(self.name)

    @property
    def is_decoupled(self) -> bool:
        """Whether it treats particles that are not round as if their hard cores were."""
        return False

    @cached_property
    def known(self) -> dict[str, Parameter]:
        """Its own parameters, and those that a fit can add."""
        return ADDED_PARAMETERS | self.parameters

    @property
    def defaults(self) -> dict[str, float]:
        return {name: entry.default for name, entry in self.parameters.items()}

    @cached_property
    def _by_role(self) -> dict[Role, list[str]]:
        roles = {entry.role for entry in self.parameters.values()}
        return {role: self.with_role(self.parameters, role) for role in roles}

    def named(self, role: Role) -> list[str]:
        """Its own parameters that have this role."""
        return self._by_role.get(role, [])

    @property
    def taus(self) -> dict[str, str]:
        """Baxter's τ of each population, and the adhesion that it stands for."""
        return {name.replace("adhesion", "tau_py"): name for name in self.named(ADHESION)}

    def volfraction(self, values: Values) -> float:
        """Of all populations together."""
        return sum(values[name] for name in self.named(VOLFRACTION))

    def without_interactions(self, values: Values) -> dict[str, float]:
        """The same particles, so dilute that they do not meet, and a scale that makes up for it."""
        dilute = {name: values[name] * NO_INTERACTIONS for name in self.named(VOLFRACTION)}
        hard = {name: 0.0 for force in FORCES for name in self.named(force)}
        return {**values, **dilute, **hard, "scale": values.get("scale", 1) / NO_INTERACTIONS}

    def as_spheres(self, values: Values) -> dict[str, float]:
        """Its state by the names of the sphere models, for what depends only on the outer size."""
        sizes = {"radius": self.particle.extent(values), "volfraction": self.volfraction(values)}
        return {**values, **sizes}

    def fluid(self, values: Values, q_max: float = 0.0) -> AnyFluid:
        """Raises UnstableFluidError past the spinodal."""
        return self.interaction.fluid(self.particle.populations(values), values, q_max)

    def amplitudes(self, values: Values, q_max: float) -> theory.FormFactors:
        return theory.amplitudes(self.particle.populations(values), values, q_max)

    def curve(self, values: Values, q: Array) -> Array:
        """What the C should return with scale 1 and no background."""
        fluid = self.interaction.fluid(self.particle.populations(values), values, q.max())
        return fluid.intensity(q, self.amplitudes(values, q.max()))

    def depth(self, values: Values) -> float | None:
        """See `Interaction.depth`."""
        depth = self.interaction.depth
        return depth(self.particle.populations(values), values) if depth else None

    def for_kernel(self, state: Values) -> tuple[Any, Values]:
        """The fastest definition that has this state, as a name or a ModelInfo, and its values."""
        has_other_sizes = state.get("distribution") and "distribution" not in self.parameters
        if self.has_own_kernel and not has_other_sizes and _SHARE not in state:
            return self.name, state
        parts = self.particle.populations(state)
        adhesions, values = (
            theory.adhesions(len(parts), state),
            {**coated_mixture.DEFAULTS, **state},
        )
        if _SHARE in state:
            parts, adhesions = _with_larger(parts, state), [*adhesions, max(adhesions)]
        for n, (part, adhesion) in enumerate(zip(parts, adhesions, strict=True), 1):
            own = part.radius, part.volfraction, part.width, adhesion, part.contrast
            values.update(zip((f"{s}_{n}" for s in coated_mixture.OF_EACH), own, strict=True))
        values |= dict(thickness=parts[0].thickness, shell=parts[0].shell_contrast)
        values["interaction"] = self.interaction.choice
        beyond_binary = "interaction", "thickness", "distribution", "well_width", "volfraction_3"
        if any(values[name] for name in beyond_binary):
            return coated_mixture.name, values
        slds = dict(sld_1=values["core_1"], sld_2=values["core_2"], sld_solvent=0.0)
        return "shs_msa_binary", values | slds


def _with_larger(parts: list[Population], state: Values) -> list[Population]:
    """A few that are like the largest, but larger still, take a share of the volume."""
    share, total = state[_SHARE], sum(part.volfraction for part in parts)
    like = max(parts)
    larger = Population(state[_RATIO] * like.radius, share * total, _LARGER_WIDTH, *like[3:])
    return [*(Population(p[0], (1 - share) * p[1], *p[2:]) for p in parts), larger]


class StructureFactor(Model):
    """S(q) alone, to multiply another form factor."""

    def curve(self, values: Values, q: Array) -> Array:
        fluid = theory.sticky_fluid(self.particle.populations(values), values, q.max())
        if round(values["average"]):
            return fluid.number_structure_factor(q)
        return fluid.measurable_structure_factor(q, self.amplitudes(values, q.max()))
