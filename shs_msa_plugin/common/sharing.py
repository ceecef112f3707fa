"""Large tables that depend on q, of which the files of a series mostly have the same."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from .numbers import Array

T = TypeVar("T")


def shared(make: Callable[..., T]) -> Callable[..., T]:
    """Calls with the same q and settings get one result, for as long as anything holds it."""
    in_use = WeakValueDictionary[Hashable, T]()

    def get(q: Array, *settings: Any) -> T:
        if (made := in_use.get(key := (q.tobytes(), settings))) is None:
            made = in_use[key] = make(q, *settings)
        return made

    return get
