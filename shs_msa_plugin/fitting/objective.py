"""A model's smeared curve, with any extra terms, against a measurement."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from sasmodels.details import make_kernel_args
from sasmodels.direct_model import call_kernel, get_mesh

from ..common.numbers import Array, Values
from ..data.measurement import Measurement
from ..hosts.compiling import compiled
from ..models.catalogue import MODELS
from ..models.terms import TERM_PARAMETERS, TERMS
from .smearing import smearing

_SKETCH_POINTS = 1500
_BARE = {"scale": 1.0, "background": 0.0}


def bare_curve(model: str, q: Array) -> Callable[[Values], Array]:
    """The unsmeared curve at scale 1 with no background, from all of the model's values."""
    kernel = compiled(model).make_kernel([q])
    if model not in MODELS:
        return lambda values: call_kernel(kernel, {**values, **_BARE})
    # With no sizes for the host to average, the call's layout never changes. Building it
    # takes several times as long as the kernel.
    details, vector, _ = make_kernel_args(kernel, get_mesh(kernel.info, dict(_BARE)))
    names = list(MODELS[model].parameters)[len(_BARE) :]

    def curve(values: Values) -> Array:
        vector[len(_BARE) : len(_BARE) + len(names)] = [values[name] for name in names]
        return kernel(details, vector, 0.0, False)

    return curve


class Objective:
    def __init__(self, model: str, measurement: Measurement) -> None:
        self.model, self.measurement = model, measurement
        self.y, self.dy = measurement.y, measurement.dy
        self._smearing = smearing(measurement)
        self.has_sketch = self._smearing.q.size >= 2 * _SKETCH_POINTS
        sketches = [self._smearing.thinned(_SKETCH_POINTS)] if self.has_sketch else []
        self._ways = [(way, bare_curve(model, way.q)) for way in (self._smearing, *sketches)]
        # a step in one part's parameters leaves the other parts as they were
        self._particles = lru_cache(16)(self._smeared_particles)
        self._term = lru_cache(16)(self._smeared_term)

    def depth(self, values: Values) -> float:
        """1 or more where the curve is the wall, which a free scale could shrink into a fit."""
        return MODELS[self.model].depth(values) if self.model in MODELS else 0.0

    def _smeared_particles(self, items: tuple[tuple[str, float], ...], is_sketch: bool) -> Array:
        way, curve = self._ways[is_sketch]
        return way.apply(curve(dict(items)))

    def _smeared_term(self, name: str, shape: float) -> Array:
        return self._smearing.apply(TERMS[name].curve(self._smearing.q, shape))

    def parts(self, values: Values, sketch: bool = False) -> dict[str, Array]:
        """What each linear parameter multiplies. A sketch is interpolated where smearing asks
        for thousands of q, as SESANS does: good enough to search with."""
        own = tuple(i for i in values.items() if i[0] not in TERM_PARAMETERS and i[0] not in _BARE)
        parts = {"scale": self._particles(own, sketch and self.has_sketch)}
        parts["background"] = np.full(self.y.size, float(not self.measurement.is_sesans))
        for name, term in TERMS.items():
            if term.amplitude.name in values:
                parts[term.amplitude.name] = self._term(name, values[term.shape.name])
        return parts

    def curve(self, values: Values) -> Array:
        return np.sum([values[name] * part for name, part in self.parts(values).items()], axis=0)

    def residuals(self, values: Values) -> Array:
        return (self.curve(values) - self.y) / self.dy

    def chisq(self, values: Values) -> float:
        return float(np.sum(self.residuals(values) ** 2))
