"""A known noisy curve, to write in many ways and read back."""

import numpy as np
from numpy.testing import assert_allclose

from tests.samples import STICKY, measured

Q, INTENSITY, ERROR = measured(STICKY, np.geomspace(0.004, 0.25, 60))[0].T
DQ = np.hypot(0.0005, 0.04 * Q)
FIT = ERROR / 0.02


def text(header, *arrays, delimiter=" "):
    table = zip(*np.broadcast_arrays(*arrays), strict=True)
    rows = (delimiter.join(f"{value:.9g}" for value in row) for row in table)
    return "\n".join([header, *rows]) + "\n"


def columns(measurement):
    return np.column_stack([measurement.x, measurement.y, measurement.dy])


def assert_is_known(measurement, dq=0, factor=1):
    assert_allclose(columns(measurement), np.c_[Q, factor * INTENSITY, factor * ERROR], rtol=1e-6)
    assert_allclose(measurement.dq, dq, rtol=1e-6)


def noted(measurement, words):
    return any(words in note for note in measurement.notes)
