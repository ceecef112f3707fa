"""Redraw the seven figures of Gazzillo and Giacometti (2000) from the C kernel.

usage: python -m tests.validation.paper_figures FOLDER
"""

import sys
from pathlib import Path

import numpy as np

from shs_msa_plugin.reports.figures import new_figure
from tests.curves import kernel

PACKINGS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.49)
SHIFT = 2.5  # of each part b, as in the paper
# title, size exponent, and (gamma0, width) of parts a and b
FIGURES = [
    ("hard spheres of one size", 1, [(0, 0)]),
    ("sticky spheres of one size", 1, [(0.5, 0), (0.7, 0)]),
    ("polydisperse hard spheres", 1, [(0, 0.1), (0, 0.3)]),
    ("Model I", 0, [(0.5, 0.1), (0.5, 0.3)]),
    ("Model I", 0, [(0.7, 0.1), (0.7, 0.3)]),
    ("Model II", 1, [(0.5, 0.1), (0.5, 0.3)]),
    ("Model II", 1, [(0.7, 0.1), (0.7, 0.3)]),
]


def structure(k, packing, gamma0, width, exponent):
    """S_M with lengths in units of the mean diameter."""
    values = dict(volfraction=packing, polydispersity=width, size_exponent=exponent)
    return kernel("shs_msa", k, radius_effective=0.5, adhesion=gamma0**2, **values)


def main():
    k = np.linspace(0, 20, 500)
    figure = new_figure(12, 8)
    *panels, spare = figure.subplots(2, 4, sharey=True).flat
    for number, (axes, (title, exponent, parts)) in enumerate(zip(panels, FIGURES, strict=True), 1):
        for part, (gamma0, width) in enumerate(parts):
            for n, packing in enumerate(PACKINGS):
                curve = structure(k, packing, gamma0, width, exponent) + part * SHIFT
                axes.plot(k, curve, color=f"C{n}", linewidth=1, label=f"η = {packing}")
            label = f"{'ab'[part]}) γ₀ = {gamma0}, s = {width}"
            axes.text(19.5, part * SHIFT + 1.75, label, horizontalalignment="right")
        axes.set(title=f"Fig. {number}: {title}", xlabel="k ⟨σ⟩", xlim=(0, 20), ylim=(0, 6.5))
    for axes in panels[::4]:
        axes.set_ylabel(f"$S_M(k)$; part b raised by {SHIFT}")
    spare.axis("off")
    spare.legend(*panels[0].get_legend_handles_labels(), loc="center")
    figure.savefig(Path(sys.argv[1], "paper-figures.png"), dpi=90)


if __name__ == "__main__":
    main()
