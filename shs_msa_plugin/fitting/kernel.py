"""A model's own curve from its compiled kernel: unsmeared, at scale 1 and with no background."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any

import numpy as np
from sasmodels.details import make_kernel_args

from ..common.numbers import Array, Values
from ..common.sharing import shared
from ..hosts.compiling import compiled
from ..models.catalogue import paired
from ..models.model import NO_INTERACTIONS, STICKY, Model

Intensity = Callable[[Values], Array]
_BARE = {"scale": 1.0, "background": 0.0}


@cache
def _layout(definition: Any) -> tuple[Any, Array, Callable[[Values], tuple[float, ...]]]:
    """With no sizes for the host to average, it never changes, and takes longer than a kernel."""
    kernel = compiled(definition).make_kernel([np.zeros(1)])
    values = (_BARE.get(p.name, p.default) for p in kernel.info.parameters.call_parameters)
    details, vector, _ = make_kernel_args(kernel, [(value, [value], [1.0]) for value in values])
    return details, vector, itemgetter(*(p.name for p in kernel.info.parameters.kernel_parameters))


def _evaluator(definition: Any, q: Array) -> Intensity:
    kernel = compiled(definition).make_kernel([q])
    if kernel.info.composition:
        from sasmodels.direct_model import call_kernel  # which loads SciPy

        names = {p.name for p in kernel.info.parameters.call_parameters}
        return lambda state: call_kernel(
            kernel, {k: v for k, v in state.items() if k.partition("_pd")[0] in names} | _BARE
        )
    details, vector, own = _layout(definition)
    vector = vector.copy()

    @lru_cache(32)  # a step in another stage's parameter leaves the particles as they were
    def evaluated(values: tuple[float, ...]) -> Array:
        vector[len(_BARE) : len(_BARE) + len(values)] = values
        return kernel(details, vector, 0.0, False)

    return lambda state: evaluated(own(state))


def bare_curve(model: Model, q: Array) -> Intensity:
    """Curves with the same q share it, unless another thread is fitting them."""
    return _bare_curve(q, model, threading.get_ident())


@shared
def _bare_curve(q: Array, model: Model, thread: int) -> Intensity:
    evaluators: dict[Any, Intensity] = {}

    def curve(state: Values) -> Array:
        definition, values = model.for_kernel(state)
        if definition not in evaluators:
            evaluators[definition] = _evaluator(definition, q)
        return evaluators[definition](values)

    return curve


def ideal_curve(model: Model, curve: Intensity, state: Values) -> Array:
    """P(q): the bare curve of the same particles with no interactions."""
    return curve(model.without_interactions(state)) / NO_INTERACTIONS


def structure_factor(model: Model, curve: Intensity, state: Values) -> Array:
    """The measurable one: the intensity over that of the same particles with no interactions."""
    ideal = ideal_curve(model, curve, state)
    return np.divide(curve(state), ideal, out=np.ones_like(ideal), where=ideal > 0)


def wall_height(model: Model) -> Callable[[Values], float]:
    """From the kernel itself: 0 for a stable state, and else its S(0) in millions."""
    # uncharged spheres give P(0) sooner, but another shape would have to be compiled for that
    uncharged = model if model.particle.shape else paired(model.particle, STICKY)
    at_zero, alone = (bare_curve(each, np.zeros(1)) for each in (model, uncharged))
    defaults = uncharged.defaults

    def height(state: Values) -> float:
        ideal = ideal_curve(uncharged, alone, {**defaults, **state})[0]
        millions = at_zero(state)[0] / (1e6 * ideal or 1)
        return float(millions) if millions >= 1 else 0.0

    return height
