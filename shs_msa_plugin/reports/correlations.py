"""The figure of a posterior: each parameter's histogram, and each pair's cloud."""

from __future__ import annotations

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from ..analysis.result import Result
from .captions import axis_title
from .figures import PAGE_WIDTH, new_figure


def correlation_figure(result: Result) -> Figure:
    samples = result._samples or {}
    names = list(samples)
    titles = [axis_title([result], name).replace(" (", "\n(") for name in names]
    side = max(min(2 * len(names) + 1, PAGE_WIDTH), 1.1 * len(names))
    figure = new_figure(side, side)
    grid = figure.subplots(len(names), len(names), squeeze=False, sharex="col")
    for (row, column), axes in np.ndenumerate(grid):
        across, up = samples[names[column]], samples[names[row]]
        if column > row:
            axes.remove()
            continue
        if column == row:
            axes.hist(across, bins=30)
        else:
            axes.plot(across, up, ".", markersize=1.5, alpha=0.25, mew=0, rasterized=True)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(ticker.MaxNLocator(3))
            axis.set_major_formatter("{x:.6g}")
        axes.tick_params(labelsize="x-small", labelleft=column == 0 < row, left=column < row)
        axes.tick_params(axis="x", labelrotation=90)
        axes.set_xlabel(titles[column] if row == len(names) - 1 else "", fontsize="small")
        axes.set_ylabel(titles[row] if column == 0 < row else "", fontsize="small")
    figure.align_labels()
    return figure
