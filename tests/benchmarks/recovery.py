"""How often a plain fit finds the truth in seeded samples, and how honest its errors are."""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tqdm import trange

from shs_msa_plugin import fit
from tests.samples import random_sample

NAMES = ("radius", "volfraction", "polydispersity", "adhesion")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--fixed-q", action="store_true", help="q from 0.001 to 0.5 for every radius"
    )
    args = parser.parse_args()
    reached, seconds, covered = 0, [], {name: 0 for name in NAMES}
    with tempfile.TemporaryDirectory() as folder:
        for seed in trange(args.first_seed, args.first_seed + args.samples, disable=None):
            path = Path(folder, f"{seed}.csv")
            truth, true_chisq = random_sample(path, seed, args.fixed_q)
            start = time.perf_counter()
            result = fit(path, plain=True, fix={"closure": "msa"})
            seconds.append(time.perf_counter() - start)
            chisq = result.curve["residual"] @ result.curve["residual"]
            reached += chisq <= true_chisq
            if chisq > true_chisq:
                print(f"seed {seed} missed: chi2 {chisq:.1f} against {true_chisq:.1f} at {truth}")
            for name in NAMES:
                entry = result.parameters[name]
                covered[name] += abs(entry["value"] - truth[name]) <= (entry["error"] or 0)
    coverage = sum(covered.values()) / (len(NAMES) * args.samples)
    print(f"{reached} of {args.samples} fits reach the chi2 of the true parameters")
    print(f"1 sigma covers the truth {coverage:.0%} of the time; by parameter: {covered}")
    print(f"seconds a fit: median {statistics.median(seconds):.1f}, longest {max(seconds[1:]):.1f}")
    return int(reached < 0.97 * args.samples or not 0.6 <= coverage <= 0.76)


if __name__ == "__main__":
    sys.exit(main())
