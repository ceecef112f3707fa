"""A state as text."""

from __future__ import annotations

from collections.abc import Collection

from ..common.numbers import Values
from ..models.catalogue import RADIUS, ROLES, THICKNESS, Model, with_role
from ..models.state import State


def describe_inputs(model: Model, values: Values, given: Collection[str]) -> str:
    """The values that the state depends on, with those that were not given marked."""
    lengths = with_role(values, RADIUS, THICKNESS)  # only their ratio matters
    lines = [model.name]
    for name, value in values.items():
        if ROLES[name].shapes_state or name in lengths and len(lengths) > 1:
            shown = model.parameter(name).format(value)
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
