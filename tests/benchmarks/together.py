"""A joint fit's time against fitting its files in turn, and how time and memory grow with them."""

import sys
import tempfile
import time
import tracemalloc

import numpy as np

from shs_msa_plugin import fit
from tests.benchmarks.command import report
from tests.dilutions import Sample, dilution_files, noisy_file


def dilution(folder, count, **imperfection):
    sample = Sample(adhesion=0.3, **imperfection)
    return dilution_files(folder, sample, np.linspace(0.03, 0.3, count), 150), {}


def temperatures(folder, count):
    q = np.geomspace(0.0025, 0.2, 150)
    curves = (Sample(adhesion=a).intensity(0.2, q) + 0.05 for a in np.linspace(0, 0.5, count))
    paths = [noisy_file(f"{folder}/T{n}.csv", q, exact, n) for n, exact in enumerate(curves)]
    return paths, dict(each={"adhesion": None})


KINDS = {
    "dilution": dilution,
    "dilution, blurred": lambda folder, count: dilution(folder, count, blur=0.1),
    "temperature": temperatures,
}


def seconds(paths, **options):
    start = time.perf_counter()
    fit(paths, jobs=1, **options)
    return time.perf_counter() - start


def megabytes(paths, **options):
    tracemalloc.start()
    fit(paths, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        for label, make in KINDS.items():
            paths, options = make(folder, 3)
            rounds = [(seconds(paths, together=True, **options), seconds(paths)) for _ in range(3)]
            missed += report(f"{label}: 3 together / in turn", *np.min(rounds, axis=0), 1)
        for label in list(KINDS)[1:]:
            series = [KINDS[label](tempfile.mkdtemp(dir=folder), count) for count in (50, 5)]
            for cost, unit, count in (seconds, "s", 2), (megabytes, "MB", 1):
                rounds = [[cost(p, together=True, **o) for p, o in series] for _ in range(count)]
                missed += report(f"{label}: 50 files / 5", *np.min(rounds, axis=0), 10, unit)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
