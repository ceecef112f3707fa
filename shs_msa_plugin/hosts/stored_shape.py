"""A user's own shape as a result stores it, so that the report needs nothing of its file.

The file may since have moved or been edited. Only what computes anew loads it, after a check.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

from ..common.numbers import Array, Values, finite_or_none
from ..models import roles, theory
from ..models.catalogue import SPHERE, paired
from ..models.model import AnyFluid, Model
from ..models.parameters import Parameter
from ..models.particles import Particle, Population
from ..models.state import measured_state
from ..models.terms import ADDED_PARAMETERS
from .catalogue import INTERACTIONS, model_named
from .shapes import STICKY_ALIAS

_ROLES = {name.lower(): role for name, role in vars(roles).items() if isinstance(role, roles.Role)}
_SURELY_LENGTHS = "radius", "length", "thickness"


class ShapeUnavailableError(ValueError):
    """The file of a result's shape is gone, or is no longer what was fitted."""


def is_own_shape(shape: str | None) -> bool:
    return bool(shape and shape.endswith(".py"))


def _checksum(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def shape_record(model: Model, values: Values) -> dict[str, Any]:
    """The `shape` of a result's JSON."""
    role_names = {role: name for name, role in _ROLES.items()}
    return {
        "sha256": _checksum(str(model.particle.shape)),
        "equivalent_radius": float(model.particle.extent(values)),
        "parameters": {
            entry.name: {
                "unit": entry.unit,
                "limits": [finite_or_none(entry.low), finite_or_none(entry.high)],
                "role": role_names[entry.role],
                "choices": list(entry.choices),
            }
            for entry in model.particle.parameters
        },
    }


def _parameter(name: str, value: float, stored: Mapping[str, Any] | None) -> Parameter:
    if not stored:  # before version 0.6, so only the name tells what it is
        unit = "Ang" if name in _SURELY_LENGTHS else ""
        role = roles.role_for(name, unit, "sld" if name.startswith("sld") else "")
        return Parameter(name, unit, value, -math.inf, math.inf, role)
    low, high = stored["limits"]
    limits = -math.inf if low is None else low, math.inf if high is None else high
    role = _ROLES.get(stored["role"], roles.OTHER)
    return Parameter(name, stored["unit"], value, *limits, role, tuple(stored["choices"]))


@dataclass(frozen=True, eq=False, kw_only=True)
class _StoredModel(Model):
    """Its defaults are the fitted values."""

    checksum: str | None
    volume: float | None

    @cached_property
    def _loaded(self) -> Model:
        path = str(self.particle.shape)
        if not Path(path).is_file():
            raise ShapeUnavailableError(f"this needs the fit's shape, and {path} is gone")
        if self.checksum in (None, _checksum(path)):
            model = model_named(self.name, path)
            if model.parameters.keys() == self.parameters.keys():
                # without a checksum, or where the C is in another file, only this shows an edit
                volume = measured_state(model, self.defaults)["particle_volume"]
                if not self.volume or math.isclose(volume or 0, self.volume, rel_tol=1e-6):
                    return model
        raise ShapeUnavailableError(f"this needs the fit's shape, and {path} has changed since")

    def fluid(self, values: Values, q_max: float = 0.0) -> AnyFluid:
        return self._loaded.fluid(values, q_max)

    def amplitudes(self, values: Values, q_max: float) -> theory.FormFactors:
        return self._loaded.amplitudes(values, q_max)

    def curve(self, values: Values, q: Array) -> Array:
        return self._loaded.curve(values, q)

    def depth(self, values: Values) -> float | None:
        return self._loaded.depth(values)

    def for_kernel(self, state: Values) -> tuple[Any, Values]:
        return self._loaded.for_kernel(state)


def stored_model(
    name: str, path: str, values: Values, volume: float | None, record: Mapping[str, Any] | None
) -> Model:
    """From a result's model, the path of its shape, all its values, the particles' mean volume,
    and its `shape_record` if it has one."""
    record = record or {}
    interaction = next(each for each in INTERACTIONS if name.startswith(f"{each.prefix}_"))
    of_spheres, described = paired(SPHERE, interaction), record.get("parameters", {})
    ours = {
        n: p for n, p in of_spheres.parameters.items() if p.role not in (roles.SLD, roles.RADIUS)
    }
    names = described or [n for n in values if n not in ours and n not in ADDED_PARAMETERS]
    own = {n: _parameter(n, values[n], described.get(n)) for n in names}
    radius = record.get("equivalent_radius") or (3 * (volume or 0) / (4 * math.pi)) ** (1 / 3)
    spheres = [Population(radius, values["volfraction"], values["polydispersity"], 1.0)]
    particle = Particle(PureWindowsPath(path).stem, [*own.values()], lambda _: spheres, path, path)
    known = own | {n: replace(p, default=values.get(n, p.default)) for n, p in ours.items()}
    table = {n: known[n] for n in values if n in known} | known
    alias, checksum = interaction.alias or STICKY_ALIAS, record.get("sha256")
    return _StoredModel(name, particle, interaction, table, alias, checksum=checksum, volume=volume)
