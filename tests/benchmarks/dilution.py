"""How often the verdict of a dilution series is right, for particles with imperfections."""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import numpy as np

from shs_msa_plugin import fit
from tests.benchmarks.verdicts import tally
from tests.dilutions import IMPERFECTIONS, SURPRISES, random_series

ALONE = [(kind,) for kind in IMPERFECTIONS]
MIXTURES = [(), *ALONE, *ALONE, *combinations(IMPERFECTIONS, 2)]
MIXTURES += list(combinations(IMPERFECTIONS, 3))[::4]
WARNINGS = "left_out", "other_tau", "step", "multiple_scattering", "per_concentration"


def trial(case):
    with tempfile.TemporaryDirectory() as folder:
        paths, sample, volfractions = random_series(folder, *case, as_delivered=True)
        result = fit(paths, together=True)[-1]
    found, miss = result.stickiness, result.values["adhesion"] - sample.adhesion
    error, is_detected = (
        result.values["volfraction"] / volfractions[-1] - 1,
        found["verdict"] == "detected",
    )
    is_right = found["verdict"] == ("detected" if case[1] else "not detected")
    checks = {
        "adhesion within 0.04": is_right and abs(miss) <= 0.04,
        "volfraction within 15%": is_right and abs(error) <= 0.15,
    }
    checks["both"] = all(checks.values())
    if not checks["both"] or result.series["left_out"]:
        print(
            f"{case[:3]}: {found['verdict']}, adhesion {sample.adhesion:.3f} {miss:+.3f}, "
            f"volfraction {volfractions[-1]:.3f} {error:+.0%}, "
            f"{result.added}, {result.warning_codes}",
            flush=True,
        )
    if case[1]:  # a hard sample's range starts at 0 by construction
        checks["range holds"] = "adhesion held" in tally(found, "adhesion", sample.adhesion)
    checks |= {code: code in result.warning_codes for code in WARNINGS}
    checks["detected"] = is_detected
    return Counter({found["verdict"]: 1} | {key: int(ok) for key, ok in checks.items()}), error


def run(pool, label, seeds, is_sticky, mixtures, shares=(0.1, 0.5, 1)):
    # 33 mixtures in turn would give each the same scales and cell every time
    kinds = (mixtures[(seed + seed // len(mixtures)) % len(mixtures)] for seed in seeds)
    cases = [(seed, is_sticky, own, shares) for seed, own in zip(seeds, kinds, strict=True)]
    counts, errors = zip(*pool.map(trial, cases), strict=True)
    total = sum(counts, Counter())
    print(f"{len(cases)} {'sticky' if is_sticky else 'hard'} series, {label}: {dict(total)}")
    print(f"  volume fraction off by {np.median(np.abs(errors)):.1%} (median)", flush=True)
    return {key: total[key] / len(cases) for key in ("detected", "both")}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=100, help="of each kind")
    parser.add_argument("--surprises", type=int, default=6, help="of each kind, for each fault")
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.samples)
    few, missed = range(args.first_seed, args.first_seed + args.surprises), False
    with ProcessPoolExecutor() as pool:
        if seeds:
            hard, sticky = (run(pool, "imperfect", seeds, kind, MIXTURES) for kind in (False, True))
            missed = hard["detected"] > 0.02 or sticky["detected"] < 0.9
            missed |= min(hard["both"], sticky["both"]) < 0.85
        for is_sticky in (False, True) if few else ():
            for kind in SURPRISES:
                run(pool, kind, few, is_sticky, [(kind,)])
            run(
                pool,
                "imperfect, 2:3:4",
                range(few[0], few[0] + 2 * len(few)),
                is_sticky,
                ALONE,
                (0.45, 0.7, 1),
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
