"""Whether the files of a joint fit agree: on their particles, their adhesion and their scale."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..common.numbers import Array, Values
from ..common.progress import announce
from ..common.words import listed
from ..fitting.fit import Fit
from ..fitting.noise import critical_chisq, noise_of
from ..fitting.objective import CLOSE, GLANCE, SCOUT
from ..fitting.search import scanned, searched
from ..models.roles import ADHESION, AMPLITUDE, RADIUS, SCALE, VOLFRACTION, WIDTH, name_of
from ..models.theory import WEIGHTS
from .diagnostics import OTHER_VOLFRACTION, implausible
from .dilution import IMITATED
from .finding import Finding
from .statistics import (
    TWO_SIGMA,
    Candidate,
    beats,
    describes,
    has_misfit,
    is_much_better,
    is_poor,
    quoted,
    simplest,
)
from .verdict import Doubt, Notice

_OTHER_SIZE = 0.04  # in ln radius or in width: imperfect particles shift less with concentration
_MOST_SUSPECTS = 3
_OTHER_ADHESION = 0.06  # simulations stray from one τ by less


def _size_offsets(baseline: Fit) -> list[float]:
    """How far each file's sizes, when fitted alone, lie from the median. Above 1 is suspect."""
    keys, sizes = baseline.parameters.shared(baseline.free(RADIUS, WIDTH)), []
    for part in baseline.parts:
        fit = part.refit()
        fit = fit.refit(starts=[fit.values, *scanned(fit)], effort=SCOUT) if is_poor(fit) else fit
        radii = {key: np.log(fit.values[key]) for key in fit.with_role(keys, RADIUS)}
        sizes.append([0.0, *(radii.get(key, fit.values[key]) for key in keys)])
    return (np.abs(sizes - np.median(sizes, axis=0)).max(axis=1) / _OTHER_SIZE).tolist()


def outliers(
    baseline: Fit, best_fit_of: Callable[[Sequence[int]], Fit], has_one_contrast: bool
) -> list[int]:
    """The files that are another sample: their sizes differ, and the rest agree without them.

    `best_fit_of` makes the closest joint fit of some files.
    """
    everyone = range(len(baseline.curves))
    if len(everyone) < 3 or not has_misfit(worst := (best_fit := best_fit_of(everyone)).worst):
        return []
    adhesions = best_fit.parameters.shared(best_fit.free(ADHESION))
    if adhesions and not has_misfit(best_fit.refit(best_fit.parameters.unshare(*adhesions)).worst):
        return []  # another τ also makes the sizes seem to differ
    offsets = _size_offsets(baseline)
    oddest = sorted(everyone, key=lambda n: -offsets[n])
    suspects = [n for n in oddest if offsets[n] > 1]
    # In a contrast series each file hides some of the sizes, so its own fit cannot clear it.
    tried = oddest if suspects and not has_one_contrast else suspects
    groups = [[n] for n in tried[:_MOST_SUSPECTS]]
    groups += [suspects] if 1 < len(suspects) < len(everyone) / 2 else []
    rests = [best_fit_of([n for n in everyone if n not in group]).worst for group in groups]
    if not is_much_better(best := min(rests, key=lambda f: f.chisq_reduced, default=worst), worst):
        return []
    # Any two files may agree where three do not, and then none is to blame.
    pairs = zip(groups, rests, strict=True)
    enough = [g for g, rest in pairs if not (has_misfit(rest) and is_much_better(best, rest))]
    return sorted(enough[0]) if all(set(enough[0]) <= set(group) for group in enough) else []


def _odd_ones(values: Array, covariance: Array, noise: float) -> list[int]:
    """The files without which the others come nearest to one value."""
    spreads = []
    for n in range(values.size):
        rest = np.arange(values.size) != n
        weights = np.linalg.pinv(covariance[np.ix_(rest, rest)], hermitian=True)
        offsets = values[rest] - weights.sum(axis=0) @ values[rest] / (weights.sum() or 1.0)
        spreads.append(offsets @ weights @ offsets)
    return [n for n, spread in enumerate(spreads) if spread < min(spreads) + TWO_SIGMA * noise]


def _disagreement(own: Fit) -> tuple[Notice, list[Values]] | None:
    """Which files to name, and the states that are well determined, if their adhesions differ."""
    noise, keys, covariance = noise_of(own).for_verdict, own.free(ADHESION), own.covariance
    values = np.array([own.values[key] for key in keys])
    spread = np.minimum([covariance.errors[key] for key in keys], 10.0)
    known = np.flatnonzero(spread * noise**0.5 < IMITATED)  # the rest have no say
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


def _with_one_tau_checked(found: Finding, baseline: Fit) -> Finding:
    """Says so if each file wants its own adhesion.

    Where one adhesion still describes the data, the verdict's range grows to span them. Where it
    does not, it would bend every value, so each file is given its own.
    """
    names, count = baseline.parameters.shared(baseline.free(ADHESION)), len(baseline.curves)
    if len(names) != 1:
        return found
    announce("one tau for all")
    is_described = describes(found.fit)
    plain = (
        []
        if is_described or WEIGHTS in found.fit.values
        else [Finding(baseline, trial=found.trial)]
    )
    for base in (*plain, found):
        starts = (fit.values for fit in dict.fromkeys([base.fit, baseline]))
        own = base.fit.refit(base.fit.parameters.unshare(*names), starts=starts)
        if describes(own):
            break
    is_better = beats(own, found.fit, noise_of(own).for_verdict, parameters=count - 1)
    is_better &= describes(own) or is_much_better(own, found.fit)
    if names[0] not in base.fit.varied or not is_better or not (named := _disagreement(own)):
        return found
    notice, states = named
    if is_described or not describes(own):
        return replace(found, spanned=states).noting(notice)
    added, doubt = (
        [*base.added, "an adhesion for each file"],
        Doubt("other_tau", notice.text, notice.code),
    )
    return replace(base, fit=own.polished(), added=added, notes=[doubt])


def constants(fit: Fit) -> dict[str, float]:
    """The files' own parameters for which one value does as well, and that value."""
    found, noise = dict[str, float](), noise_of(fit).for_comparing
    for name in dict.fromkeys(map(name_of, fit.varied)):
        if name in fit.parameters.each and fit.role(name) not in (ADHESION, AMPLITUDE):
            start = {**fit.values, name: float(np.median([state[name] for state in fit.states]))}
            shared = fit.refit(fit.parameters.share(name), starts=[start], effort=GLANCE)
            found |= {} if beats(fit, shared, noise) else {name: shared.values[name]}
    return found


def _changes_answer(other: Fit, fit: Fit) -> bool:
    """Whether it has another adhesion, or another volume fraction in a file that determines it."""
    limits = dict.fromkeys(other.free(ADHESION), _OTHER_ADHESION)
    for key in other.free(VOLFRACTION):
        by_chance = critical_chisq() ** 0.5 * other.covariance.errors[key]
        limits[key] = max(OTHER_VOLFRACTION * other.values[key], by_chance)
    return any(abs(other.values[key] - fit.values[key]) > limit for key, limit in limits.items())


def _with_own_scales(fit: Fit) -> Fit:
    parameters = fit.parameters.unshare("scale")
    keys = parameters.named(SCALE)[fit.chain.has("correction") :]  # C takes the first one's place
    return fit.changed(parameters.vary(**dict.fromkeys(keys, (0.0, math.inf))))


def other_scales(fit: Fit, baseline: Fit) -> Doubt | None:
    """Where the files share a scale, one for each is tried, with and without the fit's additions.

    Those may only make up for the scales, and even a good fit may have bent its values to do so.
    """
    if "scale" in fit.parameters.each:
        return None
    plain = _with_own_scales(baseline).refit(effort=CLOSE)
    full = plain if fit is baseline else _with_own_scales(fit).refit(effort=CLOSE)
    if not describes(min(plain, full)):  # one scale may have driven the fit far from the truth
        plain = min(plain, searched(plain))
    best = min(plain, full)
    own = simplest([Candidate(plain), Candidate(best)], [best]).fit
    if not describes(own) or implausible(own):
        return None
    if not beats(best, fit, noise_of(best).for_verdict, parameters=len(fit.curves) - 1):
        return None
    if describes(fit) and not _changes_answer(own, fit):
        return None
    scales = [state["scale"] for state in own.states]
    text = (
        f"The files do not seem to be on one intensity scale. With a scale for each, the lowest is "
        f"{min(scales) / max(scales):.2g} times the highest, and {quoted(fit)} falls to "
        f"{own.chisq_reduced:.3g}. Add --each scale, and do not share it."
    )
    return Doubt("measurement", text, "try_each_scale")


def with_agreement_checked(found: Finding, baseline: Fit, scales: Doubt | None) -> Finding:
    """Faults of the measurement can pass for unlike adhesions, so they take precedence."""
    if found.trial and not (scales or found.mended):
        found = _with_one_tau_checked(found, baseline)
    return found.noting(scales)


def per_concentration(fit: Fit) -> Notice | None:
    """If the scales fall as the volume fractions rise, among the files that determine theirs."""
    known = [
        (math.log(eta), math.log(state["scale"]))
        for keys, state, eta in zip(fit.parameters.keys, fit.states, fit.volfractions, strict=True)
        if state["scale"] > 0 and (fit.parameters.ratios or _is_determined(fit, keys))
    ]
    etas, scales = np.reshape(known, (-1, 2)).T
    if "scale" not in fit.parameters.each or etas.size < 2 or np.ptp(etas) < math.log(1.4):
        return None
    text = (
        "The scales fall as the concentration rises, so the files seem to have been divided by it. "
        "That does no harm, since each file has its own scale."
    )
    return (
        Notice("per_concentration", text) if -1.5 < np.polyfit(etas, scales, 1)[0] < -0.6 else None
    )


def _is_determined(fit: Fit, keys: dict[str, str]) -> bool:
    own = (key for key in fit.with_role(keys.values(), VOLFRACTION) if key in fit.varied)
    return all(fit.covariance.errors[key] < fit.values[key] / 2 for key in own)
