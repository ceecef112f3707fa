"""Anton Paar's PDH: five lines of header, the columns, and a trailer of XML with the settings."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..table import DataSets, Table
from ..text_table import decode
from .text import tables_in


def _setting(trailer: str, key: str) -> tuple[str, str]:
    """Its value and its unit, which is written as n_m^-1."""
    found = re.search(rf'(?s)<(column|parameter) key="{key}"(.*?)</\1>', trailer)
    fields = dict(re.findall(r'key="(value|unit)">([^<]*)', found[2] if found else ""))
    return fields.get("value", ""), fields.get("unit", "").replace("_", "")


def _table(load: Callable[[], Table], trailer: str) -> Table:
    table, (_, unit) = load(), _setting(trailer, "X")
    slit, wavelength = (
        " ".join(_setting(trailer, key)) for key in ("CounterSlitLength", "Wavelength")
    )
    notes = [] if unit else ["PDH files are usually in 1/nm, but this one names no unit of q."]
    if re.match(r"[0.]*[1-9]", slit):
        notes.append(
            f"The file's CounterSlitLength is {slit}, so the beam was a line. The beam's own "
            "length may add to that; --slit-length gives the whole."
        )
    is_angle = re.match("deg|m?rad", unit)
    return replace(
        table,
        labels=table.labels | {0: f"2theta ({unit})"} if is_angle else table.labels,
        header=[*table.header, f"slit length {slit}", f"wavelength {wavelength}"],
        footer=[f"q ({unit})"] * bool(unit),
        notes=notes,
    )


def data_sets(content: bytes) -> DataSets:
    text, trailer = re.split(r"(?=<\?xml|<fileinfo)|\Z", decode(content), maxsplit=1)
    return DataSets(partial(_table, load, trailer) for load in tables_in(text, "Anton Paar PDH"))
