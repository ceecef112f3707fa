"""Every model by its name: those of spheres, and those of any shape that sasmodels has."""

from __future__ import annotations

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
from ..models.spheroids import SPHEROIDS
from ..models.terms import ADDED_PARAMETERS
from .shape_wiring import shape_info
from .shapes import STICKY_ALIAS, micelle_definition, shape_of

INTERACTIONS = STICKY, CHARGED, CHARGED_STICKY
INSTALLED = (*MODELS, *(f"shs_msa_{shape}" for shape in SPHEROIDS))
"""The names of those that every installation has."""
BUNDLED = (
    *INSTALLED,
    *("shs_msa_fuzzy_sphere", "shs_msa_vesicle"),
    *("charged_msa_core_shell_sphere", "charged_msa_core_shell_ellipsoid"),
)
_stock_names = cache(core.list_models)
_OF_SPHERES = {*ADDED_PARAMETERS, "tau_py"}.union(
    *(list(paired(SPHERE, interaction).parameters)[6:] for interaction in INTERACTIONS)
)


def _why_not(info: ModelInfo) -> str | None:
    names = [p.name for p in info.parameters.iq_parameters]
    volumes = [p.name for p in info.parameters.form_volume_parameters]
    if info.composition or not info.have_Fq or callable(info.Iq):
        return "it gives no amplitude (it has no Fq in C)"
    if info.translation:
        return "it is a reparameterisation of another model"
    if vectors := [name for name in names if "[" in name]:
        return f"it has vector parameters, such as {vectors[0]}"
    if not any(name in info.powers for name in volumes):
        return "its volume has no parameter named radius... or length..., which would take the size"
    if taken := sorted(_OF_SPHERES.intersection(names)):
        return f"its parameter {taken[0]} has the name of one of ours"
    return None


def _stock_info(name: str) -> ModelInfo:
    return shape_info(micelle_definition() if name == polymer_micelle.name else name)


@cache
def stock_shapes() -> list[str]:
    """Those that we can take. Finding them loads every stock model."""
    return [name for name in _stock_names() if not _why_not(_stock_info(name))]


def _refusal(given: str, reason: str) -> ValueError:
    shapes = ", ".join(stock_shapes())
    return ValueError(
        f"cannot take the shape {given!r}: {reason}. Stock shapes that serve: {shapes}"
    )


def _info(given: str) -> ModelInfo:
    stock = _stock_names()
    if not given.endswith(".py"):
        if given in stock:
            return _stock_info(given)
        near = nearest(given, stock_shapes())
        hint = f" (is it {near}?)" if near else ""
        raise _refusal(given, f"sasmodels has no such model{hint}")
    stem = Path(given).stem
    if not re.fullmatch(r"[A-Za-z]\w*", stem, re.ASCII):
        raise _refusal(given, "its file's name must be letters, digits and _, as a model's is")
    if stem in (*stock, *(model.particle.name for model in ALIASES.values())):
        raise _refusal(given, f"another model is named {stem}, so rename its file")
    try:
        return shape_info(given)
    except Exception as error:  # a user's file can raise anything
        reason = " ".join(f"{type(error).__name__}: {error}".split())
        raise _refusal(given, f"it does not load ({reason})") from None


@cache
def _particle(given: str, changed: float) -> Particle:
    if given == SPHERE.name:
        return SPHERE
    if reason := _why_not(info := _info(given)):
        raise _refusal(given, reason)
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
