"""McSAS on one curve. It runs in its own Python, without our package.

usage: mcsas.py CURVE.txt VOLFRACTION, where 0 inverts the curve as if it were dilute.
It prints the seconds taken and the radii found, which have equal shares of the volume.
"""

import contextlib
import io
import json
import sys
import time

import numpy as np
from mcsas3.mc_core import McCore
from mcsas3.mc_model import McModel
from mcsas3.mc_opt import McOpt

q, intensity, error = np.loadtxt(sys.argv[1]).T
volfraction = float(sys.argv[2])
local = dict(volfraction=volfraction, radius_effective_mode=1, structure_factor_mode=0)
with contextlib.redirect_stdout(io.StringIO()):
    model = McModel(
        modelName="sphere@hardsphere" if volfraction else "sphere",
        nContrib=300,
        fitParameterLimits={"radius": (np.pi / q.max(), np.pi / q.min())},
        staticParameters=dict(sld=5, sld_solvent=0, background=0) | (local if volfraction else {}),
        logRandom=True,
        seed=0,
    )
    start = time.process_time()
    data = dict(Q=[q], I=intensity, ISigma=error)
    McCore(data, model=model, opt=McOpt(maxIter=20_000, convCrit=1.1, repetition=0)).optimize()
print(json.dumps([time.process_time() - start, sorted(model.parameterSet["radius"])]))
