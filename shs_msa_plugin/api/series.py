"""Many files in parallel. A bad one is reported, and the rest go on."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from pathlib import Path

from tqdm import tqdm

from ..data.reading import read
from ..fitting.analysis import Analysis, analyse, fewest_points
from ..fitting.objective import compiled
from ..fitting.options import FitOptions, plan_for
from ..fitting.result import FailedFit, FitResult
from ..reports.saving import Files, report_files, save, series_files

Outcome = FitResult | FailedFit


@dataclass
class Series:
    outcomes: list[Outcome] = field(default_factory=list)
    """In the order of the files; after an interruption, only the finished ones."""
    written: list[Path] = field(default_factory=list)
    was_interrupted: bool = False


def analyse_file(path: Path, options: FitOptions) -> Analysis:
    return analyse(read(path, options.selection, fewest_points(options)), options)


def _fit_one(path: Path, options: FitOptions, wants_files: bool) -> tuple[Outcome, Files]:
    try:
        analysis = analyse_file(path, options)
        return analysis.result, report_files(analysis) if wants_files else {}
    except Exception as error:  # whatever one file does must not stop the others
        return FailedFit(str(path), " ".join(str(error).split()) or type(error).__name__), {}


@contextlib.contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Processes started meanwhile inherit this, and so leave Ctrl-C to us."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _as_finished(
    paths: Sequence[Path], options: FitOptions, wants_files: bool, jobs: int
) -> Generator[tuple[int, Outcome, Files], None, None]:
    if jobs == 1:
        for n, path in enumerate(paths):
            yield n, *_fit_one(path, options, wants_files)
        return
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        jobs,
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        with _ignoring_ctrl_c():
            futures = {
                pool.submit(_fit_one, p, options, wants_files): n for n, p in enumerate(paths)
            }
        for future in as_completed(futures):
            n = futures[future]
            try:
                yield n, *future.result()
            except BrokenProcessPool:
                yield (
                    n,
                    FailedFit(str(paths[n]), "a worker process died; try again with one job"),
                    {},
                )
    finally:
        workers = set(multiprocessing.active_children()) - others
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.terminate()


def fit_series(
    paths: Sequence[Path],
    options: FitOptions,
    out: Path | None,
    jobs: int | None = None,
    progress: bool = False,
) -> Series:
    """Each file's report is saved as it finishes, so Ctrl-C loses none."""
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    compiled(plan_for(options).model)  # once, before the workers race for it
    if options.compare:
        compiled("sphere@stickyhardsphere"), compiled("core_shell_sphere")
    jobs = max(1, min(jobs or min(os.cpu_count() or 1, 32), len(paths)))
    series, finished = Series(), {}
    try:
        with (
            tqdm(total=len(paths), unit="file", disable=not progress) as bar,
            contextlib.closing(_as_finished(paths, options, out is not None, jobs)) as fits,
        ):
            for n, outcome, files in fits:
                with _ignoring_ctrl_c():
                    if out and files:
                        save(out, paths[n].stem, files)
                    finished[n] = outcome
                bar.update()
    except KeyboardInterrupt:
        series.was_interrupted = True
    series.outcomes = [finished[n] for n in sorted(finished)]
    if out and finished:
        with _ignoring_ctrl_c():
            series.written = save(out, "series", series_files(series.outcomes))
    return series
