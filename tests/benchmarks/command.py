"""The command's time over that of its peer, peer.py, and how time and memory grow with the input.

Each figure is the least CPU time of a whole process on one core, as GNU time gives it.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np

from tests.benchmarks.ranges import FIT, fit_arguments
from tests.curves import EXAMPLES, ROOT
from tests.imperfect import FORESEEN, Experiment, Particles, write_files, write_sample

SPHERES = Particles(radius=60.0, polydispersity=0.15, adhesion=0.35)
IONIC_MICELLES = Particles(17.0, 0.1, shell=(0.35, -1, 1), repulsion=(10, 0.7))
VESICLES = replace(SPHERES, radius=200.0, shell=(0.2, 0, 1))
MICROGELS = replace(SPHERES, radius=400.0, blur=0.2, hard_ratio=1.3)
MEASURED = (
    *("AOT_Micro*", "hSDS_*", "P123_*", "Ludox_silica.xml", "latex_smeared.xml", "*.pdh"),
    *("apoferritin.txt", "conalbumin.txt", "ISIS_Polymer_Blend_*", "Alumina_usaxs.csv"),
)
ONE_CORE = dict(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", SAS_OPENCL="none")


def files(particles=SPHERES, volfraction=0.25, count=1, points=120):
    """Writes one curve, or a dilution series of `count`, in the current folder."""
    stem = Path(tempfile.mkdtemp(dir="."), "sample")
    shares = np.linspace(1, 0.1, count)[::-1]
    experiment = Experiment(volfraction, tuple(shares), points=points, noise=0.02)
    names = write_files(stem, particles, experiment, np.random.default_rng(0))["files"]
    return [stem.with_name(name) for name in names]


def cost(command, rounds, is_first=False):
    """Seconds and peak megabytes. Of two rounds or more, the least has its kernels compiled."""
    costs = []
    for _ in range(rounds):
        cache = dict(SAS_DLL_PATH=os.path.abspath(tempfile.mkdtemp(dir="."))) if is_first else {}
        timed = ["time", "--quiet", "--format=%U %S %M", "--output=cost", *command]
        done = subprocess.run(timed, env=os.environ | ONE_CORE | cache, capture_output=True)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()}")
        user, system, kilobytes = map(float, Path("cost").read_text().split())
        costs.append((user + system, kilobytes / 1000))
    return np.min(costs, axis=0)


def peer():
    return (
        sys.executable,
        Path(__file__).with_name("peer.py"),
        *files(),
        "60",
        "0.25",
        "0.24",
        "0.15",
    )


def imperfect():
    kinds = enumerate(FORESEEN)
    return [fit_arguments(write_sample(".", kind, 0, number % 4)) for number, kind in kinds]


def measured():
    paths = (path for name in MEASURED for path in sorted(EXAMPLES.glob(f"1d_data/{name}")))
    return [[path, "--json"] for path in paths]


# Each row's limit over the peer, the arguments of its fits, and what it takes of their times.
ROWS = {
    "spheres": (0.15, lambda: [[*files(), "--json"]], max),
    "report": (0.25, lambda: [files()], max),
    "12000-points": (0.25, lambda: [[*files(points=12_000), "--json"]], max),
    "ionic-micelles": (0.7, lambda: [[*files(IONIC_MICELLES, 0.05), "--json"]], max),
    "vesicles": (0.7, lambda: [[*files(VESICLES), "--json"]], max),
    "microgels": (0.7, lambda: [[*files(MICROGELS), "--json"]], max),
    "imperfect": (0.4, imperfect, mean),
    "measured": (2, measured, max),
}
# Each feature's arguments at n times its usual size.
FEATURES = {
    "files": lambda n: files(count=30 * n),
    "series": lambda n: [*files(count=3 * n), "--together"],
    "each": lambda n: [*files(count=3 * n), "--together", "--each", "adhesion"],
    "free-sizes": lambda n: [*files(count=3 * n), "--together", "--sizes", "free"],
    "dream": lambda n: [*files(points=120 * n), "--dream"],
    "first-run": lambda n: files(points=120 * n),
}


def report(label, own, peer, limit, unit="s"):
    """Returns whether the limit is missed."""
    figures = f"{own:7.2f} over {peer:6.2f} {unit:2} = {own / peer:.2f} (limit {limit})"
    print(f"{label:44}{figures}", "MISSED" * int(own / peer > limit), flush=True)
    return own / peer > limit


def against_peer(names, timed):
    theirs, missed = timed(peer())[0], False
    for name in names:
        limit, make, summarise = ROWS[name]
        seconds = {Path(own[0]).name: timed([*FIT, *own, "--jobs=1"])[0] for own in make()}
        slowest = f" (slowest: {max(seconds, key=seconds.get)})" * (len(seconds) > 1)
        missed |= report(name + slowest, summarise(seconds.values()), theirs, limit)
    return missed


def scaling(names, timed):
    missed = False
    for name in names:
        commands = ([*FIT, *FEATURES[name](n), "--json", "--jobs=1"] for n in (10, 1))
        large, usual = (timed(command, is_first=name == "first-run") for command in commands)
        for own, peer, unit in zip(large, usual, ("s", "MB"), strict=True):
            missed |= report(f"{name}: ten times the size / usual", own, peer, 10, unit)
    return missed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=", ".join(ROWS))
    parser.add_argument("--scaling", action="store_true", help="rows: " + ", ".join(FEATURES))
    parser.add_argument("--rounds", type=int, default=2)
    args = parser.parse_args()
    table, run = (FEATURES, scaling) if args.scaling else (ROWS, against_peer)
    if unknown := set(args.rows) - set(table):
        parser.error(f"no such row: {', '.join(unknown)}")
    compileall.compile_dir(ROOT / "shs_msa_plugin", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        return int(run(args.rows or table, partial(cost, rounds=args.rounds)))


if __name__ == "__main__":
    sys.exit(main())
