"""The search through all combinations of some alternatives, each with and without adhesion."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, groupby

from ..common.numbers import Values
from ..fitting.fit import Fit
from ..fitting.objective import CLOSE
from ..fitting.search import restarted, searched, settled
from ..models.catalogue import ADHESION, with_role
from .alternatives import RESCATTERED, SIZES, Alternative, rescattering_starts, without_adhesion
from .diagnostics import Notice, implausible
from .statistics import beats, noise_of, quoted

Rival = frozenset[Alternative]
_ADHESION_STARTS = (0.15, 0.45)


class Rivals:
    """The fullest rival of each size distribution holds all the others, so only those are searched
    in depth. Simpler ones are fitted until one suffices."""

    def __init__(
        self, asked: Fit, alternatives: Sequence[Alternative], imitated: float = 0
    ) -> None:
        """`imitated` is the adhesion that counts as none."""
        self.asked, self.imitated = asked, imitated
        self.alternatives = [row for row in alternatives if row.change(asked)]
        self._additions = [row for row in self.alternatives if row not in SIZES]
        self._sizes = [Rival(), *(Rival([row]) for row in self.alternatives if row in SIZES)]
        self._fullest = [sizes.union(self._additions) for sizes in self._sizes]
        self._fits: dict[tuple[Rival, bool], Fit] = {}
        adhesions = with_role(asked.varied, ADHESION)
        self.can_test = bool(adhesions and without_adhesion(asked))
        """Whether the user left adhesion free to vanish."""
        self.has_one_verdict = self.can_test and adhesions == asked.parameters.shared(adhesions)

    def labels(self, rival: Rival) -> list[str]:
        return [row.label for row in self.alternatives if row in rival]

    def unfitted(self, rival: Rival | None = None, is_sticky: bool = True) -> Fit:
        """By default the fullest."""
        fit, rows = self.asked.changed(), self._fullest[0] if rival is None else rival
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
        (own, *others), asked = self._fullest, self.asked.values
        if self.imitated:  # any form factor is allowed, so no other minimum is far away
            sticky = self._improve(own, True, [asked])
            self._improve(own, True, [self._improve(own, False, [sticky.values]).values])
        elif self.has_one_verdict:
            hard = self._keep(own, False, searched(self.unfitted(own, False))).values
            adhesions = with_role(self.asked.varied, ADHESION)
            more = [{**hard, **dict.fromkeys(adhesions, value)} for value in _ADHESION_STARTS]
            sticky = self._keep(own, True, restarted(self.unfitted(own), [hard, asked, *more]))
            self._improve(own, False, [sticky.values])
        else:
            single = searched(self.unfitted(own - {RESCATTERED}))  # it would slow a scan fivefold
            self._improve(own, True, [single.values, *rescattering_starts(single)])
        for rival in others:
            starts = [self._fits[own, True].values]
            if self.has_one_verdict:
                starts.append(self._improve(rival, False, [self._fits[own, False].values]).values)
            sticky = self._improve(rival, True, starts)
            if self.has_one_verdict:
                self._improve(rival, False, [sticky.values])
        self._keep(Rival(), True, self.unfitted(Rival()).at(asked))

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

    def _simplest_hopefuls(self, is_sticky: bool) -> list[Rival]:
        """Those with the fewest changes that the best of their kind is not known to beat."""
        best, noise = self.fullest(is_sticky)[0], self.noise

        def cost(rival: Iterable[Alternative]) -> int:
            return sum(row.cost for row in rival)

        def may_suffice(rival: Rival) -> bool:
            fullest = self._fits[rival.union(self._additions), is_sticky]
            known = max(fullest, self._fits.get((rival, is_sticky), fullest))
            return not beats(best, known, noise, cost(set(self._additions) - rival))

        rivals = [
            sizes.union(added)
            for sizes in self._sizes
            for count in range(len(self._additions) + 1)
            for added in combinations(self._additions, count)
        ]
        return list(next(groupby(sorted(filter(may_suffice, rivals), key=cost), cost))[1])

    def fit_simpler(self, is_sticky: bool) -> bool:
        """One more round of the rivals that might be the simplest. False if none was left."""
        new = [r for r in self._simplest_hopefuls(is_sticky) if (r, is_sticky) not in self._fits]
        for rival in new:
            fullest = self._fits[rival.union(self._additions), is_sticky]
            self._improve(rival, is_sticky, [fullest.values, self.asked.values])
        return bool(new)

    def simplest(self, is_sticky: bool) -> tuple[Rival, Fit]:
        """The rival with the fewest changes that suffices, once `fit_simpler` has run out."""
        rival = min(self._simplest_hopefuls(is_sticky), key=lambda r: self._fits[r, is_sticky])
        return rival, self._fits[rival, is_sticky]

    def replacement(self, is_sticky: bool) -> tuple[Fit, list[str], list[Notice]]:
        """The simplest that beats the asked fit and makes physical sense, and what it adds."""
        (rival, fit), asked, notices = self.simplest(is_sticky), self.asked, list[Notice]()
        while rival and beats(
            fit := self.unfitted(rival).at(fit.values).polished(), asked, self.noise
        ):
            faults = {row: fault for row in rival if (fault := row.fault(fit))}
            if not faults and (implausible(asked) or not implausible(fit)):
                return fit, self.labels(rival), notices
            needs = " and ".join(sorted(faults.values())) or "a state that no fluid has"
            text = (
                f"Another fit reaches {quoted(fit)}. It is not reported, because it needs {needs}."
            )
            notices = notices or [Notice("unphysical_rival", text)]
            rival = rival.difference(faults or rival)
            fit = restarted(self.unfitted(rival), [fit.values, asked.values])
        return asked, [], notices
