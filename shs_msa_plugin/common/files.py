"""Writing files so that nothing is lost, even if the program is stopped."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from itertools import count, filterfalse
from pathlib import Path


def user_path(given: str | os.PathLike[str]) -> Path:
    """With a leading ~ as the home folder, which Python and Windows' shells leave to us."""
    text = os.fspath(given)
    is_in_home = text == "~" or text.startswith(("~/", f"~{os.sep}"))  # ~$a.xlsx is only a name
    return Path(os.path.expanduser(text) if is_in_home else text)


def _draft_in(folder: Path) -> Path:
    """Not from tempfile, whose files others cannot read; not *.py, which SasView would load."""
    return folder / f".{uuid.uuid4().hex}.tmp"


def write_atomically(path: Path, content: str | bytes) -> None:
    """Readers of `path` see the old content or the new, never a part."""
    draft = _draft_in(path.parent)
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def why_unwritable(folder: Path) -> str | None:
    """The system's reason that `folder` cannot be made or written in; None if it can."""
    try:
        existing = next((path for path in (folder, *folder.parents) if path.exists()), None)
        if existing is None:
            return "there is no such drive or network share"
        probe = _draft_in(existing)  # on Windows, tempfile retries for ever in a read-only folder
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        return error.strerror or str(error)
    return None


def numbered(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def unused_path(path: Path) -> Path:
    """`path`, or the first of name-2.ext, name-3.ext, ... that does not exist."""
    return next(filterfalse(os.path.lexists, map(path.with_stem, numbered(path.stem))))
