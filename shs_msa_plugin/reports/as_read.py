"""The data as we read them, in canSAS XML, which SasView opens with their unit and resolution."""

from __future__ import annotations

import numpy as np

from ..analysis.result import Result
from ..common.words import printable
from .answers import has_warning, is_older

_SPACE = "urn:cansas1d:1.1"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMA = "http://www.cansas.org/formats/1.1/cansas1d.xsd"
_READ_ALIKE = "text columns", "NIST text", "ISIS text", "canSAS XML", "NXcanSAS", "arrays", "Data1D"
_WITH_UNITS = "canSAS XML", "NXcanSAS"  # where SasView goes by the file, whatever --q-unit says
_OF_WIDTHS = {"dq": "Qdev", "slit_width": "dQw", "slit_length": "dQl"}


def is_read_otherwise(result: Result) -> bool:
    """Whether SasView may get another curve from the file itself."""
    data = result.data
    if "columns" not in data or data["resolution"] == "SESANS":
        return False
    is_text = data["q_unit_source"] != "metadata"
    return bool(
        data["format"] not in _READ_ALIKE
        or not data.get("is_in_usual_form", True)
        or is_text
        and (data["q_unit"] != "1/A" or "slit" in data["resolution"])
        or data["q_unit_source"] == "option"
        and data["format"] in _WITH_UNITS
        or data["resolution_source"] in ("header", "option")
        or is_older(result)  # whose account of the reading left some changes to its warnings
        and has_warning(result, "reading")
    )


def cansas_xml(result: Result) -> bytes:
    """A curve has one kind of resolution there, so a mixed one keeps that of most of its points."""
    from lxml import etree  # which few fits need

    curve, widths = result.curve or {}, dict(result.resolution or {})
    is_pinhole = np.mean(widths.get("dq", np.zeros(1)) > 0) >= 0.5
    widths = {name: row for name, row in widths.items() if (name == "dq") == is_pinhole}
    columns = [("Q", "1/A", curve["q"]), ("I", "1/cm", curve["intensity"])]
    if result.data["has_errors"]:  # those that the fit assumed would pass for measured ones
        columns += [("Idev", "1/cm", curve["error"])]
    columns += ((tag, "1/A", widths[name]) for name, tag in _OF_WIDTHS.items() if name in widths)

    def add(
        parent: etree._Element, tag: str, text: str | None = None, **more: str
    ) -> etree._Element:
        element = etree.SubElement(parent, f"{{{_SPACE}}}{tag}", more)
        element.text = text
        return element

    root = etree.Element(f"{{{_SPACE}}}SASroot", version="1.1", nsmap={None: _SPACE, "xsi": _XSI})
    root.set(f"{{{_XSI}}}schemaLocation", f"{_SPACE} {_SCHEMA}")  # sasdata insists on it
    entry = add(root, "SASentry")
    add(entry, "Title", printable(result.file))
    add(entry, "Run", "1")
    data = add(entry, "SASdata")
    for n in range(curve["q"].size):
        point = add(data, "Idata")
        for tag, unit, values in columns:
            add(point, tag, f"{values[n]:.9g}", unit=unit)
    add(add(entry, "SASsample"), "ID", printable(result.file))
    instrument = add(entry, "SASinstrument")
    add(instrument, "name", "unknown")
    add(add(instrument, "SASsource"), "radiation", "unknown")
    add(instrument, "SAScollimation")
    add(add(instrument, "SASdetector"), "name", "unknown")
    add(entry, "SASnote")
    return etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True)
