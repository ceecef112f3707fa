"""Putting the single files into a plugin folder, and taking them out again."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from packaging.version import InvalidVersion, Version

from .. import __version__
from ..common.files import unused_path, write_atomically
from ..models.model import Model
from .catalogue import INSTALLED, INTERACTIONS, installable, is_named, models_of
from .compiling import compiled
from .shapes import ShapeModel
from .single_file import read_stamp, shape_in, single_file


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


def models_in(folder: Path) -> dict[str, Model | str]:
    """The usual ones, and those of any shapes that were installed. In the place of one that can no
    longer be made stands the reason."""
    found: dict[str, Model | str] = {name: installable(name) for name in INSTALLED}
    for path in sorted(folder.glob("*.py")):
        is_other = is_named(path.stem) and path.stem not in found and path.is_file()
        if is_other and read_stamp(content := path.read_bytes()) and (shape := shape_in(content)):
            try:
                found[path.stem] = installable(path.stem, shape)
            except ValueError as error:
                found[path.stem] = str(error).partition(" Stock shapes")[0]
    return found


def status_of(folder: Path, name: str, model: Model | str) -> Status:
    path = model_path(folder, name)
    if not os.path.lexists(path):
        return Status.MISSING
    content = path.read_bytes() if path.is_file() else b""
    stamp = read_stamp(content)
    if stamp is None:
        return Status.FOREIGN
    if not stamp.is_intact:
        return Status.EDITED
    if isinstance(model, Model) and content.replace(b"\r\n", b"\n") == single_file(model).encode():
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


def _install_one(folder: Path, name: str, model: Model | str, force: bool) -> Outcome:
    path, status = model_path(folder, name), status_of(folder, name, model)
    if isinstance(model, str):
        return Outcome(f"kept {path} as it is: {model}", is_problem=True)
    if status is Status.CURRENT:
        return Outcome(f"{path} {status.value}")
    is_ours_to_replace = status in (Status.MISSING, Status.STALE)
    if not (is_ours_to_replace or force):
        return Outcome(f"kept {path}: it {status.value}. --force replaces it", is_problem=True)
    backup = "" if is_ours_to_replace else _back_up(path)
    write_atomically(path, single_file(model))
    return Outcome(f"{'upgraded' if status is Status.STALE else 'wrote'} {path}{backup}")


def install(folder: Path, force: bool = False, shapes: Iterable[str] = ()) -> list[Outcome]:
    """Shapes that are there already are upgraded too."""
    added = {model.name: model for shape in shapes for model in models_of(shape)}
    for model in added.values():
        if isinstance(model, ShapeModel) and model.definition.shape.endswith(".py"):
            compiled(model.info())  # SasView would say only "Invalid plugin"
    models = models_in(folder) | added
    folder.mkdir(parents=True, exist_ok=True)
    return [_install_one(folder, name, model, force) for name, model in models.items()]


def _uninstall_one(folder: Path, name: str, model: Model | str, force: bool) -> Outcome:
    path, status = model_path(folder, name), status_of(folder, name, model)
    if status is Status.MISSING:
        return Outcome(f"{path} {status.value}")
    if status is Status.FOREIGN:
        return Outcome(f"kept {path}: it {status.value}")
    if status is Status.EDITED and not force:
        return Outcome(f"kept {path}: it {status.value}. --force removes it", is_problem=True)
    backup = _back_up(path) if status is Status.EDITED else ""
    path.unlink()
    for bytecode in (folder / "__pycache__").glob(f"{name}.*.pyc"):
        bytecode.unlink()
    return Outcome(f"removed {path}{backup}")


def uninstall(folder: Path, force: bool = False, shapes: Iterable[str] = ()) -> list[Outcome]:
    """All models, or only those that these shapes added."""
    models = models_in(folder)
    if stems := [Path(shape).stem for shape in shapes]:  # a user's shape may be gone by now
        names = (f"{each.prefix}_{stem}" for stem in stems for each in INTERACTIONS)
        models = {name: models.get(name, "") for name in names}
    return [
        Outcome(f"kept {model_path(folder, name)}: every installation has it")
        if stems and name in INSTALLED
        else _uninstall_one(folder, name, model, force)
        for name, model in models.items()
    ]
