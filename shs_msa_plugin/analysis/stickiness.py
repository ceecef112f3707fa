"""A verdict, with the ranges of adhesion and τ that span the states that the data allow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..common.numbers import Bounds, Values, finite_or_none
from ..fitting.profile import LARGEST
from ..models.model import Model
from ..models.roles import ADHESION
from ..models.state import State, baxter_taus, sticky_fluid
from .statistics import Z_95

DETECTED, NOT_DETECTED, UNDECIDABLE = "detected", "not detected", "undecidable"
ONE_CURVE, JOINT_FIT, DILUTION_SERIES = "one curve", "joint fit", "dilution series"
NOT_TESTED = "not_tested"


@dataclass(frozen=True)
class Stickiness:
    verdict: str
    reason: str
    cause: str | None = None
    """A code for why it is undecidable."""
    states: Sequence[Values] = ()
    """Within the 95% region of some rival."""
    margin: float = 0.0
    """The method's own error in adhesion, which is added at both ends."""
    basis: str = ONE_CURVE
    has_range: bool = True

    def as_json(self, model: Model, fitted: Values, state: State) -> dict[str, Any]:
        """The ranges always hold the values of the fit that is reported."""
        ranges: dict[str, Any] = {"adhesion": [0.0, None], "tau_py": [None, None]}
        if self.verdict != UNDECIDABLE and self.has_range:
            shifts = {-self.margin, self.margin}
            points = [p for s in self.states for shift in shifts for p in _points(model, s, shift)]
            points += _points(model, fitted)
            for ending in dict.fromkeys(ending for ending, _, _ in points):
                own = [(adhesion, tau) for mark, adhesion, tau in points if mark == ending]
                if self.verdict == NOT_DETECTED:
                    own.append((0.0, math.inf))
                if state["is_dilute"]:  # fewer and stickier particles fit as well
                    own.append((math.inf, 0.0))
                ranges |= _ranges(ending, own, state)
        words = {"verdict": self.verdict, "reason": self.reason}
        return words | ranges | {"basis": self.basis, "cause": self.cause}


def _points(model: Model, state: Values, shift: float = 0) -> Iterator[tuple[str, float, float]]:
    """The adhesion and τ of the whole sample, and of each population behind its name's ending.

    Where no τ exists it is 0, since it then lies below all others.
    """
    names = model.named(ADHESION)
    moved = {**state, **{name: max(state[name] + shift, 0.0) for name in names}}
    while (depth := model.depth(moved) or 0.0) >= 1:
        moved |= {name: 0.999 * moved[name] / depth for name in names}
    taus, points = baxter_taus(model, moved), []
    if len(names) > 1:
        fluid = sticky_fluid(model, moved)
        points.append(("", fluid.adhesion, fluid.tau_py, max(state[name] for name in names)))
    for key, name in model.taus.items():
        points.append((key.removeprefix("tau_py"), moved[name], taus[key], state[name]))
    for ending, adhesion, tau, reached in points:
        yield ending, adhesion, tau or 0.0
        if reached >= LARGEST / 10:
            yield ending, math.inf, 0.0


def _ranges(ending: str, points: Sequence[Bounds], state: State) -> dict[str, list[float | None]]:
    adhesions, taus = zip(*points, strict=True)
    key, (low, high) = f"tau_py{ending}", (finite_or_none(end(taus)) or None for end in (min, max))
    # Under the paper's closure τ depends on the volume fraction too, and can all but stand still
    # along a profile of adhesion. So its range is at least as wide as its error in one fit.
    if low and high and state["tau_py"] != state["tau"] and (error := state.get(f"{key}_error")):
        factor = math.exp(min(Z_95 * error / state[key], 10))
        if high / low < factor**2:
            low, high = min(low, state[key] / factor), max(high, state[key] * factor)
    return {f"adhesion{ending}": [min(adhesions), finite_or_none(max(adhesions))], key: [low, high]}
