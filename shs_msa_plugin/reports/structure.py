"""The P(q) and S(q) of a result's spheres, unsmeared."""

from __future__ import annotations

import numpy as np

from ..analysis.result import Result, model_of
from ..common.numbers import Array
from ..fitting.kernel import bare_curve, ideal_curve, structure_factor
from ..hosts.stored_shape import ShapeUnavailableError
from ..reference.fluid import Fluid


def structure_columns(result: Result) -> dict[str, Array]:
    """Over the data's range of q, or for SESANS that of the particles."""
    model, (low, high) = model_of(result), result.data["range"]
    values = model.defaults | {name: entry["value"] for name, entry in result.parameters.items()}
    if result.data["resolution"] == "SESANS":
        radii = model.particle.radii(values)
        low, high = 0.1 / max(radii), 15 / min(radii)
    q = np.geomspace(low, high, 500)
    if result.sizes and isinstance(fluid := result.fluid, Fluid):
        amplitudes = model.amplitudes(values, high)
        return {"q": q, "S": fluid.measurable_structure_factor(q, amplitudes)}
    try:
        curve = bare_curve(model, q)
        form = values["scale"] * ideal_curve(model, curve, values)
    except ShapeUnavailableError:  # the stored curve has them at the data's q, but for SESANS
        return {name: (result.curve or {}).get(name, np.zeros(0)) for name in ("q", "P", "S")}
    return {"q": q, "P": form, "S": structure_factor(model, curve, values)}
