"""A state as text."""

from __future__ import annotations

from collections.abc import Collection

from ..common.numbers import Values
from ..common.words import with_error
from ..models.catalogue import RADIUS, ROLES, SALT, THICKNESS, Model, with_role
from ..models.state import State


def describe_inputs(model: Model, values: Values, given: Collection[str]) -> str:
    """The values that the state depends on, with those that were not given marked."""
    lengths = with_role(values, RADIUS, THICKNESS)  # one alone sets only the scale
    lines = [model.name]
    for name, value in values.items():
        if (
            ROLES[name].shapes_state
            or name in lengths
            and (len(lengths) > 1 or with_role(values, SALT))
        ):
            shown = model.parameter(name).format(value)
            lines.append(f"  {name:22}{shown:12}{'' if name in given else '(default)'}".rstrip())
    return "\n".join(lines)


_ROWS = {
    "tau_py": ("tau_py", "Baxter's tau of the particles"),
    "tau_py_1": ("tau_py_1", "of population 1"),
    "tau_py_2": ("tau_py_2", "of population 2"),
    "tau": ("tau", "1/(12 adhesion)"),
    "tau_1": ("tau_1", "of population 1"),
    "tau_2": ("tau_2", "of population 2"),
    "temperature": ("T*", "1/adhesion"),
    "contact_number": ("contacts", "mean number per particle"),
    "b2_relative": ("B2/B2(hard spheres)", ""),
    "boyle_temperature": ("Boyle T*", "where B2 vanishes"),
    "generalized_boyle_temperature": ("generalised Boyle T*", "divides the regimes"),
    "debye_length": ("Debye length", "Ang"),
    "contact_energy": ("energy at contact", "kT, between mean particles"),
    "rescaled_volfraction": ("rescaled volfraction", "of the cores that the theory uses"),
    "regime": ("regime", ""),
    "spinodal_adhesion": (
        "spinodal adhesion",
        "this state is {spinodal_depth:.0%} of the way to the spinodal",
    ),
}


def _shown(state: State, key: str) -> str:
    value, error = state[key], state.get(f"{key}_error")
    if value is None:
        return "none" if state.get(key.replace("tau_py", "tau")) is not None else "infinite"
    if isinstance(value, str):
        return value
    return with_error(value, error) if error else f"{value:.4g}"


def describe_state(state: State, keys: Collection[str] | None = None) -> str:
    return "\n".join(
        f"  {label:22}{_shown(state, key):23} {note.format(**state)}".rstrip()
        for key, (label, note) in _ROWS.items()
        if key in state and (keys is None or key in keys)
    )
