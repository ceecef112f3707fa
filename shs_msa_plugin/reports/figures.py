"""Figures that need no screen and leave pyplot's state alone."""

from __future__ import annotations

import io
import threading
import warnings

from matplotlib.figure import Figure

_one_at_a_time = threading.Lock()  # matplotlib's fonts and formula parser are shared


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def rendered(figure: Figure, file_format: str = "png") -> bytes:
    buffer = io.BytesIO()
    with _one_at_a_time, warnings.catch_warnings():
        # a file name in a script that the font lacks is drawn as boxes, which is harmless
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=file_format, dpi=110)
    return buffer.getvalue()
