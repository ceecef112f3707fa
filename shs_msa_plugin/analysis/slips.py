"""Slips in what was handed over: a blank, a file given twice, or concentrations out of order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..common.numbers import Array
from ..common.words import listed
from ..data.measurement import Measurement
from ..fitting.fit import Fit
from ..fitting.search import roughly
from ..models.roles import VOLFRACTION
from .trials import DECISIVE

_UNEVEN_SCALES = math.log(1.3)  # cells and transmissions make two files' scales differ by less
_UPTURN_POWERS = np.arange(1.0, 6.1, 0.25)


def duplicates(data: Sequence[Measurement]) -> Iterator[tuple[int, int]]:
    """Pairs of files that hold the same curve, on any scale."""
    for (m, a), (n, b) in combinations(enumerate(data), 2):
        if np.array_equal(a.x, b.x) and np.allclose(a.y * (b.y @ b.y), b.y * (a.y @ b.y), 1e-9, 0):
            yield m, n


def is_negative(data: Measurement) -> bool:
    low, *_, high = (np.median(quarter) for quarter in np.array_split(data.y, 4))
    return bool(low < min(high, 0)) and not data.is_sesans


def is_blank(data: Measurement) -> bool:
    """Whether it is negative, or a flat background with an upturn leaves only its scatter."""
    if data.is_sesans or is_negative(data):
        return is_negative(data)
    for power in _UPTURN_POWERS:
        columns = np.array([np.ones(data.x.size), (data.x / data.x[0]) ** -power]) / data.dy
        y = data.y / data.dy
        misses = y - np.linalg.lstsq(columns.T, y, rcond=None)[0] @ columns
        scatter = np.sum(np.diff(misses) ** 2) / 2
        if misses @ misses <= scatter * (1 + 3 / math.sqrt(misses.size)) + 1e-9:
            return True
    return False


def _in_order_of(sizes: Array, concentrations: Array) -> Array:
    return np.sort(concentrations)[np.argsort(np.argsort(sizes))]


def _by_levels(fit: Fit, concentrations: Array) -> Array | None:
    """None if the levels do not follow the concentrations in any order."""
    levels = np.maximum([state["scale"] for state in fit.states], 1e-300) * fit.volfractions
    likely = _in_order_of(levels, concentrations)
    given, reordered, divided = (np.ptp(np.log(levels / c)) for c in (concentrations, likely, 1))
    if 2 * reordered > divided:
        return None
    return likely if given > max(2 * reordered, _UNEVEN_SCALES) else concentrations


def _untied(fit: Fit) -> Fit:
    """With a scale and a volume fraction for each file, whatever the user has said of them."""
    names = fit.model.named(VOLFRACTION)
    free = {name: (1e-5, 0.6) for name in names} | {"scale": (0.0, math.inf)}
    parameters, start = (
        replace(fit.parameters, ratios={}, priors=()).unshare(*free),
        dict(fit.values),
    )
    for keys, state in zip(parameters.keys, fit.states, strict=True):
        parameters = parameters.vary(**{keys[name]: ends for name, ends in free.items()})
        start |= {keys[name]: state[name] for name in names}
    return fit.changed(parameters).at(start).refit()


def _likely_order(fit: Fit, concentrations: Array, is_any_scale: bool) -> Array:
    """A curve's level shows its concentration, unless the files were divided by that.

    Then only their structure factors can.
    """
    tied = roughly(fit).refit()
    untied = _untied(tied)
    if not is_any_scale and (likely := _by_levels(untied, concentrations)) is not None:
        return likely
    is_plain = untied.score < tied.score / 2 - DECISIVE
    return (
        _in_order_of(np.array(untied.volfractions), concentrations) if is_plain else concentrations
    )


def check_order(fit: Fit, given: Sequence[float], is_any_scale: bool) -> None:
    likely = _likely_order(fit, np.array(given), is_any_scale)
    wrong = [
        f"{data.name} is given {said:g} but looks like {seen:g}"
        for data, said, seen in zip(fit.data, given, likely, strict=True)
        if said != seen
    ]
    if wrong:
        raise ValueError(
            f"the files do not seem to be in the order of their concentrations: {listed(wrong)}. "
            "Note that c*.dat puts c100 before c50. If the order is right, and the files are on "
            "unlike scales, add --each scale"
        )
