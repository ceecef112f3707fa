"""Synthetic measurements. Their curves come from the NumPy reference, never from the C."""

import numpy as np

from shs_msa_plugin.models.catalogue import MODELS

STICKY = dict(radius=60.0, polydispersity=0.18, volfraction=0.25, adhesion=0.35)
CHARGED = dict(
    radius=60.0, polydispersity=0.18, volfraction=0.1, charge=30, concentration_salt=0.005
)
CHARGED_STICKY = CHARGED | dict(volfraction=0.2, charge=10, concentration_salt=0.002, adhesion=0.5)


def measured(values, q, model="shs_msa_sphere", seed=0, noise=0.02, background=0.05):
    """Columns q, I and dI, and the chi-squared of the truth."""
    exact = MODELS[model].curve(MODELS[model].defaults | values, q) + background
    deviates = np.random.default_rng(seed).standard_normal(q.size)
    table = np.column_stack([q, exact * (1 + noise * deviates), noise * exact])
    return table, float(deviates @ deviates)


def write(path, table, header="q (1/A),I,dI"):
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


def imperfect_sample(path, seed, is_sticky, departures):
    """150 points with 2% noise, of spheres that depart from the default fit. Returns the truth."""
    random = np.random.default_rng([2, seed, is_sticky])
    truth = dict(
        radius=float(np.exp(random.uniform(np.log(30), np.log(300)))),
        volfraction=random.uniform(0.1, 0.4),
        polydispersity=random.uniform(0.08, 0.3),
        adhesion=random.uniform(0.2, 0.5) * is_sticky,
        distribution=1 if "lognormal" in departures else 2 if "gaussian" in departures else 0,
    )
    x = np.geomspace(0.15, 15, 150)
    q, model = x / truth["radius"], MODELS["shs_msa_sphere"]
    particles = model.curve(model.defaults | truth, q)
    exact = particles + 2e-4 * particles.max()
    if "upturn" in departures:
        exact += particles[0] * 10 ** random.uniform(-1, 1) * (x / 0.15) ** -random.uniform(2, 4)
    if "chains" in departures:
        height = particles.max() * 10 ** random.uniform(-2.5, -0.7)
        exact += height / (1 + (x * random.uniform(0.15, 1)) ** 2)
    write(path, np.column_stack([q, random.normal(exact, 0.02 * exact), 0.02 * exact]))
    return truth


def warned(result, code, *facts):
    """Whether it has a warning with this code, which holds these numbers, names or options."""
    pairs = zip(result.warning_codes, result.warnings, strict=True)
    return any(own == code and all(fact in text for fact in facts) for own, text in pairs)


def own(results, name, key="value"):
    return [result.parameters[name][key] for result in results]
