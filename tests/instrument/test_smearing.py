from dataclasses import replace

import numpy as np
import pytest
import sasmodels
from numpy.testing import assert_allclose
from sasdata.dataloader.loader import Loader
from sasmodels.direct_model import DirectModel
from sasmodels.resolution import Slit1D

from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from shs_msa_plugin.instrument.sasview_smearing import sasview_smearing
from shs_msa_plugin.instrument.smearing import smearing
from tests.curves import EXAMPLES, compiled
from tests.data.known import text

Q = np.geomspace(0.002, 0.2, 400)


def curve(q):
    return 1 / (1 + (40 * q) ** 2) ** 2


def smeared(measurement, way=smearing):
    instrument = way(measurement)
    return instrument.apply(curve(instrument.q))


@pytest.fixture
def measured(tmp_path):
    def make(label, q, width):
        (tmp_path / "a.txt").write_text(text(f"q I dI {label}", q, curve(q), 0.01, width))
        return read(tmp_path / "a.txt", Selection())

    return make


@pytest.mark.parametrize(
    "name, n",
    [
        ("1d_data/latex_smeared.xml", 1),
        ("1d_data/latex_smeared.xml", 2),
        ("1d_data/100nmPinholeSphere.txt", 1),
        ("sesans_data/sphere_isis.ses", 1),
        ("sesans_data/sphere2micron.ses", 1),
    ],
)
def test_we_know_how_sasview_smears(name, n):
    theirs = Loader().load(str(EXAMPLES / name))[n - 1]
    theirs.qmin, theirs.qmax, theirs.mask = 0, np.inf, None
    resolution = DirectModel(theirs, compiled("sphere")).resolution
    ours = smeared(read(EXAMPLES / name, Selection(dataset=n)), sasview_smearing)
    # we follow sasmodels 1.1; before it, a slit's grid was extended with length and width swapped
    is_other_grid = isinstance(resolution, Slit1D) and sasmodels.__version__.startswith("1.0")
    expected = resolution.apply(curve(resolution.q_calc))
    assert_allclose(ours, expected, rtol=1e-5 if is_other_grid else 1e-8)


def test_a_slit_width_alone_is_a_running_mean(measured):
    expected = curve(Q[:, None] + np.linspace(-0.01, 0.01, 4001)).mean(axis=1)
    assert_allclose(smeared(measured("dQw", Q, 0.01)), expected, rtol=3e-3)


def test_slit_and_pinhole_rows_each_get_their_own(measured):
    slit, pinhole = (smeared(measured("dq", Q, width)) for width in (-0.03, 0.05 * Q))
    mixed = smeared(measured("dq", Q, np.where(Q < 0.01, -0.03, 0.05 * Q)))
    assert_allclose(mixed, np.where(Q < 0.01, slit, pinhole), rtol=1e-6)


@pytest.mark.parametrize("gap", [0, 1e-8])
def test_close_neighbours_at_the_ends_cost_nothing(gap, measured):
    q = np.r_[Q[0] * (1 - gap), Q, Q[-1] * (1 + gap)]
    close, usual = (measured("dq", x, 0.05 * x) for x in (q, Q))
    assert smearing(close).q.size < 1.05 * smearing(usual).q.size
    assert_allclose(smeared(close)[1:-1], smeared(usual), rtol=5e-3)


@pytest.mark.parametrize("gap", [0, 1e-8])
def test_close_spin_echo_lengths_cost_nothing(gap):
    usual = read(EXAMPLES / "sesans_data/sphere_isis.ses", Selection())
    lengths = np.r_[usual.x[0] * (1 - gap), usual.x]
    close = replace(usual, x=lengths, wavelength=np.r_[usual.wavelength[0], usual.wavelength])
    instruments = smearing(close), smearing(usual)
    assert instruments[0].q.size < 1.05 * instruments[1].q.size
    found, expected = (i.apply(curve(20 * i.q)) for i in instruments)
    assert_allclose(found[1:], expected, rtol=1e-3)
