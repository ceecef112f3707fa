"""What a fit's residuals and values say against it. Those that take a `part` see one curve."""

from __future__ import annotations

import math

import numpy as np

from ..common.numbers import Array, between
from ..fitting.chain import INCOHERENT_SHARE
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.kernel import structure_factor
from ..fitting.noise import least_noise
from ..hosts.charge_warning import surface
from ..models.roles import ADHESION, CHARGE, CORE_RATIO, RADIUS, WIDTH, name_of
from ..models.simulation import STRONGEST_REPULSION
from .statistics import is_poor, quoted
from .verdict import Notice

_WIDEST = 0.6  # polydispersity: twice the widest that was simulated
DILUTE = 0.05  # the volume fraction below which S(q) may show only the second virial coefficient
OTHER_VOLFRACTION = 0.15  # one that differs by this share is another answer
_GLASS = 0.58  # the volume fraction at which hard spheres stop flowing
_FREEZING = 2.85  # the main peak of S(q) at which fluids freeze (Hansen and Verlet, 1969)
_COLLOIDS = (2, 1e6)  # radii, in Å
_STRAY = 4.0  # times the typical residual
_STRAY_SHARE = 0.3  # of χ², that such points must carry
_SHADOWED = 0.04  # as a share of the fit
_LOW_CUTS = (1.5, 1.0, 0.6, 0.35, 0.2, 0.1)  # q·radius
_LEAST_RANGE, _LEAST_POINTS = 8.0, 15  # what a cut in q must leave
_REGIONS = {  # by the highest q·radius of each
    1.5: "at low q",
    4.5: "around the main peak",
    math.inf: "at high q, where the particles' shape and inside show",
}


def limit_reached(fit: Fit, key: str) -> float | None:
    """The end of its range at which a varied parameter has stopped, if it has."""
    low, high = fit.varied[key]
    for limit in filter(math.isfinite, (low, high)):
        near = 1e-3 * (min(abs(limit), high - low) or min(high - low, 1.0))
        near = 1e-300 if fit.role(key).is_linear and limit == 0 else near
        if abs(fit.values[key] - limit) <= near:
            return limit
    return None


def implausible(fit: Fit) -> list[Notice]:
    """Values that no colloidal fluid has, or that the theory cannot take."""
    found, values = [], fit.values
    if (total := max(fit.volfractions)) > _GLASS:
        fluid = "particles are seldom a fluid, as this theory assumes."
        found.append(f"At volume fraction {total:.2f} {fluid}")
    for key in fit.free(RADIUS):
        if not _COLLOIDS[0] < values[key] < _COLLOIDS[1]:
            unit = "If q is not in 1/A, say so with --q-unit."
            found.append(f"{name_of(key)} is not that of a colloid. {unit}")
    for key in (key for key in fit.free(WIDTH) if values[key] > _WIDEST):
        found.append(
            f"A {name_of(key)} of {values[key]:.2f} is not that of one kind of particle. It may "
            "stand for another shape, or the data may end before they show the size."
        )
    for key in fit.free(RADIUS, CORE_RATIO):
        if limit_reached(fit, key) is not None:
            found.append(f"The fit would take {name_of(key)} beyond its limit.")
    if fit.model.named(CHARGE) and any(values[key] for key in fit.parameters.named(ADHESION)):
        energy = max(surface(fit.model.as_spheres(state))[1] for state in fit.states)
        if energy > STRONGEST_REPULSION:
            found.append(
                f"The repulsion is {energy:.2g} kT at contact, and with adhesion the theory holds "
                f"only up to {STRONGEST_REPULSION:g} kT."
            )
    return [Notice("implausible", text) for text in found]


def crystal(part: Fit) -> list[Notice]:
    """If the fit needs a higher peak in S(q) than a fluid has."""
    x = part.data[0].x
    if part.has_sesans:
        return []
    q = np.geomspace(x[0], min(x[-1], max(5 / part.radius, x[0])), 400)
    coherent = {**part.values, INCOHERENT_SHARE: 0.0}
    structure = structure_factor(part.model, part.curves[0].particles(part.chain, q), coherent)
    top = int(np.argmax(structure))
    text = (
        f"The sample may be a crystal or a glass: its peak at q = {q[top]:.3g} needs S(q) = "
        f"{structure[top]:.2g}, and fluids freeze near {_FREEZING}. Look for Bragg peaks, and "
        "measure a more dilute sample."
    )
    return [Notice("crystal", text)] if structure[top] >= _FREEZING and 0 < top < q.size - 1 else []


def _stands_out(residuals: Array, run: Array) -> bool:
    """Faulty points leave their neighbours alone, and the top of a shoulder does not."""
    peak = residuals[run[np.argmax(np.abs(residuals[run]))]]
    beside = np.r_[residuals[max(run[0] - 2, 0) : run[0]], residuals[run[-1] + 1 : run[-1] + 3]]
    return bool(np.all(beside / peak < 1 / 3))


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


def _shadow(part: Fit) -> float | None:
    """The q below which the data fall away from the fit, where every fluid's curve levels off."""
    (data,), (residuals,) = part.data, part.residuals
    level = residuals + data.y / data.dy  # the fit, over the errors
    noise = max(np.median(residuals**2) / 0.455, least_noise(data.has_errors))
    best, last = _STRAY, 0
    for count in range(2, int(np.sum(data.x[: data.x.size // 4] * part.radius < 1))):
        sides = slice(count), slice(count, 2 * count + 3)
        low, high = (-residuals[side] @ level[side] / (level[side] @ level[side]) for side in sides)
        fall = float(high - low) / math.sqrt(noise * sum(1 / (level[s] @ level[s]) for s in sides))
        drop = data.y[sides[0]].mean() - (1 - _SHADOWED) * data.y[sides[1]].mean()
        is_below = low < -_SHADOWED and drop < 0
        best, last = (fall, count) if is_below and fall > best else (best, last)
    if not last or data.is_sesans:
        return None
    last += int(np.argmax(residuals[last:] < 0))
    return between(*data.x[last - 1 : last + 1])


def _beam_stop(cut: float, gain: str = "") -> Notice:
    text = (
        "The lowest q fall below the fit, as they do behind a beam stop or with an over-subtracted "
        f"background. Check that first, or leave them out with --q-min {cut:g}{gain}."
    )
    return Notice("beam_stop", text)


def faulty_points(part: Fit) -> list[Notice]:
    """Repulsion makes a dip at low q too, so one is not blamed on the data in a poor fit."""
    cut = None if is_poor(part) else _shadow(part)
    return stray_points(part) or ([_beam_stop(cut)] if cut else [])


def worst_region(part: Fit) -> str:
    """A sentence on where most of the misfit lies."""
    if part.has_sesans:
        return ""
    regions = np.searchsorted(list(_REGIONS), part.data[0].x * part.radius)
    worst = int(np.argmax(np.bincount(regions, part.residuals[0] ** 2 - 1)))
    return f"The misfit is mostly {list(_REGIONS.values())[worst]}."


def low_q_misfit(baseline: Fit, reported: Fit) -> list[Notice]:
    """The lowest --q-min that mends the fit, if the misfit lies below one."""
    if baseline.has_sesans or not baseline.has_errors or not is_poor(reported):
        return []
    if (cut := _shadow(reported.worst)) and all(
        m.x[-_LEAST_POINTS:][0] > cut for m in baseline.data
    ):
        fit = baseline.changed(curves=[Curve(m.from_q(cut)) for m in baseline.data]).refit()
        if not is_poor(fit) and not implausible(fit):
            return [_beam_stop(cut, f", which gives {quoted(fit)}")]
    fits: dict[float, Fit] = {}
    for cut in (float(f"{x / reported.radius:.2g}") for x in _LOW_CUTS):
        kept = [measurement.from_q(cut) for measurement in baseline.data]
        is_enough = all(m.x.size >= _LEAST_POINTS and m.x[-1] > _LEAST_RANGE * cut for m in kept)
        if not is_enough or sum(m.x.size for m in kept) == baseline.points:
            continue
        starts = (fit.values for fit in (reported, baseline, *list(fits.values())[-1:]))
        fit = baseline.changed(curves=list(map(Curve, kept))).refit(starts=starts)
        if is_poor(fit):
            break
        fits[cut] = fit
    if not fits or implausible(fits[min(fits)]):
        return []
    squares = np.concatenate(reported.residuals) ** 2
    if squares[np.concatenate([m.x for m in baseline.data]) < max(fits)].sum() < squares.sum() / 2:
        return []  # any fit improves when its data are taken away
    text = (
        "The misfit lies at the lowest q, as from aggregates or a force of long range. "
        f"Try --q-min {min(fits):g}, which gives {quoted(fits[min(fits)])}."
    )
    return [Notice("low_q", text)]
