"""Made-up samples of other shapes. Their curves come from the NumPy reference, never from our C."""

import numpy as np

from shs_msa_plugin.hosts.catalogue import model_named
from tests.samples import write

ROUND = "fuzzy_sphere", "vesicle", "core_shell_sphere"
NOT_ROUND = "ellipsoid", "core_shell_ellipsoid", "cylinder"


def random_particle(shape, random):
    """Its parameters, and the radius that sets its range of q."""
    radius, uniform = float(np.exp(random.uniform(np.log(25), np.log(400)))), random.uniform
    ratio = float(np.exp(random.choice([-1, 1]) * uniform(np.log(1.5), np.log(3.5))))
    shell = dict(
        sld_core=1.0, sld_solvent=3.0, sld_shell=3 + random.choice([-1, 1]) * uniform(1, 4)
    )
    fuzz = uniform(0.05, 0.2)
    values = {
        "fuzzy_sphere": dict(
            radius=radius, fuzziness=fuzz * radius, core_ratio=1 / (1 + 1.5 * fuzz)
        ),
        "vesicle": dict(radius=0.8 * radius, thickness=uniform(0.1, 0.35) * radius),
        "core_shell_sphere": shell
        | dict(radius=0.75 * radius, thickness=uniform(0.15, 0.4) * radius),
        "ellipsoid": dict(
            radius_equatorial=radius / ratio ** (1 / 3), radius_polar=radius * ratio ** (2 / 3)
        ),
        "core_shell_ellipsoid": shell
        | dict(radius_equat_core=0.7 * radius / ratio ** (1 / 3), x_core=ratio)
        | dict(thick_shell=uniform(0.2, 0.4) * radius),
        "cylinder": dict(radius=radius / ratio ** (1 / 3), length=2 * radius * ratio ** (2 / 3)),
    }[shape]
    return values | dict(polydispersity=uniform(0.05, 0.22 if shape in ROUND else 0.14)), radius


def shaped_file(path, model, values, q, random=None, noise=0.02):
    """With a flat background. Returns the χ² of the truth."""
    particles = values.get("scale", 1) * model.curve(model.defaults | values, q)
    exact = particles + 3e-4 * particles.max()
    deviates = (random or np.random.default_rng(0)).standard_normal(q.size)
    write(path, np.column_stack([q, exact * (1 + noise * deviates), noise * exact]))
    return float(deviates @ deviates)


def random_shaped(path, shape, interaction, seed):
    """One curve of 120 points. Returns the options that fit it, the truth and its χ²."""
    random = np.random.default_rng([7, seed])
    truth, radius = random_particle(shape, random)
    model, fix = model_named(interaction, shape), {}
    if interaction == "charged":
        fix = dict(concentration_salt=(random.uniform(0.5, 2) * 3.04 / radius) ** 2)
        truth |= fix | dict(charge=random.uniform(0.3, 1) * radius)
        truth["volfraction"] = random.uniform(0.02, 0.15)
    else:
        truth["volfraction"] = random.uniform(0.03, 0.1 if model.is_decoupled else 0.35)
        truth["adhesion"] = random.uniform(0.15, 0.45) * (seed % 2)
    fix |= {name: truth[name] for name in ("sld_core", "sld_solvent") if name in truth}
    chisq = shaped_file(path, model, truth, np.geomspace(0.15, 12, 120) / radius, random)
    return dict(shape=shape, model=interaction, fix=fix), truth, chisq


def shaped_series(folder, shape, seed, is_sticky):
    """Three concentrations, 1:5:10, on scales that are off by up to 10%."""
    random = np.random.default_rng([8, seed, is_sticky])
    truth, radius = random_particle(shape, random)
    truth |= dict(adhesion=random.uniform(0.2, 0.5) * is_sticky, closure=1)
    highest, paths = random.uniform(0.2, 0.35), []
    for share in (0.1, 0.5, 1):
        paths.append(folder / f"{shape}-{seed}-{is_sticky:d}-{share}.csv")
        own = truth | dict(volfraction=share * highest, scale=random.uniform(0.9, 1.1))
        q = np.geomspace(0.15, 12, 100) / radius
        shaped_file(paths[-1], model_named("sticky", shape), own, q, random)
    return paths, truth | dict(volfraction=highest)
