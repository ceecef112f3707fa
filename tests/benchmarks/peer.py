"""What a SasView user does for a range: bumps' Levenberg-Marquardt fit and then DREAM, of
sphere@stickyhardsphere from good starting values. Run as: peer.py FILE RADIUS VOLFRACTION TAU WIDTH
"""

import sys

import numpy as np
from bumps.fitproblem import FitProblem
from bumps.fitters import fit
from sasmodels.bumps_model import Experiment, Model
from sasmodels.core import load_model
from sasmodels.data import Data1D


def main():
    q, intensity, error = np.loadtxt(sys.argv[1]).T
    radius, volfraction, tau, width = map(float, sys.argv[2:])
    starts = dict(radius=radius, volfraction=volfraction, stickiness=tau, radius_pd=width)
    starts |= dict(scale=1, background=intensity[-1] / 2)
    fixed = dict(sld=4, sld_solvent=0, radius_pd_type="schulz", radius_pd_n=80, radius_pd_nsigma=8)
    model = Model(load_model("sphere@stickyhardsphere", platform="dll"), **starts, **fixed)
    for name, start in starts.items():
        getattr(model, name).range(start / 3, 2.5 * start)
    problem = FitProblem(Experiment(Data1D(x=q, y=intensity, dy=error), model))
    problem.setp(fit(problem, method="lm").x)
    found = fit(problem, method="dream", samples=10_000, burn=100)
    print(problem.labels(), found.x, found.dx, problem.chisq())


if __name__ == "__main__":
    main()
