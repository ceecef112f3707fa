"""Figures that need no screen and leave pyplot's state alone."""

from __future__ import annotations

import io
import warnings

from matplotlib.figure import Figure


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def rendered(figure: Figure, file_format: str = "png") -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # a file name in a script that the font lacks is drawn as boxes, which is harmless
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=file_format, dpi=110)
    return buffer.getvalue()
