"""Made-up samples for --model best: of every model, and of none.

Those of our models come from the kernels, which are checked elsewhere. The rest come from stock
sasmodels.
"""

import numpy as np
from scipy.interpolate import CubicSpline

from shs_msa_plugin.fitting.kernel import bare_curve
from shs_msa_plugin.hosts.catalogue import INTERACTIONS
from shs_msa_plugin.hosts.choices import particles_for
from shs_msa_plugin.models.catalogue import paired
from tests import quadrature
from tests.curves import kernel
from tests.samples import write
from tests.shaped import random_particle

STRANGERS = "chains", "clusters", "crystal", "rods"


def _measured(path, curve, radius, random, is_smeared, scale=1.0):
    """80 points with 2% noise, and perhaps a pinhole of 3 to 8%."""
    q, fine = np.geomspace(0.15, 12, 80) / radius, np.geomspace(0.1, 16, 500) / radius
    dq, spline = is_smeared * q, CubicSpline(np.log(fine), curve(fine))
    exact = quadrature.pinhole(lambda k: spline(np.log(k)), q, dq) if is_smeared else curve(q)
    exact = scale * (exact + 3e-4 * exact.max())
    table = np.column_stack([q, random.normal(exact, 0.02 * exact), 0.02 * exact, dq])
    return write(path, table, "q(1/A),I,dI,dq")


def _particle(name, random):
    like = {"sphere": "vesicle", "binary": "vesicle", "core_shell": "core_shell_sphere"}
    values, radius = random_particle(like.get(name, name), random)
    if name == "binary":
        sizes = dict(radius_1=radius / random.uniform(1.8, 3), radius_2=radius, sld_1=1, sld_2=1)
        return sizes | {f"polydispersity_{n}": random.uniform(0.05, 0.12) for n in (1, 2)}, radius
    return values | ({"radius": radius} if name == "sphere" else {}), radius


def known_sample(folder, seed):
    """Each particle meets hard, sticky, charged and both in turn. Three in ten are series.

    Returns the files, the model's name and whether it sticks.
    """
    random, particles = np.random.default_rng([9, seed]), particles_for(None)
    kind = seed // len(particles) % 4
    model = paired(particles[seed % len(particles)], INTERACTIONS[max(kind - 1, 0)])
    truth, radius = _particle(model.particle.name, random)
    highest = random.uniform(0.05, 0.15) if kind == 2 else random.uniform(0.18, 0.33)
    adhesion = random.uniform(0.25, 0.45) * (kind in (1, 3))
    truth |= dict.fromkeys(model.taus.values(), adhesion) | dict(closure=1)
    screening, energy = random.uniform(1, 2.5), random.uniform(*((5, 20), (0.7, 1.5))[kind == 3])
    truth["concentration_salt"] = (screening * 3.04 / radius) ** 2
    truth["charge"] = (1 + screening) * (energy * 2 * radius / 7.15) ** 0.5
    truth["charge"] *= 0.5 if model.particle.name == "binary" else 1
    pinhole, paths = random.choice([0, random.uniform(0.03, 0.08)]), []
    for share in (0.1, 0.5, 1) if seed % 10 < 3 else (1,):
        names = [name for name in model.parameters if name.startswith("volfraction")]
        state = model.defaults | {n: v for n, v in truth.items() if n in model.parameters}
        state |= dict.fromkeys(names, share * highest / len(names))

        def curve(q, state=state):
            return bare_curve(model, q)(state)

        path, scale = folder / f"{seed}-{share}.csv", random.uniform(0.9, 1.1)
        paths.append(_measured(path, curve, radius, random, pinhole, scale))
    return paths, model.name, bool(adhesion)


def stranger(folder, seed):
    """One curve of something that is no fluid of compact particles."""
    random, kind = np.random.default_rng([10, seed]), STRANGERS[seed % len(STRANGERS)]
    radius, uniform = random.uniform(30, 150), random.uniform
    spread = dict(radius_pd=uniform(0.05, 0.12), radius_pd_n=25, radius=radius)
    name, values = {
        "chains": ("polymer_excl_volume", dict(rg=radius, porod_exp=uniform(1.67, 2.2))),
        "clusters": (
            "fractal",
            spread | dict(fractal_dim=uniform(1.7, 2.5), cor_length=uniform(5, 30) * radius),
        ),
        "crystal": (
            "fcc_paracrystal",
            dict(radius=radius, dnn=uniform(2.05, 2.4) * radius, d_factor=uniform(0.04, 0.07)),
        ),
        "rods": ("cylinder", spread | dict(length=uniform(30, 100) * radius)),
    }[kind]
    path = folder / f"{kind}-{seed}.csv"
    return _measured(path, lambda q: kernel(name, q, **values), radius, random, 0.05), kind
