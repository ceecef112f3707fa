"""How often the verdict is right on seeded hard and sticky samples with ordinary imperfections."""

import argparse
import math
import sys
import tempfile
from collections import Counter
from itertools import combinations, cycle
from pathlib import Path

from shs_msa_plugin import FailedFit, fit
from shs_msa_plugin.models.catalogue import MODELS
from tests.dilutions import IMPERFECTIONS, random_series
from tests.samples import DEPARTURES, imperfect_sample

MIXTURES = [
    mixture
    for count in range(5)
    for mixture in combinations(DEPARTURES, count)
    if not {"lognormal", "gaussian"} <= set(mixture)
]
SINGLES = [mixture for mixture in MIXTURES if len(mixture) < 2]
SMEARED = "pinhole", "slit"
# Each part's resolutions, its imperfections, and the share of sticky samples to be detected.
# Few smeared points with several imperfections are often fitted as well by hard spheres.
PARTS = {
    "sharp": ((None,), MIXTURES, 0.95),
    "smeared": (SMEARED, SINGLES, 0.95),
    "smeared-mixed": (SMEARED, MIXTURES, 106 / 120),
}


def tally(found, key, value):
    """A range counts only if it could have missed: if it has an end, and is not undecidable."""
    low, high = found[key]
    if found["verdict"] == "undecidable" or not (low or high):
        return []
    is_held = (low or 0) <= value <= (high or math.inf)
    return [f"{key} ranges", f"{key} held"] if is_held else [f"{key} ranges"]


def judge(folder, seeds, is_sticky, resolutions, mixtures):
    """Counts of each verdict, and of the ranges that hold the truth."""
    paths = [Path(folder, f"{is_sticky}-{seed}.csv") for seed in seeds]
    cases = list(zip(paths, seeds, cycle(mixtures)))
    # each mixture meets each resolution in turn
    kinds = [resolutions[(n + n // len(mixtures)) % len(resolutions)] for n in range(len(cases))]
    truths = [
        imperfect_sample(path, seed, is_sticky, mixture, kind)
        for (path, seed, mixture), kind in zip(cases, kinds, strict=True)
    ]
    counts, model = Counter(), MODELS["shs_msa_sphere"]
    for (_, seed, mixture), truth, result in zip(cases, truths, fit(paths), strict=True):
        assert not isinstance(result, FailedFit), f"seed {seed}: {result.error}"
        found = result.stickiness
        counts.update([found["verdict"], *{"step"}.intersection(result.warning_codes)])
        if is_sticky:  # a hard sample's range starts at 0 by construction
            tau = model.fluid(model.defaults | truth).tau_py
            counts.update(tally(found, "adhesion", truth["adhesion"]) + tally(found, "tau_py", tau))
        if found["verdict"] != ("detected" if is_sticky else "not detected"):
            print(f"seed {seed}, {mixture}, adhesion {truth['adhesion']:.3f}: {found}")
    return counts


def misses_limits(folder, seeds, label):
    *samples, found = PARTS[label]
    hard, sticky = (judge(folder, seeds, is_sticky, *samples) for is_sticky in (False, True))
    for kind, counts in (("hard", hard), ("sticky", sticky)):
        print(f"of {len(seeds)} {kind} samples, {label}: {dict(counts)}", flush=True)
    coverage = min(
        sticky[f"{key} held"] / sticky[f"{key} ranges"] for key in ("adhesion", "tau_py")
    )
    shares = [count / len(seeds) for count in (hard["detected"], sticky["detected"])]
    has_false_steps = hard["step"] + sticky["step"] > 2 * len(seeds) / 50
    return shares[0] > 0.03 or shares[1] < found or coverage < 0.9 or has_false_steps


def report_off_the_list(folder, seeds):
    """Hard particles whose imperfection is not among the rivals. No limit can hold for these."""
    for kind in (*IMPERFECTIONS, "step"):
        results = fit([random_series(folder, seed, False, [kind], [1])[0][0] for seed in seeds])
        verdicts = Counter(result.stickiness["verdict"] for result in results)
        verdicts["step"] = sum("step" in result.warning_codes for result in results)
        print(f"of {len(seeds)} hard samples with {kind}: {dict(verdicts)}", flush=True)


def main():
    parts = *PARTS, "off-list"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=120, help="of each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    args = parser.parse_args()
    seeds, missed = range(args.first_seed, args.first_seed + args.samples), False
    with tempfile.TemporaryDirectory() as folder:
        for label in PARTS:
            missed |= label in args.only and misses_limits(folder, seeds, label)
        if "off-list" in args.only:
            report_off_the_list(folder, seeds[: len(seeds) // 10])
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
