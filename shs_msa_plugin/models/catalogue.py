"""Every particle with every interaction, by name."""

from __future__ import annotations

from collections.abc import Callable
from functools import singledispatch

from ..common.numbers import Values
from ..common.words import nearest, suggestion
from . import particles, theory
from .model import (
    CHARGED,
    CHARGED_STICKY,
    STICKY,
    Interaction,
    Model,
    StructureFactor,
    definition_of,
)
from .parameters import Parameter, parameter_table
from .particles import Particle, Population
from .roles import OF_THE_PARTICLE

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


def _table(name: str) -> dict[str, Parameter]:
    return parameter_table(definition_of(name).parameters)


def _particle(
    name: str, home: str, populations: Callable[[Values], list[Population]], shape: str = "sphere"
) -> Particle:
    """`home` is the definition that lists its parameters."""
    own = [entry for entry in _table(home).values() if entry.role in OF_THE_PARTICLE]
    return Particle(name, own, populations, shape)


SPHERE = _particle("sphere", "shs_msa_sphere", particles.spheres)
CORE_SHELL = _particle(
    "core_shell", "shs_msa_core_shell", particles.coated_spheres, "core_shell_sphere"
)
BINARY = _particle("binary", "shs_msa_binary", particles.two_populations)

# The pairs that have a faster kernel of their own. The plainest wins wherever several would do.
_DEFINED = [(p, STICKY) for p in (SPHERE, CORE_SHELL, BINARY)]
_DEFINED += [(SPHERE, CHARGED), (SPHERE, CHARGED_STICKY)]
ALIASES: dict[str, Model] = {}
"""All that can be fitted, by what --model takes."""


@singledispatch
def paired(particle: Particle, interaction: Interaction) -> Model:
    """A pair with no definition of its own has the particle's parameters, and then those that the
    interaction has with spheres. hosts/shapes.py adds the pairs of sasmodels' shapes."""
    name, is_defined = f"{interaction.prefix}_{particle.name}", (particle, interaction) in _DEFINED
    is_plain = interaction.alias and particle is SPHERE
    alias = "_".join(filter(None, [interaction.alias, None if is_plain else particle.name]))
    if alias not in ALIASES:
        table = _table(name if is_defined else f"{interaction.prefix}_{SPHERE.name}")
        if not is_defined:
            scale, background, *rest = (p for p in table.values() if p.role not in OF_THE_PARTICLE)
            table = {p.name: p for p in (scale, background, *particle.parameters, *rest)}
        ALIASES[alias] = Model(name, particle, interaction, table, alias, is_defined)
    return ALIASES[alias]


SPHERES, *_OTHERS = (paired(*pair) for pair in _DEFINED)
_BARE = _particle("", "shs_msa", theory.structure_spheres)
MODELS = {
    model.name: model
    for model in (SPHERES, StructureFactor("shs_msa", _BARE, STICKY, _table("shs_msa")), *_OTHERS)
}
"""The models of spheres that are sasmodels definitions, and so are installed in SasView."""
for _shape in (CORE_SHELL, BINARY):
    for _interaction in (CHARGED, CHARGED_STICKY):
        paired(_shape, _interaction)


def model_named(name: str) -> Model:
    """One that can be fitted, by its name or alias."""
    for model in ALIASES.values():
        if name in (model.alias, model.name):
            return model
    raise ValueError(f"there is no model {name!r} to fit; {suggestion(name, ALIASES)}")


def parameter_of(model: Model, name: str) -> Parameter:
    """For a name that the user typed: one of the model's, or of something that a fit adds."""
    if name not in model.known:
        raise ValueError(f"{model.name} has no parameter {name!r}; {_hint(model, name)}")
    return model.known[name]


def _hint(model: Model, word: str) -> str:
    own = list(dict.fromkeys([*model.parameters, *model.taus, *model.known]))
    # the same particle with another interaction is the likeliest to be meant
    particle = model.particle if model.alias else SPHERE
    homes = [paired(particle, each) for each in (STICKY, CHARGED, CHARGED_STICKY)]
    homes += () if model.particle.shape else ALIASES.values()
    others = {
        name: other
        for other in reversed(homes)
        for name in (*other.parameters, *other.taus)
        if name not in own
    }
    word = _OTHER_WORDS.get(word.lower(), word.lower())
    near = word if word in others else nearest(word, own) or nearest(word, others)
    if near not in others:
        return suggestion(word, own)
    home = f"{near} belongs to {others[near].name}, which --model {others[near].alias} fits"
    # radius is meant as radius_1 sooner than as another model's
    like = [name for name in own if name.startswith(f"{near}_")]
    return f"did you mean {' or '.join(like)}?" if like else home
