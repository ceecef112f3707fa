"""What the SasView window shows beside a curve. Each I(q) model's single file has a copy of this.

So it imports nothing of ours, and runs on Python 3.8.
"""

from __future__ import annotations

import copy
import logging
from typing import Any

import numpy as np
from sasmodels import sasview_model


def window_model(info: Any, warnings: list[Any]) -> Any:
    """SasView asks for the parts only when it draws, so a fit never computes them."""
    base = sasview_model.make_model_from_info(info)

    def parts(model: Any, values: dict[str, float], q: Any) -> dict[str, Any]:
        def curve(q: Any, **factors: float) -> Any:
            other = copy.copy(model)
            other.params = {n: v * factors.get(n.rstrip("_12"), 1) for n, v in values.items()}
            other.params.update(scale=1, background=0)
            return base.calculate_Iq(other, q)[0]

        def structure(q: Any, **factors: float) -> Any:
            form = 1e12 * curve(q, volfraction=1e-12, adhesion=0, charge=0)
            return form, np.divide(curve(q, **factors), form, out=0 * q + 1, where=form > 0)

        few = q[:: 1 + q.size // 30]
        for warning in warnings if q.size else ():
            if text := warning(values, lambda **factors: structure(few, **factors)[1]):
                logging.warning(f"{info.name} {text}")
                break
        # SESANS has no q axis to plot on. All that tells it is the ratio of its grid.
        if q.size > 2 and np.allclose(q[1:], 1.0003 * q[:-1], rtol=1e-10, atol=0):
            return {}
        form, factor = structure(q)
        return {"P(Q)": (q, values["scale"] * form), "S(Q)": (q, factor)}

    def calculate_Iq(model: Any, qx: Any, qy: Any = None) -> Any:
        intensity, nothing = base.calculate_Iq(model, qx, qy)
        values = dict(model.params)
        return intensity, (
            lambda: parts(model, values, np.array(qx, float))
        ) if qy is None else nothing

    return type(info.name, (base,), {"calculate_Iq": calculate_Iq})
