"""Checking an installation, and naming the cure for what is wrong."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from sasmodels import generate, kerneldll, modelinfo
from sasmodels.direct_model import call_kernel

from ..common.files import why_unwritable
from ..models.model import Model
from .compiling import cached_library, compile_in, compiler_cure, compiler_problem
from .install import Outcome, Status, model_path, models_in, status_of
from .shapes import ShapeModel

_CURES = {
    Status.MISSING: "run shs-msa install",
    Status.STALE: "the file is stale, so run shs-msa install",
    Status.NEWER: "upgrade shs-msa-plugin, or go back with shs-msa install --force",
    Status.EDITED: "shs-msa install --force restores it, and keeps a copy of yours",
    Status.FOREIGN: "rename it, then run shs-msa install",
}


def _check_writable(folder: Path, cure: str) -> Iterator[Outcome]:
    if reason := why_unwritable(folder):
        yield Outcome(f"{folder} is not writable ({reason}). Cure: {cure}", True)


def _worst_error(path: Path, ours: Model) -> float:
    """Compile afresh, since a cached library would hide a missing compiler."""
    info = modelinfo.make_model_info(generate.load_kernel_module(str(path)))
    values = ours.defaults
    q = np.array([0, 0.003, 0.03, 0.3])
    q *= min(50 / ours.particle.reach(values), 1) if isinstance(ours, ShapeModel) else 1
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        library = compile_in(Path(scratch), info)
        model = kerneldll.DllModel(str(library), info, generate.F64)
        curve = call_kernel(model.make_kernel([q]), dict(values, background=0))
        model.release()
    return float(np.max(np.abs(curve / ours.curve(values, q) - 1)))


def _check_model(
    folder: Path, name: str, model: Model | str, has_compiler: bool
) -> Iterator[Outcome]:
    path, status = model_path(folder, name), status_of(folder, name, model)
    if isinstance(model, str):
        cure = "restore its shape, or remove it with shs-msa uninstall --shape"
        yield Outcome(f"{path.name} cannot load: {model} Cure: {cure}", True)
        return
    if status is not Status.CURRENT:
        yield Outcome(f"{path.name} {status.value}. Cure: {_CURES[status]}", True)
    if status in (Status.MISSING, Status.FOREIGN) or not has_compiler:
        return
    cure = compiler_cure() if status is Status.CURRENT else _CURES[status]
    try:
        error = _worst_error(path, model)
    except Exception as failure:  # an edited file can raise anything
        reason = " ".join(str(failure).split()) or type(failure).__name__
        yield Outcome(f"{path.name} does not compile and run ({reason}). Cure: {cure}", True)
        return
    if error < (3e-3 if model.particle.shape else 1e-6):
        yield Outcome(f"{path.name} compiles, and is within {error:.0e} of the reference")
    else:
        yield Outcome(f"{path.name} gives wrong values, off by {error:.0e}. Cure: {cure}", True)


def _is_damaged(library: Path) -> bool:
    """Asks another process, since loading a library that was cut short can crash the caller."""
    # Windows would show a box for a bad library, unless told not to
    program = "import ctypes as c, sys; hasattr(c, 'windll') and c.windll.kernel32.SetErrorMode(3)"
    command = [sys.executable, "-I", "-S", "-c", f"{program}; c.CDLL(sys.argv[1])", str(library)]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode != 0


def _check_cache(names: Iterable[str]) -> Iterator[Outcome]:
    """Hosts load whatever they find there, whichever version of ours it came from."""
    patterns = (cached_library(name, "*") for name in names)
    for library in sorted({found for p in patterns for found in p.parent.glob(p.name)}):
        if _is_damaged(library.absolute()):
            yield Outcome(f"{library} is damaged. Cure: delete it; it is compiled again", True)


def diagnose(folder: Path) -> Iterator[Outcome]:
    yield from _check_writable(folder, "change its permissions, or choose another with --dir")
    yield from _check_writable(
        Path(kerneldll.SAS_DLL_PATH), "point SAS_DLL_PATH at a folder for compiled models"
    )
    yield from _check_cache(models := models_in(folder))
    problem = compiler_problem()
    if problem:
        yield Outcome(problem, True)
    for name, model in models.items():
        yield from _check_model(folder, name, model, has_compiler=not problem)
