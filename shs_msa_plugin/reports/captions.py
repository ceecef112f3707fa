"""The words on figures: names of curves and quantities, and a result's main values."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..analysis.result import Result, model_of
from ..analysis.answer import DETECTED, ONE_CURVE
from ..common.words import from_to, natural_order, printable, with_error
from ..models.model import Model
from ..models.roles import CHARGE, FORCES
from ..models.terms import ADDED_PARAMETERS
from .answers import Tau, debye_length, determined, is_replaced, stickiness_of, tau_of

_QUANTITIES = {
    "volfraction": "η",
    "tau_py": "τ",
    "concentration_salt": "salt",
    "debye_length": "Debye length",
    "charge": "effective charge",
    "sld": "SLD",
}
_UNITS = {"Ang": "Å", "1/cm": "cm⁻¹", "1e-6/Ang^2": "10⁻⁶ Å⁻²"}


class Abscissa(NamedTuple):
    """A number that the user gave each file."""

    title: str
    values: list[float]


def quantity(name: str) -> str:
    stem, number = re.sub("_[12]$", "", name), {"_1": "₁", "_2": "₂"}.get(name[-2:], "")
    return _QUANTITIES.get(stem, stem.replace("sld", "SLD").replace("_", " ")) + number


def unit_of(model: Model, name: str) -> str:
    known = model.known.get(name)
    unit = known.unit if known else "Ang" if "length" in name else ""
    return _UNITS.get(unit, unit)


def with_unit(title: str, unit: str, gap: str = " ") -> str:
    return f"{title}{gap}({unit})" if unit else title


def axis_title(model: Model, name: str) -> str:
    return with_unit(quantity(name).replace("η", "volume fraction η"), unit_of(model, name))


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
        Abscissa(axis_title(model_of(first), name), [r.values[name] for r in results])
        for name in first.values
        if all(name in r.options["fix"] or r.options["each"].get(name) for r in results)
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


def valued(model: Model, name: str, value: float, error: float | None = None) -> str:
    number = with_error(value, error).replace("+-", "±") if error else f"{value:.4g}"
    return f"{quantity(name)} = {number} {unit_of(model, name)}".rstrip()


def tau_caption(key: str, tau: Tau) -> str | None:
    name = quantity(key)
    if tau.low and tau.high:
        return f"{name} = {from_to(tau.low, tau.high)} (95%)"
    if tau.low or tau.high:
        return f"{name} > {tau.low:.3g} (95%)" if tau.low else f"{name} < {tau.high:.3g} (95%)"
    return f"{name} = {tau.value:.3g} (fixed)" if tau.value else None


def main_values(result: Result, names: Iterable[str]) -> Iterator[str]:
    """Those that describe the particles and were determined, led by the model's own answer."""
    model = model_of(result)
    keys = {adhesion: key for key, adhesion in model.taus.items()}
    for name in sorted(names, key=lambda name: model.role(name) not in FORCES):
        if name in keys:
            yield from filter(None, [tau_caption(keys[name], tau_of(result, keys[name]))])
        elif model.role(name).is_linear or name in ADDED_PARAMETERS or is_replaced(result, name):
            continue
        elif found := determined(result, name):
            yield valued(model_of(result), name, *found)
        elif model.role(name) is CHARGE and result.parameters[name]["free"]:
            yield f"{quantity(name)} not determined"


def state_values(result: Result) -> Iterator[str]:
    state = result.state
    if state["is_dilute"] and not state["is_adhesion_doubted"]:
        contacts = with_error(state["contact_number"], state["contact_number_error"])
        yield f"{contacts.replace('+-', '±')} contacts per particle"
    if debye := debye_length(result):
        yield valued(model_of(result), "debye_length", *debye)


def headline(results: Sequence[Result], chisq_reduced: float) -> str:
    verdicts = {(v["verdict"], v["basis"]) for v in map(stickiness_of, results) if v}
    parts = [results[0].model, f"reduced χ² = {chisq_reduced:.3g}"]
    for verdict, basis in verdicts if len(verdicts) == 1 else ():
        origin = f" from {basis}" if basis == ONE_CURVE else f" from a {basis}"
        parts.append(f"stickiness {verdict}{origin if verdict == DETECTED else ''}")
    return ", ".join(parts)


def flowed(phrases: Iterable[str], width: int = 88) -> list[str]:
    """Lines that break only between phrases."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1]) + len(phrase) < width:
            lines[-1] += f",  {phrase}"
        else:
            lines.append(phrase)
    return lines
