"""Form factors F(q, radius) of spherical particles, in 10⁻⁶ Å."""

from __future__ import annotations

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..common.numbers import Array
from .checks import checked_array


def j1_over_x(x: Array) -> Array:
    """j₁(x)/x, regular at 0."""
    tiny = x < 1e-8
    safe = np.where(tiny, 1.0, x)
    return np.where(tiny, 1 / 3, scipy.special.spherical_jn(1, safe) / safe)


def sphere_amplitude(q: ArrayLike, radius: ArrayLike, contrast: ArrayLike = 1.0) -> Array:
    """F of homogeneous spheres. `contrast` is in 10⁻⁶ Å⁻² and may be complex.

    The arguments broadcast against each other.
    """
    q, radius = checked_array("q", q), checked_array("radius", radius)
    return 4 * np.pi * radius**3 * np.asarray(contrast) * j1_over_x(q * radius)
