"""The manual's commands, typed as a newcomer would."""

import os
import re
import shlex
import subprocess

import pytest

from tests.curves import ROOT

FIRST_PAGES = [ROOT / "README.md", ROOT / "docs/tutorial.md", ROOT / "docs/particles.md"]
_NUMBER = re.compile(r"(?<= )\d[\d.]*(?:e[+-]\d+)?")


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("shs-msa ")]


def reads_as(shown, printed):
    """The same words, and numbers within 10%: a range's last digits depend on the libraries."""
    if _NUMBER.sub("#", shown).split() != _NUMBER.sub("#", printed).split():
        return False
    ours, theirs = (list(map(float, _NUMBER.findall(line))) for line in (shown, printed))
    return ours == pytest.approx(theirs, rel=0.1)


def follow(page, program, folder):
    """With an empty home. Every line of output that the page shows must be printed."""
    inherited = ("PYTHONPATH", "XDG_", "SAS_MODELPATH")
    settings = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
    printed = []
    for command in commands(page):
        done = subprocess.run(
            [*program, *command],
            cwd=folder,
            env=settings | {"HOME": str(folder / "home")},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, (command, done.stderr)
        printed += done.stdout.splitlines()
    shown = [line for block in blocks(page, "text") for line in block.splitlines()]
    assert printed
    assert [line for line in shown if not any(reads_as(line, own) for own in printed)] == []
