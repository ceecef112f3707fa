"""Results that earlier versions stored, with what today's reports ask of them filled in."""

from __future__ import annotations

from dataclasses import replace

from ..analysis.answer import DETECTED, NOT_TESTED, ONE_CURVE
from ..analysis.result import Result, model_of
from ..models.roles import ADHESION
from ..models.state import state_of

_DATA = {
    "dataset": 1,
    "datasets": 1,
    "q_unit": "1/A",
    "q_unit_source": None,
    "resolution_source": None,
}


def completed(result: Result) -> Result:
    if result.warning_codes is not None:
        return result
    model, stickiness = model_of(result), result.stickiness
    entries = (result.parameters[name] for name in model.named(ADHESION))
    varied = [entry for entry in entries if entry["free"]]
    is_denied = stickiness and stickiness["verdict"] != DETECTED
    is_doubted = bool(varied and (is_denied or all("upper_bound" in entry for entry in varied)))
    state = state_of(model, model.defaults | result.values)
    state |= {"is_dilute": False, "is_adhesion_doubted": is_doubted} | result.state
    if stickiness:
        is_tested = varied or stickiness["adhesion"] != [0, None]
        stickiness = {"basis": ONE_CURVE, "cause": None if is_tested else NOT_TESTED} | stickiness
    codes, data = list(result.warnings), _DATA | result.data  # each warning is of its own kind
    return replace(result, state=state, stickiness=stickiness, data=data, warning_codes=codes)
