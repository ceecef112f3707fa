"""What SasView's log says of charged spheres. It is copied as window.py is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


def surface(values: Mapping[str, float]) -> tuple[float, float]:
    """The potential there in kT/e, and the energy of two spheres in contact in kT."""
    charge, radius = values["charge"], values["radius"] / values["core_ratio"]
    thermal = values["dielectconst"] * values["temperature"]
    if not radius * thermal > 0:
        return 0, 0
    bjerrum = 167101 / thermal
    ions = (
        values["volfraction"] * charge / (4.19 * radius**3)
        + 1.2044e-3 * values["concentration_salt"]
    )
    potential = charge * bjerrum / (radius + radius**2 * np.sqrt(4 * np.pi * bjerrum * ions))
    return potential, potential**2 * radius / (2 * bjerrum)


def charge_warning(values: dict[str, float], structure: Callable[..., Any]) -> str | None:
    """`structure` gives S(q) with the named parameters multiplied."""
    charge, radius = values["charge"], values["radius"] / values["core_ratio"]
    potential, energy = surface(values)
    if "adhesion" in values and energy > 2:
        return (
            f"has a repulsion of {energy:.2g} kT at contact, and is unreliable above 2 kT. "
            "Use charged_msa_sphere, which rescales."
        )
    if potential > 10:  # counterions condense, which keeps an effective one to a few kT/e
        fault = f"is implausible: it means a surface potential of {potential:.0f} kT/e"
    elif radius > 0 and np.allclose(structure(), structure(charge=0), rtol=5e-3, atol=0):
        fault = "has no effect on the curve, so a fit may not move it"
    else:
        return None
    start = radius**0.5 if "adhesion" in values else radius / 2
    return (
        f"has a charge of {charge:.3g} e, which {fault}. Set charge to about {start:.0f}, "
        "enter concentration_salt, and untick both. Fit the rest, then tick charge and fit again."
    )
