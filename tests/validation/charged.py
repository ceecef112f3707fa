"""Fit volume fraction and charge to the simulated S_M of charged spheres, beside the stock model.

usage: python -m tests.validation.charged [FOLDER FOR THE PICTURE]

Each theory has the true size, width and salt.
"""

import sys
from functools import partial
from pathlib import Path

from shs_msa_plugin.reports.figures import new_figure
from tests.curves import kernel, wide_grid
from tests.validation.monte_carlo import CHARGED, RADIUS

WATER = dict(temperature=298.15, dielectconst=78.4)


def structure(run, volfraction, charge, model, **settings):
    grid = wide_grid(run.truth["polydispersity"])
    sizes = grid if "@" in model else dict(polydispersity=run.truth["polydispersity"])
    state = dict(
        volfraction=volfraction, charge=charge, concentration_salt=run.truth["concentration_salt"]
    )
    form = kernel("sphere", run.q, radius=RADIUS, scale=volfraction, **grid)
    return kernel(model, run.q, radius=RADIUS, **WATER, **state, **sizes, **settings) / form


THEORIES = {
    "charged_msa_sphere": partial(structure, model="charged_msa_sphere"),
    "stock P*S": partial(structure, model="sphere@hayter_msa"),
    "stock beta": partial(structure, model="sphere@hayter_msa", structure_factor_mode=1),
}


def fitted(theory, run):
    """Volume fraction and charge, and the reduced chi-squared."""
    starts = [
        [share * run.truth["volfraction"], charge] for share in (1, 0.6) for charge in (15, 50)
    ]
    return run.fit(theory, starts, ([0.01, 1], [0.6, 200]))


def main():
    figure = new_figure(10, 3.8)
    for axes, run in zip(figure.subplots(1, len(CHARGED)), CHARGED.values(), strict=True):
        x, eta = 2 * RADIUS * run.q, run.truth["volfraction"]
        axes.errorbar(x, run.structure, run.error, fmt="ko", ms=3)
        for (name, theory), style in zip(THEORIES.items(), ("C3-", "C0--", "C1-."), strict=True):
            values, chisq = fitted(theory, run)
            errors = values / [eta, run.truth["charge"]] - 1
            shown = f"eta {errors[0]:+.1%}, charge {errors[1]:+.0%}, chi2 {chisq:.1f}"
            print(f"{run.name:26}{name:20} {shown}")
            axes.plot(x, theory(run, *values), style, label=f"{name}: η = {values[0]:.3f}")
        axes.set(xlabel="q ⟨σ⟩", title=f"η = {eta}, width {run.truth['polydispersity']}")
        axes.set_ylim(bottom=-0.25 * run.structure.max())  # room for the legend
        axes.legend(fontsize="x-small", loc="lower right")
    figure.axes[0].set_ylabel("$S_M(q)$")
    if len(sys.argv) > 1:
        figure.savefig(Path(sys.argv[1], "charged.png"), dpi=110)


if __name__ == "__main__":
    main()
