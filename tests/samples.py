"""Synthetic measurements. Their curves come from the NumPy reference, never from the C."""

import numpy as np

from shs_msa_plugin.models.catalogue import MODELS

STICKY = dict(radius=60.0, polydispersity=0.18, volfraction=0.25, adhesion=0.35)


def measured(values, q, model="shs_msa_sphere", seed=0, noise=0.02, background=0.05):
    """Columns q, I and dI, and the chi-squared of the truth."""
    exact = MODELS[model].curve(MODELS[model].defaults | values, q) + background
    deviates = np.random.default_rng(seed).standard_normal(q.size)
    table = np.column_stack([q, exact * (1 + noise * deviates), noise * exact])
    return table, float(deviates @ deviates)


def write(path, table, header="q,I,dI"):
    np.savetxt(path, table, delimiter=",", header=header, comments="", fmt="%.10g")
    return path


def sample_file(path, values=STICKY, points=100, **options):
    radius = values.get("radius", 60)
    return write(path, measured(values, np.geomspace(0.2, 15, points) / radius, **options)[0])


def random_sample(path, seed, fixed_q=False):
    """200 points with 2% noise. Returns the truth and its chi-squared."""
    random = np.random.default_rng([1, seed])
    truth = dict(
        radius=float(np.exp(random.uniform(np.log(20), np.log(2000)))),
        volfraction=random.uniform(0.05, 0.45),
        polydispersity=random.uniform(0.05, 0.35),
    )
    fluid = MODELS["shs_msa_sphere"].fluid(MODELS["shs_msa_sphere"].defaults | truth)
    truth["adhesion"] = random.uniform(0, 0.9) * fluid.spinodal_adhesion
    q = np.geomspace(0.001, 0.5, 200) if fixed_q else np.geomspace(0.15, 15, 200) / truth["radius"]
    table, chisq = measured(truth, q, seed=seed)
    write(path, table)
    return truth, chisq
