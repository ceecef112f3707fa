"""One small reader for each format. They are told from the content, since files get renamed."""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import Path

from ..characters import decode
from ..table import IS_2D, DataSets

_START = 20_000  # characters
_IMAGE = "it is a 2D detector image; average it to I(q) first"
_REFUSED = {
    rb"II\*\0|MM\0\*|\x89PNG|\xff\xd8\xff|###CBF|\s*\{\s*(EDF_|HeaderID)": _IMAGE,
    rb"(?s)\s*FORMATVERSION.*SIZE_X": IS_2D,
    rb"\xd0\xcf\x11\xe0": "it is an old Excel workbook; save it as .xlsx or .csv",
    rb"\x1f\x8b": "it is compressed; unpack it first",
}
# Each reader's module, and what its files have near their start. It is imported only for those.
_OF_BYTES = {"nexus": rb"(?s).{0,2048}\x89HDF\r\n\x1a\n", "workbook": rb"PK\x03\x04"}
_OF_TEXT = {
    "cansas": r"\A\s*(<\?xml|<!--|<(\w+:)?SASroot)",
    "sesans": r"FileFormatVersion|BEGIN_DATA",
    "sascif": r"(?im)^[ \t]*_sas_\w+\.\w",
    "gnom": r"G N O M|J EXP +ERROR +J REG",
    "pdh": r"(?m)^ *SAXS\b.*\s+\d+([ \t]+\d+){7}\s*$",
    "text": "",
}


def data_sets(path: Path, content: bytes) -> DataSets:
    for pattern, reason in _REFUSED.items():
        if re.match(pattern, content[:_START]):
            raise ValueError(reason)
    for name, pattern in _OF_BYTES.items():
        if re.match(pattern, content):  # HDF5 may lie in several files, and so is opened by name
            return import_module(f"{__name__}.{name}").data_sets(path)
    if not (text := decode(content)).strip():
        raise ValueError("the file is empty")
    name = next(name for name, pattern in _OF_TEXT.items() if re.search(pattern, text[:_START]))
    return import_module(f"{__name__}.{name}").data_sets(text)
