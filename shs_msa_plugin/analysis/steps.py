"""Steps between merged settings: those that are given, those that are found, and their warnings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ..common.numbers import Values
from ..data.measurement import Measurement
from ..fitting.chain import Step
from ..fitting.fit import Fit
from ..fitting.parameters import Parameters
from ..fitting.search import restarted
from ..fitting.step_search import FoundStep, found_steps
from ..models.terms import STEPS
from .statistics import Z_95
from .verdict import Notice


def _positioned(fit: Fit, stage: Step, steps: dict[int, FoundStep]) -> Fit:
    size, position = stage.size.name, stage.position.name
    parameters, start = fit.parameters, dict(fit.values)
    for n, keys in enumerate(parameters.keys):
        parameters = parameters.fix(**{keys[position]: steps[n].q if n in steps else 0.0})
        parameters = parameters if n in steps else parameters.fix(**{keys[size]: 0.0})
        start[keys[size]] = steps[n].size if n in steps else 0.0
    return restarted(fit.changed(parameters), [start]).polished()


def with_given_steps(parameters: Parameters, data: Sequence[Measurement]) -> Parameters:
    """A curve whose step the user put at q = 0 has none. Any other must lie among its points."""
    for size, position in ((a.name, b.name) for a, b in STEPS if b.name in parameters.given):
        places = [parameters.values[keys[position]] for keys in parameters.keys]
        are_inside = [m.sides.min() < q <= m.sides.max() for m, q in zip(data, places, strict=True)]
        for keys, m, q, is_inside in zip(parameters.keys, data, places, are_inside, strict=True):
            # one q for a whole series need not be in every file
            if q and not is_inside and not (any(are_inside) and len(set(places)) == 1):
                raise ValueError(
                    f"{position} is {q:g}, but the q of {m.name} run from {m.x[0]:.3g} to "
                    f"{m.x[-1]:.3g}; a step must lie between two points"
                )
            if not is_inside and (size in parameters.each or not any(are_inside)):
                parameters = parameters.fix(**{keys[size]: 0.0})
    return parameters


def with_wanted_steps(fit: Fit) -> Fit:
    """Those that the user added without saying where."""
    for stage in (stage for stage in fit.chain.stages if isinstance(stage, Step)):
        size, is_given = stage.size.name, stage.position.name in fit.parameters.given
        if not is_given and any(size in part.varied or part.values[size] for part in fit.parts):
            fit = _positioned(fit, stage, found_steps(fit, is_wanted=True))
    return fit


def _is_open(fit: Fit) -> bool:
    """Whether none has been found yet, and the user has said nothing of them."""
    return "step" not in {*fit.parameters.given, *fit.parameters.names}


def with_steps(fit: Fit, nearer: Fit | None = None) -> Fit:
    """Itself if it has none. The first may be looked for in a nearer fit, which hides it less."""
    for n, stage in enumerate(Step(*pair) for pair in STEPS) if _is_open(fit) else ():
        if not (steps := found_steps(fit if n else nearer or fit)):
            break
        parameters = fit.parameters.add(stage)
        if len(fit.curves) > 1:
            parameters = parameters.unshare(stage.size.name, stage.position.name)
        fit = _positioned(fit.changed(parameters), stage, steps)
    return fit


def _sentence(q: float, size: str, way: str) -> str:
    return f"The curve has a step at q = {q:.3g}: from there on it is {size} too {way}."


def fitted_steps(values: Values, errors: Values, is_poor: bool) -> Iterator[Notice]:
    for size, position in ((a.name, b.name) for a, b in STEPS if values.get(b.name)):
        error = errors.get(size, math.inf)
        if abs(values[size]) < max(Z_95 * errors.get(size, 0.0), 5e-4):  # or it prints as 0.0%
            if values[size]:
                yield Notice(
                    "step", f"The step at q = {values[position]:.3g} is zero within its error."
                )
            continue
        amount = f"{abs(values[size]):.1%}" + (f" +- {error:.1%}" if math.isfinite(error) else "")
        found = (
            f"{_sentence(values[position], amount, 'low' if values[size] < 0 else 'high')} Two "
            "settings of the instrument may have been merged on unlike scales. The fit allows for "
            "that, but it is better to correct the merge."
        )
        doubted = (
            f"The fit includes a step of {values[size]:+.1%} at q = {values[position]:.3g}. It is "
            "still poor, so the step may only make up for what the model lacks. Check whether two "
            "settings of the instrument were merged there."
        )
        yield Notice("step", doubted if is_poor else found)


def unfitted_steps(fit: Fit) -> Iterator[Notice]:
    """For a plain fit, which adds nothing."""
    for n, step in found_steps(fit).items() if _is_open(fit) else ():
        where = f"{fit.data[n].name}: " if len(fit.curves) > 1 else ""
        sentence = _sentence(
            step.q, f"about {abs(step.size):.0%}", "low" if step.size < 0 else "high"
        )
        yield Notice("try_step", f"{where}{sentence} Correct the merge, or use --add step.")
