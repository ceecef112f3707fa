"""The simulated structure factors in tests/data, with the states that their headers give."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from tests.curves import DATA

RADIUS = 50.0


@dataclass(frozen=True, eq=False)
class Simulation:
    name: str
    truth: dict
    """By the models' parameter names, and `well`: its width in percent."""
    has_one_tau: bool
    q: np.ndarray
    structure: np.ndarray
    error: np.ndarray

    def fit(self, theory, starts, bounds, **options):
        """The best arguments of theory(self, *arguments), and the reduced chi-squared."""
        fits = (
            least_squares(
                lambda p: (theory(self, *p) - self.structure) / self.error,
                start,
                bounds=bounds,
                x_scale=start,
                **options,
            )
            for start in starts
        )
        best = min(fits, key=lambda found: found.cost)
        return best.x, 2 * best.cost / (self.q.size - best.x.size)


def _load(path):
    header = " ".join(line for line in path.read_text().splitlines() if line.startswith("#"))
    names = "polydispersity|volfraction|adhesion|size_exponent|charge|concentration_salt|well"
    truth = {
        name: float(value) for name, value in re.findall(rf"({names}) (\d+(?:\.\d+)?)", header)
    }
    if tail := re.search(r"kappa \* mean diameter ([\d.]+), ([\d.]+) kT", header):
        truth |= dict(kappa=float(tail[1]), energy=float(tail[2]))
    if ratio := re.search(r"equatorial radius ([\d.]+)", header):
        truth["ratio"] = float(ratio[1])
    reduced_q, structure, error = np.loadtxt(path).T
    return Simulation(
        path.stem, truth, "one tau" in header, reduced_q / (2 * RADIUS), structure, error
    )


_ALL = [
    _load(path) for path in sorted([*DATA.glob("simulation_*.txt"), *DATA.glob("simulation/*")])
]
SERIES = [_load(path) for path in sorted(DATA.glob("simulated_series/*"))]
STICKY = {run.name: run for run in _ALL if "adhesion" in run.truth}
CHARGED = {run.name: run for run in _ALL if "charge" in run.truth}
WELLS = [_load(path) for path in sorted(DATA.glob("simulated_wells/*"))]
WELLS += [run for run in STICKY.values() if run.name.startswith("width0.2_eta0.3_adhesion0.4")]
CHARGED_STICKY = [_load(path) for path in sorted(DATA.glob("simulated_charge_and_adhesion/*"))]
SPHEROIDS = [_load(path) for path in sorted(DATA.glob("simulated_spheroids/*"))]
