"""Ctrl-C, at a moment when it can do no harm."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator


class _Stop(BaseException):
    """Ctrl-C, by a name that no library catches."""


def _handler() -> Callable[..., object] | None:
    """That of Ctrl-C, if this thread may replace it."""
    handler = signal.getsignal(signal.SIGINT)
    is_main = threading.current_thread() is threading.main_thread()
    return handler if is_main and callable(handler) else None


@contextlib.contextmanager
def enforcing_ctrl_c() -> Iterator[None]:
    """Around a library that would catch KeyboardInterrupt, and return as if it had finished."""
    if not (handler := _handler()):
        yield
        return

    def stop(*heard: object) -> None:
        try:
            handler(*heard)
        except KeyboardInterrupt:
            raise _Stop from None

    try:
        signal.signal(signal.SIGINT, stop)
        yield
    except _Stop:
        raise KeyboardInterrupt from None
    finally:
        signal.signal(signal.SIGINT, handler)


@contextlib.contextmanager
def deferring_ctrl_c() -> Iterator[None]:
    """It takes effect at the end. Processes started meanwhile never hear it, on Unix."""
    if not (handler := _handler()):
        yield
        return
    heard: list[object] = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    mask = getattr(signal, "pthread_sigmask", None)
    blocked = mask(signal.SIG_BLOCK, {signal.SIGINT}) if mask else None
    try:
        yield
    finally:
        if mask:
            mask(signal.SIG_SETMASK, blocked)
        signal.signal(signal.SIGINT, handler)
    if heard:
        handler(signal.SIGINT, None)
