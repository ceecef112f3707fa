"""What the models that --model best did not choose say about the one that it did."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..common.numbers import Values, finite_or_none
from ..common.words import listed
from ..fitting.fit import Fit
from ..fitting.noise import critical_chisq, noise_of
from ..fitting.profile import at_zero
from ..models.model import CHARGED_STICKY
from ..models.roles import ADHESION
from ..models.state import baxter_taus
from .best import Tried
from .candidates import chains_chisq, why_implausible
from .command import command_of
from .finding import Finding
from .statistics import TWO_SIGMA, Z_95, beats, describes, quoted
from .verdict import Doubt, Notice


@dataclass(frozen=True)
class Ranking:
    entries: Sequence[Tried]
    """One for each model, the chosen one first."""

    def _fault(self, entry: Tried) -> str | None:
        """A second force never fits worse, so it counts only if it gains 2σ."""
        chosen, model = self.entries[0].fit, entry.fit.model
        adds_one = model.particle is chosen.model.particle and model is not chosen.model
        gain = (chosen.chisq - entry.fit.chisq) / noise_of(chosen).for_comparing
        is_idle = adds_one and model.interaction is CHARGED_STICKY and gain < TWO_SIGMA
        return "its second force gains nothing" if is_idle else entry.fault

    @cached_property
    def as_good(self) -> list[Tried]:
        chosen, *others = self.entries
        noise = noise_of(chosen.fit).for_comparing
        alike = [e for e in others if not self._fault(e) and not beats(chosen.fit, e.fit, noise, 1)]
        return alike if describes(chosen.fit) else []

    def table(self, files: Sequence[str] | None) -> list[dict[str, Any]]:
        """`files` is None for data from memory."""
        return [
            {
                "model": entry.fit.model.name,
                "chisq_reduced": finite_or_none(entry.fit.chisq_reduced),
                "added": [row.label for row in entry.rows],
                "fits_as_well": entry in self.as_good,
                "rejected": self._fault(entry),
                "command": files and command_of(entry.options, files),
            }
            for entry in self.entries
        ]

    def weighed(self, found: Finding) -> Finding:
        """The chosen model's finding, with what the others leave open."""
        chosen, fit = self.entries[0], found.fit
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
        chosen, others = self.entries[0].fit.model, [entry.fit.model for entry in self.as_good]
        ways = []
        if any(other.particle is not chosen.particle for other in others):
            ways.append("another contrast, or higher q, for the shape")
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
