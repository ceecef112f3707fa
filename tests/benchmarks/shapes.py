"""Fits of other shapes: how often a series is judged rightly, and the time of one curve's fit."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from shs_msa_plugin import fit
from tests.samples import CHARGED, STICKY, sample_file
from tests.shaped import NOT_ROUND, ROUND, random_shaped, shaped_series


def misses_verdicts(folder, seeds):
    counts = Counter()
    for is_sticky in (False, True):
        for seed in seeds:
            shape = ROUND[seed % len(ROUND)]
            paths, truth = shaped_series(folder, shape, seed, is_sticky)
            result = fit(paths, shape=shape, model="sticky", together=True)[-1]
            verdict, error = (
                result.stickiness["verdict"],
                result.values["adhesion"] - truth["adhesion"],
            )
            is_right = verdict == "detected" and abs(error) < 0.04
            counts[is_sticky, verdict] += 1
            counts["right"] += is_right and is_sticky
            if not (is_right if is_sticky else verdict == "not detected"):
                print(f"seed {seed}, {shape}: adhesion off by {error:.3f}, {result.stickiness}")
    print(f"of {len(seeds)} hard and {len(seeds)} sticky series: {dict(counts)}", flush=True)
    return counts[False, "detected"] > len(seeds) / 40 or counts["right"] < 0.9 * len(seeds)


def timed(path, **options):
    start = time.process_time()
    return fit(path, **options), time.process_time() - start


def sphere_time(folder, interaction, seeds):
    """The median for curves of as many points, half of them hard if they are not charged."""
    times, fix = [], {"concentration_salt": CHARGED["concentration_salt"]}
    for seed in seeds:
        if interaction == "charged":
            path = sample_file(
                folder / "s.csv", CHARGED, 120, model="charged_msa_sphere", seed=seed
            )
        else:
            path = sample_file(
                folder / "s.csv", STICKY | dict(adhesion=0.35 * (seed % 2)), 120, seed=seed
            )
        options = (
            dict(model="charged", fix=fix) if interaction == "charged" else dict(model="sphere")
        )
        times.append(timed(path, **options)[1])
    return np.median(times)


def misses_times(folder, seeds):
    """A search has failed if it ends with a higher χ² than the truth has."""
    missed = False
    print(f"{'':32}{'time over spheres':>18}{'limit':>6}{'searches that failed':>22}")
    for interaction in ("sticky", "charged"):
        peer = sphere_time(folder, interaction, seeds)
        for shape in (*ROUND, *NOT_ROUND):
            times, failed, path = [], 0, folder / "sample.csv"
            for seed in seeds:
                options, _, chisq = random_shaped(path, shape, interaction, seed)
                result, seconds = timed(path, **options)
                times.append(seconds)
                failed += np.sum(result.curve["residual"] ** 2) > 1.15 * chisq
            ratio, limit = np.median(times) / peer, 4 if shape in ROUND else 10
            missed |= bool(ratio > limit)
            label = f"{interaction} {shape}"
            print(f"{label:32}{ratio:18.1f}{limit:6}{failed:17} of {len(seeds)}", flush=True)
    return missed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", choices=("verdicts", "times"))
    args, missed = parser.parse_args(), False
    with tempfile.TemporaryDirectory() as folder:
        for name, check, count in (("verdicts", misses_verdicts, 40), ("times", misses_times, 6)):
            seeds = range(args.first_seed, args.first_seed + count)
            missed |= args.only in (None, name) and check(Path(folder), seeds)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
