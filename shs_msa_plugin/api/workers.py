"""Local worker processes, which never outlive their parent.

They are loky's, which do not run the caller's script again, so it needs no `if __name__` guard.
"""

from __future__ import annotations

import contextlib
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from multiprocessing.connection import Connection, Pipe
from typing import Any

from loky import ProcessPoolExecutor

from ..common.interrupts import deferring_ctrl_c


def _exit_with(lifeline: Connection) -> None:
    """The system closes the parent's end of the pipe, however the parent ends."""
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _start_worker(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_exit_with, args=(lifeline,), daemon=True).start()


class Workers(Executor):
    """A pool for each process, since one that dies takes its whole pool with it."""

    def __init__(self) -> None:
        self._lifeline, self._own_end = Pipe(duplex=False)
        self._last: dict[ProcessPoolExecutor, Future[Any]] = {}

    def submit(self, function: Callable[..., Any], /, *args: Any, **options: Any) -> Future[Any]:
        while True:
            idle = next((pool for pool, last in self._last.items() if last.done()), None)
            pool = idle or ProcessPoolExecutor(
                1, initializer=_start_worker, initargs=(self._lifeline,)
            )
            try:
                with deferring_ctrl_c():
                    self._last[pool] = pool.submit(function, *args, **options)
                return self._last[pool]
            except BrokenExecutor:
                del self._last[pool]
                pool.shutdown()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with deferring_ctrl_c():
            for pool in self._last:
                pool.shutdown(kill_workers=True)
            self._lifeline.close()
            self._own_end.close()
