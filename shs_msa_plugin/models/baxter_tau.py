"""Baxter's τ as another name for an adhesion: tau_py = 1/(12 adhesion), under Percus-Yevick."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from ..common.numbers import typed_number
from .model import Model

CLOSURE = "percus_yevick"
_Given = TypeVar("_Given")


def implied_closure(model: Model, named: Collection[str]) -> dict[str, str]:
    """A tau_py or a well_width selects Percus-Yevick, unless another closure is given."""
    is_implied = any(name in named for name in (*model.taus, "well_width"))
    is_open = "closure" in model.parameters and "closure" not in named
    return {"closure": CLOSURE} if is_implied and is_open else {}


def inverted(name: str, tau: Any) -> float:
    """The adhesion. An infinite τ is hard spheres."""
    try:
        if (number := typed_number(tau)) > 0:
            return 1 / (12 * number)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be a number above 0, not {tau!r}")


def inverted_range(name: str, ends: tuple[float | None, float | None] | None) -> Any:
    low, high = ends or (None, None)
    if (low or 0) >= (math.inf if high is None else high):
        raise ValueError(f"the range of {name} must run from low to high, above 0")
    return ends and (high and inverted(name, high), inverted(name, low) if low else None)


def as_adhesions(
    model: Model, given: Mapping[str, _Given], convert: Callable[[str, _Given], Any] = inverted
) -> dict[str, Any]:
    for name, adhesion in model.taus.items():
        if name in given and adhesion in given:
            raise ValueError(f"give the stickiness once, not as {name} and {adhesion}")
    return {
        model.taus.get(name, name): convert(name, value) if name in model.taus else value
        for name, value in given.items()
    }
