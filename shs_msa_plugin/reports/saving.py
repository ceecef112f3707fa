"""The files of a report. They take a new name rather than replace earlier results."""

from __future__ import annotations

import contextlib
import io
import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.result import Failure, Result, model_of
from ..common.files import numbered, user_path, why_unwritable, write_atomically
from ..common.numbers import Array
from ..common.progress import announce
from .answers import members_of
from .as_read import cansas_xml, is_read_otherwise
from .sasview import sasview_clipboard
from .sizes import size_columns
from .structure import structure_columns
from .table import series_table
from .text import report_text
from .virial import coefficient_of

Content = bytes | str | Callable[[], bytes]
"""A figure is drawn only when it is called. A text says why that failed."""
Files = Mapping[str, Content]
"""By the ending of their file name, with the numbers first."""
_ENDINGS = ("-fit.json", "-fit.png", "-report.txt", "-curve.txt", "-sasview.txt")
FORMATS = ("png", "pdf", "svg")


@dataclass(frozen=True)
class Output:
    folder: Path
    format: str
    """That of the figures."""
    failures: list[str] = field(default_factory=list)
    """What could not be written, and why. Saving goes on, so that this never costs a fit."""


def output_to(folder: str | os.PathLike[str] | None, figure_format: str) -> Output | None:
    """Fail before the fit, not after it."""
    if figure_format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {figure_format!r}")
    if folder is None:
        return None
    if reason := why_unwritable(path := user_path(folder)):
        raise OSError(f"cannot write results in {path}: {reason}")
    return Output(path, figure_format)


def _as_columns(columns: Mapping[str, Array]) -> bytes:
    """NumPy skips the line of names for its #, which touches the first so that pandas has none."""
    buffer, table = io.BytesIO(), np.column_stack([*columns.values()])
    np.savetxt(buffer, table, "%.8g", delimiter="\t", header="\t".join(columns), comments="#")
    return buffer.getvalue()


def _picture(figure_format: str, name: str, shown: Any) -> bytes:
    # imported here, so that a run that draws nothing, or cannot, does without matplotlib
    from . import (
        correlations,
        figures,
        fit_plot,
        phase_map,
        series_plot,
        sizes_plot,
        trends,
        virial_plot,
    )

    announce("drawing")
    draw: dict[str, Any] = {
        "fit": fit_plot.fit_figure if isinstance(shown, Result) else series_plot.joint_figure,
        "diagram": phase_map.diagram_figure,
        "sizes": sizes_plot.sizes_figure,
        "trends": trends.trends_figure,
        "virial": virial_plot.virial_figure,
        "correlations": correlations.correlation_figure,
    }
    return figures.rendered(draw[name], shown, figure_format)


def _pictures(figure_format: str, **shown: Any) -> dict[str, Content]:
    return {
        f"-{name}.{figure_format}": partial(_picture, figure_format, name, what)
        for name, what in shown.items()
        if what
    }


def drawn(content: Content) -> bytes | str:
    try:
        return content() if callable(content) else content
    except Exception as error:  # whatever matplotlib does must not cost the numbers
        return " ".join(str(error).split())[:200] or type(error).__name__


def member_files(result: Result, json: str) -> dict[str, Content]:
    """Those that each file has for itself, in a joint fit too."""
    files: dict[str, Content] = {"-fit.json": f"{json}\n".encode()}
    files["-curve.txt"] = _as_columns(result.curve or {})
    if result.data["resolution"] == "SESANS":  # it has no q of its own
        files["-structure.txt"] = _as_columns(structure_columns(result))
    if model_of(result).has_own_kernel:
        files["-sasview.txt"] = sasview_clipboard(result).encode()
        files |= {"-sasview.xml": cansas_xml(result)} if is_read_otherwise(result) else {}
    return files


def _size_files(result: Result, figure_format: str) -> dict[str, Content]:
    if not result.sizes:
        return {}
    return {"-sizes.txt": _as_columns(size_columns(result.sizes))} | _pictures(
        figure_format, sizes=result
    )


def report_files(result: Result, json: str, figure_format: str) -> Files:
    pictures = _pictures(figure_format, fit=result, correlations=result._samples and result)
    pictures = _size_files(result, figure_format) | pictures
    return member_files(result, json) | {"-report.txt": report_text(result).encode()} | pictures


def joint_files(results: Sequence[Result], names: Sequence[str], figure_format: str) -> Files:
    members, texts = members_of(results), {"-report.txt": report_text(*results)}
    texts["-table.csv"] = series_table(results, names)
    return (
        {ending: text.encode() for ending, text in texts.items()}
        | _size_files(members[0], figure_format)
        | _pictures(
            figure_format,
            fit=results,
            diagram=members,
            virial=coefficient_of(members[0]) and members[0],
            trends=results[0].options["each"] and members,
            correlations=members[0]._samples and members[0],
        )
    )


def series_files(
    outcomes: Sequence[Result | Failure], reports: Sequence[str], figure_format: str
) -> Files:
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    pictures = _pictures(figure_format, trends=results, diagram=results)
    return {"-table.csv": series_table(outcomes, reports).encode()} | pictures


def _short(stem: str) -> str:
    """A name that a terminal can list safely."""
    stem = os.fsencode(stem)[:200].decode(errors="ignore")
    return "".join(letter if letter.isprintable() else "_" for letter in stem)


def unused_stem(folder: Path, stem: str, taken: set[str]) -> str:
    """Reserve a name before the fit, so that files of one name are numbered in the order given."""
    for name in numbered(_short(stem)):
        is_saved = any(os.path.lexists(folder / f"{name}{ending}") for ending in _ENDINGS)
        if name.casefold() not in taken and not is_saved:  # Windows and Macs ignore case
            break
    taken.add(name.casefold())
    return name


def _claimed(folder: Path, stem: str, endings: Collection[str]) -> list[Path]:
    """The paths under `stem`, or stem-2, stem-3, ...: the first that no other result has."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in numbered(stem):
        paths = [folder / f"{name}{ending}" for ending in endings]
        if not any(map(os.path.lexists, paths)):
            with contextlib.suppress(FileExistsError):
                paths[0].touch(exist_ok=False)  # against a run beside this one
                break
    return paths


def save(out: Output, stem: str, files: Files) -> list[Path]:
    """Returns those that were written. `out.failures` gets a line if any was not."""
    try:
        paths = _claimed(out.folder, stem, files)
    except OSError as error:
        out.failures.append(f"cannot write {out.folder / stem}-*: {error.strerror or error}")
        return []
    written, failed = [], {}
    for path, content in zip(paths, map(drawn, files.values()), strict=True):
        if isinstance(content, str):
            warnings.warn(
                f"{path} could not be drawn, but the numbers are saved: {content}", stacklevel=2
            )
        elif content:
            try:
                write_atomically(path, content)
                written.append(path)
            except OSError as error:
                failed[path] = error.strerror or error
    if paths[0] in failed:  # which is still the empty file that claimed the name
        with contextlib.suppress(OSError):
            paths[0].unlink()
    if failed:
        (first, reason), *others = failed.items()
        more = f" and {len(others)} more" if others else ""
        out.failures.append(f"cannot write {first}{more}: {reason}")
    return written


def name_of(written: Sequence[Path], ending: str) -> str:
    """That of one of these files, for a table to point to; empty if it was not written."""
    return next((path.name for path in written if path.name.endswith(ending)), "")
