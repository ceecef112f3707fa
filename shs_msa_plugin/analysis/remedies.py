"""Faults of the measurement that can make a fit poor. They are advised, and never reported."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ..common.progress import announce
from ..data.measurement import Measurement
from ..data.reading import MOST_POINTS
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.objective import GLANCE, ROUGH, Effort
from ..fitting.search import searched
from ..models.roles import SCALE, WIDTH
from .alternatives import without_adhesion
from .diagnostics import implausible, limit_reached
from .statistics import beats, describes, is_much_better, is_poor, quoted
from .trial import Trial
from .verdict import Doubt, Notice

_PINHOLES = (0.04, 0.08, 0.16)  # of q
_SLITS = (0.7, 2.1, 6.3, 19.0)  # over the radius


class Remedy(NamedTuple):
    """The fit that was asked for, with something about the measurement put right."""

    fit: Fit
    notice: Notice
    wins_ties: bool = False
    """It is commoner than anything else that fits as well."""


def _free_scale(baseline: Fit) -> Remedy | None:
    key, *others = baseline.parameters.named(SCALE)
    if others or key in baseline.varied:
        return None
    fit = searched(baseline.changed(baseline.parameters.vary(**{key: (0.0, math.inf)})))
    factor = fit.values[key] / (baseline.values[key] or 1.0)
    cause = "be in 1/m" if 70 < factor < 140 else "not be absolute, or an SLD is off"
    text = (
        f"Add --fit scale. With scale fixed at {baseline.values[key]:g} the fit is poor, because "
        f"the data are {factor:.3g} times as strong as that ({quoted(fit)} then). "
        f"The intensity may {cause}."
    )
    return Remedy(fit, Notice("try_scale", text), wins_ties=True)


def _smeared(
    baseline: Fit, through: Callable[[Measurement, float], Measurement], sizes: Sequence[float]
) -> Remedy | None:
    """With the best resolution of one kind, near one of these evenly spaced sizes."""
    if any(m.resolution != "none" or m.x.size > MOST_POINTS["smeared"] for m in baseline.data):
        return None

    @cache
    def trial(start: Fit, size: float, effort: Effort = ROUGH) -> Fit:
        curves = [Curve(through(measurement, size)) for measurement in baseline.data]
        return start.changed(curves=curves).refit(effort=effort)

    size = min(sizes, key=lambda size: trial(baseline, size, GLANCE))
    if not is_much_better(start := trial(baseline, size, GLANCE), baseline):
        return None
    if is_poor(start):  # the fit without resolution may have ended far from it
        start = searched(start)
    span = np.log(size) + np.log(sizes[1] / sizes[0]) * np.array([-1, 1])
    found = minimize_scalar(
        lambda x: trial(start, math.exp(x)).chisq, bounds=span, options={"xatol": 0.03}
    )
    fit = trial(start, math.exp(found.x)).polished()  # a coarse grid can flatter narrow sizes
    data = fit.data[0]
    code, option = "try_slit", f"--slit-length {data.slit_length[0]:.2g}"
    if data.dq.any():
        code, option = "try_pinhole", f"--dq {data.dq[0] / data.x[0]:.0%}"
    text = (
        "The data look smeared, but the file states no resolution. Look up the instrument's, or "
        f"try {option}, which gives {quoted(fit)}."
    )
    is_narrowed = any(limit_reached(fit, key) is not None for key in fit.free(WIDTH))
    return None if implausible(fit) or is_narrowed else Remedy(fit, Notice(code, text))


def _pinhole(baseline: Fit) -> Remedy | None:
    return _smeared(baseline, lambda data, share: replace(data, dq=share * data.x), _PINHOLES)


def _slit(baseline: Fit) -> Remedy | None:
    lengths = [size / baseline.radius for size in _SLITS]
    return _smeared(
        baseline, lambda data, size: replace(data, slit_length=size + 0 * data.x), lengths
    )


def best_remedy(baseline: Fit) -> Remedy | None:
    """Or the first that leaves only noise."""
    announce("why the fit is poor")
    found = []
    for remedy in filter(None, (attempt(baseline) for attempt in (_free_scale, _pinhole, _slit))):
        found.append(remedy)
        if remedy.fit.chisq < remedy.fit.dof + 2 * math.sqrt(2 * remedy.fit.dof):
            break
    return min(found, key=lambda remedy: remedy.fit, default=None)


def blames_measurement(remedy: Remedy, baseline: Fit, trial: Trial | None) -> Doubt | None:
    """If the remedy does what no rival can, or does as well with no adhesion."""
    mended, best = remedy.fit, trial.sticky if trial else baseline
    if not trial or not describes(best):
        is_blamed = describes(mended) or remedy.wins_ties and is_much_better(mended, best)
    elif trial.beats(mended, best) or remedy.wins_ties and not trial.beats(best, mended):
        is_blamed = True
    else:
        hard = trial.rivals.can_test and trial.needs_adhesion and without_adhesion(mended)
        is_blamed = bool(hard and not trial.beats(best, hard.refit()))
    return Doubt("measurement", remedy.notice.text, remedy.notice.code) if is_blamed else None


def fits_as_well(remedy: Remedy, reported: Fit, noise: float) -> bool:
    return describes(remedy.fit) and not beats(reported, remedy.fit, noise, parameters=3)
