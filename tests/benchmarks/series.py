"""Time and memory of a series on a local Dask cluster, from 100 to 1000 files."""

import sys
import tempfile
import threading
import time
from pathlib import Path

import dask
import psutil
from distributed import Client, LocalCluster

from shs_msa_plugin import FitResult, fit
from tests.samples import sample_file

COUNTS = (100, 1000)


def measure(client, paths):
    """Seconds a file, and the peak megabytes of this process and the workers together."""
    here, peaks, is_done = psutil.Process(), [], threading.Event()

    def watch():
        while not is_done.wait(0.5):
            peaks.append(sum(p.memory_info().rss for p in (here, *here.children(recursive=True))))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    start = time.perf_counter()
    results = fit(paths, executor=client.get_executor(), plain="--rivals" not in sys.argv)
    seconds = time.perf_counter() - start
    is_done.set()
    assert all(isinstance(result, FitResult) for result in results)
    return seconds / len(paths), max(peaks) / 1e6


def main():
    settings = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", threads_per_worker=1)
    with (
        # its profiler keeps a history of its own, which would be most of the growth
        dask.config.set({"distributed.worker.profile.enabled": False}),
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, **settings) as cluster,
        Client(cluster) as client,
    ):
        paths = [sample_file(Path(folder, f"{n}.csv"), seed=n) for n in range(COUNTS[-1])]
        measure(client, paths[:10])  # the workers' imports
        few, many = (measure(client, paths[:count]) for count in COUNTS)
    for count, (seconds, megabytes) in zip(COUNTS, (few, many), strict=True):
        print(f"{count:5} files: {seconds:.3f} s a file, peak {megabytes:.0f} MB")
    return int(many[0] > 1.25 * few[0] or many[1] > 1.25 * few[1])


if __name__ == "__main__":
    sys.exit(main())
