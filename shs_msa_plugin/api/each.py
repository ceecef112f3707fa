"""What `each` says of the files, as a value for each curve."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from numbers import Real
from pathlib import Path
from typing import Any

from ..analysis.options import CONCENTRATION, FitOptions
from ..common.files import user_path
from ..common.words import listed
from ..data.file_table import Cell, DataSet, read_file_table, typed
from ..data.reading import Source, open_file
from ..data.selection import ALL, parse_mask
from ..options.table import Each


def _sources(paths: Sequence[Source], options: FitOptions) -> list[DataSet]:
    sources: list[DataSet] = []
    for path in paths:
        numbers: Iterable[int | None] = [None]
        with contextlib.suppress(Exception):  # an unreadable file is reported when it is read
            numbers = open_file(path, options.selection) if options.dataset == ALL else [None]
        sources += ((Path(str(path)), number) for number in numbers)
    return sources


def _spelt(name: str, known: Iterable[str]) -> str:
    """A known name in any case, or else as it is. A concentration may carry its unit."""
    plain = re.sub(r"[\s-]+", "_", name.strip().lower())
    if re.fullmatch(rf"{CONCENTRATION}_?([(\[/].*)?", plain):
        return CONCENTRATION
    return plain if plain in known else name


def _mask_text(ranges: Any) -> str | None:
    return " ".join(f"{low}:{high}" for low, high in parse_mask(ranges)) or None


def _check_against_names(concentrations: Sequence[Cell], paths: Sequence[Source]) -> None:
    """If the files are named after these very values, they must be in the same order."""
    numbers = (re.findall(r"\d+(?:\.\d+)?", path.stem) for path in paths)
    for own in ([float(number) for number in column] for column in zip(*numbers, strict=False)):
        is_count = sorted(own) == list(range(1, len(own) + 1))
        if Counter(own) == Counter(concentrations) and own != concentrations and not is_count:
            pairs = zip(paths, concentrations, own, strict=True)
            wrong = listed([f"{path} is given {said:g}" for path, said, n in pairs if said != n])
            raise ValueError(
                f"the files are not in the order of their concentrations: {wrong}. Note that "
                "c*.dat puts c100 before c50"
            )


def _cells(
    name: str, values: Iterable[Any], sources: list[DataSet], paths: Sequence[Source]
) -> list[Cell]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"--each {name} needs a list, with a value for each file")
    if name == "mask":  # as text, like those of a table
        values = [v if isinstance(v, str | Real | None) else _mask_text(v) for v in values]
    cells = [float(v) if isinstance(v, Real) else v if v is None else str(v) for v in values]
    if name == CONCENTRATION:  # in any unit
        cells = [typed([c.rstrip("% ")])[0] if isinstance(c, str) else c for c in cells]
        _check_against_names(cells, paths)
    if len(cells) == len(sources):
        return cells
    if len(cells) == len(paths):  # a file's value serves all its data sets
        files = accumulate(number in (None, 1) for _, number in sources)
        return [cells[count - 1] for count in files]
    what = "data set" if len(sources) > len(paths) else "file"
    raise ValueError(
        f"--each {name} has {len(cells)} value{'s' * (len(cells) != 1)} "
        f"for {len(sources)} {what}{'s' * (len(sources) != 1)}"
    )


def with_each(options: FitOptions, given: Iterable[Each], paths: Sequence[Source]) -> FitOptions:
    """The options then hold the values themselves, so a stored fit repeats without its table."""
    sources, each = None, dict[str, list[Cell] | None]()
    for part in filter(None, given):
        sources = sources or _sources(paths, options)
        named = part if isinstance(part, Mapping) else read_file_table(user_path(part), sources)
        for label, values in named.items():
            name = _spelt(label, options.per_curve_names)
            if name in each:
                raise ValueError(f"--each gives {name} twice")
            each[name] = None if values is None else _cells(name, values, sources, paths)
    return replace(options, each=each)
