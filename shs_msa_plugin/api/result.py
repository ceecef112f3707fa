"""Results as scripts and notebooks see them, and their JSON."""

from __future__ import annotations

import copy
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.result import Failure, Result
from ..common.files import user_path
from ..common.interrupts import deferring_ctrl_c
from ..common.numbers import Array
from ..reports.answers import is_joint
from ..reports.notebook import result_html, series_html
from ..reports.older import completed
from ..reports.saving import (
    Output,
    joint_files,
    member_files,
    name_of,
    output_to,
    report_files,
    save,
    unused_stem,
)
from ..reports.summary import report_line
from ..reports.table import series_rows
from ..reports.text import report_text, series_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


FORMAT_VERSION = 1
_ALWAYS_STORED = 11  # the fields of version 0.1; later ones are absent where they do not apply
_ARRAYS = ("curve", "components", "resolution")


def as_json(content: Any, indent: str = "\n") -> str:
    """Indented, with each list of numbers on one line."""
    inner = f"{indent}  "
    if isinstance(content, dict) and content:
        items = (
            f"{inner}{json.dumps(str(key))}: {as_json(v, inner)}" for key, v in content.items()
        )
        return "{" + ",".join(items) + indent + "}"
    if isinstance(content, list) and content and isinstance(content[0], dict | list | str):
        return "[" + ",".join(inner + as_json(item, inner) for item in content) + indent + "]"
    return json.dumps(content, allow_nan=False)


def _listed(row: Array) -> list[float | None]:
    return np.where(np.isfinite(row), row, np.array(None)).tolist()


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Result):
    """The fit of one curve. Its fields are the keys of the JSON, which docs/results.md describes.

    `print` gives its report, and a notebook shows it as a table and a figure.
    """

    def __post_init__(self) -> None:
        for name in (name for name in _ARRAYS if getattr(self, name)):
            arrays = {key: np.array(values, float) for key, values in getattr(self, name).items()}
            object.__setattr__(self, name, arrays)

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, FitResult) else NotImplemented

    def __repr__(self) -> str:
        return f"<FitResult {report_line(completed(self), with_values=False)}>"

    def __str__(self) -> str:
        return report_text(completed(self))

    def _repr_html_(self) -> str:
        return result_html(completed(self))

    @property
    def residuals(self) -> Array | None:
        """(data - fit)/error at each point. None for a result that was stored without its curve."""
        return self.curve["residual"] if self.curve else None

    def save(self, folder: str | os.PathLike[str], format: str = "png") -> list[Path]:
        """Write the files that the command would, and overwrite none. Returns their paths."""
        with _output(folder, format) as out:
            return save_one(self, _stem(self), out)

    def plot(self, ax: Axes | None = None) -> Figure:
        """The data, the fit, its residuals and S(q), as in the report.

        On `ax`, a matplotlib Axes of yours, only the data and the fit are drawn.
        """
        from ..reports.figures import built
        from ..reports.fit_plot import draw_curves, fit_figure

        if ax is not None:
            return draw_curves(ax, [_with_curve(self)])
        return built(fit_figure, completed(_with_curve(self)))

    def plot_sizes(self) -> Figure:
        """The distribution that sizes="free" found, by volume and by number."""
        from ..reports.figures import built
        from ..reports.sizes_plot import sizes_figure

        if not self.sizes:
            raise ValueError('this fit has no free sizes to draw; repeat it with sizes="free"')
        return built(sizes_figure, self)

    def to_dict(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"format_version": FORMAT_VERSION}
        is_due = self.narrowing is not None  # then a summary of null means no answer
        for n, name in enumerate(_STORED):
            if (value := getattr(self, name)) and name in _ARRAYS:
                stored[name] = {key: _listed(row) for key, row in value.items()}
            elif value is not None or n < _ALWAYS_STORED or name == "summary" and is_due:
                stored[name] = copy.deepcopy(value)
        return stored

    def to_json(self) -> str:
        return as_json(self.to_dict())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Any:
        """Open what `shs-msa fit` saved or printed as JSON, in this or an earlier version.

        One fit gives a FitResult. Many give a list, with a FailedFit for each bad file.
        """
        try:
            stored = json.loads(user_path(path).read_bytes())
            items = stored if isinstance(stored, list) else [stored]
            if (version := max(item["format_version"] for item in items)) <= FORMAT_VERSION:
                found = FitResults(
                    FailedFit(item["file"], item["error"])
                    if "error" in item
                    else cls(**{name: item[name] for name in _STORED if name in item})
                    for item in items
                )
                return found if isinstance(stored, list) else found[0]
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{path} is not the JSON result of a fit: {error}") from None
        raise ValueError(f"{path} has format version {version}; upgrade shs-msa-plugin to open it")


_STORED = [field.name for field in fields(FitResult) if not field.name.startswith("_")]


@dataclass(frozen=True)
class FailedFit(Failure):
    """Stands for a file of a series that could not be fitted."""

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}


class FitResults(list[Any]):
    """A list with a FitResult or FailedFit for each curve, which prints and plots as a whole."""

    def _completed(self) -> list[Result | Failure]:
        return [completed(item) if isinstance(item, Result) else item for item in self]

    def __str__(self) -> str:
        return series_text(self._completed())

    def _repr_html_(self) -> str:
        return series_html(self._completed())

    def save(self, folder: str | os.PathLike[str], format: str = "png") -> list[Path]:
        """As `FitResult.save`, for a joint fit or for each fit that did not fail."""
        results = [item for item in self if isinstance(item, FitResult)]
        with _output(folder, format) as out:
            if is_joint(results):
                return save_joint(results, list(map(_stem, results)), out)
            return [path for result in results for path in save_one(result, _stem(result), out)]

    def plot(self, ax: Axes | None = None) -> Figure:
        """All the curves of a joint fit, or else what varies from one file to the next.

        On `ax`, a matplotlib Axes of yours, the data and the fit of each curve are drawn.
        """
        from ..reports.figures import built
        from ..reports.fit_plot import draw_curves
        from ..reports.series_plot import series_figure

        results = [_with_curve(item) for item in self._completed() if isinstance(item, Result)]
        if not results:
            raise ValueError("there is no fit to draw")
        if ax is not None:
            return draw_curves(ax, results)
        if (figure := built(series_figure, results)) is None:
            raise ValueError("these results determine nothing that varies; plot them one by one")
        return figure


def save_one(result: FitResult, stem: str, out: Output) -> list[Path]:
    with deferring_ctrl_c():
        files = report_files(completed(_with_curve(result)), result.to_json(), out.format)
        return save(out, unused_stem(out.folder, stem, set()), files)


def save_joint(results: Sequence[FitResult], stems: Sequence[str], out: Output) -> list[Path]:
    """Returns the files of the series' own report."""
    with deferring_ctrl_c():
        taken: set[str] = set()
        series, names = unused_stem(out.folder, "series", taken), []
        for stem, result in zip(stems, results, strict=True):
            files = member_files(_with_curve(result), result.to_json())
            written = save(out, unused_stem(out.folder, stem, taken), files)
            names.append(name_of(written, "-fit.json"))
        return save(out, series, joint_files(results, names, out.format))


def _stem(result: Result) -> str:
    stem = PureWindowsPath(result.file).stem
    return f"{stem}-set{result.data['dataset']}" if result.data.get("datasets", 1) > 1 else stem


@contextmanager
def _output(folder: str | os.PathLike[str], figure_format: str) -> Iterator[Output]:
    """The caller of `save` still has the results, so a file that is not written is an error."""
    out = output_to(os.fspath(folder), figure_format)
    assert out
    yield out
    if out.failures:
        raise OSError("; ".join(out.failures))


def _with_curve(result: Result) -> Result:
    if result.curve is None:
        raise ValueError("this result was stored without its curve; repeat the fit to draw it")
    return result


def to_dataframe(results: FitResult | Iterable[FitResult | FailedFit]) -> Any:
    """A pandas table with a row for each result, and choices such as `distribution` by name."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_dataframe needs pandas: pip install pandas") from None
    rows = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(row, Result | Failure) for row in rows):
        raise TypeError("to_dataframe takes a result of fit, or a list of them")
    return pandas.DataFrame(series_rows(rows, names_choices=True))
