"""The instrument's resolution, as sasmodels applies it."""

from __future__ import annotations

from typing import Any

from sasmodels.direct_model import DirectModel

from ..data.measurement import Measurement


def smearing(measurement: Measurement) -> Any:
    """Has `q_calc`, and `apply` for a curve at those q."""
    return DirectModel(measurement.data, None).resolution
