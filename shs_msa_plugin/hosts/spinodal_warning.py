"""What SasView's log says of a sticky model. It is copied as window.py is."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


def spinodal_warning(values: dict[str, float], structure: Callable[..., Any]) -> str | None:
    """`structure` gives S(q) with the named parameters multiplied."""

    def is_past(depth: float) -> bool:  # the wall is S = 1e6 or more
        return structure(adhesion=1 / depth)[-1] > 5e5

    if not is_past(0.9):
        return None
    where, low, step = "past", 0.9, 0.1
    if not is_past(1):
        for _ in range(10):
            step /= 2
            low += step * is_past(low + step)
        where = f"{low:.1%} of the way to"
    return f"is {where} the spinodal, where the theory fails. Lower adhesion, and fit again."
