"""A square well of finite width, as sticky spheres that are a little larger.

The two have the same first two moments of the Mayer function, and so the same B₂.
"""

from __future__ import annotations

import math

from .roots import crossing

WIDEST = 0.3


def widened(adhesion: float, width: float) -> tuple[float, float]:
    """The factor by which every hard diameter grows, and the adhesion of the larger spheres."""
    if not (adhesion > 0 and width > 0):
        return 1.0, adhesion
    gain = width / (1 + math.sqrt(1 + width / adhesion))  # √(a(a + δ)) - a
    return 1 + gain, (math.expm1(3 * math.log1p(gain)) + 3 * adhesion) / (3 * (1 + gain) ** 3)


def narrowed(adhesion: float, width: float) -> float:
    """The well's own adhesion, from that of the larger spheres."""
    return crossing(lambda own: widened(own, width)[1], adhesion) if width else adhesion


def depth(adhesion: float, width: float) -> float:
    """In k_B T."""
    return math.log1p(3 * adhesion / math.expm1(3 * math.log1p(width))) if width else math.inf
