"""What the user says about a file."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .units import q_unit_factor


@dataclass(frozen=True)
class Selection:
    q_min: float | None = None
    q_max: float | None = None
    q_unit: str | None = None
    dataset: int | None = None

    def __post_init__(self) -> None:
        if self.q_unit is not None:
            q_unit_factor(self.q_unit)
        if self.dataset is not None and self.dataset < 1:
            raise ValueError(f"data sets are numbered from 1, not {self.dataset}")
        low, high = self.q_min or 0, math.inf if self.q_max is None else self.q_max
        if not 0 <= low < high or high == self.q_max == math.inf:
            raise ValueError(
                f"the q range must be finite with 0 <= min < max, not {low:g} to {high:g}"
            )
