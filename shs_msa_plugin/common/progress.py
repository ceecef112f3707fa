"""Long work says what it is doing. Nobody hears unless a caller listens."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import TextIO

Listener = Callable[[str | None, int | None], object]
"""It gets each new stage, and None for each step. Both come with the number of steps, if known."""
_listener: ContextVar[Listener] = ContextVar("listener", default=lambda stage, steps: None)
_COUNTED = "{desc}: step {n}, {elapsed}"
_TIMED = "{desc}: {percentage:.0f}%|{bar:20}| {n}/{total}, {elapsed}<{remaining}"


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[Listener]:
    """It gives the listener that it has replaced."""
    outer, token = _listener.get(), _listener.set(listener)
    try:
        yield outer
    finally:
        _listener.reset(token)


def announce(stage: str, steps: int | None = None) -> None:
    _listener.get()(stage, steps)


def tick() -> None:
    _listener.get()(None, None)


@contextlib.contextmanager
def shown_on(screen: TextIO | None) -> Iterator[None]:
    """As one line, which is wiped at the end. With no screen, nothing is shown."""
    if screen is None:
        yield
        return
    from tqdm import tqdm

    bar = tqdm(desc="reading", bar_format=_COUNTED, file=screen, leave=False, miniters=1)

    def show(stage: str | None, steps: int | None) -> None:
        if stage:
            bar.bar_format, bar.total = _TIMED if steps else _COUNTED, steps
            bar.set_description_str(stage, refresh=False)
            bar.reset()
        elif bar.n != (total := steps or bar.total):
            bar.total = total
            bar.update()

    with bar, listening(show):
        yield
