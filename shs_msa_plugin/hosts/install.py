"""Putting the single files into a plugin folder, and taking them out again."""

from __future__ import annotations

import os
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from packaging.version import InvalidVersion, Version

from .. import __version__
from ..common.files import unused_path, write_atomically
from ..models.catalogue import MODELS
from .single_file import read_stamp, single_file


class Status(Enum):
    MISSING = "is not installed"
    CURRENT = "is up to date"
    STALE = "is from an older version"
    NEWER = "is from a newer version"
    EDITED = "has been edited"
    FOREIGN = "was not written by shs-msa"


@dataclass(frozen=True)
class Outcome:
    message: str
    is_problem: bool = False


def model_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.py"


def status_of(folder: Path, name: str) -> Status:
    path = model_path(folder, name)
    if not os.path.lexists(path):
        return Status.MISSING
    content = path.read_bytes() if path.is_file() else b""
    stamp = read_stamp(content)
    if stamp is None:
        return Status.FOREIGN
    if not stamp.is_intact:
        return Status.EDITED
    if content.replace(b"\r\n", b"\n") == single_file(name).encode():
        return Status.CURRENT
    try:
        return Status.NEWER if Version(stamp.version) > Version(__version__) else Status.STALE
    except InvalidVersion:
        return Status.EDITED


def _back_up(path: Path) -> str:
    backup = unused_path(path.with_name(path.name + ".bak"))
    if path.is_file():
        write_atomically(backup, path.read_bytes())
    else:
        path.rename(backup)
    return f" (the old file is now {backup.name})"


def _install_one(folder: Path, name: str, force: bool) -> Outcome:
    path, status = model_path(folder, name), status_of(folder, name)
    if status is Status.CURRENT:
        return Outcome(f"{path} {status.value}")
    is_ours_to_replace = status in (Status.MISSING, Status.STALE)
    if not (is_ours_to_replace or force):
        return Outcome(f"kept {path}: it {status.value}. --force replaces it", is_problem=True)
    backup = "" if is_ours_to_replace else _back_up(path)
    write_atomically(path, single_file(name))
    return Outcome(f"{'upgraded' if status is Status.STALE else 'wrote'} {path}{backup}")


def install(folder: Path, force: bool = False) -> list[Outcome]:
    folder.mkdir(parents=True, exist_ok=True)
    return [_install_one(folder, name, force) for name in MODELS]


def _uninstall_one(folder: Path, name: str, force: bool) -> Outcome:
    path, status = model_path(folder, name), status_of(folder, name)
    if status is Status.MISSING:
        return Outcome(f"{path} {status.value}")
    if status is Status.FOREIGN:
        return Outcome(f"kept {path}: it {status.value}")
    if status is Status.EDITED and not force:
        return Outcome(f"kept {path}: it {status.value}. --force removes it", is_problem=True)
    backup = _back_up(path) if status is Status.EDITED else ""
    path.unlink()
    for compiled in (folder / "__pycache__").glob(f"{name}.*.pyc"):
        compiled.unlink()
    return Outcome(f"removed {path}{backup}")


def uninstall(folder: Path, force: bool = False) -> list[Outcome]:
    return [_uninstall_one(folder, name, force) for name in MODELS]
