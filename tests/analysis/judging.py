"""Samples for these tests, and what a right answer to one is."""

import math
import re

import numpy as np
import pytest

from tests.dilutions import noisy_file
from tests.imperfect import Experiment, Particles, write_files

HARD, STICKY = Particles(60, 0.15), Particles(60, 0.15, adhesion=0.35)
USUAL = Experiment(0.25)
Q = np.geomspace(0.15, 12, 70) / 60


def made(folder, particles=STICKY, experiment=USUAL):
    """One file's path, and its truths."""
    truth = write_files(folder / "sample", particles, experiment, np.random.default_rng(0))
    return folder / truth["files"][0], truth


def curve_file(path, exact, seed=0):
    """At Q, with a background and 1% noise."""
    return noisy_file(path, Q, exact + 5e-4 * exact.max(), seed, 0.01)


def holds(entry, true):
    low, high = (end or default for end, default in zip(entry["range"], (0, math.inf), strict=True))
    return low <= true <= high


def figures(result, code):
    """The numbers in its warning with this code."""
    text = result.warnings[result.warning_codes.index(code)]
    return [float(number) for number in re.findall(r"\d+\.?\d*(?:e[-+]\d+)?", text)]


def width(result, name):
    low, high = result.stickiness[name] if name == "adhesion" else result.summary[name]["range"]
    return high - low


def assert_right(result, truth, names=("volfraction", "hard_radius")):
    """The verdict is the true one, and the ranges of τ and of these hold the truth."""
    assert result.summary, result.warnings
    adhesion = truth["adhesion"]
    said = result.model, result.added, result.stickiness, truth
    assert result.stickiness["verdict"] == ("detected" if adhesion else "not detected"), said
    assert holds(result.summary["tau_py"], 1 / (12 * adhesion) if adhesion else math.inf), said
    missed = {n: (truth[n], result.summary[n]) for n in names}
    assert all(holds(entry, true) for true, entry in missed.values()), missed
    assert_says_one_thing(result)


def assert_says_one_thing(result):
    summary, stickiness, state = result.summary, result.stickiness, result.state
    for name, entry in summary.items():
        assert entry["value"] is None or holds(entry, entry["value"]), name
    assert summary["tau_py"]["range"] == stickiness["tau_py"]
    assert (stickiness["verdict"] == "detected") == (stickiness["tau_py"][1] is not None)
    for name in ("volfraction", "tau_py", "number_density"):
        assert summary[name]["value"] == pytest.approx(state[name]), name
    if own := result.parameters.get("volfraction"):
        assert own["value"] == summary["volfraction"]["value"]
    if own := result.parameters.get("adhesion"):
        assert own["range"] == stickiness["adhesion"]
