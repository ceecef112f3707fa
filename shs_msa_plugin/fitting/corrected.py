"""Fits with a shared correction C(q) to the form factor: how to start them, and their scales."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.numbers import Array, Values
from ..models.roles import ADHESION, BACKGROUND, SCALE, SLD, VOLFRACTION
from .chain import INCOHERENT_SHARE
from .correction import Correction, PerVolume
from .fit import Fit

# Below this volume fraction S(q) has next to no peak. With any form factor and free scales, hard
# spheres then look like attracting ones whose concentrations run the other way.
WEAK_STRUCTURE = 0.12
FINE_KNOTS, WIDE_KNOTS = 1.0, 8.0  # only the first follow a form factor's ripples
_WEAK_ADHESION = 0.02  # a second start, since spheres may take a wrong shape for adhesion
_USUAL, _NO_B2 = 0.2, 1 / 3  # a volume fraction to start from, and the adhesion at which B₂ is 0


def _scales(fit: Fit, values: Values, power: int) -> dict[str, float]:
    """Each curve's own scale, times a power of its volume fraction."""
    states = (fit.parameters.state(values, n) for n in range(len(fit.curves)))
    pairs = zip(fit.parameters.keys, map(fit.model.volfraction, states), strict=True)
    return {keys["scale"]: values[keys["scale"]] * eta**power for keys, eta in pairs}


def _denser(base: Fit, start: Fit) -> list[Values]:
    """A wrong shape can pass for few particles that stick hard. These have the same η·B₂."""
    share = max(start.volfractions) / _USUAL
    values = {key: start.values[key] / share for key in base.free(VOLFRACTION)}
    if not values or not 0 < share < WEAK_STRUCTURE / _USUAL:
        return []
    for key in base.free(ADHESION):
        values[key] = _NO_B2 + share * (start.values[key] - _NO_B2)
    return [{**start.values, **values}]


def with_correction(base: Fit, starts: Sequence[Fit], knot_spacing: float) -> Fit:
    parameters, values = base.parameters, dict(starts[0].values)
    correction = Correction(base.data, starts[0].radius, bool(base.free(BACKGROUND)), knot_spacing)
    levels = {key: values[key] for key in parameters.named(SCALE)}
    if len(base.free(SCALE)) > 1:
        parameters = parameters.add(PerVolume())
        levels = levels if PerVolume() in starts[0].chain.stages else _scales(base, values, 1)
    # C sets the level, and can imitate any contrast
    fixed = {key: {**values, **levels}[key] for key in [*parameters.named(SLD), next(iter(levels))]}
    parameters = parameters.fix(**fixed).add(correction)
    others: list[Values] = [{**values, **dict.fromkeys(base.free(ADHESION), _WEAK_ADHESION)}]
    if knot_spacing > FINE_KNOTS:
        parameters = parameters.fix(**{INCOHERENT_SHARE: 0.0})
        others += _denser(base, starts[0])
    points = [{**start, **levels} for start in (*others, *(fit.values for fit in starts))]
    return base.refit(parameters, starts=points).polished()


def form_factor(part: Fit, is_corrected: bool = True) -> Array:
    """What one curve's particles would scatter if they did not interact, smeared as it is."""
    places = ["particles", "scale", "resolution"] + (["correction"] if is_corrected else [])
    state = part.model.without_interactions({**part.values, INCOHERENT_SHARE: 0.0})
    return part.curves[0].theory(part.chain.keeping(*places), state)


def correction_of(part: Fit) -> Array:
    """C at one curve's points. It is 1 where the particles scatter nothing."""
    corrected, plain = form_factor(part), form_factor(part, is_corrected=False)
    return np.divide(corrected, plain, out=np.ones_like(plain), where=plain != 0)


def levelled(fit: Fit, baseline: Fit) -> Fit:
    """With true scales, and C at 1 where q is low if they are free to make it so."""
    parameters, values = fit.parameters, fit.values
    low = max(3, np.sum(fit.data[0].x * fit.radius < 2))
    level = float(np.median(correction_of(fit.parts[0])[:low])) or 1.0
    scales = {key: values[key] for key in baseline.free(SCALE)}
    if PerVolume() in fit.chain.stages:  # the densest has the scale that is best known
        densest = int(np.argmax(fit.volfractions))
        parameters = parameters.remove(PerVolume()).vary(**{k: baseline.varied[k] for k in scales})
        scales, fixed = _scales(fit, values, -1), [parameters.keys[densest]["scale"]]
    else:
        fixed = [key for key in scales if key not in fit.varied]
    values = {**values, **{key: scale * level for key, scale in scales.items()}}
    return fit.changed(parameters.fix(**{key: values[key] for key in fixed})).at(values)
