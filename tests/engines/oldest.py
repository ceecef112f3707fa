"""The quick tests, on the oldest Python and libraries that setup.cfg allows."""

import configparser
import subprocess
import sys

from tests.curves import ROOT
from tests.engines.environments import environment, isolated


def main():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    pins = setup["options"]["install_requires"].replace(">=", "==").split()
    tools = setup["options.extras_require"]["test"].split()
    tools.append("matplotlib-inline<0.2")  # later ones fail with the oldest matplotlib
    version = setup["options"]["python_requires"].removeprefix(">=")
    python = environment("oldest", *pins, *tools, "-e", str(ROOT), version=version)
    tests = [python, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "-m", "not sweep"]
    return subprocess.run([*tests, *sys.argv[1:]], cwd=ROOT, env=isolated()).returncode


if __name__ == "__main__":
    sys.exit(main())
