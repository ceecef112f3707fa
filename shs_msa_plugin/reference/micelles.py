"""The amplitude of Pedersen and Gerstenberg's micelle: a spherical core with Gaussian chains."""

from __future__ import annotations

import numpy as np
import scipy

from ..common.numbers import Array
from .form_factors import j1_over_x


def micelle_amplitudes(
    q: Array, radius: Array, chains: Array, core: float, corona: float, rg: float, offset: float
) -> tuple[Array, Array]:
    """The mean and the variance of F over the chains' conformations, in 10⁻⁶ Å and its square.

    `core` and `corona` are the excess scattering lengths of one chain's two blocks. The corona's
    blocks are centred `offset` beyond the core's surface.
    """
    z = (q * rg) ** 2
    # (1 - e⁻ᶻ)/z and Debye's function are Kummer's functions, which do not cancel at small z
    psi = scipy.special.hyp1f1(1, 2, -z) * np.sinc(q * (radius + offset) / np.pi)
    mean = chains * (3 * core * j1_over_x(q * radius) + corona * psi)
    return mean, chains * corona**2 * (scipy.special.hyp1f1(1, 3, -z) - psi**2)
