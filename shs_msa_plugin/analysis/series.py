"""Whether the files of a joint fit agree: on their particles, their adhesion and their scale."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..common.numbers import Array, Values
from ..common.words import listed
from ..fitting.fit import Fit
from ..fitting.objective import CLOSE, GLANCE, SCOUT
from ..fitting.search import scanned, searched
from ..models.catalogue import (
    ADHESION,
    AMPLITUDE,
    RADIUS,
    SCALE,
    VOLFRACTION,
    WIDTH,
    name_of,
    role_of,
    total_volfraction,
    with_role,
)
from .diagnostics import Notice
from .statistics import beats, describes, is_poor, noise_of, quoted
from .stickiness import NOT_TESTED, UNDECIDABLE, Stickiness
from .verdict import Finding

_OTHER_RADIUS, _OTHER_WIDTH = 0.04, 0.05  # imperfect particles shift them less with concentration
_OUTLIER_GAIN = 3.0  # the factor by which the worst reduced χ² must fall without an outlier
_MOST_SUSPECTS = 3
_OTHER_ADHESION = 0.06  # simulations stray from one τ by less
_VAGUE_ADHESION = 0.1  # with a larger error, a file has no say
_OTHER_SCALE = 1.03  # less than this shifts no result
_AS_GOOD = 4.0  # in χ²: 2σ


def _size_offsets(asked: Fit) -> list[float]:
    """How far each file's sizes, when fitted alone, lie from the median. Above 1 is suspect."""
    keys, sizes = with_role(asked.parameters.shared(asked.varied), RADIUS, WIDTH), []
    for part in asked.parts:
        fit = part.refit()
        fit = fit.refit(starts=[fit.values, *scanned(fit)], effort=SCOUT) if is_poor(fit) else fit
        radii = {key: np.log(fit.values[key]) / _OTHER_RADIUS for key in with_role(keys, RADIUS)}
        sizes.append([0.0, *(radii.get(key, fit.values[key] / _OTHER_WIDTH) for key in keys)])
    return np.abs(sizes - np.median(sizes, axis=0)).max(axis=1).tolist()


def outliers(asked: Fit, misfit_of: Callable[[Sequence[int]], float]) -> list[int]:
    """The files that are another sample: their sizes differ, and the rest agree without them.

    `misfit_of` makes the closest joint fit of some files, and gives their highest reduced χ².
    """
    everyone, good = range(len(asked.curves)), 1.0 if asked.has_errors else 0.0
    if len(everyone) < 3 or (worst := misfit_of(everyone)) < max(_OUTLIER_GAIN * good, 0.1):
        return []
    offsets = _size_offsets(asked)
    suspects = sorted((n for n in everyone if offsets[n] > 1), key=lambda n: -offsets[n])
    groups = [[n] for n in suspects[:_MOST_SUSPECTS]]
    groups += [suspects] if 1 < len(suspects) < len(everyone) / 2 else []
    misfits = [misfit_of([n for n in everyone if n not in group]) for group in groups]
    if not groups or _OUTLIER_GAIN * min(misfits) > worst:
        return []
    # Any two files may agree where three do not, and then none is to blame.
    enough = [g for g, m in zip(groups, misfits, strict=True) if m < 1.5 * max(min(misfits), good)]
    return sorted(enough[0]) if all(set(enough[0]) <= set(group) for group in enough) else []


def _odd_ones(values: Array, covariance: Array, noise: float) -> list[int]:
    """The files without which the others come nearest to one value."""
    spreads = []
    for n in range(values.size):
        rest = np.arange(values.size) != n
        weights = np.linalg.pinv(covariance[np.ix_(rest, rest)], hermitian=True)
        offsets = values[rest] - weights.sum(axis=0) @ values[rest] / (weights.sum() or 1.0)
        spreads.append(offsets @ weights @ offsets)
    return [n for n, spread in enumerate(spreads) if spread < min(spreads) + _AS_GOOD * noise]


def _disagreement(own: Fit) -> tuple[Notice, list[Values]] | None:
    """Which files to name, and the states that are well determined, if their adhesions differ."""
    noise, keys, covariance = (
        noise_of(own).for_verdict,
        with_role(own.varied, ADHESION),
        own.covariance,
    )
    values = np.array([own.values[key] for key in keys])
    spread = np.minimum([covariance.errors[key] for key in keys], 10.0)
    known = np.flatnonzero(spread * noise**0.5 < _VAGUE_ADHESION)
    if known.size < 2 or np.ptp(values[known]) < _OTHER_ADHESION:
        return None
    places = list(map(covariance.keys.index, keys))
    matrix = covariance.correlation[np.ix_(places, places)] * np.outer(spread, spread)
    odd = _odd_ones(values, matrix, noise)[:_MOST_SUSPECTS]
    files = [f"{own.data[n].name} ({values[n]:.2f})" for n in odd]
    others = [values[n] for n in known if n not in odd]
    sentence = (
        f"One tau does not describe all files. When each has its own, adhesion runs from "
        f"{values[known].min():.2f} to {values[known].max():.2f}. {listed(files)} "
        + ("disagrees" if len(odd) == 1 else "disagree")
        + (f" with the {np.median(others):.2f} of the rest. " if others else ". ")
        + "Check the samples, or fit with --each adhesion."
    )
    return Notice("other_tau", sentence), [own.states[n] for n in known]


def with_one_tau_checked(found: Finding, asked: Fit) -> Finding:
    """Says so if each file wants its own adhesion.

    Where one adhesion still describes the data, the verdict's range grows to span them. Where it
    does not, it would bend every value, so each file is given its own.
    """
    names, count = with_role(asked.parameters.shared(asked.varied), ADHESION), len(asked.curves)
    if len(names) != 1:
        return found
    is_described = describes(found.fit)
    for base in [found] if is_described else [Finding(asked), found]:
        starts = (fit.values for fit in dict.fromkeys([base.fit, asked]))
        own = base.fit.refit(base.fit.parameters.unshare(*names), starts=starts)
        if describes(own):
            break
    is_better = beats(own, found.fit, noise_of(own).for_verdict, parameters=count - 1)
    if names[0] not in base.fit.varied or not is_better or not (named := _disagreement(own)):
        return found
    notice, states = named
    if describes(own) and not is_described:
        added = [*base.added, "an adhesion for each file"]
        return replace(base, fit=own.polished(), added=added, notices=[]).undecided(notice)
    verdicts = [verdict.spanning(states) for verdict in found.verdicts]
    return replace(found, verdicts=verdicts, notices=[*found.notices, notice])


def constants(fit: Fit) -> dict[str, float]:
    """The files' own parameters for which one value does as well, and that value."""
    found, noise = dict[str, float](), noise_of(fit).for_comparing
    for name in dict.fromkeys(map(name_of, fit.varied)):
        if name in fit.parameters.each and role_of(name) not in (ADHESION, AMPLITUDE):
            start = {**fit.values, name: float(np.median([state[name] for state in fit.states]))}
            shared = fit.refit(fit.parameters.share(name), starts=[start], effort=GLANCE)
            found |= {} if beats(fit, shared, noise) else {name: shared.values[name]}
    return found


def with_one_scale_checked(found: Finding, asked: Fit) -> Finding:
    """Where the files share a scale and spheres fit poorly, one for each is tried."""
    fit, parameters = found.fit, found.fit.parameters.unshare("scale")
    if "scale" in fit.parameters.each or not is_poor(asked):
        return found
    keys = parameters.named(SCALE)[fit.chain.has("correction") :]  # C takes the first one's place
    own = fit.refit(parameters.vary(**dict.fromkeys(keys, (0.0, math.inf))), effort=CLOSE)
    if not describes(own):  # one scale may have driven the fit far from the truth
        free = asked.parameters.vary(scale=(0.0, math.inf)).unshare("scale")
        own = min(own, searched(asked.changed(free)))
    scales = np.array([state["scale"] for state in own.states])
    is_better = beats(own, fit, noise_of(own).for_verdict, parameters=len(scales) - 1)
    if not is_better or scales.max() < _OTHER_SCALE * scales.min():
        return found
    shifts = (abs(own.values[key] - fit.values[key]) for key in with_role(fit.varied, ADHESION))
    if describes(fit) and max(shifts, default=0) < _OTHER_ADHESION:  # then it changes no answer
        return found
    ratios = ", ".join(f"{scale / scales.max():.2g}" for scale in scales[:8]) + ", ..." * (
        scales.size > 8
    )
    notice = Notice(
        "try_each_scale",
        f"The files do not seem to be on one intensity scale. With a scale for each ({ratios}), "
        f"{quoted(fit)} falls to {own.chisq_reduced:.3g}. Add --each scale, and do not share it.",
    )
    doubted = Stickiness(UNDECIDABLE, notice.text, "measurement")
    is_decisive = describes(own) or not describes(fit) and own.chisq < fit.chisq / 2
    verdicts = [doubted if is_decisive and v.cause != NOT_TESTED else v for v in found.verdicts]
    return replace(found.led_by(notice), verdicts=verdicts)


def per_concentration(fit: Fit) -> list[Notice]:
    """If the scales fall as the volume fractions rise, among the files that determine theirs."""
    known = [
        (math.log(total_volfraction(state)), math.log(state["scale"]))
        for keys, state in zip(fit.parameters.keys, fit.states, strict=True)
        if state["scale"] > 0 and (fit.parameters.ratios or _is_determined(fit, keys))
    ]
    etas, scales = np.reshape(known, (-1, 2)).T
    if "scale" not in fit.parameters.each or etas.size < 2 or np.ptp(etas) < math.log(1.4):
        return []
    text = (
        "The scales fall as the concentration rises, so the files seem to have been divided by it. "
        "That does no harm, since each file has its own scale."
    )
    return [Notice("per_concentration", text)] * bool(-1.5 < np.polyfit(etas, scales, 1)[0] < -0.6)


def _is_determined(fit: Fit, keys: dict[str, str]) -> bool:
    own = (key for key in with_role(keys.values(), VOLFRACTION) if key in fit.varied)
    return all(fit.covariance.errors[key] < fit.values[key] / 2 for key in own)
