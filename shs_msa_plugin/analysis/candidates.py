"""The user's options as each candidate of --model best takes them, and whether its fit counts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sasmodels.models.polymer_excl_volume import Iq as chain_curve
from scipy.optimize import least_squares

from ..common.numbers import Array, Values
from ..data.measurement import Measurement
from ..fitting.chain import Fence
from ..fitting.columns import components_of
from ..fitting.fit import Fit
from ..fitting.search import deepest
from ..hosts.charge_warning import implausible_potential
from ..hosts.shapes import Shape
from ..instrument.smearing import Smearing
from ..models import roles
from ..models.model import Model
from ..models.proportions import Axis
from ..models.spheroids import VALIDATED_RATIOS
from . import diagnostics, steps
from .alternatives import EXTRA_TERMS, HARD_RADIUS
from .options import FitOptions

# These describe the solvent or the theory, so a model that lacks them loses nothing.
_SPARED = (
    *(roles.SALT, roles.TEMPERATURE, roles.PERMITTIVITY, roles.SLD),
    *(roles.CLOSURE, roles.EXPONENT, roles.WELL_WIDTH),
)
_SAME_SLD = {"sld": "sld_core", "sld_core": "sld", "sld_1": "sld", "sld_2": "sld"}
_THINNEST = 0.01  # of the radius: a shell or a blur below that is none


def _renamed(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """What is known of a solid particle's SLD is known of a core's, and the reverse."""
    same = _SAME_SLD | ({"sld": "sld_shell"} if model.particle.name == "vesicle" else {})
    own = {name: given[other] for name, other in same.items() if other in given} | dict(given)
    return {name: value for name, value in own.items() if name in model.known}


def options_for(model: Model, options: FitOptions) -> FitOptions | None:
    """None if the model contradicts something that the user gave."""
    any_model, known = options.fitted_model, {**options.start, **options.fix, **options.each}
    lacked = (name for name in options.named if name in any_model.parameters)
    if any(name not in model.known and any_model.role(name) not in _SPARED for name in lacked):
        return None
    is_filled = known.get("sld_core", "sld_solvent") not in (
        "sld_solvent",
        known.get("sld_solvent"),
    )
    if model.particle.name == "vesicle" and is_filled:
        return None
    own: dict[str, Any] = {
        n: _renamed(model, getattr(options, n)) for n in ("start", "fix", "free")
    }
    others = {name: v for name, v in options.each.items() if name not in any_model.parameters}
    own["each"] = _renamed(model, options.each) | others
    own["share"] = tuple(name for name in options.share if name in model.known)
    try:
        return replace(options, **own, model=str(model.alias), shape=model.particle.shape).checked()
    except ValueError:  # such as solid spheres with the solvent's SLD
        return None


def _axis(model: Model) -> Axis | None:
    return model.particle.axis if isinstance(model.particle, Shape) else None


@dataclass(frozen=True)
class Compact(Fence):
    """Needles and thin discs would be rejected, and their kernels are a hundred times slower."""

    def allows(self, model: Model, state: Values) -> bool:
        low, high = VALIDATED_RATIOS
        return not (axis := _axis(model)) or low / 2 < axis.ratio(state) < 2 * high


def unfitted(data: Sequence[Measurement], options: FitOptions) -> Fit:
    parameters = steps.with_given_steps(options.parameters(len(data)), data)
    axis = _axis(options.fitted_model)
    is_open = axis and not parameters.given.intersection([axis.along, axis.across])
    return Fit.of(data, parameters.add(Compact()) if is_open else parameters)


def best_values(data: Sequence[Measurement], options: FitOptions) -> Values:
    """This is what another process does for a candidate."""
    return deepest(unfitted(data, options)).values


def _is_swamped(part: Fit) -> bool:
    """Whether extra terms give more of the curve than the particles do."""
    parts = {k: v for k, v in (components_of(part) or {}).items() if k != "background"}
    particles = parts.pop("the particles", None)
    return particles is not None and bool(np.mean(sum(parts.values()) > particles) > 0.5)


def why_implausible(fit: Fit) -> str | None:
    """In a few words. Such a fit explains nothing, however low its χ²."""
    model, axis = fit.model, _axis(fit.model)
    if diagnostics.implausible(fit) or any(row.fault(fit) for row in (HARD_RADIUS, *EXTRA_TERMS)):
        return "implausible values"
    if any(map(diagnostics.crystal, fit.parts)):
        return "needs the peak of a crystal"
    if any(diagnostics.limit_reached(fit, key) for key in fit.free(roles.WIDTH, roles.RATIO)):
        return "a value at its limit"
    if any(fit.values[key] < _THINNEST * fit.radius for key in fit.free(roles.THICKNESS)):
        return "its shell vanishes"
    if any(map(_is_swamped, fit.parts)):
        return "mostly not particles"
    for state in fit.states:
        if fit.free(roles.CHARGE) and implausible_potential(model.as_spheres(state)):
            return "an implausible charge"
        if axis and not VALIDATED_RATIOS[0] <= axis.ratio(state) <= VALIDATED_RATIOS[1]:
            return "too long or too flat"
    return None


def chains_chisq(fit: Fit) -> float:
    """That of free polymer chains in each curve. Broad particles can imitate those."""
    total = 0.0
    for curve in (curve.coarse for curve in fit.curves):
        data, smearing = curve.data, curve.smearing

        def residuals(
            point: Array, data: Measurement = data, smearing: Smearing = smearing
        ) -> Array:
            with np.errstate(all="ignore"):
                chains = np.nan_to_num(chain_curve(smearing.q, math.exp(point[0]), point[1]))
            chains = chains if smearing.matrix is None else smearing.apply(chains[:, None])[:, 0]
            columns = np.column_stack([chains, np.ones_like(chains)]) / data.dy[:, None]
            return (
                columns @ np.linalg.lstsq(columns, data.y / data.dy, rcond=None)[0]
                - data.y / data.dy
            )

        start = math.log(fit.radius)
        ends = [start - 5, 1.0], [start + 5, 3.0]  # from rods to collapsed chains
        total += 2 * least_squares(residuals, [start, 2.0], bounds=ends, max_nfev=40).cost
    return total
