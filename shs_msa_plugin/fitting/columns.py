"""One curve's part of a fit, point by point: its theory, P(q), S(q) and the terms that add up."""

from __future__ import annotations

import numpy as np

from ..common.numbers import Array
from ..instrument.sasview_smearing import sasview_smearing
from ..models.terms import terms_in
from .chain import INCOHERENT_SHARE
from .corrected import correction_of, form_factor
from .curve import Curve
from .fit import Fit


def curve_of(part: Fit, is_joint: bool) -> dict[str, Array]:
    """P is what the particles would scatter if they did not interact. All are smeared alike."""
    (curve,), (data,), chain = part.curves, part.data, part.chain
    residual = -part.residuals[0]
    fitted = {"error": data.dy, "fit": curve.theory(chain, part.values), "residual": residual}
    if data.is_sesans:
        return {"spin_echo_length": data.x, "depolarisation": data.y} | fitted
    particles, form = (
        chain.keeping("particles", "correction", "scale", "resolution"),
        form_factor(part),
    )
    with np.errstate(all="ignore"):
        structure = curve.theory(particles, {**part.values, INCOHERENT_SHARE: 0.0}) / form
        error = data.dy / form
        columns = {"P": form, "S": structure, "S_measured": structure + residual * error}
    columns |= {"dS_measured": error} | ({"correction": correction_of(part)} if is_joint else {})
    return {"q": data.x, "intensity": data.y} | fitted | columns


def components_of(part: Fit) -> dict[str, Array] | None:
    """What adds up to the fit, if it has extra terms."""
    labels = {term.amplitude.name: term.label for term in terms_in(part.values)}
    rows = zip(part.chain.linear, part.curves[0].rows(part.chain)(part.values), strict=True)
    found: dict[str, Array] = {}
    for name, row in rows if labels else ():
        label = labels.get(name, name if name == "background" else "the particles")
        found[label] = found.get(label, 0) + part.values[name] * row
    return found or None


def in_sasview(part: Fit) -> dict[str, float]:
    """How far SasView's smearing of this state is from ours at most."""
    (curve,), (data,) = part.curves, part.data
    if not data.is_smeared and not data.is_sesans:
        return {}
    ours = curve.theory(part.chain, part.values)
    miss = np.abs(Curve(data, sasview_smearing(data)).theory(part.chain, part.values) - ours)
    level = np.abs(ours).max() if data.is_sesans else np.maximum(np.abs(ours), data.dy)
    return {"sasview_misses_by": float(np.max(miss / (level + 1e-300)))}
