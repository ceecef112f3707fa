"""What is known of each curve once its fit is finished."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.numbers import Array
from ..hosts.catalogue import model_named
from ..hosts.stored_shape import is_own_shape, stored_model
from ..models.model import AnyFluid, Model
from ..models.theory import CENTRES, WEIGHTS
from .notes import Note

Entries = dict[str, dict[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    file: str
    model: str
    chisq_reduced: float
    parameters: Entries
    state: dict[str, Any]
    warnings: list[str]
    data: dict[str, Any]
    options: dict[str, Any]
    versions: dict[str, str]
    comparison: dict[str, Any] | None = None
    credible_intervals: Entries | None = None
    stickiness: dict[str, Any] | None = None
    added: list[str] | None = None
    labels: dict[str, Any] | None = None
    series: dict[str, Any] | None = None
    warning_codes: list[str] | None = None
    covariance: dict[str, dict[str, float | None]] | None = None
    curve: dict[str, Array] | None = None
    components: dict[str, Array] | None = None
    sizes: dict[str, Any] | None = None
    _samples: dict[str, Array] | None = field(default=None)
    """DREAM's, for its figure. They are not stored."""
    better_fit: dict[str, Any] | None = None
    alternatives: list[dict[str, Any]] | None = None
    resolution: dict[str, Array] | None = None
    shape: dict[str, Any] | None = None
    """What the report needs of a user's own shape."""
    summary: Entries | None = None
    narrowing: list[dict[str, Any]] | None = None
    """What would narrow the summary's ranges. A result has it if it was to have a summary."""
    _notes: Sequence[Note] = ()
    """Until they are put into words, as `warnings`."""
    _lead: float = 0.0
    """By how much hard particles are behind in the score, for the verdict's `reason`."""

    @property
    def values(self) -> dict[str, float]:
        """Every parameter of the model, ready for sasmodels. `curve` has the whole fit."""
        own = model_of(self).parameters
        return {name: entry["value"] for name, entry in self.parameters.items() if name in own}

    @property
    def fluid(self) -> AnyFluid:
        """The fitted state, for g(r) and the rest of the theory."""
        model, is_sesans = model_of(self), self.data["resolution"] == "SESANS"
        values: dict[str, Any] = model.defaults | {
            n: e["value"] for n, e in self.parameters.items()
        }
        if self.sizes:
            values |= {CENTRES: self.sizes["radius"], WEIGHTS: np.array(self.sizes["volume"])}
        return model.fluid(values, 0.0 if is_sesans else self.data["range"][1])


def model_of(result: Result) -> Model:
    """It never loads a user's own shape merely to show the result."""
    if not is_own_shape(shape := result.options.get("shape")):
        return model_named(result.model, shape)
    values = {name: entry["value"] for name, entry in result.parameters.items()}
    volume = result.state.get("particle_volume")
    return stored_model(result.model, str(shape), values, volume, result.shape)


@dataclass(frozen=True)
class Failure:
    file: str
    error: str
