"""From the minima of Schulz spheres to those of free sizes, on one grid and with one smoothing."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.numbers import Array, Bounds, Values
from ..common.progress import announce
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.free_sizes import SMOOTHING, stage_of, with_free_sizes
from ..fitting.objective import ROUGH
from ..fitting.search import distinct, minima, roughly
from ..fitting.size_search import needed, schulz_shares, smoothed, trimmed, visible_radii
from ..models.roles import ADHESION, CORE_RATIO, VOLFRACTION, WELL_WIDTH
from ..models.tabulated import SizeGrid
from .candidates import Candidate
from .starts import DILUTE

_BEYOND = 1.5  # the grid reaches so far past the radii that the data can see
_COARSE, _FINEST = 0.11, 0.006  # spacings in ln R: while the range is still open, and at the least
_FEWEST, _MOST = 12, 64  # Gaussians
_FLUIDS = (0.02, 0.1), (0.15, 0.35), (0.25, 0.05)  # volume fraction and adhesion, to start from
_FIRST_SMOOTHING = 0.02
# So that neither the smoothing nor the grid decides what the data leave open, the ranges come from
# less smoothing, and from further radii below and above, as shares of the range in ln R.
_LOOSER, _MARGINS = 3.0, (0.35, 0.15)
_IN_THE_RUNNING = 15.0  # in the score, behind the best

Settle = Callable[[Fit], Fit]


@dataclass(frozen=True, eq=False)
class AnySizes(Candidate):
    schulz: Fit
    """The best fit of the same data with Schulz sizes."""
    grid: SizeGrid
    typical: Array
    smoothing: float

    def unfitted(self, curves: Sequence[Curve], numbers: Sequence[int]) -> Fit:
        parameters = super().unfitted(curves, numbers).parameters
        return Fit.of(curves, with_free_sizes(parameters, self.grid, self.typical, self.smoothing))

    def tidied(self, fit: Fit) -> Fit:
        """With only the radii that the data need, and all of the smoothing."""
        smoothing = self.options.smoothing or _LOOSER * self.smoothing
        return trimmed(fit.refit(fit.parameters.fix(**{SMOOTHING: smoothing})))


def _grid(ends: Bounds, spacing: float) -> SizeGrid:
    count = math.ceil(math.log(ends[1] / ends[0]) / spacing)
    return SizeGrid(*ends, min(max(count, _FEWEST), _MOST))


def _with_weights(fit: Fit, values: Values, weights: Array) -> Values:
    shares = ((weights + 1e-12) / (weights + 1e-12).sum()).tolist()
    return {**values, **dict(zip(stage_of(fit.chain).with_slopes, shares, strict=True))}


def _weights_on(grid: SizeGrid, fit: Fit) -> Array:
    if not fit.chain.with_slopes:
        return schulz_shares(fit.values["radius"], fit.values["polydispersity"], grid.radii) + 1e-12
    stage = stage_of(fit.chain)
    weights = stage.weights(fit.values) @ stage.grid.shares(grid.radii) + 1e-12
    return weights / weights.sum()


def _starts(fit: Fit, bells: Sequence[Fit]) -> Iterator[Values]:
    """A bell may be far off, and its fluid with it. Few sticky particles pass for many hard."""
    grid, etas = stage_of(fit.chain).grid, fit.free(VOLFRACTION)
    for bell in bells:
        yield _with_weights(fit, bell.values, _weights_on(grid, bell))
    for eta, adhesion in _FLUIDS:
        fluid = dict.fromkeys(etas, eta) | dict.fromkeys(fit.free(ADHESION), adhesion)
        yield _with_weights(fit, {**bells[0].values, **fluid}, np.ones(grid.count))


def _first_minima(fit: Fit, bells: Sequence[Fit]) -> list[Fit]:
    """With errors so large that only the main features count. The last is the dilute limit."""
    contact = {key: fit.values[key] for key in fit.free(CORE_RATIO, WELL_WIDTH)}
    rough = roughly(fit.changed(fit.parameters.fix(**contact)))
    found = minima(rough, _starts(rough, bells), _IN_THE_RUNNING, most=3)
    if etas := fit.free(VOLFRACTION):
        thinner = DILUTE / max(found[0].volfractions)
        dilute = {key: thinner * found[0].values[key] for key in etas}
        dilute = {k: v for k, v in rough.objective.adopted(dilute).items() if k in etas}
        found.append(found[0].refit(rough.parameters.fix(**dilute), effort=ROUGH))
    return found


def _finer_grid(fits: Sequence[Fit], allowed: Bounds) -> SizeGrid:
    """For the radii that any of these needs."""
    coarse, ends = stage_of(fits[0].chain).grid, np.array([needed(fit) for fit in fits])
    low, high = coarse.radii[[ends.min(), ends.max()]].tolist()
    below, above = ((high / low) ** share for share in _MARGINS)
    return _grid((max(low / below, allowed[0]), min(high * above, allowed[1])), _FINEST)


def freed(
    bell: Candidate, bells: Sequence[Fit], numbers: Sequence[int], settle: Settle
) -> tuple[AnySizes, list[Fit]]:
    """A coarse grid finds which radii are needed, and a fine one then covers those."""
    announce("free sizes")
    options, curves, (smallest, largest) = (
        bell.options,
        bells[0].curves,
        visible_radii(bells[0].data),
    )
    allowed = options.radii or (smallest / _BEYOND, largest * _BEYOND)
    grid = _grid(allowed, _COARSE)
    free = AnySizes(options, bells[0], grid, _weights_on(grid, bells[0]), _FIRST_SMOOTHING)
    fits = _first_minima(free.unfitted(curves, numbers), bells[:3])

    def moved(free: AnySizes, fits: Sequence[Fit]) -> list[Fit]:
        new, found = free.unfitted(curves, numbers), []
        for fit in fits:
            values = _with_weights(new, fit.values, _weights_on(free.grid, fit))
            found.append(settle(fit.changed(new.parameters).at(values).refit(effort=ROUGH)))
        return distinct(found, _IN_THE_RUNNING)

    for is_last in (False, False, True):  # a narrow peak is only seen to be so on the second grid
        fits = moved(replace(free, typical=_weights_on(free.grid, fits[0])), fits)
        best = smoothed(fits[0])
        grid = _finer_grid([best, *fits[1:]], allowed)
        is_fine = free.grid.spacing < _COARSE / 2 and grid.spacing > 0.6 * free.grid.spacing
        grid = free.grid if is_last or is_fine else grid
        smoothing = best.values[SMOOTHING] / _LOOSER
        free = replace(free, grid=grid, typical=_weights_on(grid, best), smoothing=smoothing)
        if is_fine:
            break
    free = replace(free, smoothing=options.smoothing or free.smoothing)
    return free, moved(free, fits)
