"""Credible intervals from bumps' DREAM sampler, on the score of a fit.

It samples the searched parameters, flat in their coordinates. The rest are solved for.
"""

from __future__ import annotations

import contextlib
import io
import math
import threading
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from bumps.dream.core import Dream

from ..common.interrupts import enforcing_ctrl_c
from ..common.numbers import Array, finite_or_none
from ..common.progress import announce, tick
from ..models.state import baxter_taus
from .fit import Fit

_CHAINS, _KEPT = 12, 1200
_BURN, _SAMPLES = 150, 750  # for each parameter, since a random walk slows with their number
_DAMPING = 0.3  # which keeps the first spread within a few strides
_one_at_a_time = threading.Lock()


class Posterior(NamedTuple):
    """As one curve sees it."""

    samples: dict[str, Array]
    intervals: dict[str, dict[str, Any]]


class _Density:
    """bumps' model, along axes in which the curvature is that of a unit Gaussian."""

    bounds = None

    def __init__(self, fit: Fit) -> None:
        self._fit, slots = fit, fit.objective.searched
        order = sorted(range(len(slots)), key=lambda place: not slots[place].is_shared)
        self._axes = {key: slots[p].coordinate for p in order for key in slots[p].keys if key}
        self.labels = list(self._axes)
        ends = [[*map(axis.of, (fit.values[k], *fit.varied[k]))] for k, axis in self._axes.items()]
        self._origin, self._low, self._high = np.reshape(ends, (-1, 3)).T
        self._root = np.zeros((len(ends), len(ends)))
        # Given the shared parameters, which come first, the curves are all but independent.
        for n, matrix in enumerate(fit.linearised.covariance(_DAMPING)):
            own = [place for place in order if slots[place].keys[n]]
            rows = [self.labels.index(slots[place].keys[n] or "") for place in own]
            self._root[np.ix_(rows, rows)] = np.linalg.cholesky(matrix[np.ix_(own, own)])
        self._root *= np.c_[[axis.stride for axis in self._axes.values()]]

    def at(self, point: Array) -> Fit | None:
        tick()
        places = self._origin + self._root @ point
        if np.any(places < self._low - 1e-9) or np.any(places > self._high + 1e-9):
            return None
        values = {k: axis.value(x) for (k, axis), x in zip(self._axes.items(), places, strict=True)}
        return self._fit.at({**self._fit.values, **values})

    def map(self, points: Iterable[Array]) -> Array:
        return np.array([-fit.score / 2 if fit else -math.inf for fit in map(self.at, points)])

    def start(self) -> Array:
        """A draw from the curvature, pulled in where the score is far from a parabola."""
        step = self._root @ np.random.standard_normal(self._origin.size)
        step = np.clip(step, (self._low - self._origin) * 0.9, (self._high - self._origin) * 0.9)
        point, least = np.linalg.solve(self._root, step), -self._fit.score / 2 - step.size - 3
        return next(
            (point * 0.7**n for n in range(40) if self.map([point * 0.7**n]) > least), point
        )


@contextlib.contextmanager
def _seeded_and_quiet() -> Iterator[None]:
    """bumps draws from NumPy's global generator, and prints as it goes."""
    saved = np.random.get_state()
    np.random.seed(1)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            yield
    finally:
        np.random.set_state(saved)


def _interval(samples: Array | list[float]) -> dict[str, Any]:
    shares = [0.5, 0.1587, 0.8413, 0.025, 0.975]
    values = [finite_or_none(v) for v in np.quantile(samples, shares, method="nearest")]
    return {"median": values[0], "interval_68": values[1:3], "interval_95": values[3:]}


def _scatter_linear(fit: Fit, draws: list[dict[str, float]]) -> None:
    """Each was solved for, and so lacks the spread that it has when all else is known."""
    held, random = [slot.name for slot in fit.objective.searched], np.random.default_rng(0)
    shifts = dict[str, Array]()
    for keys, (names, matrix) in zip(fit.parameters.keys, fit.covariances(held), strict=True):
        drawn = np.linalg.cholesky(matrix) @ random.standard_normal((len(names), len(draws)))
        shifts |= {keys[n]: row for n, row in zip(names, drawn, strict=True) if n not in held}
    for key, row in shifts.items():
        (low, high), is_relative = fit.varied[key], fit.role(key).is_logarithmic and fit.values[key]
        for values, shift in zip(draws, row.tolist(), strict=True):
            shift *= values[key] / fit.values[key] if is_relative else 1.0
            values[key] = min(max(values[key] + shift, low), high)


def _posterior(fit: Fit, curve: int, draws: list[dict[str, float]]) -> Posterior:
    states, keys = [fit.parameters.state(v, curve) for v in draws], fit.parameters.keys[curve]
    names = [name for name, key in keys.items() if key in fit.varied and name in fit.model.known]
    samples = {name: np.array([state[name] for state in states]) for name in names}
    taus = [baxter_taus(fit.model, state) for state in states]
    intervals = {name: _interval(values) for name, values in samples.items()}
    for name in taus[0]:
        defined = [value for tau in taus if (value := tau[name]) is not None]
        intervals |= {name: _interval(defined)} if len(defined) > 0.95 * len(taus) else {}
    return Posterior(samples, intervals)


def sample_posterior(fit: Fit) -> tuple[list[Posterior], float]:
    """Each curve's, and Gelman and Rubin's R, which is 1 if the chains have mixed."""
    if not fit.varied:
        raise ValueError("DREAM needs at least one free parameter")
    density = _Density(fit)
    size, points, mixing = len(density.labels), np.zeros((_KEPT, 0)), 1.0
    announce("DREAM", (_BURN + _SAMPLES) * size + _KEPT)
    if size:
        lengths = dict(burn=_BURN * size, draws=_SAMPLES * max(size, 3), alpha=0.0)
        with _one_at_a_time, _seeded_and_quiet(), enforcing_ctrl_c():
            population = np.array([[density.start() for _ in range(_CHAINS)]])
            state = Dream(model=density, population=population, **lengths).sample()
            points, mixing = state.draw().points, float(np.nanmax(state.gelman()))
    chosen = np.random.default_rng(0).permutation(points)[:_KEPT]
    draws = [dict(found.values) for found in map(density.at, chosen) if found]
    _scatter_linear(fit, draws)
    return [_posterior(fit, n, draws) for n in range(len(fit.curves))], mixing
