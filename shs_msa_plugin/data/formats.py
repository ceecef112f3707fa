"""The structured formats, which sasdata reads."""

from __future__ import annotations

import logging
import math
import tempfile
import warnings
from pathlib import Path
from typing import Any

from sasdata.dataloader.readers import (
    abs_reader,
    cansas_reader,
    cansas_reader_HDF5,
    sesans_reader,
)

from .columns import IS_2D
from .text_table import decode

_HDF5 = b"\x89HDF\r\n\x1a\n"


def _format_of(path: Path, content: bytes) -> tuple[str, Any, str] | None:
    """Name, reader and suffix. Told from the content, since files get renamed."""
    if _HDF5 in content[:2056]:
        return "NXcanSAS", cansas_reader_HDF5, ".h5"
    start = decode(content[:20_000]).lstrip()
    if start.startswith("FORMATVERSION") and "SIZE_X" in start:  # a DANSE detector image
        raise ValueError(IS_2D)
    if start.startswith(("<?xml", "<SASroot")):
        return "canSAS XML", cansas_reader, ".xml"
    if "FileFormatVersion" in start or "BEGIN_DATA" in start:
        return "SESANS", sesans_reader, ".ses"
    if path.suffix.lower() in (".abs", ".cor") and (
        "The 6 columns" in start or "EMP LEVEL" in start
    ):
        return "NIST", abs_reader, ".abs"
    return None


class _XmlReader(cansas_reader.Reader):
    """sasdata reads NaN as 0, which would pass for a measurement, and gives up at other text."""

    def _get_node_value(self, node: Any, tagname: str) -> tuple[Any, str]:
        if tagname not in ("Q", "I", "Idev", "Qdev", "dQl", "dQw"):
            return super()._get_node_value(node, tagname)
        try:
            is_missing = math.isnan(float(node.text or ""))
        except ValueError:
            is_missing = True
        if is_missing:
            node.text = "0"
        value, unit = super()._get_node_value(node, tagname)
        return math.nan if is_missing else value, unit


def _keeping_bad_rows(module: Any) -> Any:
    """sasdata drops rows silently, and we must count them: NaN as it sorts, and q = 0 before."""
    reader = _XmlReader() if module is cansas_reader else module.Reader()
    remove_zeros = reader.remove_empty_q_values

    def keep_zeros_as_negative() -> None:
        if hasattr(reader.current_dataset, "x"):
            q = reader.current_dataset.x[int(module is cansas_reader) :]  # past its dummy first row
            q[q == 0] = -1
        remove_zeros()

    reader.sort_data = lambda: None
    if module is not abs_reader:  # which pads its arrays with q = 0
        reader.remove_empty_q_values = keep_zeros_as_negative
    return reader


def read_structured(path: Path, content: bytes) -> list[Any] | None:
    """The file's data sets, or None if it is plain columns."""
    found = _format_of(path, content)
    if found is None:
        return None
    name, module, suffix = found
    if suffix in (".ses", ".abs"):  # these readers know only UTF-8
        content = "\n".join(line for line in decode(content).splitlines() if line.strip()).encode()
    logger = logging.getLogger("sasdata")
    level = logger.level
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        copy = Path(folder, f"data{suffix}")
        copy.write_bytes(content)
        logger.setLevel(logging.CRITICAL)
        try:
            datasets = _keeping_bad_rows(module).read(str(copy))
        except Exception as error:  # the readers let any exception through
            reason = " ".join(str(error).replace(str(copy), path.name).split())[:160]
            reason = f"it lacks {reason}" if isinstance(error, KeyError) else reason
            raise ValueError(f"it is not valid {name}: {reason}") from None
        finally:
            logger.setLevel(level)
    if not datasets:
        raise ValueError(f"it holds no {name} data set")
    return list(datasets)
