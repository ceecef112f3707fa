"""One small reader for each format. They are told from the content, since files get renamed."""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import Path

from ..table import IS_2D, DataSets
from ..text_table import decode

_IMAGE = "it is a 2D detector image; average it to I(q) first"
_REFUSED = {
    rb"II\*\0|MM\0\*|\x89PNG|\xff\xd8\xff|###CBF|\s*\{\s*(EDF_|HeaderID)": _IMAGE,
    rb"(?s)\s*FORMATVERSION.*SIZE_X": IS_2D,
    rb"\xd0\xcf\x11\xe0": "it is an old Excel workbook; save it as .xlsx or .csv",
    rb"\x1f\x8b": "it is compressed; unpack it first",
}
# Each reader's module, and what its files start with. It is imported only for such a file.
_READERS = {
    "nexus": lambda start: b"\x89HDF\r\n\x1a\n" in start[:2056],
    "workbook": lambda start: start.startswith(b"PK\3\4"),
    "cansas": lambda start: re.match(r"\s*(<\?xml|<!--|<(\w+:)?SASroot)", decode(start)),
    "sesans": lambda start: re.search("FileFormatVersion|BEGIN_DATA", decode(start)),
    "sascif": lambda start: re.search(r"(?im)^[ \t]*_sas_\w+\.\w", decode(start)),
    "gnom": lambda start: re.search(r"G N O M|J EXP +ERROR +J REG", decode(start)),
    "pdh": lambda start: re.search(r"(?m)^ *SAXS\b.*\s+\d+([ \t]+\d+){7}\s*$", decode(start)),
    "text": lambda start: True,
}


def data_sets(path: Path, content: bytes) -> DataSets:
    start = content[:20_000]
    for pattern, reason in _REFUSED.items():
        if re.match(pattern, start):
            raise ValueError(reason)
    name = next(name for name, recognises in _READERS.items() if recognises(start))
    # HDF5 may lie in several files, and so is opened by name
    return import_module(f"{__name__}.{name}").data_sets(path if name == "nexus" else content)
