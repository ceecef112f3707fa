"""NXcanSAS, and plain NeXus NXdata. Arrays are measured before any is loaded."""

from __future__ import annotations

import contextlib
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import h5py
import numpy as np

from ...common.numbers import Array
from ..table import IS_2D, MOST_ROWS, TOO_LONG, DataSets, Table, specified

_MOST_FRAMES = 100_000
_LARGEST_CHUNK = 100_000_000  # bytes that reading any part of an array would unpack
_RESOLUTIONS = {"dql": "slit length", "dqw": "slit width"}
_SIGNALS, _AXES = ("I", "intensity", "data", "counts"), ("Q", "radial", "two_theta", "tth")


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, KeyError, RuntimeError, TypeError, IndexError):
        raise ValueError(
            "it is not valid NXcanSAS or NeXus: it is damaged, links to another file, "
            "or needs a compression filter that h5py lacks"
        ) from None


def _words(node: Any, *attributes: str) -> list[str]:
    """Writers store a list of names as an array or as one string."""
    items = (item for name in attributes for item in np.ravel(node.attrs.get(name, [])))
    texts = (
        item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in items
    )
    return [word.strip() for text in texts for word in re.split("[,:]", text) if word.strip()]


def _field(group: Any, *names: str) -> Any:
    """The first of these that is an array of numbers, in any case of letters."""
    keys = {key.lower(): key for key in group}
    for name in names:
        node = group.get(name if name in group else keys.get(name.lower(), name))
        if isinstance(node, h5py.Dataset) and node.dtype.kind in "biuf" and node.shape is not None:
            return node
    return None


def _name(node: Any) -> str:
    return node.name.rpartition("/")[2]


def _label(node: Any) -> str:
    unit = " ".join(_words(node, "units") or _words(node, "unit"))
    if unit == "MomentumTransfer":  # Mantid's name for q in 1/A
        return "Q (1/A)"
    name = _name(node)
    if re.match(r"(2th|q|r)_", unit):  # pyFAI names the quantity in the unit
        return unit
    return f"{name} ({unit})" if unit else name


@dataclass(frozen=True)
class _Curves:
    """One NXdata group: a signal along q, in as many frames as its other dimensions hold."""

    group: Any
    signal: Any
    axis: Any
    along: int
    """The dimension of the signal that q runs along."""

    @property
    def frames(self) -> tuple[int, ...]:
        return tuple(size for n, size in enumerate(self.signal.shape) if n != self.along)

    @cached_property
    def _header(self) -> list[str]:
        """Finding the wavelength walks the whole file, so all frames share it."""
        return _wavelengths(self.group.file)

    def _read(self, node: Any, frame: tuple[int, ...]) -> Array:
        """One frame of an array that has the signal's shape, or only some of its dimensions."""
        size = self.signal.shape[self.along]
        if math.prod(node.chunks or ()) * node.dtype.itemsize > _LARGEST_CHUNK:
            raise ValueError(
                f"its array {_name(node)} is stored in pieces beyond the limit of 100 MB"
            )
        if node.size == 1 or node.shape in ((size,), (size + 1,)):
            values = np.ravel(node[()])
        elif node.ndim == self.signal.ndim and node.shape[self.along] in (size, size + 1):
            values = node[(*frame[: self.along], slice(None), *frame[self.along :])]
        else:
            raise ValueError(
                f"its array {_name(node)} does not have the shape of {_name(self.signal)}"
            )
        values = np.asarray(values, float)
        is_edges = values.size == size + 1
        return (values[1:] + values[:-1]) / 2 if is_edges else np.broadcast_to(values, size)

    def _correction(
        self, node: Any, kind: str, frame: tuple[int, ...], default: float
    ) -> Array | float:
        """NXcanSAS names a field in an attribute; NeXus has fields of fixed names."""
        given = _words(node, kind)
        plain = [kind] if node == self.signal else []
        field = _field(self.group, *given, f"{_name(node)}_{kind}", *plain)
        if field is None:
            try:
                return float(given[0]) if given else default
            except ValueError:
                raise ValueError(f"it lacks the {kind} {given[0]!r} of {_name(node)}") from None
        return (
            field[frame] if self.frames and field.shape == self.frames else self._read(field, frame)
        )

    def _resolutions(self, notes: list[str]) -> dict[str, Any]:
        named = _words(self.axis, "resolutions") or _words(
            self.axis, "uncertainties", "uncertainty"
        )
        usual = ["Qdev", "dQl", "dQw", f"{_name(self.axis)}_errors"]
        fields = [
            field for name in named or usual if (field := _field(self.group, name)) is not None
        ]
        found = {_RESOLUTIONS.get(_name(field).lower(), "dq"): field for field in fields[::-1]}
        if len(named) > len(found):
            notes.append(
                f"Its resolutions {', '.join(named)} are missing or unknown, and were not used."
            )
            return {}
        return found

    def table(self, frame: tuple[int, ...]) -> Table:
        if self.signal.shape[self.along] > MOST_ROWS:
            raise ValueError(TOO_LONG)
        with _plain_errors():
            return self._table(frame)

    def _table(self, frame: tuple[int, ...]) -> Table:
        group, signal, name = self.group, self.signal, _name(self.signal)
        named = _words(signal, "uncertainties", "uncertainty")
        named += _words(group, f"{name}_uncertainties", f"{name}_uncertainty")
        errors = _field(group, *named, f"{name}_errors", "errors", "Idev", "sigma")
        columns = {}
        notes: list[str] = []
        for node, roles in (
            (self.axis, {"q": self.axis, **self._resolutions(notes)}),
            (signal, {"I": signal, "dI": errors}),
        ):
            factor = self._correction(node, "scaling_factor", frame, 1.0)
            offset = self._correction(node, "offset", frame, 0.0)
            for role, field in roles.items():
                if field is not None:
                    is_fwhm = (
                        role == "dq"
                        and "fwhm" in str(_words(node, "resolutions_description")).lower()
                    )
                    values = (self._read(field, frame) + (offset if field is node else 0)) * factor
                    columns[role] = "FWHM " * is_fwhm + _label(field), values
        mask = _field(group, *_words(group, "mask"), "Mask")
        return specified(
            "NXcanSAS" if _is_cansas(group) else "NeXus NXdata",
            {role: columns[role] for role in ("q", "I", "dI", *columns) if role in columns},
            notes=notes,
            mask=None if mask is None else self._read(mask, frame) != 0,
            header=[] if re.match("(?i)q", columns["q"][0]) else self._header,
        )


def _nodes(file: Any) -> list[Any]:
    nodes: list[Any] = []
    file.visititems(lambda _, node: nodes.append(node))
    return nodes


def _wavelengths(file: Any) -> list[str]:
    """As lines of a header."""
    named = (node for node in _nodes(file) if _name(node) in ("wavelength", "incident_wavelength"))
    single = (node for node in named if isinstance(node, h5py.Dataset) and node.size == 1)
    return [
        f"wavelength {np.ravel(n[()])[0]} {' '.join(_words(n, 'units', 'unit'))}" for n in single
    ]


def _is_cansas(group: Any) -> bool:
    return "SASdata" in _words(group, "canSAS_class", "SAS_class", "NX_class")


def _curves(group: Any) -> _Curves | str:
    """Or why the group holds none."""
    marked = [key for key in group if _words(group.get(key, group), "signal") == ["1"]]
    signal = _field(group, *_words(group, "signal"), *marked, *_SIGNALS)
    if signal is None or not signal.ndim or not signal.size:
        return "it holds no intensity, or links to one in another file"
    axes = _words(group, f"{_name(signal)}_axes") or _words(group, "axes") or _words(signal, "axes")
    lowered = [name.lower() for name in axes]
    is_image = lowered.count("q") > 1 or {"chi", "azimuthal", "qx", "qy"} & set(lowered)
    if signal.ndim > 1 and is_image or _field(group, "Qx") is not None:
        return IS_2D
    fields = [field for name in (*_AXES, *axes[::-1]) if (field := _field(group, name)) is not None]
    fields.sort(key=lambda field: not re.match("(?i)q", _label(field)))
    if not fields or not fields[0].ndim:
        return IS_2D if signal.ndim > 1 else "it holds no axis q"
    axis = fields[0]
    fitting = [
        n for n, size in enumerate(signal.shape) if axis.ndim > 1 or axis.size in (size, size + 1)
    ]
    if not fitting:
        return f"its arrays {_name(axis)} and {_name(signal)} have different lengths"
    place = lowered.index(_name(axis).lower()) if _name(axis).lower() in lowered else None
    is_placed = len(axes) == signal.ndim and place in fitting
    return _Curves(group, signal, axis, place if is_placed and place is not None else fitting[-1])


def data_sets(content: bytes) -> DataSets:
    with _plain_errors():
        groups = [n for n in _nodes(h5py.File(io.BytesIO(content))) if isinstance(n, h5py.Group)]
        plain = [group for group in groups if "NXdata" in _words(group, "NX_class")]
        found = [_curves(group) for group in list(filter(_is_cansas, groups)) or plain]
    usable = [curves for curves in found if isinstance(curves, _Curves)]
    if not usable:
        raise ValueError(found[0] if found else "it is HDF5, but holds no NXcanSAS or NXdata group")
    # beside a curve, a plain file may hold monitors and logs
    usable = [curves for curves in usable if re.match("(?i)q", _label(curves.axis))] or usable
    if sum(math.prod(curves.frames) for curves in usable) > _MOST_FRAMES:
        raise ValueError(f"it has more than the limit of {_MOST_FRAMES} frames; split it")
    return [partial(c.table, frame) for c in usable for frame in np.ndindex(c.frames)]
