"""Running many tasks on local processes or any executor, with few in memory at once."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import Any

_MOST_WINDOWS_WORKERS = 61  # all that one process can wait for there
_IN_FLIGHT = 256  # on an executor whose size we are not told

Task = tuple[Any, ...]
Finished = Generator[tuple[int, Task, Any], None, None]
"""Each task's position, its arguments, and what it returned or the exception that stopped it."""


@contextlib.contextmanager
def ignoring_ctrl_c() -> Iterator[None]:
    """Processes started meanwhile inherit this, and so leave Ctrl-C to us."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextlib.contextmanager
def _process_pool(jobs: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        jobs,
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield pool
    finally:
        workers = set(multiprocessing.active_children()) - others
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.terminate()


def _submit(executor: Executor, function: Callable[..., Any], task: Task) -> Future[Any]:
    try:
        with ignoring_ctrl_c():
            return executor.submit(function, *task)
    except BrokenProcessPool as error:
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Future[Any]) -> Any:
    try:
        return future.result()
    except BrokenProcessPool:
        return RuntimeError("a worker process died; try again with one job")
    except Exception as error:  # such as a lost worker of a cluster
        return error


def _on(
    executor: Executor,
    function: Callable[..., Any],
    tasks: Iterable[Task],
    most: int,
    cancels: bool,
) -> Finished:
    waiting = enumerate(tasks)
    running: dict[Future[Any], tuple[int, Task]] = {}
    try:
        while True:
            for n, task in islice(waiting, most - len(running)):
                running[_submit(executor, function, task)] = n, task
            if not running:
                return
            # on Windows, Ctrl-C cannot interrupt a wait that has no time limit
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                yield *running.pop(future), _outcome(future)
    finally:
        for future in running if cancels else ():
            future.cancel()


def as_finished(
    function: Callable[..., Any],
    tasks: Iterable[Task],
    jobs: int | None,
    executor: Executor | None,
) -> Finished:
    """`jobs` is the number of local processes, or of tasks at once on the executor."""
    if executor is not None:
        yield from _on(executor, function, tasks, jobs or _IN_FLIGHT, cancels=True)
        return
    jobs = jobs or min(os.cpu_count() or 1, 32)
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_WINDOWS_WORKERS)
    tasks = iter(tasks)
    first = list(islice(tasks, jobs))
    jobs, tasks = len(first), chain(first, tasks)
    if jobs <= 1:
        yield from ((n, task, function(*task)) for n, task in enumerate(tasks))
        return
    with _process_pool(jobs) as pool:
        # the pool cancels its own tasks, and fails on any that were cancelled behind its back
        yield from _on(pool, function, tasks, 4 * jobs, cancels=False)
