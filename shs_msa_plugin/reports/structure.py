"""The P(q) and S(q) of a result's spheres, unsmeared."""

from __future__ import annotations

import numpy as np

from ..analysis.result import Result
from ..common.numbers import Array
from ..fitting.chain import bare_curve, ideal_curve, structure_factor
from ..models.catalogue import MODELS, RADIUS, with_role
from ..models.theory import homogeneous_spheres


def structure_columns(result: Result) -> dict[str, Array]:
    """Over the data's range of q, or for SESANS that of the particles."""
    values, (low, high) = MODELS[result.model].defaults | result.values, result.data["range"]
    if result.data["resolution"] == "SESANS":
        radii = list(filter(None, map(values.get, with_role(values, RADIUS))))
        low, high = 0.1 / max(radii), 15 / min(radii)
    q = np.geomspace(low, high, 500)
    if result.sizes:
        structure = result.fluid.measurable_structure_factor(q, homogeneous_spheres(values))
        return {"q": q, "S": structure}
    curve = bare_curve(result.model, q)
    form = values["scale"] * ideal_curve(curve, values)
    return {"q": q, "P": form, "S": structure_factor(curve, values)}
