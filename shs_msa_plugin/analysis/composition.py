"""What the sample is made of, as priors on any particle, and what a chemist reports of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..common.numbers import Bounds, Values
from ..fitting.chain import Chain
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.kernel import ideal_curve
from ..fitting.parameters import Parameters, Prior
from ..fitting.priors import student
from ..models import roles
from ..models.materials import Sample
from .notes import Note, note
from .options import FitOptions

INTENSITY_ERROR = 0.15  # of absolute intensity, with the contrast's own error
CONCENTRATION_ERROR = 0.04
_CLEARLY = 0.3  # in ln η: short of that, the intensity is the likelier to be off
_AVOGADRO = 6.02214076e23

Estimated = dict[str, tuple[float, Bounds]]


@dataclass(frozen=True)
class Composition:
    sample: Sample

    def seen_volfraction(self, chain: Chain, curve: Curve, state: Values) -> float | None:
        """That of the dry material, by the absolute intensity: Σ ρ F(0) = φ Δρ."""
        if not self.sample.contrast:
            return None
        sizes, model = chain.sizes(state), chain.model
        forward = state["scale"] * ideal_curve(model, curve.forward(chain), state)[0]
        density = model.volfraction(state) * state["core_ratio"] ** 3 / sizes.volume
        return math.sqrt(max(1e4 * forward * density / sizes.dispersity, 1e-60)) / abs(
            self.sample.contrast
        )

    def residuals(self, chain: Chain, curve: Curve, state: Values) -> list[float]:
        """The particles hold the material, in whole molecules, and scatter as that much does."""
        stated, seen = self.sample.volfraction, self.seen_volfraction(chain, curve, state)
        outer = chain.model.volfraction(state) * state["core_ratio"] ** 3
        excess = math.log((stated or seen or outer) / outer)
        error = CONCENTRATION_ERROR if stated else INTENSITY_ERROR / 2
        intensity = 2 * math.log(seen / stated) if seen and stated else 0.0
        mass = self._mass(chain, state, stated or seen or outer) * chain.sizes(state).dispersity
        short = max(math.log(self.sample.formula_mass / mass), 0.0)
        ratios = max(excess, 0.0) / error, intensity / INTENSITY_ERROR, short / INTENSITY_ERROR
        return list(map(student, ratios))

    def _mass(self, chain: Chain, state: Values, dry: float) -> float:
        """In g/mol and by number, if the dry material has this volume fraction."""
        share = dry / (chain.model.volfraction(state) * state["core_ratio"] ** 3)
        return share * chain.sizes(state).volume * 1e-24 * self.sample.density * _AVOGADRO

    def quantities(self, chain: Chain, curve: Curve, state: Values) -> dict[str, float]:
        dry = self.sample.volfraction or self.seen_volfraction(chain, curve, state)
        if not dry:
            return {}
        share = dry / (chain.model.volfraction(state) * state["core_ratio"] ** 3)
        mass = self._mass(chain, state, dry)
        return {
            "molar_mass": mass * chain.sizes(state).dispersity,
            "aggregation_number": mass / self.sample.formula_mass,
            "solvent_share": max(1 - share, 0.0),
        }

    def disagreement(self, fit: Fit, curve: int) -> Note | None:
        """Whichever of intensity and concentration is further from the particles' volume."""
        state, stated = fit.states[curve], self.sample.volfraction
        seen = self.seen_volfraction(fit.chain, fit.curves[curve], state)
        outer = fit.model.volfraction(state) * state["core_ratio"] ** 3
        if stated and seen and abs(math.log(seen / stated)) > INTENSITY_ERROR:
            if abs(math.log(seen / outer)) < abs(math.log(stated / outer)) - _CLEARLY:
                return note("concentration", factor=seen / stated)
            return note("absolute_intensity", factor=(seen / stated) ** 2)
        if stated and stated > outer * (1 + 4 * CONCENTRATION_ERROR):
            return note("concentration", factor=outer / stated)
        if not stated and seen and seen > outer * (1 + INTENSITY_ERROR):
            return note("absolute_intensity", factor=(seen / outer) ** 2)
        return None

    def with_doubt(self, found: Estimated, fit: Fit, curve: int) -> Estimated:
        """The ranges with the error of the dry volume, and with that of a fact that is wrong."""
        error = 2 * (CONCENTRATION_ERROR if self.sample.volfraction else INTENSITY_ERROR / 2)
        factor = 1.0
        if doubt := self.disagreement(fit, curve):
            factor = doubt.values["factor"] ** (1 if doubt.code == "concentration" else 0.5)
        below, above = min(1 - error, factor), max(1 + error, factor)
        widened = {}
        for name in found.keys() & {"molar_mass", "aggregation_number", "solvent_share"}:
            value, (low, high) = found[name]
            if name == "solvent_share":
                widened[name] = value, (max(1 - (1 - low) * above, 0.0), 1 - (1 - high) * below)
            else:
                widened[name] = value, (low * below, high * above)
        return widened


def compositions(options: FitOptions, curves: int) -> list[Composition] | None:
    return [Composition(options.sample(n)) for n in range(curves)] if options.material else None


def with_composition(
    parameters: Parameters, options: FitOptions, curves: Sequence[Curve]
) -> Parameters:
    if not (known := compositions(options, len(curves))):
        return parameters
    chain = parameters.chain
    names = chain.with_role(parameters.names, roles.SCALE, roles.CORE_RATIO, *roles.OF_THE_PARTICLE)
    prior = Prior(frozenset(names), lambda state, n: known[n].residuals(chain, curves[n], state))
    return replace(parameters, priors=(*parameters.priors, prior))
