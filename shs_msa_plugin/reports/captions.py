"""The words on figures, and the values and ranges that they may show."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..analysis.estimates import Z_95
from ..analysis.result import Result, model_of
from ..common.words import from_to, natural_order, printable
from ..models.model import Model
from ..models.roles import CHARGE, RADIUS, SLD, VOLFRACTION, WIDTH
from .answers import determined, has_answer, tau_of

ARBITRARY = "arb. units"
_QUANTITIES = {
    "volfraction": "η",
    "tau_py": "τ",
    "concentration_salt": "salt",
    "charge": "effective charge",
    "sld": "SLD",
}
_UNITS = {"Ang": "Å", "1/cm": "cm⁻¹", "1e-6/Ang^2": "10⁻⁶ Å⁻²"}
_SUMMARY = {"volfraction": "", "outer_radius": "Å", "polydispersity": "", "aggregation_number": ""}
"""What figures show of it beside τ, with the units."""


class Estimate(NamedTuple):
    """With its 95% range."""

    value: float
    low: float
    high: float


class Abscissa(NamedTuple):
    """A number that the user gave each file."""

    title: str
    values: list[float]


def quantity(name: str) -> str:
    stem, number = re.sub("_[12]$", "", name), {"_1": "₁", "_2": "₂"}.get(name[-2:], "")
    return _QUANTITIES.get(stem, stem.replace("sld", "SLD").replace("_", " ")) + number


def unit_of(model: Model, name: str) -> str:
    unit = model.known[name].unit if name in model.known else _SUMMARY.get(name, "")
    return _UNITS.get(unit, unit)


def intensity_unit(results: Sequence[Result]) -> str:
    """Absolute if each file says so, or if the user's facts put the fit on that scale."""

    def is_absolute(result: Result) -> bool:
        options, scale = result.options, result.parameters["scale"]
        given = {*options["fix"], *options.get("each", ())}
        has_contrast = options.get("material") or given.issuperset(model_of(result).named(SLD))
        is_scaled = "scale" in options["free"] or "scale" in given and scale["value"] != 1
        return result.data.get("intensity_unit") == "1/cm" or bool(has_contrast and not is_scaled)

    return "cm⁻¹" if all(map(is_absolute, results)) else ARBITRARY


def axis_title(results: Sequence[Result], name: str) -> str:
    unit = unit_of(model_of(results[0]), name)
    unit = intensity_unit(results) if unit == _UNITS["1/cm"] else unit
    return quantity(name).replace("η", "volume fraction η") + (unit and f" ({unit})")


def dataset_number(result: Result) -> str:
    """To follow the name of a file that holds several curves."""
    return f" #{result.data['dataset']}" if result.data["datasets"] > 1 else ""


def shortened(name: str, length: int) -> str:
    return name if len(name) <= length else f"{name[: length // 2 - 1]}…{name[-length // 2 :]}"


def file_names(results: Sequence[Result]) -> list[str]:
    """As short as tells them apart."""
    paths = [Path(result.file) for result in results]
    ways = (
        [p.stem for p in paths],
        [p.name for p in paths],
        [f"{p.parent.name}/{p.stem}" for p in paths],
    )
    names = next((way for way in ways if len(set(way)) == len(set(paths))), list(map(str, paths)))
    return [printable(name) + dataset_number(r) for name, r in zip(names, results, strict=True)]


def abscissa(results: Sequence[Result]) -> Abscissa | None:
    """The label, or else the known parameter, that tells most of the files apart."""
    first = results[0]
    labels = [
        Abscissa(printable(name), [(r.labels or {}).get(name) for r in results])  # type: ignore[misc]
        for name in first.labels or ()
    ]
    known = [
        Abscissa(axis_title(results, name), [r.values[name] for r in results])
        for name in first.values
        if all(name in r.options["fix"] or r.options.get("each", {}).get(name) for r in results)
        if all(name in r.values for r in results)
    ]
    numeric = [a for a in labels + known if all(isinstance(v, int | float) for v in a.values)]
    best = max(numeric, key=lambda found: len(set(found.values)), default=None)
    return best if best and len(set(best.values)) > 1 else None


def in_order(results: Sequence[Result]) -> list[int]:
    found = abscissa(results)
    numbers = found.values if found else [0.0] * len(results)
    names = [natural_order(f"{r.file} {r.data['dataset']}") for r in results]
    return sorted(range(len(results)), key=lambda n: (numbers[n], names[n]))


def curve_names(results: Sequence[Result]) -> list[str]:
    """For a legend, which leaves out what starts with an underscore."""
    found = abscissa(results)
    if found and len(set(found.values)) == len(results):
        return [f" {shortened(found.title, 22)} = {value:g}" for value in found.values]
    return [f" {shortened(name, 28)}" for name in file_names(results)]


def estimate(result: Result, name: str) -> Estimate | None:
    """Of a quantity of the summary or a fitted parameter. None if its range is open."""
    if not (entry := (result.summary or {}).get(name)):
        if not (found := determined(result, name)):
            return None
        entry, (value, error) = result.parameters[name], found
        if not result.summary:  # up to version 0.5, `range` held the limits of the fit
            low, high = (math.nan if end is None else end for end in entry.get("range", [None] * 2))
            return Estimate(value, max(value - Z_95 * error, low), min(value + Z_95 * error, high))
    return None if None in entry["range"] else Estimate(entry["value"], *entry["range"])


def main_names(result: Result) -> list[str]:
    """The quantities that say most about the sample, beside τ."""
    model = model_of(result)
    if result.summary:
        return [*(name for name in _SUMMARY if name in result.summary), *model.named(CHARGE)]
    sizes = () if result.sizes else (RADIUS, WIDTH)
    return [name for role in (VOLFRACTION, *sizes, CHARGE) for name in model.named(role)]


def _ranges(results: Sequence[Result]) -> Iterator[str]:
    first, model = results[0], model_of(results[0])
    if len(taus := {tau_of(result)[1:] for result in results}) == 1:
        low, high = taus.pop()
        if low and high:
            yield f"τ = {from_to(low, high)}"
        elif low or high:
            yield f"τ > {low:.3g}" if low else f"τ < {high:.3g}"
    for name in main_names(first):
        found = [estimate(result, name) for result in results]
        own = found[0]
        is_common = own and all(other and math.isclose(other.value, own.value) for other in found)
        if own and is_common and own.low < own.high:
            ends = from_to(own.low, own.high)
            yield f"{quantity(name)} = {ends} {unit_of(model, name)}".rstrip()


def kind_of_range(results: Sequence[Result]) -> str:
    """Those of plain fits and of earlier versions do not allow for the model's own error."""
    is_exact = any(has_answer(result) and not result.summary for result in results)
    return "95% ranges if the model is exact" if is_exact else "95% ranges"


def main_values(results: Sequence[Result]) -> list[str]:
    """Those of one fit, or those that the curves of a joint fit have in common."""
    if not has_answer(results[0]):
        return ["the data give no answer"]
    ranges = list(_ranges(results))
    return [f"{kind_of_range(results)}:", *ranges] if ranges else []


def title(subject: str, result: Result, chisq_reduced: float) -> str:
    """It fits on one line of a page."""
    rest = f"{shortened(result.model, 40)}, reduced χ² = {chisq_reduced:.3g}"
    return f"{shortened(subject, 84 - len(rest))}: {rest}"
