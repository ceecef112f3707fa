"""A state as text: what is the particles' own, and what belongs to the closure."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from ..common.numbers import Values
from ..common.words import with_error
from ..models.model import Model
from ..models.roles import RADIUS, RATIO, THICKNESS
from ..models.state import State

OF_ADHESION = {
    "tau_py": ("tau_py", "Baxter's tau of the particles"),
    "tau_py_1": ("tau_py_1", "of population 1"),
    "tau_py_2": ("tau_py_2", "of population 2"),
    "b2_relative_py": ("B2/B2(hard)", "from tau_py, against hard particles of the same shape"),
    "well_depth": ("well depth", "kT"),
    "contact_number": ("contacts", "neighbours that stick to a particle, on average"),
    "tau_py_percolation": ("percolates below", "tau_py"),
    "tau_py_spinodal": ("unstable below", "tau_py: the spinodal at this volfraction"),
}
OF_CHARGE = {
    "debye_length": ("Debye length", "Ang"),
    "contact_energy": ("energy at contact", "kT, between mean particles"),
    "rescaled_volfraction": (
        "rescaled volfraction",
        "of the swollen spheres that stand for the repulsion",
    ),
}
OF_AMOUNT = {
    "particle_volume": ("particle volume", "Ang^3, the mean by number, with any shell"),
    "number_density": ("number density", "particles per cm^3"),
}
OWN = OF_ADHESION | OF_CHARGE | OF_AMOUNT
_RUNS = {
    "contact": "",
    "well": " of wide wells",
    "charged": " with charge and adhesion",
    "spheroid": " of spheroids",
}
_LINES = "tau_py_percolation", "tau_py_spinodal"
OF_CLOSURE = {
    "tau": ("tau", "1/(12 adhesion)"),
    "tau_1": ("tau_1", "of population 1"),
    "tau_2": ("tau_2", "of population 2"),
    "temperature": ("T*", "1/adhesion"),
    "b2_relative": ("B2/B2(hard)", "from adhesion"),
    "boyle_temperature": ("Boyle T*", "where B2 vanishes"),
    "generalized_boyle_temperature": (
        "generalised Boyle T*",
        "below it, S(0) first rises with concentration",
    ),
    "regime": ("regime", ""),
    "spinodal_adhesion": (
        "spinodal adhesion",
        "this state is {spinodal_depth:.0%} of the way to the spinodal",
    ),
}


def describe_inputs(model: Model, values: Values, given: Collection[str]) -> str:
    """The values that the state depends on, with those that were not given marked."""
    from_tau = {
        n: f"(from {tau})"
        for tau in given
        if tau in model.taus
        for n in ("closure", model.taus[tau])
    }
    from_tau = {"closure": "(from well_width)"} | from_tau if "well_width" in given else from_tau
    lines = [model.name]
    for name, value in values.items():
        role = model.role(name)
        if role.shapes_state or role in (RADIUS, THICKNESS, RATIO):
            shown = model.known[name].format(value)
            note = "" if name in given else from_tau.get(name, "(default)")
            lines.append(f"  {name:22}{shown:13} {note}".rstrip())
    return "\n".join(lines)


def state_value(state: State, key: str) -> str:
    value, error = state[key], state.get(f"{key}_error")
    if value is None:
        is_missing = key in _LINES or state.get(key.replace("_py", "")) is not None
        return "none" if is_missing else "infinite"
    if isinstance(value, str):
        return value
    # what follows from fixed values alone has an error that is only rounding
    return with_error(value, error) if error and error > 1e-8 * abs(value) else f"{value:.4g}"


def own_keys(state: State, keys: Iterable[str] = OWN) -> list[str]:
    """Those that it has. A well of no width has no depth to speak of."""
    return [key for key in keys if key in state and (key != "well_depth" or state["well_width"])]


def state_lines(state: State, keys: Collection[str], percolation: str = "") -> Iterator[str]:
    for key, (label, note) in (OWN | OF_CLOSURE).items():
        if key not in state or key not in keys:
            continue
        if key == "tau_py_percolation":
            note = (
                f"tau_py, where clusters span the sample: it is {percolation}"
                if state[key]
                else percolation
            )
        yield f"  {label:22}{state_value(state, key):23} {note.format(**state)}".rstrip()


def describe_state(state: State, closure: str | None) -> str:
    percolation = "percolated" if state.get("is_percolated") else "not percolated"
    lines = ["Properties of the particles", *state_lines(state, own_keys(state), percolation)]
    if closure:
        lines += [f"\nThese depend on the approximation, closure={closure}. Do not publish them."]
        lines += state_lines(state, OF_CLOSURE)
    return "\n".join(lines)


def _percentages(ends: Sequence[float]) -> str:
    low, high = (round(100 * end) for end in (min(ends), max(ends)))
    return " to ".join(f"{end:+}" if end else "0" for end in dict.fromkeys((low, high))) + "%"


def describe_theory_error(errors: Sequence[dict[str, Any]]) -> str:
    """For one state, or all those of a series."""
    tau, eta = (_percentages([x for e in errors for x in e[k]]) for k in ("tau_py", "volfraction"))
    states = "this state" if len(errors) == 1 else "these states"
    kind = _RUNS[errors[0].get("runs", "contact")]
    where = f"In simulations{kind} near {states}"
    if not all(error["is_covered"] for error in errors):
        where = f"No simulation{kind} covers {'all ' * (len(errors) > 1)}{states}. In the nearest"
    return (
        f"The theory is approximate, and the errors leave that out. {where}, it put tau_py off by "
        f"{tau} and volfraction by "
        f"{eta}."
    )
