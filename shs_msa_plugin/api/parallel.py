"""Running many tasks on local processes or any executor, with few in memory at once."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

from ..common.interrupts import deferring_ctrl_c

_IN_FLIGHT = 256  # on an executor whose size we are not told
_PATIENCE = 5.0  # seconds with nothing seen to run, before we ask if an executor is still open

Task = tuple[Any, ...]
Finished = Generator[tuple[int, Task, Any], None, None]
"""Each task's position, its arguments, and what it returned or the exception that stopped it."""


class _Worker(SpawnProcess):
    """It does not run the caller's script again, which then needs no `if __name__` guard."""

    _one_at_a_time = threading.Lock()

    def start(self) -> None:
        with self._one_at_a_time:
            script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script


class _OwnProcesses(SpawnContext):
    """Remembers those that it starts, since the caller may have others."""

    def __init__(self) -> None:
        self.started: list[SpawnProcess] = []

    def Process(self, *args: Any, **options: Any) -> SpawnProcess:  # type: ignore[override]
        self.started.append(_Worker(*args, **options))
        return self.started[-1]


class Workers(Executor):
    """A pool for each process, since one that dies takes its whole pool with it."""

    def __init__(self) -> None:
        self._context = _OwnProcesses()
        self._last: dict[Executor, Future[Any]] = {}

    def _new_pool(self) -> Executor:
        ignoring = signal.SIGINT, signal.SIG_IGN  # Ctrl-C is ours to handle
        return ProcessPoolExecutor(1, self._context, signal.signal, ignoring)

    def submit(self, function: Callable[..., Any], /, *args: Any, **options: Any) -> Future[Any]:
        while True:
            pool = (
                next((p for p, last in self._last.items() if last.done()), None) or self._new_pool()
            )
            try:
                with deferring_ctrl_c():
                    self._last[pool] = pool.submit(function, *args, **options)
                return self._last[pool]
            except BrokenProcessPool:
                self._last.pop(pool)
                pool.shutdown(wait=False)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for pool in self._last:
            pool.shutdown(wait=False)
        for process in self._context.started:
            if process.is_alive():
                process.terminate()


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
    except BrokenProcessPool:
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
        # a pool fails on tasks that were cancelled behind its back
        for future in () if isinstance(executor, Workers) else running:
            future.cancel()


def processors() -> int:
    return min(os.cpu_count() or 1, 32)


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
    first = list(islice(tasks, jobs or processors()))
    jobs, tasks = len(first), chain(first, tasks)
    if jobs <= 1:
        yield from ((n, task, function(*task)) for n, task in enumerate(tasks))
        return
    with Workers() as workers:
        yield from _on(workers, function, tasks, jobs)
