"""canSAS 1D XML, versions 1.0 and 1.1. Only the elements that we need must follow the schema."""

from __future__ import annotations

import math
import re
from functools import partial
from typing import Any

import numpy as np
from lxml import etree

from ...common.numbers import Array
from ..table import IS_2D, DataSets, Table, specified
from ..text_table import decode
from ..units import inverse_length

_ELEMENTS = {
    "q": "Q",
    "I": "I",
    "dI": "Idev",
    "dq": "Qdev",
    "slit length": "dQl",
    "slit width": "dQw",
}


def _name(element: Any) -> str:
    return element.tag.rpartition("}")[2].lower()


def _root(content: bytes) -> Any:
    text = re.sub(r"^\s*<\?xml.*?\?>", "", decode(content))
    # a bare & in a title is the commonest fault; anything worse may have cost data
    text = re.sub(r"&(?!#?\w+;)", "&amp;", text)
    try:
        return etree.fromstring(text, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError as error:
        raise ValueError(
            f"it is not valid canSAS XML: it breaks off or is malformed at line {error.lineno}"
        ) from None


def _number(text: str | None) -> float:
    try:
        return float(text or "")
    except ValueError:
        return math.nan


def _column(elements: list[Any], absent: float) -> tuple[str, Array]:
    """The first row's unit, and every row's value in it."""
    units = ["" if element is None else element.get("unit", "") for element in elements]
    first = next(filter(None, units), "")
    factors = {
        unit: (inverse_length(unit) or 1) / (inverse_length(first) or 1) for unit in {*units} - {""}
    }
    values = [
        absent if e is None or not (e.text or "").strip() else _number(e.text) for e in elements
    ]
    return first, np.array(values) * [factors.get(unit, 1.0) for unit in units]


def _table(points: list[dict[str, Any]]) -> Table:
    columns = {}
    for role, name in _ELEMENTS.items():
        elements = [point.get(name.lower()) for point in points]
        if any(element is not None for element in elements):
            unit, values = _column(elements, math.nan if role in ("q", "I", "dI") else 0.0)
            columns[role] = f"{name} ({unit})" if unit else name, values
    if not {"q", "I"} <= columns.keys():
        raise ValueError(IS_2D if "qx" in points[0] else "its data set lacks Q or I")
    return specified("canSAS XML", columns)


def _points(data: Any) -> list[dict[str, Any]]:
    rows = (row for row in data.iterchildren(etree.Element) if _name(row) == "idata")
    return [{_name(cell): cell for cell in row.iterchildren(etree.Element)} for row in rows]


def data_sets(content: bytes) -> DataSets:
    blocks = (data for data in _root(content).iter(etree.Element) if _name(data) == "sasdata")
    found: DataSets = [partial(_table, points) for points in map(_points, blocks) if points]
    if not found:
        raise ValueError("it is XML, but holds no canSAS data set")
    return found
