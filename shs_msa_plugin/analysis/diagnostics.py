"""What a fit's residuals and values say against it. Those that take a `part` see one curve."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array
from ..fitting.chain import structure_factor
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..models.catalogue import (
    INCOHERENT,
    RADIUS,
    largest_radius,
    name_of,
    total_volfraction,
    with_role,
)
from .statistics import is_poor, least_noise

DILUTE = 0.05  # the volume fraction below which S(q) may show only the second virial coefficient
_GLASS = 0.58  # the volume fraction at which hard spheres stop flowing
_FREEZING = 2.85  # the main peak of S(q) at which fluids freeze (Hansen and Verlet, 1969)
_COLLOIDS = (2, 1e6)  # radii, in Å
_STRAY, _STRAY_SHARE = 4.0, 0.3  # times the typical residual, and of χ² that such points carry
_FALLEN, _SHADOWED = 4.0, 0.04  # in σ, and as a share of the fit
_LOW_CUTS = (1.5, 1.0, 0.6, 0.35, 0.2, 0.1)  # q·radius
_LEAST_RANGE, _LEAST_POINTS = 8.0, 15  # what a cut in q must leave
_ADVICE_BY_REGION = {  # by the highest q·radius of each
    1.5: "at low q, as from aggregates or a force of long range. Try a more dilute sample",
    4.5: "around the main peak, as from a force of long range or a second population. Try a "
    "more dilute sample, more salt, or --model binary",
    math.inf: "at high q, where the particles' shape and inside show. Try --model core_shell, "
    "or --q-max {low:.2g}",
}


class Notice(NamedTuple):
    """A warning. Programs go by its code, which docs/fitting.md lists."""

    code: str
    text: str


def implausible(fit: Fit) -> list[Notice]:
    """Values that no colloidal fluid has."""
    found = [
        f"{name_of(key)} is not that of a colloid. If q is not in 1/A, say so with --q-unit."
        for key in with_role(fit.varied, RADIUS)
        if not _COLLOIDS[0] < fit.values[key] < _COLLOIDS[1]
    ]
    if (total := max(map(total_volfraction, fit.states))) > _GLASS:
        fluid = "spheres are seldom a fluid, as this theory assumes."
        found.insert(0, f"At volume fraction {total:.2f} {fluid}")
    return [Notice("implausible", text) for text in found]


def crystal(part: Fit) -> list[Notice]:
    """If the fit needs a higher peak in S(q) than a fluid has."""
    x = part.data[0].x
    if part.has_sesans:
        return []
    q = np.geomspace(x[0], min(x[-1], max(5 / largest_radius(part.values), x[0])), 400)
    coherent = {**part.values, INCOHERENT.names: 0.0}
    structure = structure_factor(part.curves[0].particles(part.chain, q), coherent)
    top = int(np.argmax(structure))
    text = (
        f"The sample may be a crystal or a glass: its peak at q = {q[top]:.3g} needs S(q) = "
        f"{structure[top]:.2g}, and fluids freeze near {_FREEZING}. Look for Bragg peaks, and "
        "measure a more dilute sample."
    )
    return [Notice("crystal", text)] * bool(structure[top] >= _FREEZING and 0 < top < q.size - 1)


def _stands_out(residuals: Array, run: Array) -> bool:
    """Faulty points leave their neighbours alone, and the top of a shoulder does not."""
    peak = residuals[run[np.argmax(np.abs(residuals[run]))]]
    beside = np.r_[residuals[max(run[0] - 2, 0) : run[0]], residuals[run[-1] + 1 : run[-1] + 3]]
    return bool(np.all(beside / peak < 1 / 3))


def between(low: float, high: float) -> float:
    """A number of few digits."""
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(2, 17))
    return next((number for number in rounded if low < number < high), float(high))


def stray_points(part: Fit) -> list[Notice]:
    """The few points that carry much of χ², if there are such."""
    (data,), (residuals,) = part.data, part.residuals
    squares = residuals**2
    worst = np.argsort(-squares)[: min(max(3, squares.size // 20), 8)]
    typical = max(np.median(squares) / 0.455, least_noise(data.has_errors))  # χ² has median 0.455
    worst = np.sort(worst[squares[worst] > _STRAY**2 * typical])
    runs = np.split(worst, np.flatnonzero(np.diff(worst) > 1) + 1)
    stray = [n for run in runs if run.size and _stands_out(residuals, run) for n in run]
    if (share := squares[stray].sum() / max(squares.sum(), 1e-300)) < _STRAY_SHARE:
        return []
    where = (
        f"{'length' if data.is_sesans else 'q'} = {', '.join(f'{x:.4g}' for x in data.x[stray])}"
    )
    advice = "Check them, and remove them if they are faulty."
    if stray[-1] < 2 * len(stray) + 2 and not data.is_sesans:
        cut = between(*data.x[stray[-1] : stray[-1] + 2])
        advice = "If that is the beam stop or an over-subtracted background, "
        advice += f"leave them out with --q-min {cut:g}."
    count = f"{len(stray)} points carry" if len(stray) > 1 else "1 point carries"
    return [Notice("stray_points", f"{count} {share:.0%} of chi-squared, at {where}. {advice}")]


def beam_stop(part: Fit) -> list[Notice]:
    """If the lowest q fall away from the fit, where every fluid's curve levels off."""
    (data,), (residuals,) = part.data, part.residuals
    level = residuals + data.y / data.dy  # the fit, over the errors
    noise = max(np.median(residuals**2) / 0.455, least_noise(data.has_errors))
    best, last = _FALLEN, 0
    for count in range(
        2, int(np.sum(data.x[: data.x.size // 4] * largest_radius(part.values) < 1))
    ):
        sides = slice(count), slice(count, 2 * count + 3)
        low, high = (-residuals[side] @ level[side] / (level[side] @ level[side]) for side in sides)
        fall = float(high - low) / math.sqrt(noise * sum(1 / (level[s] @ level[s]) for s in sides))
        drop = data.y[sides[0]].mean() - (1 - _SHADOWED) * data.y[sides[1]].mean()
        is_below = low < -_SHADOWED and drop < 0
        best, last = (fall, count) if is_below and fall > best else (best, last)
    if not last or data.is_sesans:
        return []
    last += int(np.argmax(residuals[last:] < 0))
    cut = between(*data.x[last - 1 : last + 1])
    text = (
        "The lowest q fall below the fit, as they do behind a beam stop or with an over-subtracted "
        f"background. Check that first, or leave them out with --q-min {cut:g}."
    )
    return [Notice("beam_stop", text)]


def faulty_points(part: Fit) -> list[Notice]:
    return stray_points(part) or beam_stop(part)


def worst_region(part: Fit) -> str:
    """A sentence on where most of the misfit lies, and what to try."""
    if part.has_sesans:
        return "The particles may not be spheres of one population. Try --model binary."
    radius, tops = largest_radius(part.values), list(_ADVICE_BY_REGION)
    regions = np.searchsorted(tops, part.data[0].x * radius)
    worst = int(np.argmax(np.bincount(regions, part.residuals[0] ** 2 - 1)))
    low = [0.0, *tops][worst] / radius
    return f"The misfit is mostly {_ADVICE_BY_REGION[tops[worst]].format(low=low)}."


def low_q_misfit(asked: Fit, reported: Fit) -> list[Notice]:
    """The lowest --q-min that mends the fit, if the misfit lies below one."""
    if asked.has_sesans or not asked.has_errors or not is_poor(reported):
        return []
    fits: dict[float, Fit] = {}
    for cut in (float(f"{x / largest_radius(reported.values):.2g}") for x in _LOW_CUTS):
        kept = [measurement.from_q(cut) for measurement in asked.data]
        is_enough = all(m.x.size >= _LEAST_POINTS and m.x[-1] > _LEAST_RANGE * cut for m in kept)
        if not is_enough or sum(m.x.size for m in kept) == asked.points:
            continue
        starts = (fit.values for fit in (reported, asked, *list(fits.values())[-1:]))
        fit = asked.changed(curves=list(map(Curve, kept))).refit(starts=starts)
        top = next(iter(fits.values()), fit)
        is_nearer = fit.chisq_reduced < min(reported.chisq_reduced / 2, 1.5 * top.chisq_reduced)
        if is_poor(fit) and not is_nearer:
            break
        fits[cut] = fit
    if not fits or implausible(fits[min(fits)]):
        return []
    squares = np.concatenate(reported.residuals) ** 2
    if squares[np.concatenate([m.x for m in asked.data]) < max(fits)].sum() < squares.sum() / 2:
        return []  # any fit improves when its data are taken away
    is_below = any(map(beam_stop, reported.parts))
    cause = (
        "a beam stop or an over-subtracted background"
        if is_below
        else "aggregates or a force of long range"
    )
    text = (
        f"The misfit lies at the lowest q, as from {cause}. "
        f"--q-min {min(fits):g} brings reduced chi2 to {fits[min(fits)].chisq_reduced:.3g}."
    )
    return [Notice("low_q", text)]
