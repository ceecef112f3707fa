"""The whole fit command on the AOT file, against version 0.1."""

import os
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.release import unpack_release
from tests.curves import AOT, ROOT

LIMITS = {"--plain": 0.6, "": 2.0}


def seconds(folder, *flags):
    command = [sys.executable, "-m", "shs_msa_plugin", "fit", AOT, "--json", *filter(None, flags)]
    start = time.perf_counter()
    environment = os.environ | {"PYTHONPATH": str(folder)}
    subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as released:
        unpack_release(released)
        rounds = [[seconds(released), *(seconds(ROOT, f) for f in LIMITS)] for _ in range(6)]
    peer, *ours = map(min, zip(*rounds, strict=True))
    missed = 0
    for (flag, limit), own in zip(LIMITS.items(), ours, strict=True):
        print(f"fit {flag:8}{own:5.2f} s over {peer:.2f} s = {own / peer:.2f} (limit {limit})")
        missed += own / peer > limit
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
