"""How often the default fit's 95% ranges hold the truth, and how wide they are."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from tests.imperfect import KINDS, write_sample

FIT = sys.executable, "-m", "shs_msa_plugin", "fit"
SIZES = "outer_radius", "hard_radius", "polydispersity", "number_density"
COLUMNS = "answered", "tau", "volfraction", "every file", *SIZES, "found", "false alarm"
LIMITS = {
    "answered": (0.95, 1),
    "tau": (0.93, 1),
    "volfraction": (0.92, 1),
    "worst kind": (0.7, 1),
    "found in one curve": (0.85, 1),
    "found in a series": (0.93, 1),
    "false alarm": (0, 0.015),
    "width of adhesion, one curve": (0, 0.16),
    "width of adhesion, a series": (0, 0.11),
    "width of volfraction": (0, 0.27),
}


def fit_arguments(case):
    return [*case["files"], *["--together"] * (len(case["files"]) > 1), "--json"]


def fitted(folder, case):
    """A result for each file, or none if the command fails or takes five minutes."""
    try:
        command = [*FIT, *fit_arguments(case)]
        printed = subprocess.run(command, cwd=folder, capture_output=True, timeout=300).stdout
        results = json.loads(printed)
    except (subprocess.TimeoutExpired, json.JSONDecodeError):
        return []
    return results if isinstance(results, list) else [results]


def ends(result, name):
    low, high = result["summary"][name]["range"]
    return low or 0.0, math.inf if high is None else high


def holds(result, name, truth):
    low, high = ends(result, name)
    return low <= truth <= high


def marks(case, results):
    """What this sample adds to each figure that it counts for."""
    is_answered = bool(results) and all(result.get("summary") for result in results)
    is_detected = is_answered and results[-1]["stickiness"]["verdict"] == "detected"
    layout, adhesion = "a series" if len(case["files"]) > 1 else "one curve", case["adhesion"]
    verdicts = ("found", f"found in {layout}") if adhesion else ("false alarm",)
    row = {"answered": is_answered} | dict.fromkeys(verdicts, is_detected)
    if not is_answered:
        return row
    last = results[-1]
    row |= {name: holds(last, name, case[name]) for name in ("volfraction", *SIZES)}
    row["tau"] = holds(last, "tau_py", 1 / (12 * adhesion) if adhesion else math.inf)
    least, most = ends(last, "volfraction")
    row["width of volfraction"] = (most - least) / case["volfraction"]
    if adhesion:
        low, high = ends(last, "tau_py")
        row[f"width of adhesion, {layout}"] = (1 / low - 1 / high) / 12 if low else math.inf
    if len(results) > 1:
        pairs = zip(results, case["volfractions"], strict=True)
        row["every file"] = np.mean([holds(result, "volfraction", eta) for result, eta in pairs])
    return row


def figure(rows, name):
    """The median of a width, and otherwise the share."""
    values = [row[name] for row in rows if name in row]
    return (np.median if name.startswith("width") else np.mean)(values) if values else math.nan


def print_row(label, rows, note=""):
    cells = (f"{figure(rows, name):{max(len(name), 4)}.0%}" for name in COLUMNS)
    print(f"{label:18}", *(cell.replace("nan%", "   -") for cell in cells), note, flush=True)


def measure(folder, samples, jobs):
    """Prints a row for each kind and then the whole. Returns whether a limit is missed."""
    print(f"{'':18}", *(f"{name:>4}" for name in COLUMNS), "not held")
    every, kinds = [], []
    with ThreadPoolExecutor(jobs) as pool:
        for kind, cases in samples.items():
            rows = list(pool.map(lambda case: marks(case, fitted(folder, case)), cases))
            missed = [
                n for n, row in enumerate(rows) if not (row.get("tau") and row["volfraction"])
            ]
            print_row(kind, rows, " ".join(map(str, missed)))
            kinds.append(np.nan_to_num(figure(rows, "tau") + figure(rows, "volfraction")) / 2)
            every += rows
    print_row(f"all {len(every)}", every)
    figures = {name: figure(every, name) for name in LIMITS} | {"worst kind": min(kinds)}
    missed = [name for name, (low, high) in LIMITS.items() if not low <= figures[name] <= high]
    for name, (low, high) in LIMITS.items():
        print(f"{name}: {figures[name]:.3f} (limits {low} to {high})", "MISSED" * (name in missed))
    return bool(missed)


def write_samples(folder, kinds, seed, count):
    return {kind: [write_sample(folder, kind, seed, n) for n in range(count)] for kind in kinds}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS, help=", ".join(KINDS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=8, help="samples of each kind")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the samples")
    args = parser.parse_args()
    if unknown := set(args.kinds) - set(KINDS):
        parser.error(f"no such kind: {', '.join(unknown)}")
    if args.write:
        args.write.mkdir(parents=True, exist_ok=True)
        samples = write_samples(args.write, args.kinds, args.seed, args.count)
        lines = ",\n".join(json.dumps(case) for cases in samples.values() for case in cases)
        (args.write / "expected.json").write_text(f"[\n{lines}\n]\n")
        return 0
    with tempfile.TemporaryDirectory() as folder:
        samples = write_samples(folder, args.kinds, args.seed, args.count)
        return int(measure(folder, samples, args.jobs))


if __name__ == "__main__":
    sys.exit(main())
