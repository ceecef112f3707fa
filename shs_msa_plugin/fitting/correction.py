"""One smooth factor C(q) on the particles of every curve, so that they may have any form factor.

C is a cubic spline, whose coefficients enter linearly in the place of scale.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.numbers import Array
from ..common.sharing import shared
from ..data.measurement import Measurement
from ..models.parameters import Parameter
from ..models.roles import CORRECTION, INCOHERENT
from .chain import INCOHERENT_SHARE, Chain, Rows, Setup, Stage

_NAMES = [f"correction_{n}" for n in range(80)]
_RIPPLE = 5  # knots to a period of the form factor, at a spacing of 1
_POROD = 6.0  # the q·radius from which S is 1
MOST_INCOHERENT = 0.25
_splines = shared(lambda q, correction: correction.splines(q))


@dataclass(frozen=True)
class PerVolume(Stage):
    """It makes `scale` stand for scale times the volume fraction, which a curve's level fixes.

    A solver would otherwise have to follow a curved valley between the two.
    """

    place = "scale"

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        rows, volfraction = before.on(q, setup), before.model.volfraction
        return lambda state: rows(state) / volfraction(state)


class Correction(Stage):
    place = "correction"

    def __init__(
        self, data: Sequence[Measurement], radius: float, has_backgrounds: bool, knot_spacing: float
    ) -> None:
        """The knots follow a form factor's oscillations, but lie no closer than the points do."""
        self.radius = radius
        places = np.sort(self._place(np.concatenate([measurement.x for measurement in data])))
        spacing = max(knot_spacing, np.ptp(places) / (len(_NAMES) - 4))
        knots = [0]
        for n, place in enumerate(places[: -len(data)]):
            if place - places[knots[-1]] >= spacing and n - knots[-1] >= len(data):
                knots.append(n)
        inner = [place for place in places[knots[1:]] if place < places[-1] - spacing / 2]
        self._knots = np.r_[[places[0]] * 4, inner, [places[-1]] * 4]
        # Where S is 1, a free background for each curve trades with C. Ending C as it was a ripple
        # earlier settles that, as Porod's law does in an ordinary fit.
        reaches_porod = places[-1] > self._place(np.array(_POROD / radius))
        self._is_tied = bool(has_backgrounds and reaches_porod and len(knots) > 2 * _RIPPLE)
        self._names = tuple(_NAMES[: self._knots.size - 4 - self._is_tied])

    @property
    def parameters(self) -> Sequence[Parameter]:
        share = Parameter(INCOHERENT_SHARE, "", 0.0, 0.0, MOST_INCOHERENT, INCOHERENT)
        return [
            share,
            *(Parameter(name, "", 1.0, 0.0, math.inf, CORRECTION) for name in self._names),
        ]

    def linear(self, before: tuple[str, ...]) -> tuple[str, ...]:
        return self._names

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        splines, particles = _splines(q, self), before.on(q, setup)
        return lambda state: splines * particles(state)

    def _place(self, q: Array) -> Array:
        """In knots: every 30% of q at first, and then every 0.6 of q·radius until ripples fade."""
        return np.log(q) / 0.3 + 15 * np.arcsinh(q * self.radius / 15) / 0.6

    def splines(self, q: Array) -> Array:
        """With the axes (spline, q). Beyond the data C stays as it is."""
        from scipy.interpolate import BSpline  # which a fit of one curve need not wait for

        places = np.clip(self._place(q), self._knots[0], self._knots[-1])
        splines = BSpline.design_matrix(places, self._knots, 3).toarray().T.copy()
        if self._is_tied:
            splines[-2 - _RIPPLE] += splines[-1]
        return splines[: len(self._names)]
