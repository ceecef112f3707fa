"""An HDF5 file's tree, through its links to the files beside it."""

from __future__ import annotations

import contextlib
import io
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

import h5py
import numpy as np

from ...common.words import natural_order

_LARGEST_CHUNK = 100_000_000  # bytes that reading any part of an array would unpack
_DEEPEST = 8  # files behind one another
_MOST_NODES = 50_000


class MissingTarget(ValueError):
    pass


def opened(path: Path) -> Any:
    """By name, since h5py follows no links from bytes. Network drives often cannot lock."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:  # a file that this process has open already must be locked as it was then
        return h5py.File(path, "r")


def _target(source: Any, filename: str, place: str, depth: int) -> Any:
    """What a link points to. Files are often copied together from another machine."""
    own = Path(source.file.filename)
    name = PureWindowsPath(filename).name  # takes either kind of slash
    choices = [own] if filename == "." else [own.parent / filename, own.parent / name]
    path = next(filter(os.path.isfile, choices), None)
    if path is None:
        raise MissingTarget(f"it links to another file, {filename}, which is not beside it")
    if depth > _DEEPEST:
        raise MissingTarget(f"its links to {name} go round in a circle")
    try:
        found = _follow(opened(path), place, depth + 1)
    except OSError:
        raise MissingTarget(f"it links to another file, {name}, which cannot be opened") from None
    if found is None:
        raise MissingTarget(f"it links to {place} in another file, {name}, which has no such thing")
    return found


def _follow(node: Any, place: str, depth: int = 0) -> Any:
    """Step by step, so that we resolve every link ourselves. None if there is nothing there."""
    node = node.file if place.startswith("/") else node
    for step in (step for step in place.split("/") if step not in ("", ".")):
        link = node.get(step, getlink=True) if isinstance(node, h5py.Group) else None
        if isinstance(link, h5py.ExternalLink):
            node = _target(node, link.filename, link.path, depth)
        elif isinstance(link, h5py.SoftLink):
            node = _follow(node, link.path, depth + 1) if depth <= _DEEPEST else None
        else:
            node = node[step] if link else None
    return node


def _readable(array: Any, name: str, depth: int = 0) -> Any:
    """HDF5 would unpack a chunk of any size, and fill in silently for a source that it misses."""
    if math.prod(array.chunks or ()) * array.dtype.itemsize > _LARGEST_CHUNK:
        raise ValueError(f"its array {name} is stored in pieces beyond the limit of 100 MB")
    if array.external:
        raise ValueError(f"its array {name} lies in a file that is not HDF5; save it as one file")
    if not array.is_virtual:
        return array
    sources, is_in_place = {}, True
    for filename, place in {(s.file_name, s.dset_name) for s in array.virtual_sources()}:
        # HDF5 stores a % in either name as %%
        found = _target(array, filename.replace("%%", "%"), place.replace("%%", "%"), depth)
        if not isinstance(found, h5py.Dataset):
            raise MissingTarget(f"its array {name} is made from {place}, which is no array")
        sources[filename, place] = source = _readable(found, name, depth + 1)
        stated = Path(array.file.filename).parent / filename.replace("%%", "%")
        is_in_place &= source is found and (filename == "." or os.path.isfile(stated))
    if array.size * 8 <= _LARGEST_CHUNK:
        with contextlib.suppress(ValueError, OSError, RuntimeError):  # a source that may grow
            return _assembled(array, sources)
    if not is_in_place:
        raise ValueError(
            f"its array {name} is made from files that have moved; save it as one file"
        )
    return array


def _assembled(array: Any, sources: dict[tuple[str, str], Any]) -> Any:
    """A virtual array from the sources that we found. What none of them fills is NaN."""
    values = np.full(array.shape, np.nan)
    for part in array.virtual_sources():
        source = sources[part.file_name, part.dset_name]
        part.src_space.extent_copy(source.id.get_space())
        source.id.read(part.vspace, part.src_space, values)
    return h5py.File(io.BytesIO(), "w").create_dataset("values", data=values)


@dataclass(frozen=True, eq=False)
class Node:
    """A group or an array, under the name that its parent gives it."""

    name: str
    item: Any

    def words(self, *attributes: str) -> list[str]:
        """Writers store a list of names as an array or as one string."""
        items = (item for name in attributes for item in np.ravel(self.item.attrs.get(name, [])))
        texts = (i.decode(errors="replace") if isinstance(i, bytes) else str(i) for i in items)
        return [word.strip() for text in texts for word in re.split("[,:]", text) if word.strip()]

    @cached_property
    def keys(self) -> list[str]:
        names = (key for key in self.item if isinstance(key, str)) if self.is_group else ()
        return sorted(names, key=natural_order)

    @property
    def is_group(self) -> bool:
        return isinstance(self.item, h5py.Group)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.item.shape

    def child(self, key: str) -> Node | None:
        """Raises MissingTarget for a link that leads nowhere."""
        found = _follow(self.item, key)
        return None if found is None else Node(key.rpartition("/")[2], found)

    def array(self, *names: str) -> Node | None:
        """The first of these that is an array of numbers, in any case of letters."""
        keys = {key.lower(): key for key in self.keys} | {key: key for key in self.keys}
        for name in names:
            key = keys.get(name) or keys.get(name.lower()) or name * ("/" in name)
            node = self.child(key) if key else None
            is_array = node is not None and isinstance(node.item, h5py.Dataset)
            if node and is_array and node.item.dtype.kind in "biuf" and node.shape is not None:
                return node
        return None

    @cached_property
    def _checked(self) -> Any:
        return _readable(self.item, self.name)

    def read(self, where: tuple[int | slice, ...] = ()) -> Any:
        return np.asarray(self._checked[where], float)

    def walk(self) -> Iterator[tuple[tuple[str, ...], Node | MissingTarget]]:
        """Everything below, in natural order and each once, with the names that lead to it."""
        seen, waiting = {self.item}, [((key,), self) for key in self.keys[::-1]]
        for _ in range(_MOST_NODES):
            if not waiting:
                return
            place, parent = waiting.pop()
            try:
                node = parent.child(place[-1])
            except MissingTarget as error:
                yield place, error
                continue
            if node is None or node.is_group and node.item in seen:
                continue
            if node.is_group:
                seen.add(node.item)
                waiting += (((*place, key), node) for key in node.keys[::-1])  # type: ignore[misc]
            yield place, node
        raise ValueError(f"it has more than the limit of {_MOST_NODES} groups and arrays; split it")
