"""Version 0.1, from this repository's history, as a peer."""

import subprocess
import sys
from pathlib import Path

from tests.curves import ROOT

RELEASE = "80e9e76"


def unpack_release(folder):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)


def released_models(folder):
    unpack_release(folder)
    install = [sys.executable, "-m", "shs_msa_plugin", "install", "--dir", "models"]
    subprocess.run(install, cwd=folder, check=True, capture_output=True)
    return Path(folder, "models")
