"""One curve's values with their errors, its state, and what they leave in doubt."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from ..common.numbers import Array, Values, finite_or_none
from ..common.words import listed, with_error
from ..data.reading import NO_Q_UNIT
from ..fitting.fit import Fit
from ..fitting.multiple_scattering import MultipleScattering, mean_scatterings
from ..hosts.charge_warning import implausible_potential
from ..models.roles import (
    ADHESION,
    CHARGE,
    CORRECTION,
    DILUTE_ROLES,
    INCOHERENT,
    PATH,
    SALT,
    VOLFRACTION,
)
from ..models.simulation import state_warnings, theory_error
from ..models.state import State, state_of, tau_py_at
from ..models.terms import terms_in
from . import diagnostics
from .diagnostics import DILUTE
from .statistics import is_poor, quoted
from .steps import fitted_steps
from .stickiness import DETECTED, NOT_DETECTED, Stickiness
from .verdict import Notice

_CORRELATED = 0.99
_CHARGE_WITH_SALT = 0.95, 0.3  # the correlation, or relative error, at which they are confused
_LEAST_AREA = 30.0  # Å² for each charge: about that of close-packed head groups
_NEAR_SPINODAL = 0.9
_NOTABLE_SCATTERINGS = 0.05  # fewer shift the adhesion by less than 0.01


def is_dilute(part: Fit, errors: Values) -> bool:
    """So few sticky particles meet that the data cannot tell the volume fraction from zero."""
    values = part.values
    is_thin = part.volfractions[0] < DILUTE and all(
        name in errors and (errors[name] > values[name] / 2 or values[name] < 2e-5)
        for name in part.with_role(values, VOLFRACTION)
    )
    return bool(is_thin and part.free(ADHESION))


def is_on_diagram(state: State) -> bool:
    """Whether the fit has a place on the phase diagram to speak of."""
    return bool(state.get("adhesion")) and not (state["is_dilute"] or state["is_adhesion_doubted"])


def _joined(pairs: Iterable[set[str]]) -> list[set[str]]:
    """The groups that these pairs link."""
    groups: list[set[str]] = []
    for pair in pairs:
        linked = pair.union(*(group for group in groups if group & pair))
        groups = [*(group for group in groups if not group & pair), linked]
    return groups


@dataclass(frozen=True, eq=False)
class Estimates:
    part: Fit
    errors: Values
    correlation: Array
    derived_errors: Values
    upper_bounds: Values
    """Of the adhesions that are consistent with zero."""
    is_dilute: bool
    stickiness: Stickiness | None
    has_own_scale: bool
    undetermined: Collection[str]
    """Those that a notice already calls so."""

    @property
    def verdict(self) -> str | None:
        return self.stickiness.verdict if self.stickiness else None

    @cached_property
    def state(self) -> State:
        state = state_of(self.part.model, self.part.values)
        for name, error in (item for item in self.derived_errors.items() if item[0] in state):
            state[f"{name}_error"] = None if state[name] is None else finite_or_none(error)
        adhesions = self.part.free(ADHESION)
        is_denied = self.verdict not in (None, DETECTED) or len(self.upper_bounds) == len(adhesions)
        is_denied |= "adhesion" in self.undetermined
        state |= {"is_dilute": self.is_dilute, "is_adhesion_doubted": bool(adhesions) and is_denied}
        is_hard = self.verdict == NOT_DETECTED and not state["adhesion"]
        if self.verdict and state["is_adhesion_doubted"] and not is_hard:
            state["regime"] = "undetermined"
        if is_on_diagram(state) and state["tau_py"] and not self.part.model.is_decoupled:
            state["theory_error"] = theory_error(state)
        return state

    @cached_property
    def scatterings(self) -> float:
        """The mean number of times that a neutron or photon is scattered."""
        part, is_allowed = self.part, self.part.chain.has(MultipleScattering.place)
        is_seen = is_allowed and not part.has_sesans
        return mean_scatterings(part.chain, part.curves[0], part.values) if is_seen else 0.0

    def notices(self) -> Iterator[Notice]:
        part, state = self.part, self.state
        yield from self._about_the_data()
        yield from diagnostics.crystal(part) or diagnostics.faulty_points(part)
        yield from diagnostics.implausible(part)
        correlated = part.free(*DILUTE_ROLES) if self.is_dilute else []
        if correlated and (not self.stickiness or self.stickiness.cause in (None, "oligomers")):
            contacts = with_error(state["contact_number"], state["contact_number_error"])
            yield Notice(
                "dilute",
                f"The sample is dilute, so the data do not determine {listed(correlated)} "
                "separately. They determine only the mean number of contacts per particle: "
                f"{contacts}. If you know the volume fraction, give it with --fix volfraction=...",
            )
        yield from self._about_the_state()
        if pair := self._charge_and_salt():
            yield Notice(
                "charge_or_salt",
                "The data cannot tell charge from salt: more of one offsets more of the other. "
                "Give --fix concentration_salt=... if you know it.",
            )
        explained = (
            *correlated,
            *pair,
            *self.undetermined,
            *part.with_role(self.errors, CORRECTION, INCOHERENT, PATH),
        )
        unexplained = [name for name in self.errors if name not in explained]
        yield from self._at_limits(unexplained)
        yield from self._undetermined(unexplained)

    def _about_the_data(self) -> Iterator[Notice]:
        part, data = self.part, self.part.data[0]
        if data.is_q_unit_assumed:
            yield Notice("q_unit", NO_Q_UNIT)
        misfits = data.has_errors and is_poor(part)
        yield from fitted_steps(part.values, self.errors, misfits)
        if self.scatterings > _NOTABLE_SCATTERINGS:
            yield Notice(
                "multiple_scattering",
                "Multiple scattering affects this curve, and the fit allows for it. The parameter "
                "multiple_scattering is the mean number of scatterings. A thinner cell or less "
                "contrast would make the result safer.",
            )
        if misfits:
            yield Notice(
                "poor_fit",
                f"The fit is poor ({quoted(part)} for this curve). Either the model "
                "does not describe this sample or the file's errors are too small. "
                "In both cases the uncertainties are too small.",
            )

    def _about_the_state(self) -> Iterator[Notice]:
        values, model = self.part.values, self.part.model
        for name, bound in self.upper_bounds.items() if not self.undetermined else ():
            zero = f"{name} is consistent with zero"
            if self.verdict is None:
                tau = tau_py_at(model, values, name, bound)
                limit = f"At most it is {bound:.3g} (95%)"
                limit += f", so tau_py is above {tau:.3g}." if tau else "."
                yield Notice("no_adhesion", f"{zero}: no stickiness is detected. {limit}")
            elif self.verdict == NOT_DETECTED:
                yield Notice("no_adhesion", f"{zero}.")
        depth = self.state.get("spinodal_depth") or 0.0
        if depth > _NEAR_SPINODAL and not (self.verdict and self.state["is_adhesion_doubted"]):
            yield Notice(
                "near_spinodal",
                f"The adhesion is {depth:.1%} of that at the spinodal, where the fluid becomes "
                "unstable. So near the spinodal, this theory is "
                "least reliable and the sample may be separating.",
            )
        for code, text in state_warnings(self.state, model).items():
            if is_on_diagram(self.state) or code != "below_critical":
                yield Notice(code, text)
        spheres = model.as_spheres(values)
        most = 4 * math.pi * spheres["radius"] ** 2 / _LEAST_AREA
        if spheres.get("charge", 0.0) > most:
            yield Notice(
                "implausible_charge",
                f"The charge is implausible: a particle of this size cannot hold "
                f"{spheres['charge']:.0f} e. Ionic groups all over its surface would give about "
                f"{most:.0f} e. Do not quote it.",
            )
        elif self.part.free(CHARGE) and implausible_potential(spheres):
            yield Notice(
                "implausible_charge",
                "The charge is implausible: it means a surface potential above 10 kT/e, and "
                "counterions keep an effective potential to a few kT/e. Do not quote it.",
            )

    def _charge_and_salt(self) -> list[str]:
        """Both names, if both are varied and the data fix only a combination of them."""
        if len(pair := self.part.with_role(self.errors, CHARGE, SALT)) < 2:
            return []
        (correlated, vague), places = _CHARGE_WITH_SALT, tuple(map(list(self.errors).index, pair))
        is_vague = any(self.errors[name] > vague * self.part.values[name] for name in pair)
        return pair if is_vague or abs(self.correlation[places]) > correlated else []

    def _at_limits(self, names: Collection[str]) -> Iterator[Notice]:
        for name in names:
            limit = diagnostics.limit_reached(self.part, name)
            if limit is not None and not (name in self.upper_bounds and limit == 0):
                end = "lower" if limit == self.part.varied[name][0] else "upper"
                yield Notice(
                    "at_limit",
                    f"{name} ended at its {end} limit, {limit:.4g}. "
                    "The best value may lie beyond it, and its error means little.",
                )

    def _undetermined(self, names: Collection[str]) -> Iterator[Notice]:
        errors, values = self.errors, self.part.values
        harmless = [(term.amplitude.name, term.shape.name) for term in terms_in(errors)]
        harmless += [("scale", "volfraction")] if self.has_own_scale else []
        pairs = [
            {first, second}
            for (a, first), (b, second) in combinations(enumerate(errors), 2)
            if abs(self.correlation[a, b]) > _CORRELATED
            and (first in names or second in names)
            and (first, second) not in harmless
            and not self.part.with_role([first, second], CORRECTION, PATH)
        ]
        if groups := [listed([n for n in errors if n in group]) for group in _joined(pairs)]:
            others = "".join(f" So do {group}." for group in groups[1:])
            yield Notice(
                "correlated",
                f"These parameters trade off against each other (correlation above {_CORRELATED}): "
                f"{groups[0]}.{others} Fix what you know from elsewhere.",
            )
        vague = [
            name
            for name in names
            if math.isinf(errors[name])
            or errors[name] > values[name]
            and not self.part.role(name).may_vanish
        ]
        if vague:
            yield Notice("undetermined", f"The data do not determine {', '.join(vague)}.")
