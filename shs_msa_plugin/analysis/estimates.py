"""One curve's values with their ranges, as its result holds them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..common.numbers import Bounds, Values, finite_or_none
from ..fitting import departures
from ..fitting.coordinates import coordinate
from ..fitting.multiple_scattering import PATH_LENGTH, mean_scatterings
from ..fitting.noise import FORM
from ..fitting.priors import HARD_RADIUS, WELL
from ..models import roles
from ..models.simulation import theory_error
from ..models.state import State, measured_state, state_of
from ..models.terms import SCATTERINGS
from .answer import DETECTED, NOT_TESTED, UNDECIDABLE, Answer
from .finding import Finding
from .region import TWO_SIGMA
from .result import Entries

Z_95 = math.sqrt(TWO_SIGMA)
DILUTE = 0.05  # the volume fraction below which S(q) may show only the second virial coefficient
WIDE_WELL = 0.1  # depletion, grafted layers and microemulsions reach 0.05 to 0.25
_NO_CURVATURE = 10.0  # strides: an error so large comes from the solver, and not from the data
_WORTH_SAYING = 0.85  # of a range's width
_OF_THE_FLUID = *roles.FORCES, roles.SALT, roles.CORE_RATIO, roles.WELL_WIDTH
_NARROWING = {
    "volfraction": ("volfraction",),
    "reach": (HARD_RADIUS.parameter, WELL.parameter),
    "charge": (departures.REPULSION.name, "charge", "concentration_salt"),
    "filter": (departures.LARGER.name, departures.UPTURN.name, departures.CLUSTERS.name),
    "thinner cell": (departures.RESCATTERING.name,),
    "dilution": (departures.INCOHERENT.name, departures.CHAINS.name, departures.SKEW.name, FORM),
}
"""What a user can give or do, and the parameters and departures that it settles."""


def is_on_diagram(state: State) -> bool:
    """Whether the fit has a place on the phase diagram to speak of."""
    return bool(state.get("adhesion")) and not (state["is_dilute"] or state["is_adhesion_doubted"])


def _taus(adhesions: Bounds) -> list[float | None]:
    return [1 / (12 * end) if 0 < end < math.inf else None for end in reversed(adhesions)]


def _holding(ends: Bounds, value: float) -> Bounds:
    return min(ends[0], value), max(ends[1], value)


@dataclass(frozen=True, eq=False)
class Estimates:
    finding: Finding
    curve: int

    @property
    def values(self) -> Values:
        return self.finding.fit.states[self.curve]

    @property
    def answer(self) -> Answer:
        return self.finding.answers[self.curve]

    @property
    def verdict(self) -> str | None:
        if self.finding.options.plain:
            return None
        return UNDECIDABLE if self.finding.no_answer else self.answer.verdict

    @cached_property
    def quantities(self) -> dict[str, tuple[float, Bounds]]:
        """Each one's value and range."""
        finding, ranges = self.finding, self.answer.ranges
        values = finding.quantities(finding.fit, self.curve, self.values)
        found = {name: (value, _holding(ranges[name], value)) for name, value in values.items()}
        if known := finding.quantities.compositions:
            found |= known[self.curve].with_doubt(found, finding.fit, self.curve)
        return found

    @cached_property
    def summary(self) -> Entries | None:
        if self.finding.no_answer or self.finding.options.plain:
            return None
        entries: Entries = {}
        for name, (value, (low, high)) in self.quantities.items():
            if name == "adhesion":
                entries["tau_py"] = {"value": _taus((value, value))[0], "range": _taus((low, high))}
            elif not name.startswith("adhesion"):
                is_open = not low and name not in ("polydispersity", "solvent_share")
                ends = [None if is_open else low, finite_or_none(high)]
                entries[name] = {"value": value, "range": ends}
        return {"volfraction": entries["volfraction"]} | entries

    def stickiness(self, basis: str) -> dict[str, Any] | None:
        if self.verdict is None:
            return None
        why = self.finding.no_answer
        found = dict(verdict=self.verdict, reason="", adhesion=[0.0, None], tau_py=[None, None])
        for name, (_, (low, high)) in self.quantities.items():
            if name.startswith("adhesion") and self.verdict != UNDECIDABLE:
                found[name] = [low, finite_or_none(high)]
                found[name.replace("adhesion", "tau_py")] = _taus((low, high))
        return found | {"basis": basis, "cause": why.code if why else self.answer.cause}

    @cached_property
    def _curvature(self) -> tuple[dict[str, float], dict[tuple[str, str], float]]:
        """Errors and correlations. Those of the fit with all departures come first."""
        finding, noise = self.finding, 1.0
        errors, correlations = dict[str, float](), dict[tuple[str, str], float]()
        if finding.options.plain and not any(data.has_errors for data in finding.data):
            bins = sum(data.x.size for data in finding.fit.data)
            noise = finding.fit.score / max(bins - len(finding.fit.varied), 1)
        for fit in [finding.fit] if finding.options.plain else [finding.fit, finding.best]:
            names, matrix = fit.curvatures[self.curve]
            spreads = np.sqrt(np.abs(np.diag(matrix))) + 1e-300
            errors |= dict(zip(names, (spreads * math.sqrt(noise)).tolist(), strict=True))
            unit = (matrix / spreads / spreads[:, None]).clip(-1, 1).tolist()
            correlations |= {
                (a, b): unit[i][j] for i, a in enumerate(names) for j, b in enumerate(names)
            }
        return errors, correlations

    def _range(self, name: str) -> Bounds:
        """At 95%, and within the limits of the fit."""
        finding, value, model = self.finding, self.values[name], self.finding.fit.model
        is_common = (
            name.startswith("adhesion") and self.values.get("closure", 1) or name == "volfraction"
        )
        key = name if is_common else f"{model.name}.{name}"
        if not finding.options.plain and key in self.answer.ranges:
            return _holding(self.answer.ranges[key], value)
        reach, known = Z_95 * self._curvature[0][name], finding.fit.known[name]
        return max(value - reach, known.low), min(value + reach, known.high)

    @property
    def _is_adhesion_shown(self) -> bool:
        return self.answer.verdict == DETECTED or self.answer.cause == NOT_TESTED

    def _entry(self, name: str) -> dict[str, Any]:
        finding, value, role = self.finding, self.values[name], self.finding.fit.role(name)
        key = finding.fit.parameters.keys[self.curve][name]
        if key not in (finding.best if role is roles.ADHESION else finding.fit).varied:
            return {"value": value, "error": None, "free": False}
        (low, high), known = self._range(name), finding.fit.known[name]
        error = self._curvature[0][name] if finding.options.plain else (high - low) / (2 * Z_95)
        is_open = role.is_logarithmic and not role.is_linear and high > 100 * max(value, low)
        axis, strides = coordinate(role), _NO_CURVATURE if finding.options.plain else 3e3
        most = math.inf if role.is_linear else strides * axis.stride * axis.slope(value)
        if is_open or error > min(known.high - known.low, most):
            error, high = math.inf, known.high
        entry: dict[str, Any] = {"value": value, "error": finite_or_none(error), "free": True}
        entry["range"] = [finite_or_none(low), finite_or_none(high)]
        if role is roles.ADHESION and not self._is_adhesion_shown:
            if finding.options.plain:
                _, high = self.answer.ranges[f"{finding.fit.model.name}.{name}"]
            entry |= {"upper_bound": max(high, value)} if high < math.inf else {}
        return entry

    @cached_property
    def parameters(self) -> Entries:
        fit = self.finding.fit
        entries = {name: self._entry(name) for name in self.values if name in fit.model.known}
        if PATH_LENGTH.name in self.values:  # which the user knows only by what it does to a curve
            path = self._entry(PATH_LENGTH.name)
            own = mean_scatterings(fit.chain, fit.curves[self.curve], self.values)
            factor = own / (path["value"] or 1.0)
            ends = [end and factor * end for end in path["range"]]
            error = path["error"] and factor * path["error"]
            entries[SCATTERINGS.name] = {"value": own, "error": error, "free": True, "range": ends}
        for name, entry in entries.items() if self.finding.options.together else ():
            is_one = fit.parameters.keys[self.curve].get(name) == name
            entry["shared"] = is_one and name not in fit.parameters.ratios
        return entries

    def correlation(self, one: str, other: str) -> float:
        return 1.0 if one == other else self._curvature[1].get((one, other), math.nan)

    @cached_property
    def covariance(self) -> dict[str, dict[str, float | None]]:
        errors = {name: e["error"] or math.nan for name, e in self.parameters.items() if e["free"]}
        return {
            a: {b: finite_or_none(errors[a] * errors[b] * self.correlation(a, b)) for b in errors}
            for a in errors
        }

    @cached_property
    def is_dilute(self) -> bool:
        """So few particles meet that the data cannot tell the volume fraction from zero."""
        fit, entries = self.finding.fit, self.parameters
        fractions = [entries[name] for name in fit.model.named(roles.VOLFRACTION)]
        is_open = all(e["free"] and e["range"][0] < e["value"] / 10 + 2e-5 for e in fractions)
        has_denser = (
            bool(fit.parameters.shared(fit.free(roles.ADHESION))) and max(fit.volfractions) > DILUTE
        )
        return is_open and fit.volfractions[self.curve] < DILUTE and not has_denser

    def _state_errors(self) -> Iterator[tuple[str, float | None]]:
        fit, here = self.finding.fit, measured_state(self.finding.fit.model, self.values)
        felt = fit.with_role(self.covariance, *roles.OF_THE_PARTICLE, *_OF_THE_FLUID)
        names, slopes = [name for name in felt if fit.role(name) is not roles.SLD], []
        for name in names:
            step = 1e-6 * coordinate(fit.role(name)).slope(self.values[name])
            step *= -1 if self.values[name] > step else 1
            moved = fit.parameters.tied({**self.values, name: self.values[name] + step})
            there = measured_state(fit.model, moved) if (fit.model.depth(moved) or 0) < 1 else here
            before, after = np.array([[*here.values()], [*there.values()]], float)
            slopes.append((after - before) / step)
        entries = [self.covariance[a][b] for a in names for b in names]
        matrix = np.array(entries, float).reshape(len(names), len(names))
        for name, slope in zip(here, np.reshape(slopes, (-1, len(here))).T, strict=True):
            used = np.abs(slope) > 1e-7 * abs(here[name] or 0.0)
            variance = slope[used] @ matrix[np.ix_(used, used)] @ slope[used]
            yield name, None if here[name] is None else finite_or_none(math.sqrt(abs(variance)))

    @cached_property
    def state(self) -> State:
        model, entries = self.finding.fit.model, self.parameters
        state = state_of(model, self.values)
        state |= {f"{name}_error": error for name, error in self._state_errors() if name in state}
        is_fitted = any(entries[name]["free"] for name in model.named(roles.ADHESION))
        is_doubted = is_fitted and (not self._is_adhesion_shown or bool(self.finding.no_answer))
        state |= {"is_dilute": self.is_dilute, "is_adhesion_doubted": is_doubted}
        if self.verdict and is_doubted and (state["adhesion"] or self.verdict == UNDECIDABLE):
            state["regime"] = "undetermined"
        if is_on_diagram(state) and state["tau_py"] and not model.is_decoupled:
            state["theory_error"] = theory_error(state)
        return state


def changes_with_a_well(finding: Finding) -> list[dict[str, Any]] | None:
    """For each curve, the relative changes of τ and η. None if the fit has a well already."""
    fit, name = finding.fit, WELL.parameter
    if fit.values.get(name, 1) or name in fit.parameters.given or not fit.free(roles.ADHESION):
        return None
    narrow = fit.refit(fit.parameters.fix(**dict.fromkeys(fit.parameters.named(roles.CLOSURE), 1)))
    wide = narrow.refit(narrow.parameters.fix(**{name: WIDE_WELL}))
    return [
        {
            name: WIDE_WELL,
            "tau_py": old["adhesion"] / new["adhesion"] - 1 if new["adhesion"] else None,
            "volfraction": new["volfraction"] / old["volfraction"] - 1,
        }
        for old, new in zip(narrow.states, wide.states, strict=True)
    ]


def narrowing(finding: Finding) -> list[dict[str, Any]]:
    """What would narrow the ranges of τ and η most, and the share of each that would be left."""
    best, found = finding.best, []
    names, whole = best.curvatures[best.densest]
    wanted = {
        key: names.index(name)
        for key, name in (("tau_py", "adhesion"), ("volfraction",) * 2)
        if name in names
    }
    for by, held in _NARROWING.items() if not finding.no_answer else ():
        _, matrix = best.covariances(held)[best.densest]
        left = {
            key: math.sqrt(abs(matrix[n, n] / whole[n, n]))
            for key, n in wanted.items()
            if key != by
        }
        is_done = by == "dilution" and len(best.curves) > 2
        if min(left.values(), default=1.0) < _WORTH_SAYING and not is_done:
            found.append({"by": by} | left)
    return sorted(found, key=lambda row: row.get("tau_py", 1.0) + row.get("volfraction", 1.0))
