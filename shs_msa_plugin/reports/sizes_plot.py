"""The figure of a free size distribution."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ..analysis.result import Result
from ..fitting.size_search import schulz_shares
from .figures import PAGE_WIDTH, add_legend, add_title, label_log_axis, new_figure
from .sizes import size_columns

_BEYOND = 1.6  # the axis shows so much of what the data cannot see


def sizes_figure(result: Result) -> Figure:
    sizes = result.sizes or {}
    columns, (smallest, largest) = size_columns(sizes), sizes["visible"]
    radii = columns["radius"]
    low, high = min(smallest / _BEYOND, radii[0]), max(largest * _BEYOND, radii[-1])
    wide = np.geomspace(low, high, 400)
    bell = schulz_shares(sizes["schulz_fit"]["radius"], sizes["schulz_fit"]["polydispersity"], wide)
    per_step = 1 / np.log(radii[1] / radii[0])
    figure = new_figure(PAGE_WIDTH, 5.2)
    panels = figure.subplots(2, sharex=True)
    for axes, name, mark, power in zip(
        panels, ("volume", "number"), ("", "number_"), (0, 3), strict=True
    ):
        band = per_step * columns[f"{mark}low"], per_step * columns[f"{mark}high"]
        axes.plot(radii, per_step * columns[name], color="C0", label="free sizes")
        axes.fill_between(radii, *band, color="C0", alpha=0.25, linewidth=0, label="95% band")
        schulz = bell / wide**power / np.sum(bell / wide**power) / np.log(wide[1] / wide[0])
        label = f"best Schulz fit: reduced χ² = {sizes['schulz_fit']['chisq_reduced']:.3g}"
        axes.plot(wide, schulz, "C1--", linewidth=1, label=label)
        axes.axvspan(low, smallest, color="0.88", zorder=0, label="not seen in this q range")
        axes.axvspan(largest, high, color="0.88", zorder=0)
        axes.set(xscale="log", xlim=(low, high), ylabel=f"share by {name},\nper unit of ln R")
        axes.set_ylim(0, 1.08 * max(min(band[1].max(), 3 * per_step * columns[name].max()), 0.1))
    panels[1].set_xlabel("radius (Å)")
    label_log_axis(panels[1].xaxis)
    add_legend(panels[0])
    peaks = (f"{peak['radius']:.3g} Å ({peak['share']:.0%})" for peak in sizes["peaks"][:3])
    add_title(figure, f"Peaks, with their share of the volume: {', '.join(peaks)}")
    return figure
