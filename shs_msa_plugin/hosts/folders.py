"""Where each host looks for plugin models."""

from __future__ import annotations

import os
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import platformdirs
from packaging.version import Version

HOSTS = {
    "sasview": "SasView 6.1 or later",
    "sasview6.0": "SasView 5 or 6.0",
    "sasview5": "SasView 5 or 6.0",
    "sasmodels": "sasmodels",
}


@dataclass(frozen=True)
class Destination:
    host: str
    folder: Path


def plugin_folder(host: str) -> Path:
    if host == "sasview":
        return Path(platformdirs.user_data_dir("SasView", "sasview"), "plugin_models")
    if host in ("sasview5", "sasview6.0"):
        return Path.home() / ".sasview" / "plugin_models"
    chosen = os.environ.get("SAS_MODELPATH")
    return Path(chosen).expanduser() if chosen else Path.home() / ".sasmodels" / "custom_models"


def importable_sasview() -> Version | None:
    try:
        return Version(metadata.version("sasview"))
    except metadata.PackageNotFoundError:
        return None


def detect_host() -> str:
    """The host that this user most likely runs."""
    if os.environ.get("SAS_MODELPATH"):
        return "sasmodels"
    version = importable_sasview()
    if version is not None:
        return "sasview" if version.release >= (6, 1) else "sasview5"
    # A packaged SasView shows only by the folder that it makes at its first start. The newer
    # one comes first, since it empties the older folder.
    started = (host for host in ("sasview", "sasview5") if plugin_folder(host).parent.is_dir())
    return next(started, "sasmodels")


def destination(folder: Path | None = None, host: str | None = None) -> Destination:
    if folder is not None:
        return Destination(host or "", folder.expanduser().absolute())
    host = host or detect_host()
    return Destination(host, plugin_folder(host))


def next_steps(destination: Destination) -> str:
    in_sasview = (
        'start or restart SasView, and on a fit page choose the category "Plugin Models", then '
        "shs_msa_sphere.\nshs_msa is in the structure-factor list of any form factor."
    )
    if destination.host.startswith("sasview"):
        return f"Installed for {HOSTS[destination.host]}. Next, {in_sasview}"
    if destination.folder == Path.home() / ".sasmodels" / "custom_models":
        in_scripts = 'sasmodels now loads "sphere@custom.shs_msa".'
    else:
        in_scripts = 'With SAS_MODELPATH set to this folder, sasmodels loads "sphere@shs_msa".'
    if destination.host:
        return f"{in_scripts}\nFor the SasView window, run: shs-msa install --host sasview"
    return f"{in_scripts}\nIf it is SasView's plugin folder, {in_sasview}"
