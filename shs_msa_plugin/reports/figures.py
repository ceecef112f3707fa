"""Figures that need no screen and leave pyplot's state alone."""

from __future__ import annotations

import contextlib
import io
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib import colormaps, rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..common.numbers import Array

PAGE_WIDTH = 7.0  # inches, across both columns of a journal
# Journals ask for 300 dpi and refuse Type 3 fonts. Text stays text, so it can be edited.
_FOR_PRINT: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "none"}
_OURS: dict[Any, Any] = dict.fromkeys(
    ["text.usetex", "figure.autolayout", "figure.constrained_layout.use"], False
)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_one_at_a_time = threading.RLock()  # matplotlib's fonts, settings and formula parser are shared
_Shown = TypeVar("_Shown")
_Drawn = TypeVar("_Drawn")


@contextlib.contextmanager
def _our_settings() -> Iterator[None]:
    """LaTeX, which a user's own settings may ask for, could not set our Greek letters."""
    with _one_at_a_time, rc_context(_OURS), warnings.catch_warnings():
        # a file name in a script that the font lacks is drawn as boxes, which is harmless
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _Figure(Figure):
    def draw(self, renderer: Any) -> None:
        with _our_settings():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain Figure only once pyplot has been used."""
        return rendered(lambda figure: figure, self, "png", dpi=100)


def new_figure(width: float, height: float, is_stack: bool = False) -> Figure:
    """A stack of panels on one x axis has known margins, and so saves the time of a layout."""
    if not is_stack:
        return _Figure(figsize=(width, height), layout="constrained")
    figure = _Figure(figsize=(width, height))
    figure.subplots_adjust(1 / width, 0.55 / height, 1 - 0.2 / width, 1 - 0.4 / height, hspace=0.06)
    return figure


def add_title(figure: Figure, title: str) -> None:
    figure.suptitle(title, parse_math=False, fontsize=9.5)


def built(draw: Callable[[_Shown], _Drawn], shown: _Shown) -> _Drawn:
    with _our_settings():
        return draw(shown)


def rendered(
    draw: Callable[[_Shown], Figure | None], shown: _Shown, file_format: str, dpi: int = 300
) -> bytes:
    """Empty if there is nothing to draw."""
    buffer = io.BytesIO()
    with _our_settings(), rc_context(_FOR_PRINT):
        if figure := draw(shown):
            # savefig would lay the figure out twice, which takes longer than drawing it
            if engine := figure.get_layout_engine():
                engine.execute(figure)
            figure.set_layout_engine(None)
            quickly: Any = {"pil_kwargs": {"compress_level": 2}} if file_format == "png" else {}
            figure.savefig(buffer, format=file_format, dpi=dpi, **quickly)
            figure.set_layout_engine(engine)
    return buffer.getvalue()


def colours(count: int) -> list[Any]:
    if count <= 4:
        return [f"C{n}" for n in range(count)]
    return list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def draw_points(axes: Axes, x: Array, y: Array, low: Array, high: Array, **look: Any) -> Any:
    """Returns their colour. The bars are one line, since `errorbar` is slow for thousands."""
    look.setdefault("markersize", 3)
    (dots,) = axes.plot(x, y, "o", **look)
    ends = np.c_[low, high, np.full(len(x), np.nan)].ravel()
    axes.plot(np.repeat(x, 3), ends, color=dots.get_color(), alpha=dots.get_alpha(), linewidth=0.7)
    return dots.get_color()


def add_legend(owner: Axes, notes: Sequence[str] = (), **options: Any) -> None:
    """Users' names are drawn as they are, never as formulas."""
    marks, labels = owner.get_legend_handles_labels()
    marks += [Line2D([], [], linestyle="") for _ in notes]
    for entry in owner.legend(marks, [*labels, *notes], fontsize="small", **options).get_texts():
        entry.set_parse_math(False)


def scale_intensity(axes: Axes, fit: Array) -> None:
    """Logarithmic, and not stretched by noise about zero."""
    if axes.dataLim.y1 > 0 and np.any(fit > 0):
        axes.set_yscale("log")
        (low, high), floor = axes.get_ylim(), fit[fit > 0].min() / 10
        if low < floor:
            axes.set_ylim(floor, min(high, 2 * max(axes.dataLim.y1, floor)))
        label_log_axis(axes.yaxis)


def _plain_number(value: float, position: float) -> str:
    """Without matplotlib's formulas, whose parser is slow to start."""
    power = int(f"{value:.0e}".partition("e")[2])
    is_short = abs(power) < 4 or not np.isclose(value, 10.0**power, 1e-9, 0)
    return f"{value:g}" if is_short else "10" + str(power).translate(_RAISED)


def label_log_axis(axis: Axis, is_short: bool = False) -> None:
    """Under two decades matplotlib labels minor ticks, which then overlap."""
    low, high = axis.get_view_interval()
    if high < 100 * low:
        steps = (1, 3) if is_short and high > 12 * low else (1, 2, 5)
        few = ticker.MaxNLocator(4) if high < 5 * low else ticker.LogLocator(subs=steps)
        axis.set_major_locator(few)
    elif high > 1000 * low:  # so many minor ticks say little, and take most of the drawing's time
        axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(_plain_number)
    axis.set_minor_formatter(ticker.NullFormatter())
