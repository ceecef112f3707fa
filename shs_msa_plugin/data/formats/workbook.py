"""Excel workbooks. Each visible sheet is read as the text that it shows."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from ..table import MOST_ROWS, DataSets
from .text import tables_in

_LARGEST_UNPACKED = 50_000_000  # bytes
_MOST_COLUMNS, _MOST_CELLS, _MOST_SHEETS = 256, 400_000, 500
_MOST_OTHER_TAGS = 200_000  # of texts, styles and names, which openpyxl builds slowly
# A formula's cell, and its stored value. One whose result is text may be empty.
_FORMULA = re.compile(rb"<c\b(?![^<>]*t=\"str\")[^<>]*><f\b[^<>]*>(?:[^<>]*</f>)?(?:<v>([^<]*))?")
_FILLED_FAR_RIGHT = re.compile(rb'<c r="([A-Z]{3}|I[W-Z]|[J-Z][A-Z])\d+"[^<>]*[^/<>]?(?<!/)><[vfi]')


class _Refused(Exception):
    pass


def _check_size(archive: zipfile.ZipFile) -> None:
    """From the bytes, since parsing is what takes the time."""
    if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
        raise _Refused(
            f"it is a workbook beyond the limit of {_LARGEST_UNPACKED // 10**6} MB unpacked"
        )
    parts = [archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))]
    sheets = [part for part in parts if b"sheetData" in part]
    cells = sum(part.count(b"<") for part in sheets) / 5  # a row of two numbers has ten tags
    others = sum(part.count(b"<") - part.count(b"</") for part in parts if b"sheetData" not in part)
    if cells > _MOST_CELLS or len(sheets) > _MOST_SHEETS or others > _MOST_OTHER_TAGS:
        limits = (
            f"about {_MOST_CELLS} cells, {_MOST_SHEETS} sheets or {_MOST_OTHER_TAGS // 2} texts"
        )
        raise _Refused(f"it is a workbook beyond the limit of {limits}; save the data as .csv")


def _shown(cell: Any) -> str:
    if cell.value is None:
        return ""
    is_number = isinstance(cell.value, int | float) and cell.has_style
    if is_number and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{100 * cell.value:.12g}%"
    return " ".join(str(cell.value)[:1000].split())


def _text(sheet: Any, source: bytes) -> str:
    if _FILLED_FAR_RIGHT.search(source):
        raise _Refused(f"it is a workbook beyond the limit of {_MOST_COLUMNS} columns")
    stored = _FORMULA.findall(source)
    # some programs store 0 for every formula
    if b"" in stored or len(stored) > 4 and set(stored) == {b"0"}:
        raise _Refused(
            f"the formulas in its sheet '{sheet.title}' have no stored values; "
            "open it in a spreadsheet program, and save it again"
        )
    # Formatting often runs to the sheet's edge, and openpyxl would pad every row that far.
    filled = re.findall(rb'<c r="([A-Z]{1,2})(\d+)"[^<>]*(?<!/)>', source)
    width = max(
        (sum(26**n * (c - 64) for n, c in enumerate(s[::-1])) for s in {f[0] for f in filled}),
        default=_MOST_COLUMNS,
    )
    height = max((int(row) for _, row in filled), default=MOST_ROWS)
    if width * height > 25 * _MOST_CELLS and filled or height > MOST_ROWS:
        raise _Refused(f"its sheet '{sheet.title}' has cells beyond the limit of {MOST_ROWS} rows")
    sheet.reset_dimensions()  # a sheet may claim any size
    rows = islice(sheet.iter_rows(max_col=width), height)
    return "\n".join("\t".join(map(_shown, row)).rstrip("\t") for row in rows)


def sheet_texts(content: bytes) -> dict[str, str]:
    """By title, with tabs between the cells."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that we do not need
            _check_size(archive)
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
            return {s.title: _text(s, archive.read(s._worksheet_path)) for s in visible}
    except _Refused as error:
        raise ValueError(str(error)) from None
    except Exception:  # openpyxl lets any exception of zipfile or the XML parser through
        raise ValueError("it is a zip file, but no .xlsx workbook that can be opened") from None


def data_sets(path: Path) -> DataSets:
    found = DataSets()
    reasons = []
    for title, text in sheet_texts(path.read_bytes()).items():
        try:
            found += tables_in(text, f"Excel sheet '{title}'")
        except ValueError as error:  # such as a sheet of notes
            reasons.append(error)
    if not found:
        raise reasons[0] if reasons else ValueError("it has no sheet of numbers")
    return found
