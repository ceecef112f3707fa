"""What the user asked for, checked, and the free and fixed parameters that follow."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ..parameters import default_values, parameter, parameter_table, suggestion
from .units import q_unit_factor

MODELS = {
    "sphere": "shs_msa_sphere",
    "core_shell": "shs_msa_core_shell",
    "binary": "shs_msa_binary",
}
_FREE_BY_DEFAULT = (
    "scale",
    "background",
    "radius",
    "thickness",
    "volfraction",
    "polydispersity",
    "adhesion",
)

Bounds = tuple[float, float]
Range = tuple[float | None, float | None] | None


def family(name: str) -> str:
    """radius for radius_1"""
    return name.removesuffix("_1").removesuffix("_2")


@dataclass(frozen=True)
class FitOptions:
    """The keyword arguments of `fit` that decide its result."""

    model: str = "sphere"
    start: Mapping[str, float | str] = field(default_factory=dict)
    fix: Mapping[str, float | str] = field(default_factory=dict)
    free: Mapping[str, Range] = field(default_factory=dict)
    q_min: float | None = None
    q_max: float | None = None
    q_unit: str | None = None
    dataset: int | None = None
    compare: bool = False
    dream: bool = False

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
        plan_for(self)


@dataclass(frozen=True)
class Plan:
    """A sasmodels expression, a value for each parameter, and bounds for the free ones."""

    model: str
    values: Mapping[str, float]
    free: Mapping[str, Bounds]
    notes: tuple[str, ...] = ()

    def holding(self, **values: float) -> Plan:
        free = {name: bounds for name, bounds in self.free.items() if name not in values}
        return replace(self, values={**self.values, **values}, free=free)

    def named(self, *families: str) -> list[str]:
        return [name for name in self.values if family(name) in families]


def as_ranges(free: Mapping[str, Range] | Iterable[str]) -> dict[str, Range]:
    if isinstance(free, Mapping):
        return dict(free)
    return dict.fromkeys([free] if isinstance(free, str) else free)


def _model_name(model: str) -> str:
    if model not in MODELS and model not in MODELS.values():
        raise ValueError(f"there is no model {model!r} to fit; {suggestion(model, MODELS)}")
    return MODELS.get(model, model)


def _bounds(model: str, name: str, wanted: Range) -> Bounds:
    entry = parameter(model, name)
    if entry.choices:
        raise ValueError(f"{name} is a choice, and cannot be fitted")
    low, high = (
        limit if given in (None, limit) else entry.parse(given)
        for given, limit in zip(wanted or (None, None), (entry.low, entry.high), strict=True)
    )
    if low >= high:
        raise ValueError(f"the range of {name} must run from low to high, not {low:g}:{high:g}")
    return low, high


def plan_for(options: FitOptions) -> Plan:
    model = _model_name(options.model)
    for name in options.fix.keys() & {*options.free, *options.start}:
        raise ValueError(f"{name} is both fixed and {'fitted' if name in options.free else 'set'}")
    given = {
        name: parameter(model, name).parse(value)
        for name, value in {**options.start, **options.fix}.items()
    }
    ranges: dict[str, Range] = {
        name: None
        for name in parameter_table(model)
        if family(name) in _FREE_BY_DEFAULT and name not in options.fix
    }
    notes = []
    slds = [name for name in parameter_table(model) if name.startswith("sld")]
    unknown = [name for name in slds if name not in given and name not in options.free]
    if not unknown and "scale" not in options.start:
        ranges.pop("scale", None)
    elif unknown and (len(unknown) < len(slds) or model != "shs_msa_sphere"):
        defaults = ", ".join(f"{name} = {parameter(model, name).default:g}" for name in unknown)
        notes.append(f"The contrast is not fully given, so the fit assumed {defaults}.")
    ranges |= options.free
    free = {name: _bounds(model, name, wanted) for name, wanted in ranges.items()}

    values = default_values(model) | given
    for name, (low, high) in free.items():
        if name in given and not low <= given[name] <= high:
            raise ValueError(
                f"{name} is set to {given[name]:g}, outside its range {low:g}:{high:g}"
            )
        values[name] = min(max(values[name], low), high)
    sizes = [name for name in values if family(name) in ("radius", "volfraction")]
    for name in sizes if model != "shs_msa_binary" else ():
        if name not in free and values[name] == 0:
            raise ValueError(f"{name} must be above 0 in a fit, or nothing scatters")
    if len({values[name] for name in slds}) == 1 and not free.keys() & set(slds):
        raise ValueError(f"there is no contrast: {' and '.join(slds)} are equal")
    return Plan(model, values, {name: free[name] for name in values if name in free}, tuple(notes))
