"""From the minima of Schulz spheres to those of free sizes, on one grid and with one smoothing."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.numbers import Array, Bounds, Values
from ..common.progress import announce
from ..data.measurement import Measurement
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.free_sizes import SMOOTHING, stage_of, with_free_sizes
from ..fitting.objective import GLANCE, ROUGH, Effort
from ..fitting.search import distinct, roughly
from ..fitting.size_search import needed, schulz_shares, smoothed, visible_radii
from ..models.roles import ADHESION, CORE_RATIO, VOLFRACTION, WELL_WIDTH
from ..models.tabulated import SizeGrid
from .candidates import PARAMETER_COST, Candidate
from .starts import DILUTE

_BEYOND = 1.5  # the grid reaches so far past the radii that the data can see
_COARSE, _FINEST = 0.11, 0.006  # spacings in ln R: while the range is still open, and at the least
_FEWEST, _MOST = 12, 64  # Gaussians
# The volume fractions and adhesions to start from
_FLUIDS = (DILUTE, 0.0), (0.12, 0.35), (0.2, 0.0), (0.28, 0.3), (0.4, 0.05)
_FIRST_SMOOTHING = 0.02
# So that neither the smoothing nor the grid decides what the data leave open, the ranges come from
# less smoothing, and from further radii below and above, as shares of the range in ln R.
_LOOSER, _MARGINS = 3.0, (0.35, 0.25)
_IN_THE_RUNNING = 15.0  # in the score, behind the best
_SLIGHTLY = 4.0  # about what the roughness of a bell adds to the score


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

    def smoothed(self, fit: Fit, is_dilute: bool) -> Fit:
        """With all of the smoothing, and in the dilute limit if that fits as well.

        Smoothing favours broad sizes, so it would otherwise choose a dense fluid by itself.
        """
        etas = {
            k: (low, DILUTE) for k in fit.free(VOLFRACTION) if (low := fit.varied[k][0]) < DILUTE
        }
        if is_dilute:
            fit = fit.refit(fit.parameters.vary(**etas))
        smoothing = self.options.smoothing or _LOOSER * self.smoothing
        return fit.refit(fit.parameters.fix(**{SMOOTHING: smoothing}))


Found = tuple[AnySizes, list[Fit]]


def _with_weights(fit: Fit, values: Values, weights: Array) -> Values:
    shares = ((weights + 1e-12) / (weights + 1e-12).sum()).tolist()
    return {**values, **dict(zip(stage_of(fit.chain).with_slopes, shares, strict=True))}


def _weights_on(grid: SizeGrid, fit: Fit) -> Array:
    if not fit.chain.with_slopes:
        return schulz_shares(fit.values["radius"], fit.values["polydispersity"], grid.radii) + 1e-12
    stage = stage_of(fit.chain)
    weights = stage.weights(fit.values) @ stage.grid.shares(grid.radii) + 1e-12
    return weights / weights.sum()


def _apparent_weights(grid: SizeGrid, data: Measurement) -> Array:
    """q³ I(q) is a blurred picture of the volume at R = 2/q."""
    above = np.maximum(data.y - data.y[-data.y.size // 10 :].mean(), 0.0)
    weights = np.interp(2 / grid.radii, data.x, data.x**3 * above, 0, 0) + 1e-300
    return weights / weights.sum()


def _in_each_fluid(fit: Fit, values: Values, effort: Effort) -> Iterator[Fit]:
    """Few sticky particles pass for many hard ones. The sizes adapt before the fluid may move."""
    contact = {key: fit.parameters.values[key] for key in fit.free(CORE_RATIO, WELL_WIDTH)}
    fit = fit.changed(fit.parameters.fix(**contact))
    etas, adhesions = fit.free(VOLFRACTION), fit.free(ADHESION)
    for eta, adhesion in _FLUIDS if etas or adhesions else _FLUIDS[:1]:
        fluid = {key: eta * values[key] / max(values[k] for k in etas) for key in etas}
        fluid = fit.objective.stabilised(
            {**values, **fluid, **dict.fromkeys(adhesions, adhesion)}, 0.9
        )
        held = fit.parameters.fix(**{key: fluid[key] for key in (*etas, *adhesions)})
        yield fit.changed(held).at(fluid).refit(effort=effort).refit(fit.parameters, effort=effort)


def _first_guess(fit: Fit, bells: Sequence[Fit]) -> Fit:
    """With errors so large that only the main features count. A bell may be far off."""
    rough, grid = roughly(fit), stage_of(fit.chain).grid
    found = [rough.at(_with_weights(fit, bell.values, _weights_on(grid, bell))) for bell in bells]
    apparent = _with_weights(fit, fit.values, _apparent_weights(grid, fit.data[0]))
    return min(
        *(each.refit(effort=GLANCE) for each in found), *_in_each_fluid(rough, apparent, GLANCE)
    )


def with_one_other_size(fit: Fit) -> list[Fit]:
    """With all sizes of one curve scaled, if that helps. The fitted noise would hide it."""
    rough = roughly(fit).refit(effort=GLANCE)
    cost, tried = fit.parameters.cost + 2 * PARAMETER_COST, []
    for key in (f"radius#{n}" for n in range(len(fit.curves))):
        parameters = replace(fit.parameters.unshare(key).vary(**{key: (0.0, math.inf)}), cost=cost)
        tried.append(rough.refit(parameters, effort=GLANCE))
    return [min(tried).refit(effort=ROUGH)] if min(tried) < rough else []


@dataclass(frozen=True)
class SizeSearch:
    bell: Candidate
    bells: Sequence[Fit]
    """Its minima, the best first."""
    numbers: Sequence[int]
    settle: Callable[[Fit], Fit]

    @property
    def allowed(self) -> Bounds:
        smallest, largest = visible_radii(self.bells[0].data)
        return self.bell.options.radii or (smallest / _BEYOND, largest * _BEYOND)

    def _grid(self, low: float, high: float, spacing: float = _FINEST) -> SizeGrid:
        least, most = self.allowed
        low, high = min(max(low, least), most / 1.05), max(min(high, most), least * 1.05)
        count = math.ceil(math.log(high / low) / spacing)
        return SizeGrid(low, high, min(max(count, _FEWEST), _MOST))

    def _finer_grid(self, fits: Sequence[Fit]) -> SizeGrid:
        """For the radii that any of these needs."""
        ends = np.array([needed(fit) for fit in fits])
        low, high = stage_of(fits[0].chain).grid.radii[[ends.min(), ends.max()]].tolist()
        below, above = ((high / low) ** share for share in _MARGINS)
        return self._grid(low / below, high * above)

    def _candidate(self, grid: SizeGrid, typical: Fit, smoothing: float) -> AnySizes:
        return AnySizes(
            self.bell.options, self.bells[0], grid, _weights_on(grid, typical), smoothing
        )

    def _moved(self, free: AnySizes, fits: Sequence[Fit]) -> list[Fit]:
        new, found = free.unfitted(fits[0].curves, self.numbers), []
        for fit in fits:
            values = _with_weights(new, fit.values, _weights_on(free.grid, fit))
            found.append(self.settle(fit.changed(new.parameters).at(values).refit(effort=ROUGH)))
        return distinct(found, _IN_THE_RUNNING)

    def _refined(self, grid: SizeGrid, fits: list[Fit], smoothing: float) -> Found:
        """A narrow peak is only seen to be so on the second grid."""
        for is_first in (True, False, False):
            fits = self._moved(self._candidate(grid, fits[0], smoothing), fits)
            smoothing = (best := smoothed(fits[0])).values[SMOOTHING] / _LOOSER
            if is_first:
                loose = best.refit(best.parameters.fix(**{SMOOTHING: smoothing}), effort=ROUGH)
                others = _in_each_fluid(loose, loose.values, ROUGH)
                fits = distinct(
                    [loose, *(loose.at(f.values).refit(effort=GLANCE) for f in others)],
                    _IN_THE_RUNNING,
                )
            finer = self._finer_grid(fits)
            if not is_first and finer.spacing > 0.6 * grid.spacing:
                break
            grid = finer
        free = self._candidate(grid, best, self.bell.options.smoothing or smoothing)
        return free, self._moved(free, fits)

    def found(self) -> Found:
        """A coarse grid finds which radii are needed, but it cannot follow a narrow bell."""
        announce("free sizes")
        bell, coarse = self.bells[0], self._grid(*self.allowed, _COARSE)
        fit = self._candidate(coarse, bell, _FIRST_SMOOTHING).unfitted(bell.curves, self.numbers)
        tried = [self._refined(coarse, [_first_guess(fit, self.bells)], _FIRST_SMOOTHING)]
        (free, (best, *_)), width = tried[0], max(bell.values["polydispersity"], 0.02)
        if bell.score < best.score - _SLIGHTLY or width < free.grid.spacing:
            radius = bell.values["radius"]
            own = self._grid(radius * math.exp(-5 * width), radius * math.exp(6 * width))
            tried.append(self._refined(own, [bell], width**2.5))
        return min(tried, key=lambda found: found[1][0].score)
