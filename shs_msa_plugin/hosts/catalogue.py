"""Every model by its name: those of spheres, and those of any shape that sasmodels has."""

from __future__ import annotations

import contextlib
import re
from functools import cache
from pathlib import Path

from sasmodels import core
from sasmodels.modelinfo import ModelInfo

from ..common.words import nearest
from ..models import catalogue, polymer_micelle
from ..models.catalogue import ALIASES, MODELS, SPHERE, paired
from ..models.model import CHARGED, CHARGED_STICKY, STICKY, Model
from ..models.particles import Particle
from ..models.terms import ADDED_PARAMETERS
from .compiling import compiled
from .own_shapes import plugin_info, probed
from .shape_wiring import shape_info
from .shapes import STICKY_ALIAS, micelle_definition, shape_of

INTERACTIONS = STICKY, CHARGED, CHARGED_STICKY
USUAL_SHAPES = (
    *("sphere", "ellipsoid", "fuzzy_sphere", "vesicle"),
    *("core_shell_sphere", "polymer_micelle", "core_shell_ellipsoid"),
)
"""A fit may choose these, each with any interaction, and two sizes of uncharged spheres."""
_OF_SHAPES = [f"{each.prefix}_{shape}" for shape in USUAL_SHAPES for each in INTERACTIONS]
INSTALLED = tuple(dict.fromkeys([*MODELS, *_OF_SHAPES]))
"""What every installation and the bundle hold, so that any such result can be pasted."""
_stock_names = cache(core.list_models)
_OF_SPHERES = {*ADDED_PARAMETERS, "tau_py"}.union(
    *(list(paired(SPHERE, interaction).parameters)[6:] for interaction in INTERACTIONS)
)


def _suitable(info: ModelInfo) -> ModelInfo:
    names = [p.name for p in info.parameters.iq_parameters]
    if not info.have_Fq or callable(info.Iq):
        raise ValueError("it gives no amplitude (it has no Fq in C)")
    if info.translation:
        raise ValueError("it is a reparameterisation of another model")
    if vectors := [name for name in names if "[" in name]:
        raise ValueError(f"it has vector parameters, such as {vectors[0]}")
    if not info.parameters.form_volume_parameters:
        raise ValueError('it has no parameter of the type "volume"')
    if taken := sorted(_OF_SPHERES.intersection(names)):
        raise ValueError(f"its parameter {taken[0]} has the name of one of ours")
    return info


def _stock_info(name: str) -> ModelInfo:
    if name not in _stock_names():
        near = nearest(name, stock_shapes())
        raise ValueError("sasmodels has no such model" + (f" (is it {near}?)" if near else ""))
    return _suitable(shape_info(micelle_definition() if name == polymer_micelle.name else name))


def _users_info(path: Path) -> ModelInfo:
    if not re.fullmatch(r"[A-Za-z]\w*", path.stem, re.ASCII):
        raise ValueError("its file's name must be letters, digits and _, as a model's is")
    if path.stem in (*_stock_names(), *(model.particle.name for model in ALIASES.values())):
        raise ValueError(f"another model is named {path.stem}, so rename its file")
    try:
        info = plugin_info(str(path))
    except (Exception, SystemExit) as error:  # a user's file can raise anything
        raise ValueError(f"it does not load ({type(error).__name__}: {error})") from None
    return probed(_suitable(info), compiled)


@cache
def stock_shapes() -> list[str]:
    """Those that we can take. Finding them loads every stock model."""
    found = []
    for name in _stock_names():
        with contextlib.suppress(ValueError):
            found.append(_stock_info(name).id)
    return found


def _refusal(given: str, reason: object) -> ValueError:
    reason, shapes = " ".join(str(reason).split()), ", ".join(stock_shapes())
    return ValueError(
        f"cannot take the shape {given!r}: {reason}. Stock shapes that serve: {shapes}"
    )


@cache
def _particle(given: str, changed: float) -> Particle:
    if given == SPHERE.name:
        return SPHERE
    try:
        info = _users_info(Path(given)) if given.endswith(".py") else _stock_info(given)
    except (ValueError, OSError, RuntimeError) as error:  # the last two are from its C
        raise _refusal(given, error) from None
    return shape_of(given, info)


def shape_named(shape: str) -> Particle:
    """By a stock model's name, or the path of a plugin."""
    if not shape.endswith(".py"):
        return _particle(shape, 0.0)
    if not (path := Path(shape).expanduser().absolute()).is_file():
        raise _refusal(shape, "there is no such file")
    return _particle(str(path), path.stat().st_mtime)


def models_of(shape: str) -> list[Model]:
    return [paired(shape_named(shape), interaction) for interaction in INTERACTIONS]


def is_named(name: str) -> bool:
    """Whether it has the form of one of our names."""
    return name in MODELS or name.startswith(tuple(f"{each.prefix}_" for each in INTERACTIONS))


def model_named(name: str, shape: str | None = None) -> Model:
    """One that can be fitted, by its name or alias. With a shape, that may be the interaction's."""
    of_spheres = [word for model in ALIASES.values() for word in (model.alias, model.name)]
    if shape is None and name != STICKY_ALIAS and (name in of_spheres or not is_named(name)):
        return catalogue.model_named(name)
    for interaction in INTERACTIONS:
        is_prefixed = name.startswith(prefix := f"{interaction.prefix}_")
        aliases = [interaction.alias] if interaction.alias else [STICKY_ALIAS, SPHERE.name]
        if is_prefixed or name in aliases:
            own = name.removeprefix(prefix) if is_prefixed else SPHERE.name
            model = paired(shape_named(own if shape is None else shape), interaction)
            if model.name == name or not is_prefixed:
                return model
    raise ValueError(
        f"with --shape, --model chooses the interaction: {STICKY_ALIAS}, charged or "
        f"charged_sticky, not {name!r}"
    )


def installable(name: str, shape: str | None = None) -> Model:
    """One that is a sasmodels definition."""
    model = MODELS.get(name) or model_named(name, shape)
    if not model.has_own_kernel:
        raise ValueError(f"{name} can only be fitted, with shs-msa fit --model {model.alias}")
    return model
