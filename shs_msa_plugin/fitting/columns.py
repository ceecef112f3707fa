"""One curve's part of a fit at the user's own points: its theory, P(q), S(q) and its χ²."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.numbers import Array
from ..data.measurement import Measurement
from ..models.roles import SIZE_WEIGHT
from ..models.terms import terms_in
from .curve import Curve
from .faults import STRAYS
from .fit import Fit
from .noise import FORM, THEORY
from .size_search import determined

_OF_THE_PARTICLES = "particles", "scale", "resolution"


@dataclass(frozen=True, eq=False)
class Part:
    fit: Fit
    number: int
    data: Measurement
    """As it was read. The fit may have changed its errors."""

    def _spread(self, block: str) -> Array:
        """What a block adds, from the bins to the points."""
        bins, added = self.fit.data[self.number], self.fit.added(self.number, block)
        return added if bins.x.size == self.data.x.size else np.interp(self.data.x, bins.x, added)

    @cached_property
    def _rows(self) -> dict[str, Array]:
        """What adds up to the fit. The model's own error and stray points are left as misses."""
        fit, state = self.fit, self.fit.states[self.number]
        labels = {term.amplitude.name: term.label for term in terms_in(state)}
        labels |= {"scale": "the particles", "background": "background"}
        rows = zip(
            fit.chain.linear, fit.exact_curves[self.number].rows(fit.chain)(state), strict=True
        )
        blocks = (name for name in fit.nuisance.places if name not in (FORM, THEORY, STRAYS))
        blocks = (name for name in blocks if fit.added(self.number, name).any())
        return {labels[name]: state[name] * row for name, row in rows} | {
            name: self._spread(name) for name in blocks
        }

    @cached_property
    def theory(self) -> Array:
        return np.sum(list(self._rows.values()), axis=0)

    @property
    def components(self) -> dict[str, Array] | None:
        """None if there are only the particles and a background."""
        return self._rows if len(self._rows) > 2 else None

    @cached_property
    def residuals(self) -> Array:
        return (self.data.y - self.theory) / self.data.dy

    @property
    def chisq(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def dof(self) -> float:
        """Shared parameters cost each curve degrees of freedom in proportion to its points."""
        fit, size = self.fit, self.data.x.size
        own = [key for key in fit.parameters.keys[self.number].values() if key in fit.varied]
        share = size / sum(curve.measured.x.size for curve in fit.curves)
        idle = len(fit.free(SIZE_WEIGHT)) - determined(fit) if fit.chain.with_slopes else 0.0
        shared = len(fit.parameters.shared(own))
        return max(size - len(own) + (1 - share) * shared + share * idle, 1.0)

    @property
    def chisq_reduced(self) -> float:
        return self.chisq / self.dof

    @cached_property
    def _particles(self) -> tuple[Array, Array]:
        """Their curve, and what it would be if they did not interact. Both are smeared."""
        fit, state = self.fit, self.fit.states[self.number]
        curve, chain = fit.exact_curves[self.number], fit.chain.keeping(*_OF_THE_PARTICLES)
        return curve.theory(chain, state), curve.theory(
            chain, fit.model.without_interactions(state)
        )

    @property
    def correction(self) -> Array:
        """The factor by which the form factor seems to differ from the model's."""
        particles = self._particles[0]
        return 1 + np.divide(self._spread(FORM), particles, 0 * particles, where=particles > 0)

    def columns(self, is_joint: bool) -> dict[str, Array]:
        data = self.data
        fitted = {"error": data.dy, "fit": self.theory, "residual": self.residuals}
        if data.is_sesans:
            return {"spin_echo_length": data.x, "depolarisation": data.y} | fitted
        particles, form = self._particles
        structure, error = particles / form, data.dy / form
        own = {"P": form, "S": structure, "S_measured": structure + self.residuals * error}
        own |= {"dS_measured": error} | ({"correction": self.correction} if is_joint else {})
        return {"q": data.x, "intensity": data.y} | fitted | own

    def in_sasview(self) -> dict[str, float]:
        """How far SasView's smearing of this state is from ours at most."""
        fit, data, state = self.fit, self.data, self.fit.states[self.number]
        if not data.is_smeared and not data.is_sesans:
            return {}
        from ..instrument.sasview_smearing import sasview_smearing  # which loads SciPy

        ours = fit.exact_curves[self.number].theory(fit.chain, state)
        miss = np.abs(Curve(data, sasview_smearing(data)).theory(fit.chain, state) - ours)
        level = np.abs(ours).max() if data.is_sesans else np.maximum(np.abs(ours), data.dy)
        return {"sasview_misses_by": float(np.max(miss / (level + 1e-300)))}


def parts_of(fit: Fit, data: list[Measurement] | None = None) -> list[Part]:
    return [Part(fit, n, own) for n, own in enumerate(data or [c.measured for c in fit.curves])]


def chisq_reduced(parts: list[Part]) -> float:
    return sum(part.chisq for part in parts) / sum(part.dof for part in parts)
