"""Releases from this repository's history, as peers."""

import subprocess
import sys
from pathlib import Path

from tests.curves import ROOT

RELEASES = {"0.1": "80e9e76", "0.2": "325f350", "0.3": "baa305c", "0.4": "f228a83"}


def unpack_release(folder, version="0.1"):
    archive = subprocess.check_output(["git", "archive", RELEASES[version]], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)


def released_models(folder, version):
    folder = Path(folder, version)
    folder.mkdir()
    unpack_release(folder, version)
    install = [sys.executable, "-m", "shs_msa_plugin", "install", "--dir", "models"]
    subprocess.run(install, cwd=folder, check=True, capture_output=True)
    return Path(folder, "models")
