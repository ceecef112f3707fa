"""What simulation says against the theory. docs/validation.md gives the method."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from .catalogue import paired
from .model import CHARGED, Model

CRITICAL_TAU, CRITICAL_VOLFRACTION = 0.1133, 0.266  # of one size (Miller and Frenkel, 2003)
STRONGEST_REPULSION = 2.0  # kT at contact, in the runs with adhesion
_NEAR = 0.1, 0.4, 0.1  # in η, ln τ and the well's width: about the spacing of the runs


class Run(NamedTuple):
    """A fit to a simulated S_M of sticky spheres, and its relative errors."""

    volfraction: float
    tau_py: float
    volfraction_error: float
    tau_py_error: float
    well_width: float = 0.0
    """That which the fit was given."""


RUNS = (
    Run(0.100, 0.564, 0.003, 0.015),
    Run(0.300, 0.627, -0.001, 0.129),
    Run(0.302, 0.599, 0.008, 0.079),
    Run(0.402, 0.649, 0.005, 0.168),
    Run(0.040, 0.278, 0.012, 0.002),
    Run(0.162, 0.285, 0.014, 0.027),
    Run(0.324, 0.287, 0.013, 0.034),
    Run(0.102, 0.211, 0.016, 0.013),
    Run(0.202, 0.207, 0.009, -0.006),
    Run(0.203, 0.212, 0.013, 0.018),
    Run(0.303, 0.200, 0.010, -0.039),
    Run(0.306, 0.205, 0.021, -0.017),
    Run(0.309, 0.205, 0.029, -0.018),
    Run(0.406, 0.212, 0.016, 0.015),
    Run(0.406, 0.219, 0.014, 0.050),
    Run(0.206, 0.135, 0.028, -0.026),
    Run(0.311, 0.113, 0.037, -0.184),
    Run(0.415, 0.107, 0.036, -0.233),
)
WELL_RUNS = (
    Run(0.040, 0.182, -0.008, -0.015, 0.15),
    Run(0.139, 0.181, -0.007, -0.024, 0.15),
    Run(0.277, 0.168, -0.010, -0.092, 0.15),
    Run(0.195, 0.206, -0.024, -0.012, 0.25),
    Run(0.300, 0.195, 0.001, -0.062, 0.01),
    Run(0.304, 0.190, 0.013, -0.088, 0.02),
    Run(0.300, 0.199, 0.000, -0.044, 0.05),
    Run(0.298, 0.200, -0.007, -0.042, 0.1),
)
CHARGED_RUNS = (
    Run(0.105, 0.163, 0.052, -0.023),
    Run(0.116, 0.129, 0.160, -0.071),
    Run(0.211, 0.116, 0.057, -0.164),
    Run(0.162, 0.096, 0.080, -0.077),
)
SPHEROID_RUNS = (  # at axial ratios of 1/3, and then of 2
    Run(0.043, 0.290, 0.071, 0.043),
    Run(0.162, 0.356, 0.013, 0.280),
    Run(0.316, 0.368, 0.055, 0.325),
    Run(0.044, 0.286, 0.091, 0.031),
    Run(0.167, 0.293, 0.045, 0.055),
    Run(0.312, 0.296, 0.041, 0.065),
)
_KINDS = {"contact": RUNS, "well": WELL_RUNS, "charged": CHARGED_RUNS, "spheroid": SPHEROID_RUNS}


def theory_error(state: Mapping[str, Any]) -> dict[str, Any]:
    """The lowest and highest errors of the runs of its kind around a state, and if any is near."""
    eta, tau, width = state["volfraction"], state["tau_py"], state.get("well_width", 0.0)
    kind = "charged" if "contact_energy" in state else "well" if width else "contact"
    kind = "spheroid" if "axial_ratio" in state else kind
    distances = {
        run: math.hypot(
            (run.volfraction - eta) / _NEAR[0],
            math.log(run.tau_py / tau) / _NEAR[1],
            (run.well_width - width) / _NEAR[2],
        )
        for run in _KINDS[kind]
    }
    nearest = min(distances.values())
    # Between two rows of runs, the worse one must count too. Charged ones differ in more than this.
    around = [run for run, far in distances.items() if far < nearest + 0.9 or kind == "charged"]
    etas, taus = [r.volfraction_error for r in around], [r.tau_py_error for r in around]
    is_alike = state.get("contact_energy", 0.0) <= STRONGEST_REPULSION
    is_alike &= 0.3 < state.get("axial_ratio", 1.0) < 3.3
    return {
        "tau_py": [min(taus), max(taus)],
        "volfraction": [min(etas), max(etas)],
        "is_covered": nearest < 1.3 and eta < 0.45 and is_alike,  # gaps between runs count
        "runs": kind,
    }


def state_warnings(state: Mapping[str, Any], model: Model) -> dict[str, str]:
    """By their codes."""
    found = {}
    if "needs_rescaling" in state and (
        state["needs_rescaling"] or state["contact_energy"] > STRONGEST_REPULSION
    ):
        charged = paired(model.particle, CHARGED)
        found["strong_repulsion"] = (
            f"The repulsion, {state['contact_energy']:.2g} kT at contact, is too strong for this "
            "theory, which does not rescale. Its tau and volume fraction may be far off. If the "
            f"particles do not stick, use {charged.name} (--model {charged.alias})."
        )
    # a state that has adhesion and no tau_py is past Percus and Yevick's spinodal
    if state.get("adhesion") and (state["tau_py"] or 0) < CRITICAL_TAU:
        found["below_critical"] = (
            f"tau is below {CRITICAL_TAU}, the true critical tau of spheres of one size. The "
            "theory calls this state stable, but the sample may have separated or gelled."
        )
    return found
