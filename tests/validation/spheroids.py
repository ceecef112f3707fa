"""Fit volume fraction and adhesion to every simulation of spheroids, with each theory.

usage: python -m tests.validation.spheroids [FOLDER FOR THE PICTURE]

Each theory has the true shape and sizes. Errors count as at least 1%.
"""

import sys
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from sasmodels.direct_model import call_Fq
from scipy.special import roots_genlaguerre

from shs_msa_plugin.reports.figures import new_figure
from tests.curves import compiled, kernel
from tests.samples import write
from tests.validation.monte_carlo import RADIUS, SPHEROIDS

RUNS = [replace(run, error=np.maximum(run.error, 0.01 * run.structure)) for run in SPHEROIDS]
STATES = sorted({(run.truth["ratio"], run.truth["adhesion"]) for run in RUNS})


def particles(run):
    ratio = run.truth["ratio"]
    across = RADIUS / ratio ** (1 / 3)
    return dict(radius_equatorial=across, radius_polar=ratio * across)


@cache
def stock_averages(run):
    """⟨F⟩, ⟨F²⟩ and the host's default hard radius, over the sizes, from the stock ellipsoid."""
    shape = run.truth["polydispersity"] ** -2
    sizes, weights = roots_genlaguerre(24, shape - 1)
    calculator, sums = compiled("ellipsoid").make_kernel([run.q]), 0
    for size, weight in zip(sizes / shape, weights / weights.sum(), strict=True):
        own = {name: size * value for name, value in particles(run).items()}
        mean, square, radius, *_ = call_Fq(calculator, own | dict(radius_effective_mode=1))
        sums = sums + weight * np.array([mean, square, np.full(run.q.size, radius)])
    return sums


def ours(run, volfraction, adhesion, model="shs_msa_ellipsoid", **more):
    own = particles(run) | dict(polydispersity=run.truth["polydispersity"]) | more
    ideal = 1e12 * kernel(model, run.q, **own, volfraction=1e-12, adhesion=0)
    dense = kernel(model, run.q, **own, volfraction=volfraction, adhesion=adhesion)
    return dense / (volfraction * ideal)


def stock_product(run, volfraction, adhesion, is_beta):
    mean, square, radius = stock_averages(run)
    state = dict(volfraction=volfraction, stickiness=1 / (12 * max(adhesion, 1e-6)), perturb=1e-9)
    structure = kernel("stickyhardsphere", run.q, radius_effective=radius[0], **state)
    return 1 + mean**2 / square * (structure - 1) if is_beta else structure


THEORIES = {
    "shs_msa_ellipsoid": ours,
    "decoupling": partial(ours, model="charged_shs_msa_ellipsoid", charge=0),
    "stock P*S": partial(stock_product, is_beta=False),
    "stock, beta mode": partial(stock_product, is_beta=True),
}


def fitted(theory, run):
    """Volume fraction, adhesion and the reduced chi-squared."""
    starts = [[run.truth["volfraction"], 0.1], [0.35, 0.3]][: 1 if theory is ours else 2]
    found, chisq = run.fit(theory, starts, ([0.005, 1e-9], [0.6, 0.8]), diff_step=1e-5)
    return *found, chisq


def measured_series(folder, ratio, adhesion, seed=0):
    """One state's simulations as a user would have them: times P(q), and with 2% noise."""
    random, paths = np.random.default_rng(seed), []
    for run in (r for r in RUNS if (r.truth["ratio"], r.truth["adhesion"]) == (ratio, adhesion)):
        exact = run.truth["volfraction"] * 1e-5 * stock_averages(run)[1] * run.structure
        table = np.column_stack([run.q, random.normal(exact, 0.02 * exact), 0.02 * exact])
        paths.append(write(Path(folder, f"{run.name}.csv"), table))
    return paths


def draw():
    """The densest runs, with each theory at the true state: nothing is fitted."""
    figure = new_figure(9, 6.2)
    panels = figure.subplots(2, len(STATES) // 2, sharex=True, sharey="row").T.flat
    densest = {
        (r.truth["ratio"], r.truth["adhesion"]): r for r in RUNS if r.truth["volfraction"] == 0.3
    }
    for axes, state in zip(panels, STATES, strict=True):
        run = densest[state]
        axes.errorbar(
            2 * RADIUS * run.q, run.structure, run.error, fmt="k.", ms=3, label="simulation"
        )
        for (name, theory), look in zip(
            THEORIES.items(), ("C3-", "C1-.", "C0--", "C2:"), strict=True
        ):
            axes.plot(2 * RADIUS * run.q, theory(run, 0.3, state[1]), look, label=name)
        axes.set_title(f"ratio {state[0]:g}, adhesion {state[1]:g}", fontsize="medium")
        axes.set(xlabel="q · diameter of equal volume", ylabel="I(q)/P(q)")
        axes.label_outer()
    figure.axes[0].legend(fontsize="small")
    figure.suptitle("Spheroids at volume fraction 0.3, with nothing fitted", fontsize="medium")
    return figure


def main():
    print("| ratio | η | adhesion | " + " | ".join(THEORIES) + " |\n" + "|---" * 7 + "|")
    for run in sorted(
        RUNS, key=lambda r: [r.truth[n] for n in ("ratio", "adhesion", "volfraction")]
    ):
        eta, fits = run.truth["volfraction"], (fitted(theory, run) for theory in THEORIES.values())
        cells = " | ".join(f"{e / eta - 1:+.0%}, {a:.2f}, {chisq:.1f}" for e, a, chisq in fits)
        print(f"| {run.truth['ratio']:g} | {eta:g} | {run.truth['adhesion']:g} | {cells} |")
    if len(sys.argv) > 1:
        draw().savefig(Path(sys.argv[1], "spheroids.png"), dpi=100)


if __name__ == "__main__":
    main()
