"""Virtual environments of other hosts, kept between runs. None has our package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.curves import ROOT


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = [shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]
    for python in filter(None, found):
        if subprocess.run([python, "--version"], capture_output=True).returncode == 0:
            return python
    raise RuntimeError(f"make test-hosts needs python{version}, on PATH or in pyenv")


def create(folder, *requirements, version=None):
    python = folder / "bin" / "python"
    interpreter = find_python(version) if version else sys.executable
    subprocess.run([interpreter, "-m", "venv", "--clear", folder], check=True)
    if requirements:
        subprocess.run(
            [python, "-m", "pip", "install", "-q", *requirements], env=isolated(), check=True
        )
    return python


def environment(name, *requirements, version=None):
    folder = ROOT / ".venv-hosts" / name
    stamp, recipe = folder / "recipe", repr((version, requirements))
    if not stamp.exists() or stamp.read_text() != recipe:
        create(folder, *requirements, version=version)
        stamp.write_text(recipe)
    return folder / "bin" / "python"


def isolated(**settings):
    inherited = ("PYTHONPATH", "SAS_", "XDG_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
    return kept | {name: str(value) for name, value in settings.items()}
