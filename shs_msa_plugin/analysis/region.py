"""The 95% region: profiles of τ and η around each minimum that counts, and the best hard fits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from ..common.numbers import Values
from ..common.progress import announce
from ..fitting.fit import Fit
from ..fitting.noise import settled
from ..fitting.profile import profile
from ..fitting.search import is_alike
from ..models.roles import ADHESION, VOLFRACTION, name_of
from .trials import DECISIVE, FEW_CURVES, Minimum

TWO_SIGMA = 3.841
"""The rise in the score at the edge of a 95% range."""
HARD = 0.05
"""The adhesion below which particles count as hard."""
_DEEPER = 1.0  # in the score: a profile that falls so far has met another minimum
_RESTARTS = 3


class Visit(NamedTuple):
    score: float
    states: Mapping[int, Values]
    """Of the curves that it speaks for."""


class Path(NamedTuple):
    name: str
    curves: list[int]
    """Those that have the parameter which was profiled."""
    visits: list[Visit]
    """From the minimum outwards. The last lies beyond the edge, unless a bound came first."""


@dataclass(frozen=True)
class Basin:
    minimum: Minimum
    paths: Sequence[Path] = ()
    hard: Sequence[Visit] = ()
    """For each curve, the best state in which its particles are hard."""

    @property
    def fit(self) -> Fit:
        return self.minimum.fit


class _View(NamedTuple):
    """A fit in which a curve's own parameter is profiled, in a time that the rest do not add to."""

    fit: Fit
    places: dict[int, int]
    """In it, of the curves that it speaks for."""
    offset: float = 0.0

    def visit(self, fit: Fit) -> Visit:
        return Visit(fit.score + self.offset, {n: fit.states[p] for n, p in self.places.items()})


def _view(fit: Fit, curves: Sequence[int]) -> _View:
    """In a long series, a curve of its own keeps only the first and the last for company."""
    count = len(fit.curves)
    if count <= FEW_CURVES or len(curves) > 1:
        return _View(fit, {n: n for n in range(count)})
    few = sorted({0, *curves, count - 1})
    part = fit.of_curves(few).refit()
    return _View(part, {n: few.index(n) for n in curves}, fit.score - part.score)


def _groups(fit: Fit, names: Sequence[str]) -> list[list[int]]:
    """The curves that share these parameters, as far as any of them is varied."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for n, keys in enumerate(fit.parameters.keys):
        varied = tuple(keys[name] for name in names if keys[name] in fit.varied)
        groups.setdefault(varied, []).append(n)
    return [curves for keys, curves in groups.items() if keys]


def _hard(start: Fit, keys: Sequence[str]) -> Fit:
    """Its score is infinite if the user has ruled that out."""
    bounds = {key: (start.varied[key][0], HARD) for key in keys if start.varied[key][0] < HARD}
    if len(bounds) < len(keys):
        return start.changed()
    return start.refit(start.parameters.vary(**bounds))


def _least_sticky(fits: Sequence[Fit], keys: Sequence[str]) -> tuple[Fit, float]:
    """With its adhesion."""
    finite = (fit for fit in fits if math.isfinite(fit.score))
    return min(((fit, max(fit.values[key] for key in keys)) for fit in finite), key=itemgetter(1))


def _surveyed(minimum: Minimum, best: Fit, roles: Sequence[object]) -> tuple[Basin, list[Fit]]:
    """With the fits on the way that may belong to another minimum."""
    fit, paths, hard, others = minimum.fit, [], [], []
    ceiling = best.ceiling(TWO_SIGMA)
    for role in (role for role in (ADHESION, VOLFRACTION) if role in roles):
        names = fit.model.named(role)
        for curves in _groups(fit, names):
            if role is VOLFRACTION and (fit.densest not in curves or fit.score > ceiling):
                continue
            view = _view(fit, curves if role is ADHESION else range(len(fit.curves)))
            own = view.fit.parameters.keys[view.places[curves[0]]]
            keys, met = [own[name] for name in names if own[name] in view.fit.varied], [view.fit]
            for key in keys if fit.score < ceiling else ():
                for side in profile(view.fit, key, ceiling - view.offset):
                    paths.append(Path(name_of(key), curves, list(map(view.visit, side))))
                    met += side
            if role is ADHESION:
                least, adhesion = _least_sticky(met, keys)
                if adhesion > HARD or least.score + view.offset > best.ceiling(DECISIVE):
                    least = _hard(view.fit.at(least.values), keys)
                    others += [least] if view.fit is fit and least.score < ceiling else []
                score, states = view.visit(least)
                hard.append(Visit(score, {n: states[n] for n in curves}))
            others += (f for f in met if view.fit is fit and f.score < fit.score - _DEEPER)
    return Basin(minimum, paths, hard), others


def _basins(found: list[Minimum], roles: Sequence[object], restarts: int) -> Iterator[Basin]:
    waiting = sorted(found, key=lambda minimum: minimum.fit.score)
    best, known = waiting[0].fit, list(found)
    while waiting:
        minimum = waiting.pop(0)
        if minimum.fit.score > best.ceiling(DECISIVE):
            yield Basin(minimum)
            continue
        basin, others = _surveyed(minimum, best, roles)
        if others and restarts:
            restarts -= 1
            other = min(others).refit(minimum.fit.parameters)
            other = settled(other) if other.nuisance.blocks else other
            is_deeper = other.score < minimum.fit.score - _DEEPER
            alike = (
                m for m in known if m.candidate is minimum.candidate and is_alike(m.fit, other)
            )
            if is_deeper or not any(alike):
                known.append(Minimum(minimum.candidate, other))
                waiting.insert(0, known[-1])
                best = min(best, other)
        yield basin


def surveyed(found: list[Minimum], is_plain: bool) -> list[Basin]:
    """One for each minimum, the best first. A plain fit needs only the bound on its adhesion."""
    announce("the ranges")
    roles = [ADHESION] if is_plain else [ADHESION, VOLFRACTION]
    basins = _basins(found[:1] if is_plain else found, roles, _RESTARTS)
    return sorted(basins, key=lambda basin: basin.fit.score)
