"""The figure of a dilute series: c/I(0) against c."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ..analysis.result import Result
from ..common.words import with_error
from .figures import PAGE_WIDTH, add_legend, new_figure
from .virial import coefficient_of


def virial_figure(result: Result) -> Figure:
    found = coefficient_of(result) or {}
    figure, k = new_figure(PAGE_WIDTH * 0.7, 3.6), found["value"]
    axes, c = figure.subplots(), np.linspace(0, 1.05 * max(found["concentration"]), 50)
    errors = np.array(found["inverse_s0_error"], float)
    axes.errorbar(found["concentration"], found["inverse_s0"], errors, fmt="o", label="each curve")
    axes.plot(c, np.exp(k * c), "C3", label="fit: exp(k c)")
    axes.plot(c, 1 + k * c, "C3:", label="1 + k c")
    axes.axhline(1, color="0.7", linewidth=0.7, zorder=0)
    axes.set(xlabel="concentration c", ylabel="c/I(0), over its value at c = 0", xlim=(0, c[-1]))
    axes.set_title(f"k = {with_error(k, found['error'])}".replace("+-", "±"), fontsize="medium")
    add_legend(axes)
    return figure
