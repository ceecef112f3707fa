"""--model best: the simplest particle and interaction that describe the data.

From spheres on, one thing is changed at a time for as long as the fit gains.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

from ..common.numbers import Values
from ..common.progress import announce
from ..common.words import listed
from ..data.measurement import Measurement
from ..fitting.fit import Fit
from ..fitting.noise import autocorrelation_factor, critical_chisq, noise_of
from ..fitting.objective import CLOSE
from ..fitting.profile import at_zero
from ..fitting.search import settled
from ..hosts.catalogue import INTERACTIONS
from ..hosts.choices import COATED_SPHEROID, particles_for
from ..models.catalogue import paired
from ..models.model import CHARGED, CHARGED_STICKY, STICKY, Model
from ..models.roles import ADHESION
from ..models.state import baxter_taus
from .alternatives import (
    EXTRA_TERMS,
    HARD_RADIUS,
    RESCATTERED,
    SIZES,
    Alternative,
    rescattering_starts,
    short_chains,
)
from .candidates import best_values, chains_chisq, options_for, unfitted, why_implausible
from .command import command_of
from .finding import Finding
from .options import FitOptions
from .statistics import Z_95, Candidate, beats, describes, is_much_better, quoted, simplest
from .verdict import Doubt, Notice

Searcher = Callable[[Callable[..., Values], Sequence[tuple[Any, ...]]], Sequence[Values]]
"""It calls a function with each of some arguments, perhaps in parallel."""
_IMPERFECTIONS = (*SIZES, HARD_RADIUS, *EXTRA_TERMS, RESCATTERED)
_WITHIN = {"core_shell": ["vesicle"], COATED_SPHEROID: ["ellipsoid", "vesicle", "core_shell"]}


def in_turn(function: Callable[..., Values], tasks: Sequence[tuple[Any, ...]]) -> list[Values]:
    found = []
    for data, options in tasks:
        announce(f"trying {options.fitted_model.name}")
        found.append(function(data, options))
    return found


@dataclass(frozen=True, eq=False)
class Tried:
    options: FitOptions
    fit: Fit
    rows: tuple[Alternative, ...] = ()
    """The imperfections that it was given. The fit of its model finds them again by itself."""

    @cached_property
    def fault(self) -> str | None:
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
    search: Searcher
    tried: list[Tried] = field(default_factory=list)

    def _simplest(self, entries: Sequence[Tried]) -> Tried:
        """Among the plausible ones, if there are any."""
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
        return next(e.fit for e in self.tried if e.fit.model is self.chosen.fit.model)

    def _try(self, models: Sequence[Model], rows: Sequence[Alternative] = ()) -> None:
        known = {entry.fit.model for entry in self.tried}
        wanted = (options_for(m, self.options) for m in dict.fromkeys(models) if m not in known)
        tasks = [(self.data, options) for options in wanted if options]
        for (_, options), values in zip(tasks, self.search(best_values, tasks), strict=True):
            entry = Tried(options, unfitted(self.data, options).at(values).polished())
            self.tried.append(entry)
            if rows and math.isfinite(entry.fit.chisq):
                self.tried.append(reduce(Tried.adding, rows, entry))

    def _neighbours(self, model: Model) -> Iterator[Model]:
        """The costliest pairs are tried only from one that is near them."""
        for particle in particles_for(self.options.shape):
            if particle.name != COATED_SPHEROID or model.particle.name in _WITHIN[COATED_SPHEROID]:
                yield paired(particle, STICKY if model.interaction is STICKY else CHARGED)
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
        every = (
            paired(p, each) for p in particles_for(self.options.shape) for each in INTERACTIONS
        )
        if not (first := next((m for m in every if options_for(m, self.options)), None)):
            raise ValueError("no one model has all the parameters that you gave")
        self._try([first])
        (last,) = self.tried
        if last.is_enough:
            return
        self._climb(last)
        *cheap, costly = particles_for(self.options.shape)
        for left in (cheap, [costly]):  # a wrong force can hide the right particle
            if not (last := self.chosen).is_enough:
                self._try([paired(p, each) for p in left for each in (STICKY, CHARGED)])
            if self.chosen is not last and not self.chosen.is_enough:
                self._climb(self.chosen)
        chosen = self.chosen  # with the other force, and its particle with a part less
        particle, interaction = chosen.fit.model.particle, chosen.fit.model.interaction
        within = [
            p for p in particles_for(self.options.shape) if p.name in _WITHIN.get(particle.name, ())
        ]
        others = [paired(particle, each) for each in (STICKY, CHARGED)]
        self._try([*others, *(paired(p, interaction) for p in within)], chosen.rows)

    @cached_property
    def by_model(self) -> list[Tried]:
        """The simplest sufficient fit of each, the best first."""
        chosen, models = self.chosen, dict.fromkeys(entry.fit.model for entry in self.tried)
        own = (self._simplest([e for e in self.tried if e.fit.model is m]) for m in models)
        others = sorted(
            (e for e in own if e.fit.model is not chosen.fit.model), key=lambda e: e.fit
        )
        return [chosen, *others]

    @cached_property
    def as_good(self) -> list[Tried]:
        chosen, *others = self.by_model
        noise = noise_of(chosen.fit).for_comparing
        alike = [e for e in others if not e.fault and not beats(chosen.fit, e.fit, noise, 1)]
        return alike if describes(chosen.fit) else []

    def table(self, files: Sequence[str] | None) -> list[dict[str, Any]]:
        """`files` is None for data from memory."""
        return [
            {
                "model": entry.fit.model.name,
                "chisq_reduced": entry.fit.chisq_reduced
                if math.isfinite(entry.fit.chisq)
                else None,
                "added": [row.label for row in entry.rows],
                "fits_as_well": entry in self.as_good,
                "rejected": entry.fault,
                "command": files and command_of(entry.options, files),
            }
            for entry in self.by_model
        ]

    def weighed(self, found: Finding) -> Finding:
        """The chosen model's finding, with what the others leave open."""
        chosen, fit = self.by_model[0], found.fit
        if (chosen.fault or not describes(chosen.fit)) and (
            not describes(fit) or why_implausible(fit)
        ):
            why = f"is rejected ({chosen.fault})" if chosen.fault else f"has {quoted(chosen.fit)}"
            text = (
                f"None of the models describes this sample. The nearest, {fit.model.name}, {why}, "
                "so do not quote its values. The sample may hold chains, clusters, long rods or "
                "crystals. Measure a far more dilute one, which shows the particles alone."
            )
            return replace(found, better=None).noting(Doubt("no_model", text, "no_model"))
        allowed = chosen.fit.chisq + noise_of(chosen.fit).for_comparing * critical_chisq()
        if (
            not fit.has_sesans
            and not found.has("no_particles")
            and chains_chisq(chosen.fit) < allowed
        ):
            text = (
                "Free polymer chains fit the data as well as any particles do, so do not quote "
                "these values. Measure to higher q, where compact particles fall off faster."
            )
            return found.noting(Doubt("no_model", text, "no_model"))
        if not self.as_good:
            return found
        names = listed([entry.fit.model.name for entry in self.as_good])
        text = f"The data fit {names} as well as {fit.model.name}. {self._what_decides()}"
        hard = [e.fit.model.name for e in self.as_good if not _sticks(e.fit, chosen.fit)]
        doubt = Doubt("another_model", f"{listed(hard)} with no adhesion fits as well.")
        spanned = [s for entry in self.as_good for s in _at_its_tau(fit, entry.fit)]
        found = replace(found, spanned=[*found.spanned, *spanned])
        return found.noting(Notice("equally_good", text), doubt if hard else None)

    def _what_decides(self) -> str:
        chosen, others = self.by_model[0].fit.model, [entry.fit.model for entry in self.as_good]
        ways = ["another contrast, or higher q, for the shape"] * any(
            other.particle is not chosen.particle for other in others
        )
        if any(other.interaction is not chosen.interaction for other in others):
            ways.append("the sample with more salt, for the charge")
        return f"To decide, measure {' and '.join(ways)}."


def _sticks(other: Fit, chosen: Fit) -> bool:
    keys, noise = other.free(ADHESION), noise_of(chosen).for_verdict
    if not keys:
        return any(other.values[key] for key in other.parameters.named(ADHESION))
    return beats(chosen, at_zero(other, keys), noise, parameters=1)


def _at_its_tau(fit: Fit, other: Fit) -> Iterator[Values]:
    """States of this fit's model at each end of the other's range of τ."""
    state, own = other.states[-1], fit.model.named(ADHESION)
    for tau, name in other.model.taus.items():
        if own and state[name] and (value := baxter_taus(other.model, state)[tau]):
            error = other.covariance.errors.get(other.parameters.keys[-1][name], 0.0) / state[name]
            for sign in (-1, 1):
                adhesion = max(1 + sign * min(Z_95 * error, 1.0), 0.0) / (12 * value)
                yield {**fit.states[-1], "closure": 1, **dict.fromkeys(own, adhesion)}
