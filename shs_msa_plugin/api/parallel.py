"""Running many tasks on local processes or any executor, with few in memory at once."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from itertools import chain, islice
from typing import Any

from loky import cpu_count

from .workers import Workers

_IN_FLIGHT = 256  # on an executor whose size we are not told
_MOST_WORKERS = 32
_PATIENCE = 5.0  # seconds with nothing seen to run, before we ask if an executor is still open

Task = tuple[Any, ...]
Finished = Generator[tuple[int, Task, Any], None, None]
"""Each task's position, its arguments, and what it returned or the exception that stopped it."""


def _submit(executor: Executor, function: Callable[..., Any], task: Task) -> Future[Any]:
    try:
        return executor.submit(function, *task)
    except Exception as error:  # such as an executor that has been shut down
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Future[Any]) -> Any:
    if future.cancelled():
        return RuntimeError("the executor was shut down before this was fitted")
    try:
        return future.result()
    except BrokenExecutor:
        return RuntimeError("its worker process died")
    except Exception as error:  # such as a lost worker of a cluster
        return error


def _is_closed(executor: Executor) -> bool:
    """Some, such as Dask's, then leave their futures pending for ever."""
    try:
        executor.submit(int).cancel()
    except Exception:
        return True
    return False


def _done(executor: Executor, futures: Iterable[Future[Any]]) -> list[Future[Any]]:
    """Waits for at least one."""
    since = time.monotonic()
    # `wait` misses cancelled futures, and on Windows Ctrl-C needs it to have a time limit
    while not (done := [future for future in futures if future.done()]):
        wait(futures, timeout=0.5, return_when=FIRST_COMPLETED)
        if any(future.running() for future in futures):
            since = time.monotonic()
        elif time.monotonic() > since + _PATIENCE:
            since = time.monotonic()
            for future in futures if _is_closed(executor) else ():
                future.cancel()
    return done


def _on(
    executor: Executor, function: Callable[..., Any], tasks: Iterable[Task], most: int
) -> Finished:
    waiting = enumerate(tasks)
    running: dict[Future[Any], tuple[int, Task]] = {}
    try:
        while True:
            for n, task in islice(waiting, most - len(running)):
                running[_submit(executor, function, task)] = n, task
            if not running:
                return
            for future in _done(executor, running):
                yield *running.pop(future), _outcome(future)
    finally:
        # loky fails on tasks that were cancelled behind its back
        for future in () if isinstance(executor, Workers) else running:
            future.cancel()


def as_finished(
    function: Callable[..., Any],
    tasks: Iterable[Task],
    jobs: int | None,
    executor: Executor | None,
) -> Finished:
    """`jobs` is the number of local processes, or of tasks at once on the executor."""
    if executor is not None:
        yield from _on(executor, function, tasks, jobs or _IN_FLIGHT)
        return
    tasks = iter(tasks)
    first = list(islice(tasks, jobs or min(cpu_count(), _MOST_WORKERS)))
    jobs, tasks = len(first), chain(first, tasks)
    if jobs <= 1:
        yield from ((n, task, function(*task)) for n, task in enumerate(tasks))
        return
    with Workers() as workers:
        yield from _on(workers, function, tasks, jobs)
