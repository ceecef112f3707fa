"""Credible intervals from bumps' DREAM sampler, with flat priors inside the bounds."""

from __future__ import annotations

import contextlib
import io
import math
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bumps.fitproblem import FitProblem
from bumps.fitters import DreamFit, FitDriver
from bumps.pdfwrapper import VectorPDF

from ..common.interrupts import enforcing_ctrl_c
from ..common.numbers import Array, Values, finite_or_none
from ..common.progress import announce, tick
from ..models.roles import CORRECTION, INCOHERENT, PATH, SCALE
from ..models.state import baxter_taus
from .fit import Fit

_BURN, _STEPS, _CHAINS_PER_PARAMETER = 400, 600, 5
_KEPT = 4000
_one_at_a_time = threading.Lock()


@dataclass(frozen=True, eq=False)
class Posterior:
    """As one curve sees it."""

    samples: dict[str, Array]
    intervals: dict[str, dict[str, Any]]
    mixing: float
    """Gelman and Rubin's R."""


@contextlib.contextmanager
def _seeded_and_quiet() -> Iterator[None]:
    """bumps draws from NumPy's global generator, and prints as it goes."""
    saved = np.random.get_state()
    np.random.seed(1)
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        np.random.set_state(saved)


def _interval(samples: Array) -> dict[str, Any]:
    shares = [0.5, 0.1587, 0.8413, 0.025, 0.975]
    values = [finite_or_none(v) for v in np.quantile(samples, shares, method="nearest")]
    return {"median": values[0], "interval_68": values[1:3], "interval_95": values[3:]}


def _absorbed(fit: Fit) -> Array:
    """The directions of the residuals that a correction takes up. It is integrated out."""
    used = [fit.role(name) is CORRECTION for name in fit.chain.linear]
    pairs = zip(fit.curves, fit.states, strict=True)
    rows = [curve.rows(fit.chain)(state)[used] / curve.data.dy for curve, state in pairs]
    return np.linalg.qr(np.hstack(rows).T)[0].T


def _values(fit: Fit, drawn: Values) -> Values:
    """Each curve's own scale is drawn as if its volume fraction stayed put, so as its level.

    A prior that is flat in the scale itself would favour ever fewer particles.
    """
    values, parameters = {**fit.values, **drawn}, fit.parameters
    if "scale" in parameters.each and fit.free(SCALE):
        for n, (keys, best) in enumerate(zip(parameters.keys, fit.states, strict=True)):
            now = fit.model.volfraction(parameters.state(values, n))
            values[keys["scale"]] *= fit.model.volfraction(best) / now
    return values


def _problem(fit: Fit, keys: list[str], noise: float) -> Any:
    chain, absorbed, curves = fit.chain, _absorbed(fit), fit.thinned().curves

    def nllf(point: Array) -> float:
        tick()
        values = _values(fit, dict(zip(keys, point, strict=True)))
        pairs = [(curve, fit.parameters.state(values, n)) for n, curve in enumerate(curves)]
        if any(curve.depth(chain, state) >= 1 for curve, state in pairs):
            return math.inf
        residuals = np.concatenate([curve.residuals(chain, state) for curve, state in pairs])
        taken = absorbed @ residuals
        return (residuals @ residuals - taken @ taken) / (2 * noise)

    density = VectorPDF(nllf, [fit.values[key] for key in keys], labels=keys)
    for key in keys:
        getattr(density, key).range(*fit.varied[key])
    return FitProblem(density)


def _posterior(fit: Fit, curve: int, draws: list[Values], mixing: float) -> Posterior:
    states = [fit.parameters.state(values, curve) for values in draws]
    names = [
        n for n in fit.parts[curve].varied if fit.role(n) not in (CORRECTION, INCOHERENT, PATH)
    ]
    samples = {name: np.array([state[name] for state in states]) for name in names}
    taus = [baxter_taus(fit.model, state) for state in states]
    intervals = {name: _interval(values) for name, values in samples.items()}
    for name in taus[0]:
        defined = np.array([tau[name] for tau in taus if tau[name] is not None])
        if defined.size > 0.95 * len(taus):
            intervals[name] = _interval(defined)
    return Posterior(samples, intervals, mixing)


def sample_posterior(fit: Fit, noise: float) -> list[Posterior]:
    """For each curve. χ² counts in units of `noise`."""
    if not (keys := [key for key in fit.varied if fit.role(key) is not CORRECTION]):
        raise ValueError("DREAM needs at least one free parameter")
    problem = _problem(fit, keys, noise)
    chains = max(_CHAINS_PER_PARAMETER, math.ceil(12 / len(keys)))
    announce("DREAM", (_BURN + _STEPS) * chains * len(keys))
    settings = dict(burn=_BURN, steps=_STEPS, pop=chains, init="eps", trim=False)
    with _one_at_a_time, _seeded_and_quiet(), enforcing_ctrl_c():
        driver = FitDriver(DreamFit, problem, monitors=[], **settings)
        driver.fit()
        points = driver.fitter.state.draw().points
        mixing = float(np.nanmax(driver.fitter.state.gelman()))
    chosen, labels = np.random.default_rng(0).permutation(points)[:_KEPT], problem.labels()
    draws = [_values(fit, dict(zip(labels, point, strict=True))) for point in chosen]
    return [_posterior(fit, n, draws, mixing) for n in range(len(fit.curves))]
