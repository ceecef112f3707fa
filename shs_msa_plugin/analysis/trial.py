"""The finished fits of all rivals, with and without adhesion, and the states that they allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..common.numbers import Values
from ..common.progress import announce
from ..fitting.fit import Fit
from ..fitting.noise import noise_of
from ..fitting.profile import Profile, at_zero, for_each_curve
from ..models.roles import ADHESION
from .diagnostics import DILUTE
from .rivals import Rivals
from .statistics import TWO_SIGMA, Candidate, beats, describes, is_poor
from .verdict import AdhesionTest


def _edge(fit: Fit, keys: Sequence[str], lowest: float, noise: float, down: bool) -> list[Fit]:
    """Fits on the way to the edge of the 95% region, along the profile of each adhesion."""
    ceiling, found = lowest + TWO_SIGMA * noise, []
    for key in keys if fit.chisq < ceiling else ():
        profile, step = Profile(fit, key, ceiling), max(0.03, 0.1 * fit.values[key])
        for sign in (1, -1) if down else (1,):
            found += profile.walk(sign * step, lowest)
        if max(fit.volfractions) < DILUTE:  # a barrier may lie on the way
            found += profile.dilute_limit()
    return found


class Trial:
    def __init__(self, rivals: Rivals) -> None:
        self.rivals = rivals
        announce("other explanations")
        rivals.explore()
        self._edge = self._finish()
        adhesions = rivals.baseline.parameters.named(ADHESION)
        hard = [f.values for f in self._edge if not any(f.values[key] for key in adhesions)]
        if hard and self.needs_adhesion:  # the way down met better hard spheres
            rivals.offer(hard)
            self._edge = self._finish()

    def _finish(self) -> list[Fit]:
        """The simpler rivals first, since now and then one of them deepens the fullest."""
        rivals, made = self.rivals, 0
        while made < rivals.count and self._wants_simplest:
            made = rivals.count
            rivals.simplest(self.needs_adhesion)
        if not rivals.has_one_verdict or not describes(self.sticky):
            return []
        announce("the range of adhesion")
        limits = self.sticky.chisq, self.noise, self.needs_adhesion
        return [f for fit in rivals.fullest() for f in _edge(fit, fit.free(ADHESION), *limits)]

    @property
    def sticky(self) -> Fit:
        """The best fit of all."""
        return self.rivals.fullest()[0]

    @property
    def noise(self) -> float:
        return noise_of(self.sticky).for_verdict

    @property
    def is_baseline_poor(self) -> bool:
        return is_poor(self.rivals.baseline, 1.0 if self.sticky.has_errors else self.rivals.noise)

    @property
    def _wants_simplest(self) -> bool:
        """To explain a verdict, or to take the place of a poor fit."""
        return self.rivals.can_test and describes(self.sticky) or self.is_baseline_poor

    def beats(self, better: Fit, worse: Fit) -> bool:
        return beats(better, worse, self.noise, parameters=1)

    @property
    def needs_adhesion(self) -> bool:
        """Unless χ² shows that all curves do without."""
        is_tested = self.rivals.has_one_verdict and describes(self.sticky)
        return not is_tested or self.beats(self.sticky, self.rivals.fullest(False)[0])

    @cached_property
    def explanation(self) -> Candidate:
        """The simplest that suffices, or the nearest if nothing describes the data."""
        is_due = describes(self.sticky) and self._wants_simplest
        return self.rivals.simplest(self.needs_adhesion) if is_due else Candidate(self.sticky)

    @cached_property
    def tests(self) -> list[AdhesionTest]:
        sticky = self.sticky
        if not self.rivals.can_test or not describes(sticky):
            return [AdhesionTest(0.0)] * len(sticky.curves)
        pairs = self._for_each_curve()
        return [AdhesionTest((hard.chisq - sticky.chisq) / self.noise, s) for hard, s in pairs]

    def _for_each_curve(self) -> Iterator[tuple[Fit, list[Values]]]:
        """The best fit in which it has no adhesion, and its states within the 95% region."""
        sticky, fits = self.sticky, self.rivals.fullest()
        if self.rivals.has_one_verdict:
            hard = self.rivals.fullest(False)[0]
            for n in range(len(sticky.curves)):
                yield hard, [fit.states[n] for fit in self._edge]
            return
        announce("each file's adhesion")
        for views in zip(*map(for_each_curve, fits), strict=True):
            (first, place), hard, states = views[0], sticky.changed(), list[Values]()
            keys = [k for k in first.free(ADHESION) if k in first.parameters.keys[place].values()]
            for fit in (fit for fit, _ in views if fit < hard):
                hard = min(hard, at_zero(fit, keys))
            for fit, n in views:
                edge = _edge(fit, keys, sticky.chisq, self.noise, self.beats(sticky, hard))
                states += (point.states[n] for point in edge)
            yield hard, states
