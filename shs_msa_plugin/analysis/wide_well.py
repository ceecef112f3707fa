"""What a fit of contact adhesion would give if the attraction had a width."""

from __future__ import annotations

from typing import Any

from ..fitting.chain import WithLarger
from ..fitting.fit import Fit
from ..models.roles import ADHESION, CLOSURE
from ..models.state import baxter_taus
from ..reference.adhesion import CLOSURES

WIDTH = 0.1  # depletion, grafted layers and microemulsions reach 0.05 to 0.25


def changes_with_a_well(fit: Fit) -> list[dict[str, Any]] | None:
    """For each curve, the relative changes of τ and η. None if the user spoke of the width."""
    model, parameters = fit.model, fit.parameters
    is_open = "well_width" in fit.values and "well_width" not in {*parameters.given, *fit.varied}
    if not is_open or not fit.free(ADHESION):
        return None
    closures = dict.fromkeys(parameters.named(CLOSURE), CLOSURES.index("percus_yevick"))
    start = dict(fit.values)
    for keys, state in zip(parameters.keys, fit.states, strict=True):
        if not (tau := baxter_taus(model, state)["tau_py"]):
            return None
        start[keys["adhesion"]] = 1 / (12 * tau)
    # A few larger particles in a well would need a slower kernel, so both sides go without.
    narrow = fit.changed(parameters.remove(WithLarger()).fix(**closures)).at(start)
    narrow = narrow.refit() if narrow.chisq > fit.chisq + 1 else narrow
    wide = narrow.refit(narrow.parameters.fix(well_width=WIDTH))
    return [
        {
            "well_width": WIDTH,
            "tau_py": old["adhesion"] / new["adhesion"] - 1 if new["adhesion"] else None,
            "volfraction": new["volfraction"] / old["volfraction"] - 1,
        }
        for old, new in zip(narrow.states, wide.states, strict=True)
    ]
