"""Fit volume fraction and adhesion to Monte Carlo S_M with each theory.

usage: python -m tests.validation.simulation [FOLDER FOR THE PICTURE]
"""

import sys
from pathlib import Path

import numpy as np
from sasmodels.direct_model import call_Fq
from scipy.optimize import least_squares
from scipy.stats import gamma

from shs_msa_plugin.reference import percus_yevick
from shs_msa_plugin.reports.figures import new_figure
from tests.curves import DATA, compiled, kernel, wide_grid

WIDTH, VOLFRACTION, RADIUS = 0.3, 0.3, 50.0
ADHESIONS = (0, 0.15)


def simulated(adhesion):
    """q in 1/A for a mean radius of 50 A, S_M and its error."""
    reduced_q, structure, error = np.loadtxt(DATA / f"simulation_adhesion_{adhesion}.txt").T
    return reduced_q / (2 * RADIUS), structure, error


def ours(q, volfraction, adhesion):
    return kernel("shs_msa", q, polydispersity=WIDTH, volfraction=volfraction, adhesion=adhesion)


# The other theories take tau, and are fitted in 1/(12 tau) so that they too can reach zero.


def percus_yevick_mixture(q, volfraction, strength):
    radii = RADIUS * np.linspace(0.1, 3, 30)
    weights = gamma.pdf(radii / RADIUS, WIDTH**-2, scale=WIDTH**2)
    densities = weights * volfraction / (weights @ (4 / 3 * np.pi * radii**3))
    return percus_yevick(radii, densities, 1 / (12 * strength)).measurable_structure_factor(q)


def stock_product(q, volfraction, strength):
    tau = 1 / (12 * max(strength, 1e-6))
    return kernel("stickyhardsphere", q, volfraction=volfraction, stickiness=tau, perturb=1e-9)


def stock_beta(q, volfraction, strength):
    mean, mean_square, *_ = call_Fq(compiled("sphere").make_kernel([q]), wide_grid(WIDTH))
    return 1 + mean**2 / mean_square * (stock_product(q, volfraction, strength) - 1)


THEORIES = {
    "shs_msa": ours,
    "Percus-Yevick mixture": percus_yevick_mixture,
    "stock P*S": stock_product,
    "stock beta": stock_beta,
}


def fitted(theory, adhesion):
    """(volfraction, strength), their errors, and the reduced chi-squared."""
    q, structure, error = simulated(adhesion)
    fits = (
        least_squares(
            lambda p: (theory(q, *p) - structure) / error, start, bounds=([0.01, 1e-9], [0.6, 0.6])
        )
        for start in ([0.3, 0.1], [0.15, 0.02])
    )
    best = min(fits, key=lambda found: found.cost)
    errors = np.sqrt(np.diag(np.linalg.pinv(best.jac.T @ best.jac)))
    return best.x, errors, 2 * best.cost / (q.size - 2)


def main():
    figure = new_figure(9, 3.6)
    smooth = np.linspace(0.4, 10, 200) / (2 * RADIUS)
    for axes, adhesion in zip(figure.subplots(1, 2, sharey=True), ADHESIONS, strict=True):
        q, structure, error = simulated(adhesion)
        axes.errorbar(
            2 * RADIUS * q, structure, error, fmt="ko", ms=3, label="simulation: η = 0.30"
        )
        for (name, theory), style in zip(
            THEORIES.items(), ("C3-", "C2:", "C0--", "C1-."), strict=True
        ):
            values, errors, chisq = fitted(theory, adhesion)
            print(
                f"{adhesion:<5}{name:22} {values.round(4)} +- {errors.round(4)}, chi2 {chisq:.1f}"
            )
            label = f"{name}: η = {values[0]:.2f}"
            axes.plot(2 * RADIUS * smooth, theory(smooth, *values), style, label=label)
        axes.set(
            xlabel="q ⟨σ⟩", title=f"{'sticky' if adhesion else 'hard'} spheres, 30% polydisperse"
        )
        axes.legend(fontsize="small", loc="lower right")
    figure.axes[0].set_ylabel("$S_M(q)$")
    if len(sys.argv) > 1:
        figure.savefig(Path(sys.argv[1], "simulation.png"), dpi=110)


if __name__ == "__main__":
    main()
