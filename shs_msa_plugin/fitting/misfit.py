"""What the residuals of a fit say about the data."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import chdtrc

from ..common.numbers import Array, Values
from ..models.catalogue import FORCES, RADIUS, VOLFRACTION, with_role
from .descent import Minimum
from .objective import Objective, bare_curve

_POOR = 1.5
_MOST_UNDERSTATED = 10.0  # in χ²: beyond it, scatter is not put down to optimistic errors
_FINEST = 1e-4  # in χ²: no curve without errors is taken to be better than 0.05%
_FREEZING = 2.85  # the main peak of S(q) at which fluids freeze (Hansen and Verlet, 1969)
_ADVICE_BY_REGION = {  # by the highest q·radius of each
    1.5: "at low q, as from aggregates or a force of long range. Try --q-min {high:.2g}",
    4.5: "around the main peak, as from a force of long range or a second population. Try a "
    "more dilute sample, more salt, or --model binary",
    math.inf: "at high q, where the particles' shape and inside show. Try --model core_shell, "
    "or --q-max {low:.2g}",
}


def is_poor(fit: Minimum, noise: float = 1.0) -> bool:
    """`noise` is the reduced χ² that a perfect model would get."""
    return fit.chisq_reduced > _POOR * noise and chdtrc(fit.freedom, fit.chisq / noise) < 0.001


def noise_floor(objective: Objective) -> float:
    """Errors that a file gives are believed to be at least that large."""
    return 1.0 if objective.measurement.has_errors else _FINEST


def dispersion(objective: Objective, fit: Minimum) -> float:
    """What to divide differences in χ² by. Residuals that run in streaks count as fewer points."""
    residuals = objective.residuals(fit.values)
    lagged = residuals[1:] @ residuals[:-1] / max(residuals @ residuals, 1e-300)
    streaks = min(max(lagged - 2 / math.sqrt(residuals.size), 0.0), 0.9)
    return max(noise_floor(objective), fit.chisq_reduced * (1 + streaks) / (1 - streaks))


def describes(objective: Objective, fit: Minimum) -> bool:
    """A high χ² is forgiven if it is only scatter from one point to the next."""
    scatter = np.sum(np.diff(objective.residuals(fit.values)) ** 2) / (2 * fit.freedom)
    return not is_poor(fit, min(max(scatter, 1.0), _MOST_UNDERSTATED))


def stray_points(objective: Objective, fit: Minimum) -> str | None:
    """A sentence that names the few points that carry much of χ², if there are such."""
    squares = objective.residuals(fit.values) ** 2
    worst = np.argsort(-squares)[: min(max(3, squares.size // 20), 8)]
    typical = max(np.median(squares) / 0.455, noise_floor(objective))  # the median of χ² is 0.455
    worst = np.sort(worst[squares[worst] > 16 * typical])
    share = squares[worst].sum() / max(squares.sum(), 1e-300)
    if share < 0.3:
        return None
    x, is_sesans = objective.measurement.x, objective.measurement.is_sesans
    where = f"{'length' if is_sesans else 'q'} = {', '.join(f'{x[n]:.4g}' for n in worst)}"
    advice = "Check them, and remove them if they are faulty."
    if worst[-1] < 2 * worst.size + 2 and not is_sesans:
        advice = f"If that is the beam stop, leave them out with --q-min {_gap(x, worst[-1])}."
    count = f"{worst.size} points carry" if worst.size > 1 else "1 point carries"
    return f"{count} {share:.0%} of chi-squared, at {where}. {advice}"


def _gap(x: Array, last: int) -> str:
    """A short number just past point `last`."""
    after = x[min(last + 1, x.size - 1)]
    texts = (f"{(x[last] + after) / 2:.{digits}g}" for digits in range(2, 17))
    return next((text for text in texts if x[last] < float(text) < after), f"{after:.6g}")


def measurable_structure_factor(model: str, values: Values, q: Array) -> Array:
    """The intensity over that of the same particles with no interactions."""
    curve, dilution = bare_curve(model, q), 1e-12
    dilute = {name: values[name] * dilution for name in with_role(values, VOLFRACTION)}
    dilute |= dict.fromkeys(with_role(values, *FORCES), 0.0)
    ideal = curve({**values, **dilute}) / dilution
    return np.divide(curve(values), ideal, out=np.ones_like(q), where=ideal > 0)


def _radius(values: Values) -> float:
    return max(values[name] for name in with_role(values, RADIUS))


def crystal(objective: Objective, fit: Minimum) -> str | None:
    """A sentence, if the fit needs a higher peak in S(q) than a fluid has."""
    x = objective.measurement.x
    if objective.measurement.is_sesans:
        return None
    q = np.geomspace(x[0], min(x[-1], max(5 / _radius(fit.values), x[0])), 400)
    structure = measurable_structure_factor(fit.plan.model, fit.values, q)
    top = int(np.argmax(structure))
    if structure[top] < _FREEZING or top in (0, q.size - 1):
        return None
    return (
        f"The sample may be a crystal or a glass: its peak at q = {q[top]:.3g} needs S(q) = "
        f"{structure[top]:.2g}, and fluids freeze near {_FREEZING}. Look for Bragg peaks, and "
        "measure a more dilute sample."
    )


def worst_region(objective: Objective, fit: Minimum) -> str:
    """A sentence on where most of the misfit lies, and what to try."""
    if objective.measurement.is_sesans:
        return "The particles may not be spheres of one population. Try --model binary."
    radius, tops = _radius(fit.values), list(_ADVICE_BY_REGION)
    regions = np.searchsorted(tops, objective.measurement.x * radius)
    worst = int(np.argmax(np.bincount(regions, objective.residuals(fit.values) ** 2 - 1)))
    low, high = ([0.0, *tops][n] / radius for n in (worst, worst + 1))
    return f"The misfit is mostly {_ADVICE_BY_REGION[tops[worst]].format(low=low, high=high)}."
