"""Fit volume fraction and stickiness to every simulated S_M of sticky spheres, with each theory.

usage: python -m tests.validation.simulation [FOLDER FOR THE PICTURE]

Each theory has the true mean size and width, and is fitted in 1/(12 tau) so that it can reach zero.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import roots_genlaguerre

from shs_msa_plugin import UnstableFluidError
from shs_msa_plugin.reference import NoSolutionError, percus_yevick
from shs_msa_plugin.reports.figures import new_figure
from tests.curves import kernel
from tests.validation.monte_carlo import RADIUS, STICKY

SPECIES = 8


def ours(run, volfraction, adhesion, closure):
    sizes = dict(
        polydispersity=run.truth["polydispersity"], size_exponent=run.truth.get("size_exponent", 1)
    )
    return kernel(
        "shs_msa", run.q, volfraction=volfraction, adhesion=adhesion, closure=closure, **sizes
    )


def percus_yevick_mixture(run, volfraction, adhesion):
    """With each pair's own tau, on Gauss's nodes for the Schulz distribution."""
    shape = run.truth["polydispersity"] ** -2
    sizes, weights = roots_genlaguerre(SPECIES, shape - 1)
    sizes /= shape
    y = sizes ** run.truth.get("size_exponent", 1)
    pairs = 1 if run.has_one_tau else (sizes[:, None] + sizes) ** 2 / (4 * np.outer(y, y))
    densities = weights * volfraction / (weights @ (4 / 3 * np.pi * (RADIUS * sizes) ** 3))
    try:
        fluid = percus_yevick(RADIUS * sizes, densities, pairs / (12 * adhesion))
    except (NoSolutionError, UnstableFluidError):
        return np.full(run.q.size, 1e3)
    return fluid.measurable_structure_factor(run.q)


def stock_product(run, volfraction, adhesion):
    tau = 1 / (12 * max(adhesion, 1e-6))
    return kernel("stickyhardsphere", run.q, volfraction=volfraction, stickiness=tau, perturb=1e-9)


THEORIES = {
    "closure = percus_yevick": partial(ours, closure=1),
    "closure = msa": partial(ours, closure=0),
    "full Percus–Yevick mixture": percus_yevick_mixture,
    "stock P*S": stock_product,
}


def fitted(theory, run):
    """Volume fraction, 1/(12 tau) and the reduced chi-squared."""
    starts = [[run.truth["volfraction"], 0.1]] + [[0.1, 0.02]] * (theory is stock_product)
    (volfraction, adhesion), chisq = run.fit(theory, starts, ([0.01, 1e-9], [0.6, 1.5]))
    return volfraction, adhesion, chisq


def draw(fits):
    """Wells of 5% and 10% are no sticky spheres, and are drawn hollow."""
    figure = new_figure(9, 4.3)
    left, right = figure.subplots(1, 2)
    true = np.array(
        [[run.truth[n] for n in ("volfraction", "adhesion")] for run in STICKY.values()]
    )
    is_wide = np.array([run.truth.get("well", 0) > 2 for run in STICKY.values()])
    is_sticky = true[:, 1] > 0
    for n, (name, style) in enumerate(zip(THEORIES, ("C3o", "C1^", "C2s", "C0v"), strict=True)):
        found, aside = np.array(fits[name]), 1 + 0.025 * (n - 1.5)
        for rows, look in ((~is_wide, dict(label=name)), (is_wide, dict(mfc="none"))):
            left.plot(true[rows, 0] + 0.004 * (n - 1.5), found[rows, 0], style, ms=4.5, **look)
            taus = 1 / (12 * np.c_[true[:, 1], found[:, 1]][rows & is_sticky])
            right.loglog(aside * taus[:, 0], taus[:, 1], style, ms=4.5, **look)
    left.plot([0, 0.5], [0, 0.5], "k-", lw=0.7, zorder=0)
    right.plot([0.1, 0.8], [0.1, 0.8], "k-", lw=0.7, zorder=0)
    left.set(xlabel="true volume fraction η", ylabel="fitted η")
    right.set(xlabel="true τ", ylabel="fitted τ = 1/(12 adhesion)")
    for axis, ticks in (
        (right.xaxis, [0.1, 0.2, 0.3, 0.5]),
        (right.yaxis, [0.1, 0.2, 0.5, 1, 2, 5]),
    ):
        axis.set_ticks(ticks, map(str, ticks))
        axis.set_ticks([], minor=True)
    left.legend(fontsize="small")
    figure.suptitle(
        f"Fits to {len(STICKY)} simulations, side by side; hollow: wells of 5–10%",
        fontsize="medium",
    )
    return figure


def errors_of(run, volfraction, adhesion, chisq):
    true = run.truth["adhesion"]
    stickiness = f"{adhesion / true - 1:+.0%}" if true else f"{adhesion:.3f}"
    return f"{volfraction / run.truth['volfraction'] - 1:+12.1%}{stickiness:>7}{chisq:7.1f}"


def main():
    fits = {
        name: [fitted(theory, run) for run in STICKY.values()] for name, theory in THEORIES.items()
    }
    print(
        f"{'errors in eta and 1/tau, and chi2':42}" + "".join(f"{name[-24:]:>26}" for name in fits)
    )
    for n, run in enumerate(STICKY.values()):
        cells = (errors_of(run, *found[n]) for found in fits.values())
        print(f"{run.name:42}{''.join(cells)}")
    if len(sys.argv) > 1:
        draw(fits).savefig(Path(sys.argv[1], "simulation.png"), dpi=110)


if __name__ == "__main__":
    main()
