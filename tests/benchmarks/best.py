"""How often --model best finds the model, or says that there is none, and how long it takes."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from shs_msa_plugin import fit
from shs_msa_plugin.reports.text import report_text
from tests.samples import sample_file
from tests.unknowns import known_sample, stranger


def timed(paths, **options):
    """On one core."""
    start, is_series = time.process_time(), len(paths) > 1
    found = fit(paths if is_series else paths[0], together=is_series, jobs=1, **options)
    return found[-1] if is_series else found, time.process_time() - start


def known(seed):
    with tempfile.TemporaryDirectory() as folder:
        paths, truth, is_sticky = known_sample(Path(folder), seed)
        result, seconds = timed(paths, model="best")
        ratio = seconds / timed(paths)[1] if seed % 4 == 0 else None
    named = [row["model"] for row in result.alternatives if row["fits_as_well"]]
    is_found = truth in (result.model, *named) and "no_model" not in result.warning_codes
    is_false = not is_sticky and result.stickiness["verdict"] == "detected"
    tried = {
        row["model"]: (round(row["chisq_reduced"] or 0, 2), row["rejected"])
        for row in result.alternatives
    }
    print(
        f"seed {seed}, {len(paths)} of {truth}, {seconds:.0f} s ({ratio or '-':.3}): "
        + (
            f"{result.model} {result.stickiness['verdict']}"
            if is_found and not is_false
            else f"MISSED {tried}"
        ),
        flush=True,
    )
    kind = "series" if len(paths) > 1 else "curves"
    counts = {kind: 1, f"{kind} found": is_found, f"{kind} with no adhesion": not is_sticky}
    return Counter(counts | {f"{kind} falsely detected": is_false}), ratio


def strange(seed):
    with tempfile.TemporaryDirectory() as folder:
        path, kind = stranger(Path(folder), seed)
        result, seconds = timed([path], model="best")
    is_said = "no_model" in result.warning_codes and "Publish" not in report_text(result)
    print(f"seed {seed}, {kind}, {seconds:.0f} s: {is_said}, {result.model}", flush=True)
    return is_said


def plain_spheres(seed):
    with tempfile.TemporaryDirectory() as folder:
        paths = [sample_file(Path(folder, "a.csv"), seed=seed)]
        return min(timed(paths, model="best")[1] for _ in "ab") / min(timed(paths)[1] for _ in "ab")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--strangers", type=int, default=20)
    args = parser.parse_args()
    first = args.first_seed
    with ProcessPoolExecutor() as pool:
        spheres = pool.map(plain_spheres, range(first, first + 3))
        rows = pool.map(known, range(first, first + args.samples))
        said = sum(pool.map(strange, range(first, first + args.strangers)))
        rows, spheres = list(rows), np.median(list(spheres))
    print(f"{said} of {args.strangers} strangers were called so")
    total, others = sum((row[0] for row in rows), Counter()), np.median([r for _, r in rows if r])
    print(f"{dict(total)}\ntime over the default fit: spheres {spheres:.2f}, others {others:.1f}")
    is_rare = total["series found"] + total["curves found"] < 0.9 * args.samples
    is_wrong = total["series falsely detected"] > 2 or said < args.strangers
    return int(is_rare or is_wrong or spheres > 1.5 or others > 15)


if __name__ == "__main__":
    sys.exit(main())
