"""Where a set of model parameters lies on the phase diagram."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any

from .hosts.definitions import MODEL_NAMES
from .parameters import default_values, parameter, parameter_table
from .reference.adhesion import percus_yevick_tau
from .reference.model_curves import model_fluid

State = dict[str, Any]


def model_with(names: Collection[str]) -> str:
    """The model that knows most of these parameter names; the plain sphere in a tie."""
    models = sorted(MODEL_NAMES, key=lambda model: model != "shs_msa_sphere")
    return max(models, key=lambda model: len(parameter_table(model).keys() & set(names)))


def complete_values(model: str, given: Mapping[str, str | float]) -> dict[str, float]:
    checked = {name: parameter(model, name).parse(text) for name, text in given.items()}
    return default_values(model) | checked


def finite_or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def state_of(model: str, values: Mapping[str, float]) -> State:
    """Raises UnstableFluidError past the spinodal."""
    fluid = model_fluid(model, values)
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
        "compressibility": fluid.compressibility,
        "spinodal_adhesion": fluid.spinodal_adhesion,
        "spinodal_depth": fluid.spinodal_depth,
        "spinodal_extremum_volfraction": extremum[0],
        "spinodal_extremum_adhesion": extremum[1],
    }
    numbers |= baxter_taus(values)  # adds those of each population in a binary mixture
    return {key: finite_or_none(value) for key, value in numbers.items()} | {"regime": fluid.regime}


def baxter_taus(values: Mapping[str, float]) -> dict[str, float | None]:
    """τ_PY and τ for each adhesion among a model's values, at the total volume fraction."""
    total = sum(value for name, value in values.items() if name.startswith("volfraction"))
    taus: dict[str, float | None] = {}
    for name, adhesion in values.items():
        if name.startswith("adhesion"):
            taus[name.replace("adhesion", "tau_py")] = percus_yevick_tau(total, adhesion)
            taus[name.replace("adhesion", "tau")] = 1 / (12 * adhesion) if adhesion else math.inf
    return taus


def describe_inputs(model: str, values: Mapping[str, float], given: Collection[str]) -> str:
    """The values that the state depends on, with those that were not given marked."""
    matter = ("volfraction", "polydispersity", "adhesion", "size_exponent", "distribution")
    lengths = () if model in ("shs_msa", "shs_msa_sphere") else ("radius", "thickness")
    lines = [model]
    for name, value in values.items():
        if name.startswith(matter + lengths):
            shown = parameter(model, name).format(value)
            lines.append(f"  {name:22}{shown:12}{'' if name in given else '(default)'}".rstrip())
    return "\n".join(lines)


def describe_state(state: State) -> str:
    def shown(key: str, absent: str = "infinite") -> str:
        return absent if state[key] is None else f"{state[key]:.4g}"

    no_tau = "none" if state["adhesion"] else "infinite"
    rows = [
        ("tau_py", shown("tau_py", no_tau), "what a one-size stickyhardsphere fit would report"),
        ("tau", shown("tau"), "Baxter's tau at equal second virial coefficient"),
        *(
            (key, shown(key), f"of population {key[-1]}")
            for key in ("tau_1", "tau_2")
            if key in state
        ),
        ("T*", shown("temperature"), "1/adhesion"),
        ("B2/B2(hard spheres)", shown("b2_relative"), ""),
        ("Boyle T*", shown("boyle_temperature"), "where B2 vanishes"),
        ("generalised Boyle T*", shown("generalized_boyle_temperature"), "divides the regimes"),
        ("regime", state["regime"], ""),
        (
            "spinodal adhesion",
            shown("spinodal_adhesion"),
            f"this state is {state['spinodal_depth']:.0%} of the way to the spinodal",
        ),
    ]
    return "\n".join(f"  {label:22}{value:12}{note}".rstrip() for label, value, note in rows)
