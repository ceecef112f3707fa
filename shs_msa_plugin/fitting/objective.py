"""A model's smeared curve against a measurement."""

from __future__ import annotations

from functools import cache

import numpy as np
from sasmodels.direct_model import DirectModel, call_kernel
from sasmodels.kernel import KernelModel

from ..common.numbers import Array, Values
from ..data.reading import Measurement
from ..hosts.doctor import compiler_problem
from ..hosts.loading import load_model
from ..models.catalogue import MODELS

_SKETCH_POINTS = 1500


@cache
def compiled(model: str) -> KernelModel:
    """On the processor and in double precision, so that every run gives the same result."""
    try:
        return load_model(model, dtype="double", platform="dll")
    except (OSError, RuntimeError) as error:
        reason = compiler_problem() or " ".join(str(error).split())[:200]
        raise RuntimeError(f"cannot compile {model}: {reason}") from None


def unsmeared(model: str, values: Values, q: Array) -> Array:
    return call_kernel(compiled(model).make_kernel([q]), dict(values))


class Objective:
    def __init__(self, model: str, measurement: Measurement) -> None:
        self.model, self.measurement = model, measurement
        self.y, self.dy = measurement.data.y, measurement.data.dy
        self._direct = DirectModel(measurement.data, compiled(model), cutoff=0)
        self._resolution = self._direct.resolution
        q = self._resolution.q_calc
        self._sketch_q = np.geomspace(q.min(), q.max(), _SKETCH_POINTS)
        self._sketch_kernel = compiled(model).make_kernel([self._sketch_q])

    def depth(self, values: Values) -> float:
        """1 or more where the curve is the wall, which a free scale could shrink into a fit."""
        return MODELS[self.model].depth(values) if self.model in MODELS else 0.0

    def curve(self, values: Values) -> Array:
        return self._direct(**values)

    def residuals(self, values: Values) -> Array:
        return (self.curve(values) - self.y) / self.dy

    def chisq(self, values: Values) -> float:
        return float(np.sum(self.residuals(values) ** 2))

    def sketch(self, values: Values) -> Array:
        """The curve at scale 1 and no background. Interpolated where smearing asks for
        thousands of q, as SESANS does: good enough to search with."""
        bare = {**values, "scale": 1.0, "background": 0.0}
        q = self._resolution.q_calc
        if q.size < 2 * _SKETCH_POINTS:
            return self.curve(bare)
        intensity = call_kernel(self._sketch_kernel, bare)
        return self._resolution.apply(np.interp(q, self._sketch_q, intensity))
