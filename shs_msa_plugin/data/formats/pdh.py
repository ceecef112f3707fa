"""Anton Paar's PDH: five lines of header, the columns, and a trailer of XML with the settings."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...common.numbers import parse_number
from ..table import DataSets, Table
from ..units import radians
from .text import tables_in


def _setting(trailer: str, key: str) -> tuple[str, str]:
    """Its value and its unit, which is written as n_m^-1."""
    found = re.search(rf'(?s)<(column|parameter) key="{key}"(.*?)</\1>', trailer)
    fields = dict(re.findall(r'key="(value|unit)">([^<]*)', found[2] if found else ""))
    return fields.get("value", ""), fields.get("unit", "").replace("_", "")


def _whole_slit(trailer: str, text: str) -> tuple[float, str]:
    """With its unit. With no trailer it is the second field of the fifth line, in that of q."""
    stated, unit = _setting(trailer, "CounterSlitLength")
    fields = [stated] if trailer else "".join(text.splitlines()[4:5]).split()[1:2]
    size = parse_number("".join(fields))
    return size if size > 0 else 0.0, unit


def _table(load: Callable[[], Table], trailer: str, text: str) -> Table:
    table, (_, unit) = load(), _setting(trailer, "X")
    slit, slit_unit = _whole_slit(trailer, text)
    wavelength = " ".join(_setting(trailer, "Wavelength"))
    notes = [] if unit else ["PDH files are usually in 1/nm, but this one names no unit of q."]
    if slit:
        notes.append(
            f"The file's CounterSlitLength is {f'{slit:g} {slit_unit}'.strip()}, so the beam was a "
            "line. That is its whole length, and half of it lies on each side. The beam's own "
            "length may add to it; --slit-length takes half of their sum."
        )
    settings = f"slit length {slit / 2:.9g} {slit_unit}", f"wavelength {wavelength}"
    return replace(
        table,
        labels=table.labels | {0: f"2theta ({unit})"} if radians(unit) else table.labels,
        header=[*table.header, *settings],
        footer=[f"q ({unit})"] if unit else [],
        notes=notes,
    )


def data_sets(content: str) -> DataSets:
    text, trailer = re.split(r"(?=<\?xml|<fileinfo)|\Z", content, maxsplit=1)
    return DataSets(
        partial(_table, load, trailer, text) for load in tables_in(text, "Anton Paar PDH")
    )
