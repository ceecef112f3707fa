"""--model best: the simplest particle and interaction that describe the data.

From spheres on, one thing is changed at a time for as long as the fit gains.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

from ..common.numbers import Values
from ..common.progress import announce
from ..data.measurement import Measurement
from ..fitting.fit import Fit
from ..fitting.noise import autocorrelation_factor
from ..fitting.objective import CLOSE
from ..fitting.search import settled
from ..hosts.catalogue import INTERACTIONS
from ..hosts.choices import COATED_SPHEROID, particles_for
from ..models.catalogue import paired
from ..models.model import CHARGED, CHARGED_STICKY, STICKY, Model
from .alternatives import (
    EXTRA_TERMS,
    HARD_RADIUS,
    RESCATTERED,
    SIZES,
    Alternative,
    rescattering_starts,
    short_chains,
)
from .candidates import Compact, best_values, options_for, unfitted, why_implausible
from .options import FitOptions
from .statistics import Candidate, describes, is_much_better, leaves_room, simplest

_IMPERFECTIONS = (*SIZES, HARD_RADIUS, *EXTRA_TERMS, RESCATTERED)
_WITHIN = {  # the simpler particles that each can imitate, besides spheres
    "core_shell": ["vesicle", "fuzzy_sphere"],
    "binary": ["ellipsoid"],
    COATED_SPHEROID: ["ellipsoid", "vesicle", "core_shell"],
}


@dataclass(frozen=True, eq=False)
class Tried:
    options: FitOptions
    fit: Fit
    rows: tuple[Alternative, ...] = ()
    """The imperfections that it was given. The fit of its model finds them again by itself."""
    is_dead_end: bool = False
    """A misfit with both forces may lie where the theory has no state to report."""

    @cached_property
    def fault(self) -> str | None:
        if self.is_dead_end:
            return "poor even with both forces"
        return why_implausible(self.fit) if math.isfinite(self.fit.chisq) else "no stable state"

    @property
    def is_enough(self) -> bool:
        """Whether it is plausible, and leaves only noise."""
        fit = self.fit
        return not self.fault and describes(fit) and autocorrelation_factor(fit.residuals) == 1

    @property
    def cost(self) -> int:
        """In parameters. Another distribution counts as one."""
        return len(self.fit.varied) + len(set(self.rows).intersection(SIZES))

    def adding(self, row: Alternative) -> Tried:
        """Itself, where the user has ruled that out."""
        if not (more := row.change(self.fit)):
            return self
        starts: list[Values] = [{**more.values, **short_chains(more, self.fit.radius)}]
        starts += rescattering_starts(self.fit) if row is RESCATTERED else ()
        return Tried(self.options, settled(more.refit(starts=starts), CLOSE), (*self.rows, row))


@dataclass
class Choice:
    data: Sequence[Measurement]
    options: FitOptions
    tried: list[Tried] = field(default_factory=list)

    def _simplest(self, entries: Sequence[Tried]) -> Tried:
        """Among the plausible ones, if there are any."""
        entries = [entry for entry in entries if not entry.is_dead_end] or entries
        entries = [entry for entry in entries if not entry.fault] or entries
        ranked = sorted(entries, key=lambda entry: (entry.cost, entry.fit.chisq))
        fits = [entry.fit for entry in ranked]
        return ranked[fits.index(simplest(map(Candidate, fits), fits).fit)]

    @property
    def chosen(self) -> Tried:
        return self._simplest(self.tried)

    @property
    def plain_fit(self) -> Fit:
        """That of the chosen model, with no imperfections."""
        fit = next(e.fit for e in self.tried if e.fit.model is self.chosen.fit.model)
        return fit.changed(fit.parameters.remove(Compact())).at(fit.values).polished()

    def _try(self, models: Sequence[Model], rows: Sequence[Alternative] = ()) -> None:
        known = {entry.fit.model for entry in self.tried}
        wanted = (options_for(m, self.options) for m in dict.fromkeys(models) if m not in known)
        for options in filter(None, wanted):
            announce(f"trying {options.fitted_model.name}")
            values = best_values(self.data, options)
            entry = Tried(options, unfitted(self.data, options).at(values).polished())
            self.tried.append(entry)
            if rows and math.isfinite(entry.fit.chisq):
                self.tried.append(reduce(Tried.adding, rows, entry))

    def _neighbours(self, model: Model) -> Iterator[Model]:
        """The costliest pairs are tried only from one that is near them."""
        for particle in particles_for(self.options.shape):
            if particle.name != COATED_SPHEROID or model.particle.name in _WITHIN[COATED_SPHEROID]:
                yield paired(particle, model.interaction)
        yield from (paired(model.particle, each) for each in (STICKY, CHARGED))
        if model.interaction is not STICKY or self._repels_a_little(model):
            yield paired(model.particle, CHARGED_STICKY)

    def _repels_a_little(self, model: Model) -> bool:
        """Both forces are worth a try once the particle is settled."""
        return any(e.fit.model is paired(model.particle, CHARGED) for e in self.tried)

    def _step_from(self, entry: Tried) -> None:
        self._try(list(self._neighbours(entry.fit.model)), entry.rows)
        if self.options.plain or math.isinf(entry.fit.chisq):
            return
        has_sizes = bool(set(entry.rows).intersection(SIZES))
        known = {(e.fit.model, frozenset(e.rows)) for e in self.tried}
        for row in (r for r in _IMPERFECTIONS if not (has_sizes and r in SIZES)):
            is_due = row is not RESCATTERED or len(self.data) > 1
            if is_due and (entry.fit.model, frozenset([*entry.rows, row])) not in known:
                announce(row.label)
                self.tried += [more] if (more := entry.adding(row)) is not entry else []

    def _climb(self, last: Tried) -> None:
        while True:
            self._step_from(last)
            if (now := self.chosen) is last:  # that step may have made both forces worth a try
                self._step_from(last)
                now = self.chosen
            is_gain = describes(now.fit) or is_much_better(now.fit, last.fit) or last.fault
            if now.is_enough or now is last or not is_gain:
                return
            last = now

    def explore(self) -> None:
        first = self._plainest()
        if first.is_enough and not leaves_room(first.fit):
            return
        self._climb(first)
        self._try_the_rest()
        self._check_the_winner()
        for n, entry in enumerate(self.tried):
            if entry.fit.model.interaction is CHARGED_STICKY and not describes(entry.fit):
                self.tried[n] = replace(entry, is_dead_end=True)

    def _plainest(self) -> Tried:
        """The fit of the first model that takes all of the user's values."""
        every = (
            paired(p, each) for p in particles_for(self.options.shape) for each in INTERACTIONS
        )
        if not (first := next((m for m in every if options_for(m, self.options)), None)):
            raise ValueError("no one model has all the parameters that you gave")
        self._try([first])
        return self.tried[0]

    def _try_the_rest(self) -> None:
        """While nothing is enough, the pairs that the climb passed by, the cheapest first."""
        *cheap, costly = particles_for(self.options.shape)
        one, both = (STICKY, CHARGED), (CHARGED_STICKY,)
        for left, forces in ((cheap, one), (cheap, both), ([costly], one)):
            if not (last := self.chosen).is_enough:  # a wrong force can hide the right particle
                self._try([paired(p, each) for p in left for each in forces])
            if self.chosen is not last and not self.chosen.is_enough:
                self._climb(self.chosen)

    def _check_the_winner(self) -> None:
        """Try what it could be imitating, until it stays the winner."""
        while True:
            last = self.chosen
            self._try(self._relatives(last.fit.model), last.rows)
            if last.is_enough and leaves_room(last.fit):
                self._try(list(self._neighbours(last.fit.model)), last.rows)
            if self.chosen is last:
                return

    def _relatives(self, model: Model) -> list[Model]:
        """With the other forces, and its particle with a part less."""
        plainest, *particles = particles_for(self.options.shape)
        within = [p for p in particles if p.name in _WITHIN.get(model.particle.name, ())]
        simpler = (paired(p, model.interaction) for p in (plainest, *within))
        return [*(paired(model.particle, each) for each in INTERACTIONS), *simpler]

    @property
    def by_model(self) -> list[Tried]:
        """The simplest sufficient fit of each, the best first."""
        chosen, models = self.chosen, dict.fromkeys(entry.fit.model for entry in self.tried)
        own = (self._simplest([e for e in self.tried if e.fit.model is m]) for m in models)
        others = sorted(
            (e for e in own if e.fit.model is not chosen.fit.model), key=lambda e: e.fit
        )
        return [chosen, *others]
