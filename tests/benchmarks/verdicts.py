"""How often the verdict is right on seeded hard and sticky samples with ordinary imperfections."""

import argparse
import sys
import tempfile
from collections import Counter
from itertools import combinations, cycle
from pathlib import Path

from shs_msa_plugin import fit
from shs_msa_plugin.models.catalogue import MODELS
from tests.samples import DEPARTURES, imperfect_sample

MIXTURES = [
    mixture
    for count in range(5)
    for mixture in combinations(DEPARTURES, count)
    if not {"lognormal", "gaussian"} <= set(mixture)
]


def holds(ends, value):
    low, high = ends
    return (low or 0) <= value and (high is None or value <= high)


def judge(folder, seeds, is_sticky):
    """Counts of each verdict, and of the ranges that hold the truth."""
    paths = [Path(folder, f"{is_sticky}-{seed}.csv") for seed in seeds]
    cases = list(zip(paths, seeds, cycle(MIXTURES)))
    truths = [imperfect_sample(path, seed, is_sticky, mixture) for path, seed, mixture in cases]
    counts, model = Counter(), MODELS["shs_msa_sphere"]
    for (_, seed, mixture), truth, result in zip(cases, truths, fit(paths), strict=True):
        found = result.stickiness
        is_held = holds(found["adhesion"], truth["adhesion"])
        tau = model.fluid(model.defaults | truth).tau_py
        counts.update([found["verdict"]], adhesion=is_held, tau_py=holds(found["tau_py"], tau))
        if found["verdict"] != ("detected" if is_sticky else "not detected") or not is_held:
            print(f"seed {seed}, {mixture}, adhesion {truth['adhesion']:.3f}: {found}")
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=120, help="of each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.samples)
    with tempfile.TemporaryDirectory() as folder:
        hard, sticky = judge(folder, seeds, False), judge(folder, seeds, True)
    for label, counts in (("hard", hard), ("sticky", sticky)):
        print(f"of {args.samples} {label} samples: {dict(counts)}")
    coverage = min(counts[key] for counts in (hard, sticky) for key in ("adhesion", "tau_py"))
    shares = [count / args.samples for count in (hard["detected"], sticky["detected"], coverage)]
    return int(shares[0] > 0.03 or shares[1] < 0.95 or shares[2] < 0.9)


if __name__ == "__main__":
    sys.exit(main())
