"""All that the fits of one sample have shown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..data.measurement import Measurement
from ..fitting.columns import Part, parts_of
from ..fitting.fit import Fit
from ..fitting.noise import theory_error
from ..fitting.priors import GLASS
from ..fitting.size_search import trimmed
from ..models.roles import ADHESION, RADIUS
from .answer import DETECTED, Answer, answer, including
from .composition import compositions
from .free_sizes import AnySizes
from .notes import Note, note
from .options import FitOptions
from .quantities import Quantities
from .region import TWO_SIGMA, Basin, surveyed
from .second_looks import outline, plain_spheres, with_exact_smearing
from .simplest import simplest
from .slips import is_blank, is_negative
from .starts import DILUTE
from .trials import DECISIVE, Minimum
from .unshaped import CHAINS, unshaped_scores

_MOST_DOUBLINGS = 4  # of the model's own error: with more, it does not describe the data
_NO_THEORY = 0.25  # an error of S(q) that would excuse any curve
FIRST_MINIMUM = 4.5
"""In q·radius, of a sphere's form factor. Data that start beyond it do not show the size."""


def _why_no_answer(best: Fit) -> Note | None:
    for rival, score in unshaped_scores(best):
        if score < best.ceiling(DECISIVE):
            return (
                note("no_model", is_chains=True)
                if rival is CHAINS
                else note("no_particles", is_negative=False)
            )
    eta, state = max(best.volfractions), best.states[best.densest]
    adhesion = max((state[name] for name in best.model.named(ADHESION)), default=0.0)
    is_beyond = eta > GLASS or theory_error(eta, adhesion) > _NO_THEORY
    if max(best.nuisance.levels) > _MOST_DOUBLINGS or is_beyond:
        return note("no_model", is_chains=False)
    pairs = zip(best.data, best.states, strict=True)
    start = min(
        0 if m.is_sesans else m.x[0] * best.model.particle.extent(state) for m, state in pairs
    )
    if start > FIRST_MINIMUM and best.free(RADIUS):
        return note("no_size", start=start)
    return None


@dataclass(frozen=True, eq=False)
class Finding:
    data: list[Measurement]
    options: FitOptions
    minima: list[Minimum]
    notes: Sequence[Note] = ()

    @cached_property
    def no_answer(self) -> Note | None:
        """Why there is none."""
        if all(map(is_blank, self.data)):
            return note("no_particles", is_negative=is_negative(self.data[0]))
        return None if self.options.plain else _why_no_answer(self.minima[0].fit)

    @cached_property
    def basins(self) -> Sequence[Basin]:
        """The best first. With no answer there is nothing to profile."""
        if self.no_answer:
            return list(map(Basin, self.minima))
        return surveyed(self.minima, self.options.plain)

    @property
    def best(self) -> Fit:
        """With every departure, and the model's own error."""
        return self.basins[0].fit

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities(compositions(self.options, len(self.data)))

    @cached_property
    def _answers(self) -> list[Answer]:
        rough = None if self.no_answer or self.options.sizes else outline(self.best)
        return [answer(self.basins, rough, n, self.quantities) for n in range(len(self.data))]

    @cached_property
    def smoothed(self) -> Fit:
        """The best, without the leeway that free sizes have for the sake of the ranges."""
        candidate = self.basins[0].minimum.candidate
        if not isinstance(candidate, AnySizes):
            return self.best
        thinnest, _ = self._answers[self.best.densest].ranges["volfraction"]
        return candidate.smoothed(self.best, thinnest < DILUTE and not self.options.plain)

    @cached_property
    def _simplest(self) -> tuple[Fit, list[str]]:
        if self.options.plain:
            return self.smoothed.polished(), []
        return simplest(self.smoothed, any(found.verdict == DETECTED for found in self._answers))

    @cached_property
    def fit(self) -> Fit:
        """The one whose values are reported."""
        fit = self._simplest[0]
        return trimmed(fit).polished() if self.options.sizes else fit

    @cached_property
    def answers(self) -> list[Answer]:
        """The fit that is reported has some departures exactly, which can move it."""
        if self.options.plain or self.options.sizes or self.no_answer:
            return self._answers
        answers = self._answers
        spheres = plain_spheres(self.best, (basin.fit for basin in self.basins))
        fits = [(fit, TWO_SIGMA) for fit in (self.fit, *with_exact_smearing(self.best))]
        for fit, rise in [*fits, *((fit, 0.0) for fit in spheres)]:  # which are behind already
            basin = Basin(self.basins[0].minimum._replace(fit=fit))
            answers = [including(a, basin, rise, n, self.quantities) for n, a in enumerate(answers)]
        return answers

    @property
    def added(self) -> list[str]:
        return self._simplest[1]

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.fit, self.data)
