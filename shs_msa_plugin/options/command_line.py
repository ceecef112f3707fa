"""Options as a command that runs as it is printed."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable, Iterator

from .table import OF_THE_FIT, ROWS, Options


def flags_of(options: Options) -> Iterator[tuple[str, ...]]:
    """Each flag that differs from its default, with its value unless it is a switch."""
    default = Options()
    for name in OF_THE_FIT:
        row, value = ROWS[name], getattr(options, name)
        if value == getattr(default, name):
            continue
        if row.kind.parse is None:
            yield (row.flags[0],)
        else:
            yield from ((row.flags[0], word) for word in row.kind.words(value))


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:=%/\\-]+", word) else '"' + word.replace('"', '""') + '"'


def command_line(files: Iterable[str], flags: Iterable[tuple[str, ...]]) -> str:
    """`flags` are those of `flags_of`. No file or value may pass for a flag, or for the home."""
    words = [f"./{file}" if file.startswith(("-", "~")) else file for file in files]
    for flag in flags:
        words += ["=".join(flag)] if flag[-1].startswith("-") else flag
    return " ".join(["shs-msa fit", *map(_quoted, words)])
