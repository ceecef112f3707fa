"""Slips in what was handed over: a blank, a file given twice, or concentrations out of order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..common.numbers import Array
from ..common.words import listed
from ..data.measurement import Measurement
from ..fitting.chain import Chain, ExtraTerm
from ..fitting.fit import Fit
from ..fitting.noise import noise_of
from ..fitting.parameters import Parameters
from ..fitting.search import searched
from ..models.roles import VOLFRACTION
from ..models.terms import TERMS
from .statistics import beats, has_misfit, is_much_better, is_poor
from .verdict import Doubt

_UNEVEN_SCALES = math.log(1.3)  # cells and transmissions make two files' scales differ by less


def duplicates(data: Sequence[Measurement]) -> Doubt | None:
    """Files that hold the same curve, on any scale."""
    for a, b in combinations(data, 2):
        if np.array_equal(a.x, b.x) and np.allclose(a.y * (b.y @ b.y), b.y * (a.y @ b.y), 1e-9, 0):
            same = f"{' and '.join(sorted([a.name, b.name]))} hold the same data"
            text = (
                f"{f'{a.name} is given twice' if a.name == b.name else same}. That counts as two "
                "measurements, so the errors are too small. Leave one out."
            )
            return Doubt("measurement", text, "duplicate")
    return None


def why_blank(part: Fit) -> str | None:
    """Why this curve shows no particles, if it does not."""
    if part.has_sesans:
        return None
    low, *_, high = (np.median(quarter) for quarter in np.array_split(part.data[0].y, 4))
    if low < min(high, 0) or "scale" in part.varied and not part.values["scale"]:
        return "the intensity is negative or rises with q"
    own = {name: part.values[name] for name in part.model.parameters}
    nothing = Parameters(Chain.of(part.model), own, {"background": (-math.inf, math.inf)})
    flat = Fit(part.objective, own).refit(nothing.fix(scale=0.0).add(ExtraTerm(TERMS["upturn"])))
    has_particles = has_misfit(flat) or beats(part, flat, noise_of(flat).for_comparing)
    return None if has_particles else "a flat background, with an upturn at low q, fits as well"


def _untied(baseline: Fit) -> Fit:
    """With a scale and a volume fraction for each file, whatever the user has said of them."""
    names = baseline.model.named(VOLFRACTION)
    free = {name: (0.0, baseline.known[name].high) for name in names} | {"scale": (0.0, math.inf)}
    parameters, start = (
        replace(baseline.parameters, ratios={}).unshare(*free),
        dict(baseline.values),
    )
    for keys, state in zip(parameters.keys, baseline.states, strict=True):
        parameters = parameters.vary(**{keys[name]: ends for name, ends in free.items()})
        start |= {keys[name]: state[name] for name in names}
    fit = baseline.refit(parameters, starts=[start])
    return searched(fit) if is_poor(fit) else fit


def _in_order_of(sizes: Array, concentrations: Array) -> Array:
    return np.sort(concentrations)[np.argsort(np.argsort(sizes))]


def _by_levels(untied: Fit, concentrations: Array) -> Array | None:
    """None if the levels do not follow the concentrations in any order."""
    levels = np.maximum([state["scale"] for state in untied.states], 1e-300) * untied.volfractions
    likely = _in_order_of(levels, concentrations)
    given, reordered, divided = (np.ptp(np.log(levels / c)) for c in (concentrations, likely, 1))
    if 2 * reordered > divided:
        return None
    return likely if given > max(2 * reordered, _UNEVEN_SCALES) else concentrations


def _likely_order(baseline: Fit, concentrations: Array, is_any_scale: bool) -> Array:
    """The concentrations as the curves would have them, if that is plainly another order.

    A curve's level shows its concentration, unless the files were divided by that. Then only
    their structure factors can.
    """
    untied = _untied(baseline)
    by_levels = None if is_any_scale else _by_levels(untied, concentrations)
    by_structure = _in_order_of(np.array(untied.volfractions), concentrations)
    likely = by_structure if by_levels is None else by_levels
    if (likely == concentrations).all() or not baseline.parameters.ratios:
        return concentrations if by_levels is None else likely
    ratios = dict.fromkeys(baseline.parameters.ratios, (likely / likely.max()).tolist())
    other = searched(baseline.changed(replace(baseline.parameters, ratios=ratios)))
    if by_levels is not None:
        return concentrations if is_poor(other) and not is_poor(baseline) else likely
    is_enough = not beats(untied, other, noise_of(untied).for_verdict)
    return (
        likely
        if is_poor(baseline) and is_much_better(other, baseline) and is_enough
        else concentrations
    )


def check_order(baseline: Fit, given: Sequence[float], is_any_scale: bool) -> None:
    likely = _likely_order(baseline, np.array(given), is_any_scale)
    wrong = [
        f"{data.name} is given {said:g} but looks like {seen:g}"
        for data, said, seen in zip(baseline.data, given, likely, strict=True)
        if said != seen
    ]
    if wrong:
        raise ValueError(
            f"the files do not seem to be in the order of their concentrations: {listed(wrong)}. "
            "Note that c*.dat puts c100 before c50. If the order is right, and the files are on "
            "unlike scales, add --each scale"
        )
