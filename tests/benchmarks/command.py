"""DREAM's cost by model."""

import sys
import tempfile
import time
from pathlib import Path

from shs_msa_plugin import fit
from tests.samples import CHARGED, STICKY, sample_file


def dream_seconds(folder, model, values):
    path = sample_file(Path(folder, "a.csv"), values, 150, model=model)
    start = time.perf_counter()
    fit(path, model=model, dream=True)
    return time.perf_counter() - start


def report(label, own, peer, limit, unit="s"):
    """Returns whether the limit is missed."""
    print(f"{label:44}{own:6.2f} over {peer:5.2f} {unit} = {own / peer:.2f} (limit {limit})")
    return own / peer > limit


def main():
    samples = ("charged_msa_sphere", CHARGED), ("shs_msa_sphere", STICKY)
    with tempfile.TemporaryDirectory() as folder:
        dreams = [[dream_seconds(folder, *sample) for sample in samples] for _ in range(2)]
    return int(report("--dream: charged / sticky", *map(min, zip(*dreams, strict=True)), 2))


if __name__ == "__main__":
    sys.exit(main())
