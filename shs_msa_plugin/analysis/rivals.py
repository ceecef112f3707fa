"""The search through all combinations of some alternatives, each with and without adhesion."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, groupby

from ..common.numbers import Values
from ..fitting.fit import Fit
from ..fitting.noise import noise_of
from ..fitting.objective import CLOSE
from ..fitting.search import restarted, searched, settled
from ..models.roles import ADHESION
from .alternatives import (
    EXTRA_TERMS,
    HARD_RADIUS,
    RESCATTERED,
    SIZES,
    Alternative,
    rescattering_starts,
    short_chains,
    with_plausible_chains,
    without_adhesion,
)
from .diagnostics import DILUTE, implausible
from .statistics import Candidate, beats, is_poor, quoted, simplest
from .verdict import Notice

Rival = frozenset[Alternative]
_ADHESION_STARTS = (0.15, 0.45)


class Rivals:
    """The fullest rival of each size distribution holds all the others, so only those are searched
    in depth. Simpler ones are fitted until one suffices."""

    def __init__(
        self, baseline: Fit, alternatives: Sequence[Alternative], imitated: float = 0
    ) -> None:
        """`imitated` is the adhesion that counts as none."""
        self.baseline, self.imitated = baseline, imitated
        changed = {row: fit for row in alternatives if (fit := row.change(baseline))}
        self.alternatives = list(changed)
        self._costs = {row: max(baseline.dof - fit.dof, 1) for row, fit in changed.items()}
        self._additions = [row for row in self.alternatives if row not in SIZES]
        self._sizes = [Rival(), *(Rival([row]) for row in self.alternatives if row in SIZES)]
        self._fullest = [sizes.union(self._additions) for sizes in self._sizes]
        self._fits: dict[tuple[Rival, bool], Fit] = {}
        adhesions = baseline.free(ADHESION)
        self.can_test = bool(adhesions and without_adhesion(baseline))
        """Whether the user left adhesion free to vanish."""
        self.has_one_verdict = self.can_test and adhesions == baseline.parameters.shared(adhesions)

    def labels(self, rival: Rival) -> list[str]:
        return [row.label for row in self.alternatives if row in rival]

    def unfitted(self, rival: Rival | None = None, is_sticky: bool = True) -> Fit:
        """By default the fullest."""
        fit, rows = self.baseline.changed(), self._fullest[0] if rival is None else rival
        for row in (row for row in self.alternatives if row in rows):
            fit = row.change(fit) or fit
        return fit if is_sticky else without_adhesion(fit, self.imitated) or fit

    def _keep(self, rival: Rival, is_sticky: bool, found: Fit) -> Fit:
        """The best so far. No fit may stay worse than one nested in it."""
        if (known := self._fits.get((rival, is_sticky))) and not found < known:
            return known
        self._fits[rival, is_sticky] = found
        for (wider, is_wider_sticky), fit in self._fits.items():
            is_nested = rival <= wider <= rival.union(self._additions)
            if is_nested and is_sticky <= is_wider_sticky and found < fit:
                self._fits[wider, is_wider_sticky] = settled(fit.at(found.values))
        return found

    def _improve(self, rival: Rival, is_sticky: bool, starts: Iterable[Values]) -> Fit:
        rough = self.unfitted(rival, is_sticky).refit(starts=starts)
        return self._keep(rival, is_sticky, settled(rough, CLOSE))

    def explore(self) -> None:
        """Hard spheres are fitted only where one verdict serves all curves."""
        (own, *others), fit = self._fullest, self.unfitted()
        short = short_chains(fit, self.baseline.radius)
        baseline = {**self.baseline.values, **short}
        if self.imitated:  # any form factor is allowed, so no other minimum is far away
            sticky = self._improve(own, True, [self.baseline.values])
            self._improve(own, True, [self._improve(own, False, [sticky.values]).values])
        elif self.has_one_verdict:
            hard = self._keep(own, False, searched(self.unfitted(own, False))).values
            weak, strong = (dict.fromkeys(fit.free(ADHESION), a) for a in _ADHESION_STARTS)
            starts = [hard, baseline, {**hard, **weak}, {**hard, **short, **strong}]
            sticky = self._keep(own, True, restarted(fit, starts))
            is_odd = is_poor(sticky) or implausible(sticky) or max(sticky.volfractions) < DILUTE
            if is_odd and is_poor(self.baseline):  # no start may have been near
                sticky = self._keep(own, True, searched(fit))
            self._improve(own, False, [sticky.values])
        else:
            single = searched(self.unfitted(own - {RESCATTERED}))  # it would slow a scan fivefold
            self._improve(own, True, [single.values, *rescattering_starts(single)])
        for rival in others:
            starts = [self._fits[own, True].values]
            if is_poor(self.baseline):  # its own sizes may have hidden the true minimum
                starts.append({**starts[0], **short, **self.baseline.values})
            if self.has_one_verdict:
                starts.append(self._improve(rival, False, [self._fits[own, False].values]).values)
            sticky = self._improve(rival, True, starts)
            if self.has_one_verdict:
                self._improve(rival, False, [sticky.values])
        self._keep(Rival(), True, self.unfitted(Rival()).at(self.baseline.values))

    def offer(self, hard: list[Values]) -> None:
        """Hard spheres that were met on the way, and may beat those that the search found."""
        for rival in self._fullest:
            self._improve(rival, False, hard)

    def fullest(self, is_sticky: bool = True) -> list[Fit]:
        """One fit for each distribution, the best first."""
        return sorted(self._fits[rival, is_sticky] for rival in self._fullest)

    @property
    def noise(self) -> float:
        return noise_of(self.fullest()[0]).for_comparing

    @property
    def count(self) -> int:
        """Of the fits made so far."""
        return len(self._fits)

    def _cost(self, rows: Iterable[Alternative]) -> float:
        """In parameters. Another distribution counts as one."""
        return sum(self._costs[row] for row in rows)

    def _candidates(self, is_sticky: bool) -> Iterator[Candidate]:
        """From the simplest on. None is fitted if the fullest of its kind is already beaten."""
        rivals = [
            sizes.union(added)
            for sizes in self._sizes
            for count in range(len(self._additions) + 1)
            for added in combinations(self._additions, count)
        ]
        for _, equally_simple in groupby(sorted(rivals, key=self._cost), self._cost):
            best, noise, fitted = self.fullest(is_sticky)[0], self.noise, []
            for rival in equally_simple:
                fullest = self._fits[rival.union(self._additions), is_sticky]
                if beats(best, fullest, noise, self._cost(set(self._additions) - rival)):
                    continue
                if (rival, is_sticky) not in self._fits:
                    self._improve(rival, is_sticky, [fullest.values, self.baseline.values])
                fitted.append(Candidate(self._fits[rival, is_sticky], self.labels(rival)))
            yield from sorted(fitted, key=lambda candidate: candidate.fit)

    def simplest(self, is_sticky: bool) -> Candidate:
        """A shrunken core that only makes up for what a simpler rival lacks is no explanation."""
        sound = (
            candidate
            for candidate in self._candidates(is_sticky)
            if not HARD_RADIUS.fault(candidate.fit) or HARD_RADIUS.fault(self.fullest(is_sticky)[0])
        )
        return simplest(sound, self.fullest(is_sticky)[:1])

    def _with_short_chains(self, rival: Rival, long: Fit) -> tuple[Rival, Fit] | None:
        """The same rival or else a fullest one, if it fits as well with chains that make sense."""
        for other in (rival, *sorted(self._fullest, key=lambda fullest: self._fits[fullest, True])):
            start = long if other is rival else self._fits[other, True]
            if not beats(long, short := with_plausible_chains(start), self.noise):
                return other, short
        return None

    def replacement(self, is_sticky: bool) -> tuple[Candidate, list[Notice]]:
        """The simplest that beats the baseline fit and makes physical sense."""
        (fit, labels), baseline, notices = self.simplest(is_sticky), self.baseline, list[Notice]()
        rival = Rival(row for row in self.alternatives if row.label in labels)
        while rival and beats(
            fit := self.unfitted(rival).at(fit.values).polished(), baseline, self.noise
        ):
            faults = {row: fault for row in rival if (fault := row.fault(fit))}
            if faults.keys() & set(EXTRA_TERMS) and (short := self._with_short_chains(rival, fit)):
                rival, fit = short
                faults = {r: fault for r in rival - set(EXTRA_TERMS) if (fault := r.fault(fit))}
            if not faults and (implausible(baseline) or not implausible(fit)):
                return Candidate(fit, self.labels(rival)), notices
            needs = " and ".join(sorted(faults.values())) or "implausible values"
            text = (
                f"Another fit reaches {quoted(fit)}. It is not reported, because it needs {needs}."
            )
            notices = notices or [Notice("unphysical_rival", text)]
            rival = rival.difference(faults or rival)
            fit = restarted(self.unfitted(rival), [fit.values, baseline.values])
        if notices and not is_sticky:  # the baseline has adhesion too, so that is no addition
            return self.replacement(is_sticky=True)[0], notices
        return Candidate(baseline), notices
