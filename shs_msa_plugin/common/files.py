"""Writing files so that nothing is lost, even if the program is stopped."""

from __future__ import annotations

import os
import tempfile
import uuid
from itertools import count
from pathlib import Path


def write_atomically(path: Path, content: str | bytes) -> None:
    """Readers of `path` see the old content or the new, never a part."""
    # not tempfile, whose files others cannot read; not *.py, which SasView would try to load
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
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
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        return error.strerror or str(error)
    return None


def unused_path(path: Path) -> Path:
    """`path`, or the first of name-2.ext, name-3.ext, ... that does not exist."""
    numbered = (path.with_name(f"{path.stem}-{n}{path.suffix}") for n in count(2))
    return next(p for p in numbered if not os.path.lexists(p)) if os.path.lexists(path) else path
