"""NXcanSAS, and plain NeXus NXdata. Arrays are measured before any is loaded."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path

import h5py
import numpy as np

from ...common.numbers import Array
from ..labels import names_error_of, role_of
from ..table import IS_2D, MOST_ROWS, TOO_LONG, DataSets, Table, specified
from .hdf5 import MissingTarget, Node, opened

_MOST_FRAMES = 100_000
_RESOLUTIONS = {"dql": "slit length", "dqw": "slit width"}
_WAVELENGTHS = "wavelength", "incident_wavelength"
_SIGNALS, _AXES = ("I", "intensity", "data", "counts"), ("Q", "radial", "two_theta", "tth")

Frame = tuple[int, ...]


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, KeyError, RuntimeError, TypeError, IndexError):
        raise ValueError(
            "it is not valid NXcanSAS or NeXus: it is damaged, "
            "or needs a compression filter that h5py lacks"
        ) from None


def _label(node: Node) -> str:
    unit = " ".join(node.words("units") or node.words("unit"))
    if unit == "MomentumTransfer":  # Mantid's name for q in 1/A
        return "Q (1/A)"
    if re.match(r"(2th|q|r)_", unit):  # pyFAI names the quantity in the unit
        return unit
    return f"{node.name} ({unit})" if unit else node.name


def _indices(group: Node, name: str) -> list[int]:
    """The dimensions of the signal that this array spans, if the group says."""
    return [int(n) for word in group.words(f"{name}_indices") for n in re.findall(r"\d+", word)]


@dataclass(frozen=True)
class _Curves:
    """One NXdata group: a signal along q, in as many frames as its other dimensions hold."""

    group: Node
    signal: Node
    axis: Node
    along: int
    """The dimension of the signal that q runs along."""

    @property
    def frames(self) -> Frame:
        return tuple(size for n, size in enumerate(self.signal.shape) if n != self.along)

    def _read(self, node: Node, frame: Frame) -> Array:
        """One frame of an array that has the signal's dimensions, or those of its axis."""
        size = self.signal.shape[self.along]
        where = [*frame[: self.along], slice(None), *frame[self.along :]]
        spanned = _indices(self.group, node.name) or _indices(self.group, self.axis.name)
        if len(node.shape) != len(spanned) or self.along not in spanned:
            spanned = list(range(len(where))) if len(node.shape) > 1 else [self.along]
        is_spanned = len(node.shape) == len(spanned)
        if math.prod(node.shape) == 1:
            values = np.ravel(node.read())
        elif is_spanned and node.shape[spanned.index(self.along)] in (size, size + 1):
            values = node.read(tuple(where[n] for n in spanned))  # type: ignore[misc]
        else:
            raise ValueError(f"its array {node.name} does not have the shape of {self.signal.name}")
        is_edges = values.size == size + 1
        return (values[1:] + values[:-1]) / 2 if is_edges else np.broadcast_to(values, size)

    def _correction(self, node: Node, kind: str, frame: Frame, default: float) -> Array | float:
        """NXcanSAS names a field in an attribute; NeXus has fields of fixed names."""
        given = node.words(kind)
        bare = [kind] if node is self.signal else []
        field = self.group.array(*given, f"{node.name}_{kind}", *bare)
        if field is None:
            try:
                return float(given[0]) if given else default
            except ValueError:
                raise ValueError(f"it lacks the {kind} {given[0]!r} of {node.name}") from None
        is_by_frame = self.frames and field.shape == self.frames
        return field.read(frame) if is_by_frame else self._read(field, frame)

    def _resolutions(self, notes: list[str]) -> dict[str, Node]:
        """The uncertainty of Q is how well its value is known, and no resolution."""
        named = self.axis.words("resolutions")
        fields = list(filter(None, map(self.group.array, named or ["Qdev", "dQl", "dQw"])))
        found = {_RESOLUTIONS.get(field.name.lower(), "dq"): field for field in fields[::-1]}
        if len(named) > len(found):
            notes.append(
                f"Its resolutions {', '.join(named)} are missing or unknown, and were not used."
            )
            found = {}
        if found.keys() & set(_RESOLUTIONS.values()):
            return found
        unnamed = {role: self.group.array(name) for name, role in _RESOLUTIONS.items()}
        return {role: field for role, field in unnamed.items() if field} | found

    @cached_property
    def _slits(self) -> list[str]:
        """Those of the detectors in its entry, as lines of a header."""
        entry = Node("", self.group.item.parent)
        nodes = [node for _, node in entry.walk() if isinstance(node, Node)]
        return _settings(nodes, "slit length", "slit_length")

    @_plain_errors()
    def table(self, header: Callable[[], list[str]], frame: Frame) -> Table:
        if self.signal.shape[self.along] > MOST_ROWS:
            raise ValueError(TOO_LONG)
        group, signal, name = self.group, self.signal, self.signal.name
        named = signal.words("uncertainties", "uncertainty")
        named += group.words(f"{name}_uncertainties", f"{name}_uncertainty")
        named += [f"{name}_errors", "errors", "Idev"]
        named += (key for key in group.keys if names_error_of(key, name))
        errors = group.array(*named, *_named_as(group, "dI"))
        columns, is_verbatim = {}, signal.shape == self.axis.shape
        notes: list[str] = []
        for node, roles in (
            (self.axis, {"q": self.axis, **self._resolutions(notes)}),
            (signal, {"I": signal, "dI": errors}),
        ):
            factor = self._correction(node, "scaling_factor", frame, 1.0)
            offset = self._correction(node, "offset", frame, 0.0)
            is_verbatim &= bool(np.all(factor == 1) and np.all(offset == 0))
            is_fwhm = "fwhm" in str(node.words("resolutions_description")).lower()
            for role, field in roles.items():
                if field is not None:
                    values = (self._read(field, frame) + (offset if field is node else 0)) * factor
                    prefix = "FWHM " if is_fwhm and role == "dq" else ""
                    columns[role] = prefix + _label(field), values
        mask = group.array(*group.words("mask"), "Mask")
        return specified(
            "NXcanSAS" if _is_cansas(group) else "NeXus NXdata",
            {role: columns[role] for role in ("q", "I", "dI", *columns) if role in columns},
            notes=notes,
            mask=None if mask is None else self._read(mask, frame) != 0,
            header=self._slits + ([] if re.match("(?i)q", columns["q"][0]) else header()),
            title=group.item.name,
            is_verbatim=is_verbatim and not notes,
        )


def _settings(nodes: list[Node], fact: str, *names: str) -> list[str]:
    """As lines of a header."""
    named = (n for n in nodes if n.name in names and isinstance(n.item, h5py.Dataset))
    single = (node for node in named if node.item.size == 1 and node.item.dtype.kind in "iuf")
    return [f"{fact} {n.read().item()} {' '.join(n.words('units', 'unit'))}" for n in single]


def _is_cansas(group: Node) -> bool:
    return "SASdata" in group.words("canSAS_class", "SAS_class", "NX_class")


def _named_as(group: Node, role: str) -> list[str]:
    return [key for key in group.keys if role_of(key) == role]


def _marked(group: Node) -> Iterator[str]:
    """Old files mark the signal in the array itself."""
    for key in group.keys:
        with contextlib.suppress(MissingTarget):
            if (node := group.child(key)) and node.words("signal") == ["1"]:
                yield key


def _curves(group: Node) -> _Curves:
    signal = group.array(*group.words("signal"))
    signal = signal or group.array(*_marked(group), *_SIGNALS, *_named_as(group, "I"))
    if signal is None or not signal.shape or not all(signal.shape):
        raise ValueError("it holds no intensity")
    axes = group.words(f"{signal.name}_axes") or group.words("axes") or signal.words("axes")
    lowered, shape = [name.lower() for name in axes], signal.shape
    is_image = lowered.count("q") > 1 or {"chi", "azimuthal", "qx", "qy"} & set(lowered)
    if len(shape) > 1 and is_image or group.array("Qx"):
        raise ValueError(IS_2D)
    names = (*_AXES, *axes[::-1], *_named_as(group, "q"), *_named_as(group, "axis"))
    fields = sorted(
        filter(None, map(group.array, names)), key=lambda f: not re.match("(?i)q", _label(f))
    )
    if not fields or not fields[0].shape:
        raise ValueError(IS_2D if len(shape) > 1 else "it holds no axis q")
    axis = fields[0]
    sizes = shape if len(axis.shape) > 1 else (axis.shape[0], axis.shape[0] - 1)  # or bin edges
    fitting = [n for n, size in enumerate(shape) if size in sizes]
    if not fitting:
        raise ValueError(f"its arrays {axis.name} and {signal.name} have different lengths")
    spanned = [n for n in _indices(group, axis.name) if n in fitting] or fitting
    placed = [n for n in spanned if len(axes) == len(shape) and lowered[n] == axis.name.lower()]
    return _Curves(group, signal, axis, (placed or spanned)[-1])


def _default(node: Node, depth: int = 8) -> Node:
    """The group at the end of the chain of `default` attributes."""
    name = ",".join(node.words("default"))
    with contextlib.suppress(MissingTarget):
        if name and depth and (child := node.child(name)):
            return _default(child, depth - 1)
    return node


def _fails(error: ValueError) -> Table:
    raise error


def data_sets(path: Path) -> DataSets:
    """A link that leads nowhere keeps its place, so that the others keep their numbers."""
    with _plain_errors():
        root = Node("", opened(path))
        tree = list(root.walk())
        nodes = [node for _, node in tree if isinstance(node, Node)]
        groups = [node for node in nodes if node.is_group]
        groups = list(filter(_is_cansas, groups)) or [
            g for g in groups if "NXdata" in g.words("NX_class")
        ]
        wanted, default = set(groups), _default(root).item
        found: list[_Curves | ValueError] = []
        for place, node in tree:
            if isinstance(node, MissingTarget):
                if len(place) == 1 or len(place) == 2 and re.match("(?i)sas.?data", place[1]):
                    found.append(node)
            elif node in wanted:
                try:
                    found.append(_curves(node))
                except ValueError as error:
                    found.append(error)
    curves = [entry for entry in found if isinstance(entry, _Curves)]
    if not curves:
        errors = (entry for entry in found if isinstance(entry, ValueError))
        raise next(errors, ValueError("it is HDF5, but holds no NXcanSAS or NXdata group"))
    # beside a curve, a plain file may hold monitors and logs
    curves = [c for c in curves if re.match("(?i)q", _label(c.axis))] or curves
    if sum(math.prod(c.frames) for c in curves) > _MOST_FRAMES:
        raise ValueError(f"it has more than the limit of {_MOST_FRAMES} frames; split it")
    sets, usable = DataSets(), set(curves)
    header = cache(partial(_settings, nodes, "wavelength", *_WAVELENGTHS))
    for entry in found:
        if isinstance(entry, MissingTarget):
            sets.append(partial(_fails, entry))
        elif isinstance(entry, _Curves) and entry in usable:
            if entry.group.item == default:
                sets.default = len(sets) + 1
            sets += (partial(entry.table, header, frame) for frame in np.ndindex(entry.frames))
    return sets
