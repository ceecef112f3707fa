"""The model's own error, which is part of the noise, and how large the data say that it is."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ..common.numbers import Array
from ..models.roles import OF_THE_PARTICLE, VOLFRACTION, name_of
from . import faults
from .departures import CHAINS, UPTURN, departure_blocks, is_said
from .fit import Fit
from .nuisance import Block, Levels, Nuisance, padded
from .objective import CLOSE, Effort, Linearised, Objective, Step
from .scene import Scene, bumps, plain_upturn, scenes_of

FORM, THEORY, UPTURN_SHAPE = "the form factor", "the theory of S(q)", "the upturn's shape"
FORM_ERROR = 0.015  # of the envelope at high q, before it is doubled
ROUGH_ERROR = 0.002  # of the intensity, before its first doubling
MOST_DOUBLINGS = 7
_THEORY_ERROR = 0.018  # of hard spheres at a volume fraction of 0.3, against simulation
_NO_FLUID = 1e-6  # a volume fraction below any that is fitted: no theory is then at work
_UPTURN_ERROR = 0.3  # no measured upturn was a power law
_FRINGES = 30.0  # the x up to which the form factor's error is correlated over 1 in x
_UNSEEN = 0.02  # in χ², of a typical amount
_DAMPING = 0.3  # with which the parameters follow a change of the noise
_ROUNDS = 6  # of taking the columns anew, and refitting
_OTHER_SCATTER = 0.4, 1.5  # beyond these, a curve's scatter contradicts its errors
_FINEST = 0.005  # of the intensity: no stated error is made smaller than that
_DIFFERENCES = np.array([1, -4, 6, -4, 1]) / math.sqrt(70)  # which leave only the noise


def _form(scene: Scene) -> Array:
    """Its size and x are nearly the same for any particle that fits, so that scores compare."""
    radius = max(other.apparent_radius for other in scene.everyone)
    x, highest = radius * scene.q, radius * max(other.q.max() for other in scene.everyone)
    if scene.data.is_sesans:
        highest = min(highest, _FRINGES / 2)
    place, last = (
        np.minimum(y, _FRINGES) + 10 * np.log(np.maximum(y / _FRINGES, 1)) for y in (x, highest)
    )
    size = scene.envelope * x**2 / (9 + x**2) * np.sqrt(1 + np.minimum(x, 2 * _FRINGES) / 6)
    rows = scene.measured(FORM_ERROR * size * bumps(place, last))
    if scene.data.is_sesans:
        return rows
    return rows * (1 + scene.fit.added(scene.number, CHAINS.name) / scene.measured(scene.envelope))


def theory_error(volfraction: float, adhesion: float) -> float:
    """As a share of S(q), before it is doubled."""
    crowded = volfraction / 0.3
    size = math.hypot(crowded * max(crowded, 1), 0.25 * (volfraction > _NO_FLUID))
    return _THEORY_ERROR * size * (1 + min(adhesion / 0.45, 1.7) ** 3)


def _theory(scene: Scene) -> Array:
    x = scene.hard_x * (scene.crowding / scene.volfraction) ** (1 / 3)
    rows = bumps(x / 0.8, min(x.max(), 7) / 0.8) * scene.signal / np.sqrt(1 + (x / 3) ** 4)
    return scene.measured(theory_error(scene.crowding, scene.adhesion) * rows)


def _upturn_shape(scene: Scene) -> Array:
    data, added = scene.data, scene.fit.added(scene.number, UPTURN.name)
    place = np.log(data.x / data.x[0]) / 0.3
    return _UPTURN_ERROR * np.maximum(added, plain_upturn(data)) * bumps(place, place[-1])


def has_one_form(fit: Fit) -> bool:
    """Whether the particles are alike in all files, and in one contrast."""
    names = fit.with_role(map(name_of, fit.parameters.each), *OF_THE_PARTICLE)
    return all(
        fit.role(name) is VOLFRACTION or len({state[name] for state in fit.states}) == 1
        for name in names
    )


def _compact(columns: Array, weights: Array, is_shared: bool) -> Array:
    """Fewer columns with the same covariance, as far as the data can see it."""
    weighted = columns * weights[:, None]
    products = weighted @ weighted.swapaxes(1, 2)
    strengths, axes = np.linalg.eigh(products.sum(axis=0, keepdims=True) if is_shared else products)
    return axes[..., strengths.max(axis=0) > _UNSEEN].swapaxes(1, 2) @ columns


def _noise_blocks(fit: Fit, scenes: Sequence[Scene]) -> Iterator[Block]:
    weights = padded([2.0**fit.nuisance.levels.smooth / data.dy for data in fit.data])
    for name, rows in ((FORM, _form), (THEORY, _theory), (UPTURN_SHAPE, _upturn_shape)):
        columns = np.nan_to_num(padded(list(map(rows, scenes))), posinf=0.0, neginf=0.0)
        is_shared = name == FORM and has_one_form(fit)
        yield Block(name, _compact(columns, weights, is_shared), is_shared, is_noise=True)


def _at_levels(fit: Fit, blocks: Sequence[Block], levels: Levels) -> Nuisance:
    factors = {FORM: 2.0**levels.smooth, THEORY: 2.0 ** max(levels.smooth - 1, 0)}
    share = ROUGH_ERROR * 2**levels.rough if levels.rough else 0.0
    sizes = (np.abs(m.y).max() if m.is_sesans else m.y for m in fit.data)
    return Nuisance(
        [data.dy for data in fit.data],
        [np.hypot(data.dy, share * size) for data, size in zip(fit.data, sizes, strict=True)],
        tuple(
            b._replace(columns=b.columns * factors[b.name]) if b.name in factors else b
            for b in blocks
        ),
        levels,
    )


def _best_levels(fit: Fit, blocks: Sequence[Block], levels: Levels) -> tuple[Objective, Step]:
    """Each is doubled or halved for as long as the score falls, with the parameters following."""

    @cache
    def tried(levels: Levels) -> tuple[Objective, Step]:
        objective = Objective(fit.curves, fit.parameters, _at_levels(fit, blocks, levels))
        amounts = objective.nuisance.amounts_from(fit.nuisance, fit.point.amounts)
        linear = Linearised(objective, fit.point._replace(amounts=amounts), fit.slopes)
        step = linear.step(_DAMPING, rounds=2 if fit.nuisance.is_noise.any() else 4)
        return objective, step._replace(score=step.score - objective.cost)

    while True:
        last, (smooth, rough) = levels, levels
        for near in ((smooth + a, rough + b) for a, b in ((1, 0), (-1, 0), (0, -1), (0, 1))):
            is_allowed = min(near) >= 0 and max(near) <= MOST_DOUBLINGS
            if is_allowed and tried(Levels(*near))[1].score < tried(levels)[1].score:
                levels = Levels(*near)
        if levels == last:
            return tried(levels)


def strongest_faults(
    fit: Fit, scenes: Sequence[Scene], objective: Objective, step: Step
) -> Iterator[faults.Fault]:
    linear = Linearised(objective, fit.point._replace(amounts=step.amounts), fit.slopes)
    rows = zip(
        objective.nuisance.weights,
        linear.design,
        linear.covariance(_DAMPING, fit.chain.absent(step.values)),
        -step.residuals,
        strict=True,
    )
    for scene, own in zip(scenes, rows, strict=True):
        yield from faults.strongest(scene, *own)


def weighed(fit: Fit) -> Fit:
    """With all departures and the model's own error taken at these values, and not yet refitted."""
    scenes, found = scenes_of(fit), list[faults.Fault]()
    blocks = [*_noise_blocks(fit, scenes), *departure_blocks(fit, scenes)]
    kinds = [faults.STRAYS] if is_said(fit, ["step"]) else [faults.STRAYS, faults.STEPS]
    objective, step = _best_levels(fit, blocks, fit.nuisance.levels)
    while True:
        best: dict[int, faults.Fault] = {}
        for fault in sorted(strongest_faults(fit, scenes, objective, step)):
            if fault.gain > 0 and fault.kind in kinds and faults.has_room(fault, found):
                best[fault.curve] = fault
        if not best:
            return Fit(objective, fit.point._replace(score=math.inf, amounts=step.amounts))
        found += best.values()
        every = [*blocks, *faults.fault_blocks(found, scenes)]
        objective, step = _best_levels(fit, every, objective.nuisance.levels)


def strongest_steps(fit: Fit) -> list[float]:
    """The q of each curve's, however weak it is. 0 if it has too few points."""
    fit = settled(fit)
    step = fit.linearised.step(_DAMPING)
    found = strongest_faults(fit, scenes_of(fit), fit.objective, step)
    places = {fault.curve: fault.q for fault in found if fault.kind == faults.STEPS}
    return [places.get(n, 0.0) for n in range(len(fit.curves))]


def settled(fit: Fit, hopeless: float = math.inf, effort: Effort = CLOSE) -> Fit:
    """At a minimum of the score, with the columns of that minimum. It gives up above `hopeless`."""
    last = math.inf
    for _ in range(_ROUNDS if math.isfinite(fit.score) else 0):
        start = weighed(fit).at()
        fit = start.refit(effort=effort)
        change = min(abs(last - fit.score), start.score - fit.score)
        if change < 1.5 or fit.score - min(change, 30) > hopeless:
            break
        last = fit.score
    return fit


def scatter_factors(fit: Fit) -> Iterator[float]:
    """For each curve, what its errors must be multiplied by to match its scatter.

    That is measured about the fit and about zero, since either may hold a fringe.
    """
    for n, data in enumerate(fit.data):
        if data.x.size < 4 * _DIFFERENCES.size:
            yield 1.0
            continue
        jumps = np.convolve(fit.misses(n) / data.dy, _DIFFERENCES, "valid")
        plain = np.convolve(data.y, _DIFFERENCES, "valid") / np.sqrt(
            np.convolve(data.dy**2, _DIFFERENCES**2, "valid")
        )
        scatter = min(float(np.median(np.abs(each))) / 0.6745 for each in (jumps, plain))
        least = float(np.median(_FINEST * np.abs(data.y) / data.dy))
        if not data.has_errors:
            yield max(scatter, least / 10)
        elif scatter < _OTHER_SCATTER[0]:
            yield min(max(scatter, least), 1.0)
        else:
            yield scatter if scatter > _OTHER_SCATTER[1] else 1.0
