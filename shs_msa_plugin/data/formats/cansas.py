"""canSAS 1D XML, versions 1.0 and 1.1. Only the elements that we need must follow the schema."""

from __future__ import annotations

import math
import re
from functools import partial
from typing import Any

import numpy as np
from lxml import etree

from ...common.numbers import Array, parse_number
from ..table import IS_2D, DataSets, Table, specified
from ..units import inverse_length

_ELEMENTS = {
    "q": "Q",
    "I": "I",
    "dI": "Idev",
    "dq": "Qdev",
    "slit length": "dQl",
    "slit width": "dQw",
}
_REMARKS = "title", "sasprocess", "sasnote"


def _name(element: Any) -> str:
    return element.tag.rpartition("}")[2].lower()


def _root(text: str) -> Any:
    text = re.sub(r"^\s*<\?xml.*?\?>", "", text)
    text = re.sub(r"&(?!#?\w+;)", "&amp;", text)  # the commonest fault, in titles
    parser = etree.XMLParser(resolve_entities=False, no_network=True, recover=True)
    root = etree.fromstring(text, parser) if "<" in text else None
    # Faults among the metadata do no harm, if the file is whole and no data are lost to them.
    errors = parser.error_log.filter_from_errors()
    if root is None or errors and not _has_all_data(root, text):
        where = f" at line {errors[0].line}" if errors else ""
        raise ValueError(f"it is not valid canSAS XML: it breaks off or is malformed{where}")
    return root


def _has_all_data(root: Any, text: str) -> bool:
    starts = re.split(r"(?=<SASdata\b)", text)[1:]
    blocks = ["".join(start.partition("</SASdata>")[:2]) for start in starts]
    try:
        counts = [
            len(_points(etree.fromstring(b, etree.XMLParser(resolve_entities=False))))
            for b in blocks
        ]
    except etree.XMLSyntaxError:
        return False
    return (
        text.rstrip().endswith("</SASroot>")
        and counts == [len(_points(data)) for data in _blocks(root)] != []
    )


def _column(elements: list[Any], absent: float) -> tuple[str, Array]:
    """The first row's unit, and every row's value in it."""
    units = ["" if element is None else element.get("unit", "") for element in elements]
    first = next(filter(None, units), "")
    factors = {
        unit: (inverse_length(unit) or 1) / (inverse_length(first) or 1) for unit in {*units} - {""}
    }
    texts = ("" if element is None else (element.text or "").strip() for element in elements)
    values = [parse_number(text) if text else absent for text in texts]
    return first, np.array(values) * [factors.get(unit, 1.0) for unit in units]


def _slits(data: Any) -> list[str]:
    """Those of the detectors in its entry, and what it says of itself, as lines of a header."""
    entry = data if data.getparent() is None else data.getparent()
    slits = (e for e in entry.iter(etree.Element) if _name(e) == "slit_length")
    lines = [f"slit length {(e.text or '').strip()} {e.get('unit', '')}" for e in slits]
    remarks = (e for e in entry.iterchildren(etree.Element) if _name(e) in _REMARKS)
    said = [entry.get("name", ""), *(" ".join([e.get("name", ""), *e.itertext()]) for e in remarks)]
    return lines + [text for text in said if re.search("(?i)smeared|dsm", text)]


def _table(points: list[dict[str, Any]], data: Any) -> Table:
    columns = {}
    for role, name in _ELEMENTS.items():
        elements = [point.get(name.lower()) for point in points]
        if any(element is not None for element in elements):
            unit, values = _column(elements, math.nan if role in ("q", "I", "dI") else 0.0)
            columns[role] = f"{name} ({unit})" if unit else name, values
    if not {"q", "I"} <= columns.keys():
        raise ValueError(IS_2D if "qx" in points[0] else "its data set lacks Q or I")
    return specified("canSAS XML", columns, header=_slits(data), title=data.get("name", ""))


def _points(data: Any) -> list[dict[str, Any]]:
    rows = (row for row in data.iterchildren(etree.Element) if _name(row) == "idata")
    return [{_name(cell): cell for cell in row.iterchildren(etree.Element)} for row in rows]


def _blocks(root: Any) -> list[Any]:
    return [data for data in root.iter(etree.Element) if _name(data) == "sasdata"]


def data_sets(text: str) -> DataSets:
    blocks = ((_points(data), data) for data in _blocks(_root(text)))
    found = DataSets(partial(_table, points, data) for points, data in blocks if points)
    if not found:
        raise ValueError("it is XML, but holds no canSAS data set")
    return found
