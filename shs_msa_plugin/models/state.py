"""Where a set of model parameters lies on the phase diagram."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..common.numbers import Values, finite_or_none
from ..common.words import nearest
from ..reference.fluid import Fluid
from ..reference.spheroids import SpheroidFluid
from ..reference.sticky_yukawa import StickyYukawaFluid
from ..reference.yukawa import YukawaFluid
from .baxter_tau import CLOSURE, as_adhesions, implied_closure
from .catalogue import parameter_of
from .model import AnyFluid, Model

State = dict[str, Any]
AMOUNTS = "particle_volume", "number_density"


def _is_own_adhesion(values: Values) -> bool:
    """Whether `adhesion` is 1/(12 tau_py), as it is under every closure but the paper's."""
    return bool(round(values.get("closure", 1)))


def neutral_fluid(model: Model, values: Values) -> Fluid | SpheroidFluid:
    fluid = model.fluid(values)
    if isinstance(fluid, YukawaFluid):
        raise ValueError(f"{model.name} has no phase map: that is only for uncharged particles")
    return fluid


def sticky_fluid(model: Model, values: Values) -> Fluid:
    """Of a model with a choice of closure, or with several populations: those are of spheres."""
    fluid = model.fluid(values)
    assert isinstance(fluid, Fluid)
    return fluid


def model_with(names: Collection[str], models: Iterable[Model]) -> Model:
    """The model that knows most of these parameter names, or else most that are like them."""

    def known(model: Model) -> tuple[int, int]:
        own = [*model.parameters, *model.taus]
        return sum(name in own for name in names), sum(bool(nearest(n, own)) for n in names)

    return max(models, key=known)


def values_from(model: Model, given: Mapping[str, str]) -> dict[str, float]:
    """With the defaults for the rest."""
    taus = [name for name in given if name in model.taus]
    named = implied_closure(model, given) | as_adhesions(model, given)
    values = model.defaults | {
        name: parameter_of(model, name).parse(v) for name, v in named.items()
    }
    if not taus or _is_own_adhesion(values):
        return values
    if others := [tau for tau, name in model.taus.items() if tau not in taus and values[name]]:
        raise ValueError(f"under this closure, {taus[0]} needs {others[0]} too")
    own = sticky_fluid(model, values | {"closure": model.known["closure"].parse(CLOSURE)})
    same = replace(own, adhesion=0.0, closure="msa").with_state(tau_py=own.tau)
    cavity = same.adhesion / own.adhesion if own.adhesion else 1.0
    return values | {name: cavity * values[name] for name in model.taus.values()}


def own_particles(fluid: Fluid) -> Fluid:
    """Those whose every `adhesion` is 1/(12 tau_py), with none yet."""
    return replace(fluid, adhesion=0.0, closure=CLOSURE)


def state_of(model: Model, values: Values) -> State:
    """Raises UnstableFluidError past the spinodal."""
    fluid = model.fluid(values)
    if isinstance(fluid, YukawaFluid):
        return _charged_state(fluid) | _amounts(fluid, values)
    own = (
        _sticky_state(model, values, fluid) if isinstance(fluid, Fluid) else _spheroid_state(fluid)
    )
    return own | _amounts(fluid, values)


def _amounts(fluid: AnyFluid, values: Values) -> dict[str, float | None]:
    """The mean volume within a particle's outer surface in Å³, and the particles per cm³."""
    volume = fluid.density and values["core_ratio"] ** 3 * fluid.volfraction / fluid.density
    return dict(zip(AMOUNTS, [float(volume) or None, 1e24 * float(fluid.density)], strict=True))


def measured_state(model: Model, values: Values) -> dict[str, float | None]:
    """The part of the state that a fit gives errors for."""
    fluid = model.fluid(values)
    numbers = _amounts(fluid, values)
    if isinstance(fluid, YukawaFluid):
        numbers["debye_length"] = _debye_length(fluid)
    else:
        numbers["b2_relative_py"] = fluid.b2_relative_py
    if isinstance(fluid, Fluid):
        numbers |= {key: tau for key, tau in _taus(model, values, fluid).items() if "tau_py" in key}
    if isinstance(fluid, Fluid | SpheroidFluid | StickyYukawaFluid):
        numbers |= {"tau_py": fluid.tau_py, "contact_number": fluid.contact_number}
    return {key: finite_or_none(value) for key, value in numbers.items()}


def _debye_length(fluid: YukawaFluid) -> float | None:
    return 1 / fluid.kappa if fluid.z.any() else None


def _charged_state(fluid: YukawaFluid) -> State:
    state: State = {"volfraction": fluid.volfraction}
    if not isinstance(fluid, StickyYukawaFluid):
        state["rescaled_volfraction"] = fluid.rescaled_volfraction
    state |= {"debye_length": _debye_length(fluid), "contact_energy": fluid.contact_energy}
    if not isinstance(fluid, StickyYukawaFluid):
        return state
    state |= _own_adhesion(fluid) | {"tau_py_percolation": finite_or_none(fluid.tau_py_percolation)}
    return state | {"is_percolated": fluid.is_percolated, "needs_rescaling": fluid.needs_rescaling}


def _own_adhesion(fluid: StickyYukawaFluid | SpheroidFluid) -> State:
    """Of a theory whose adhesion is always 1/(12 tau_py)."""
    most = fluid.spinodal_adhesion
    numbers = {
        "adhesion": fluid.adhesion,
        "tau_py": fluid.tau_py,
        "tau": fluid.tau_py,
        "contact_number": fluid.contact_number,
        "spinodal_adhesion": most,
        "spinodal_depth": fluid.spinodal_depth,
        "tau_py_spinodal": 1 / (12 * most) if 0 < most < math.inf else None,
    }
    return {key: finite_or_none(value) for key, value in numbers.items()}


def _spheroid_state(fluid: SpheroidFluid) -> State:
    """There is no theory of percolation for these."""
    across, along = (fluid.bodies.fractions @ r for r in (fluid.bodies.across, fluid.bodies.along))
    return {
        "volfraction": fluid.volfraction,
        "axial_ratio": float(along / across),
        **_own_adhesion(fluid),
        "b2_relative_py": fluid.b2_relative_py,
        "well_width": fluid.well_width,
        "well_depth": finite_or_none(fluid.well_depth),
    }


def _sticky_state(model: Model, values: Values, fluid: Fluid) -> State:
    extremum = fluid.spinodal_extremum or (None, None)
    numbers = {
        "volfraction": fluid.volfraction,
        "adhesion": fluid.adhesion,
        "tau_py": fluid.tau_py,
        "tau": fluid.tau,
        "temperature": fluid.temperature,
        "b2_relative": fluid.b2_relative,
        "boyle_temperature": fluid.boyle_temperature,
        "generalized_boyle_temperature": fluid.generalized_boyle_temperature,
        "contact_number": fluid.contact_number,
        "compressibility": fluid.compressibility,
        "spinodal_adhesion": fluid.spinodal_adhesion,
        "spinodal_depth": fluid.spinodal_depth,
        "spinodal_extremum_volfraction": extremum[0],
        "spinodal_extremum_adhesion": extremum[1],
        "b2_relative_py": fluid.b2_relative_py,
        "tau_py_percolation": fluid.tau_py_percolation,
        "tau_py_spinodal": 1 / (12 * own_particles(fluid).spinodal_adhesion) or None,
        "well_width": fluid.well_width,
        "well_depth": fluid.well_depth,
    }
    numbers |= _taus(model, values, fluid)  # adds those of each population in a binary mixture
    state: State = {key: finite_or_none(value) for key, value in numbers.items()}
    return state | {"regime": fluid.regime, "is_percolated": fluid.is_percolated}


def baxter_taus(model: Model, values: Values) -> dict[str, float | None]:
    if not model.taus:
        return {}
    return _taus(model, values, None if _is_own_adhesion(values) else sticky_fluid(model, values))


def tau_py_at(model: Model, values: Values, name: str, adhesion: float) -> float | None:
    """A population's, if it had this adhesion. None past the spinodal."""
    moved = {**values, name: adhesion}
    key = name.replace("adhesion", "tau_py")
    return baxter_taus(model, moved)[key] if (model.depth(moved) or 0.0) < 1 else None


def _taus(model: Model, values: Values, fluid: Fluid | None) -> dict[str, float | None]:
    """τ_PY and τ of each population. One closure serves them all, and so does their ratio."""
    taus: dict[str, float | None] = {}
    for name in model.taus.values():
        adhesion, ending = values[name], name.removeprefix("adhesion")
        tau = 1 / (12 * adhesion) if adhesion else math.inf
        ratio: float | None = 1.0
        if fluid and adhesion and fluid.adhesion:
            ratio = fluid.tau_py and fluid.tau_py / fluid.tau
        taus |= {f"tau_py{ending}": ratio and ratio * tau, f"tau{ending}": tau}
    return taus
