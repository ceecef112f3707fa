"""The limits of every parameter, and the awkward values between them."""

import numpy as np

from shs_msa_plugin.hosts.catalogue import installable

_LENGTHS = ([0.0, 1e-300, 1e-12, 1e-6, 50.0, 1e9], 1e4)
_SIZES = "radius", "thick", "length"
_SPECIAL = {
    "radius": _LENGTHS,
    "thickness": _LENGTHS,
    "sld": ([0.0, 6.0, -1e3, 1e3], 10),
    "volfraction": ([0.0, 1e-300, 1e-9, 0.449999, 0.74], 0.74),
    "polydispersity": ([0.0, 1e-300, 2e-14, 1e-12, 1e-6, 1.0], 1),
    "adhesion": ([0.0, 1e-300, 1e-9, 1e9, 1e308], 1),
    "size": ([0.0, 1e-300, 1.0, 3.0], 3),
    "core": ([0.05, 1 - 1e-16, 1.0, 1 + 1e-9, 2.0], 2),
    "distribution": ([0.0, 1.0, 2.0], 2),
    "average": ([0.0, 1.0], 1),
    "charge": ([0.0, 1e-300, 1e-9, 1.0, 1e5, 1e308], 300),
    "concentration": ([0.0, 1e-300, 1e-9, 1e9, 1e308], 0.2),
    "temperature": ([0.0, 1e-300, 450.0], 450),
    "dielectconst": ([0.0, 1e-300, 2.0, 1e308], 100),
    "well": ([0.0, 1e-300, 1e-12, 0.3], 0.3),
    "closure": ([0.0, 1.0], 1),
}


def _of_a_shape(entry):
    if entry.unit == "Ang":
        return _LENGTHS
    high = min(entry.high, 5.0)  # a ratio, an exponent or a count
    return [max(value, entry.low) for value in (0.0, 1e-3, 1.0, min(entry.high, 30.0))], high


def corners(model):
    """For each parameter, its special values and the top of its everyday range."""
    found = {}
    for name, entry in list(installable(model).parameters.items())[2:]:
        special, high = _SPECIAL.get(name.split("_")[0]) or _of_a_shape(entry)
        found[name] = sorted({min(value, entry.high) for value in special}), min(high, entry.high)
    return found


def random_corner(model, random):
    """Each parameter at a special value, or anywhere in its everyday range."""
    return {
        name: float(random.choice([*special, *random.uniform(min(special), high, 3)]))
        for name, (special, high) in corners(model).items()
    }


def reduced_q(values):
    """q radius from 0 to 1e6, with a zero of the sphere's form factor."""
    radius = max(value for name, value in values.items() if name.startswith(_SIZES))
    return np.r_[0, 1e-300, 4.493409457909064, np.logspace(-9, 6, 31)] / max(radius, 1e-12)
