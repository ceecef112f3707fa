"""What a state means in terms that are the same for all models."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..common.numbers import Values
from ..fitting.fit import Fit
from ..models import roles
from ..models.model import Model
from ..models.state import baxter_taus, sticky_fluid
from .composition import Composition

LINEAR = roles.BACKGROUND
ROLES = {
    **dict.fromkeys(
        ["outer_radius", "hard_radius", "molar_mass", "aggregation_number"], roles.RADIUS
    ),
    "polydispersity": roles.WIDTH,
}
"""Those of the parameters that they vary like. The rest vary linearly."""


def _adhesions(model: Model, state: Values) -> dict[str, float]:
    """1/(12 τ) of the whole sample, and of each population if there are several."""
    taus = baxter_taus(model, state)
    own = {name: 1 / (12 * (taus[tau] or 1e-9)) for tau, name in model.taus.items()}
    if len(set(own.values())) > 1:
        return {"adhesion": 1 / (12 * (sticky_fluid(model, state).tau_py or 1e-9))} | own
    return {"adhesion": max(own.values(), default=0.0)} | own


@dataclass(frozen=True)
class Quantities:
    compositions: list[Composition] | None = None
    """For each curve."""

    def __call__(self, fit: Fit, curve: int, state: Values) -> dict[str, float]:
        sizes, volfraction = fit.chain.sizes(state), fit.model.volfraction(state)
        core = state["core_ratio"]
        found = _adhesions(fit.model, state) | {
            "volfraction": volfraction,
            "outer_radius": sizes.mean,
            "hard_radius": sizes.mean / core,
            "polydispersity": sizes.width,
            "number_density": 1e24 * volfraction * core**3 / sizes.volume,
        }
        if self.compositions:
            found |= self.compositions[curve].quantities(fit.chain, fit.curves[curve], state)
        return {name: value if math.isfinite(value) else math.nan for name, value in found.items()}
