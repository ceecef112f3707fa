"""Whole commands against the last release, which none may be slower than beyond the noise."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.command import report
from tests.benchmarks.release import unpack_release
from tests.benchmarks.together import dilution, temperatures
from tests.curves import AOT, EXAMPLES, ROOT
from tests.dilutions import Sample, dilution_files
from tests.samples import imperfect_sample

NOISE = 1.2


def seconds(folder, arguments):
    """Of the processor, which other work on the machine disturbs least."""
    environment = os.environ | {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled once
    command, before = [sys.executable, "-m", "shs_msa_plugin", *arguments], sum(os.times()[2:4])
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return sum(os.times()[2:4]) - before


def best_seconds(released, arguments):
    """Ours and the release's, in turns. Near the limit, more rounds keep noise from deciding."""

    def best_of(rounds):
        times = [[seconds(folder, arguments) for folder in (ROOT, released)] for _ in range(rounds)]
        return np.min(times, axis=0)

    ours, theirs = first = best_of(3)
    return np.minimum(first, best_of(4)) if ours > 0.9 * NOISE * theirs else first


def main():
    with tempfile.TemporaryDirectory() as released:
        unpack_release(released, "0.4")
        out, poor = ["--out", Path(released, "out")], Path(released, "poor.csv")
        imperfect_sample(poor, 1, True, ["upturn", "core_ratio"])
        series, warmed = dilution(released, 3, blur=0.1)[0], temperatures(released, 3)[0]
        ideal = dilution_files(released, Sample(adhesion=0.3), name="ideal")
        commands = {
            "state": ["state"],
            "--plain": ["fit", AOT, "--plain", "--json"],
            "the default fit": ["fit", AOT, "--json"],
            "with its report": ["fit", AOT, *out],
            "a poor fit": ["fit", poor, "--json"],
            "SESANS": ["fit", EXAMPLES / "sesans_data/sphere_isis.ses", "--json"],
            "--compare --dream": ["fit", AOT, "--plain", "--compare", "--dream", "--json"],
            "three in turn": ["fit", *series, "--plain", "--jobs=1", *out],
            "ideal dilution series": ["fit", *ideal, "--together", "--json"],
            "dilution series": ["fit", *series, "--together", *out],
            "--each adhesion": ["fit", *warmed, "--together", "--each=adhesion", *out],
        }
        missed = 0
        for label, arguments in commands.items():
            missed += report(f"{label} / 0.4", *best_seconds(released, arguments), NOISE)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
