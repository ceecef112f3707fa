"""The unit of I, points that were masked, and whether the values are still the file's own."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import load_data
from shs_msa_plugin.data.memory import in_memory
from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known, noted, text

PER_METRE = "1/m", "1/m/sr", "1/(m sr)", "1/(sr*m)", "1/(m·sr)", "(m sr)^-1", "m^-1 sr^-1"
PER_METRE += "sr-1.m-1", "m-1sr-1", "1/sr/m", "1/(m)", "per metre per steradian"
# the header, and the unit of I in 1/cm
UNITS = {
    **{f"q (1/A);I [{unit}];dI [{unit}]": 0.01 for unit in PER_METRE},
    "q (1/A);I (1/(mm sr));dI": 10,
    "q (1/A);I(q) / cm-1;dI": 1,
    "q (1/A);I_q (1/m);dI": 0.01,
    "q (1/A);I (1/nm);dI (1/nm)": 1e7,
    "q (1/A);I(q)[m-1]_run_[q(A^-1)|];error_[q(A^-1)|]": 0.01,
    "q (1/A);I(q [1/A]) [1/m];dI": 0.01,
    "q;I;dI\n1/A;1/(m sr);1/(m sr)": 0.01,
    "# q in 1/A, I in 1/m\nq;I;dI": 0.01,
    "# Intensity unit: 1/(m sr)\nq (1/A);I;dI": 0.01,
    "# I (1/cm)\nq (1/A);I;dI": 1,
    "# Units=cm2/cm3\nq (1/A);I;dI": 1,
    "q (1/A);I (cm^2/cm^3);dI": 1,
    "q (1/A);I;dI": None,
    "q (1/A);I(q)[sr-1]_run_[q(A^-1)|];error": None,
    "q (1/A);I [a.u.] from 0.1 to 5 nm-1;dI": None,
    "q (1/A);I_run_q(A^-1);dI": None,
    "q (1/A);I_0.1-5nm-1;dI": None,
    "q (1/A);I (10^-3 cm-1);dI": None,
    "q (1/A);I(q) / a.u.;dI": None,
    "# I in 1/m\nq (1/A);I (counts);dI": None,
    "# I = 0.5 1/m at q = 0\n# Intensity, q (1/A)\nq;I;dI": None,
}


@pytest.mark.parametrize("header", UNITS)
def test_the_unit_of_the_intensity(header, opened):
    unit = UNITS[header] or 1
    measurement = opened(text(header, Q, INTENSITY / unit, ERROR / unit, delimiter=";"))
    assert_is_known(measurement)
    assert measurement.summary()["intensity_unit"] == ("1/cm" if UNITS[header] else None)
    assert measurement.origin.is_in_usual_form == (unit == 1)


@pytest.mark.parametrize("label, unit", [("I(1/m)", "1/cm"), ("I", None)])
def test_load_data_passes_the_unit_on(label, unit, tmp_path):
    (path := tmp_path / "a.dat").write_text(text(f"q(1/A) {label} dI", Q, INTENSITY, ERROR))
    assert read(in_memory(load_data(path), 1), Selection()).origin.intensity_unit == unit


@pytest.mark.parametrize("masked", [[30], [20, 21, 22], range(45, 60)])
@pytest.mark.parametrize("errors", [[ERROR], []])
def test_points_masked_as_zero_are_dropped(masked, errors, opened):
    is_masked = np.isin(np.arange(Q.size), masked)
    measurement = opened(text("q I dI", Q, np.where(is_masked, 0, INTENSITY), *errors))
    assert_allclose(measurement.y, INTENSITY[~is_masked], rtol=1e-6)
    assert noted(measurement, f"{len(masked)} with an I of exactly 0")
    assert not measurement.origin.is_in_usual_form


@pytest.mark.parametrize("step", [1, 0.001])
def test_a_zero_among_few_counts_was_measured(step, opened):
    counts = np.random.default_rng(0).poisson(4 * INTENSITY)
    measurement = opened(text("q I dI", Q, step * counts, step * np.sqrt(counts + 1)))
    assert np.sum(counts == 0) > 1
    assert_allclose(measurement.y, step * counts)


@pytest.mark.parametrize(
    "header, columns, options, is_usual",
    [
        ("q I dI dq", (Q, INTENSITY, ERROR, DQ), {}, True),
        ("q I dI", (Q, INTENSITY, ERROR), dict(q_max=1), True),
        ("q I dI", (Q, INTENSITY, ERROR), dict(q_max=0.1), True),  # SasView is told the range
        ("q I dI", (Q, INTENSITY, ERROR), dict(mask=[(0.02, 0.03)]), False),
        ("q I dI", (Q, INTENSITY, np.where(Q > 0.2, 0, ERROR)), {}, False),
        ("q I dI/I", (Q, INTENSITY, ERROR / INTENSITY), {}, False),
        ("q I dI dq/q", (Q, INTENSITY, ERROR, DQ / Q), {}, False),
        ("q(1/nm) I dI", (10 * Q, INTENSITY, ERROR), {}, False),
    ],
)
def test_any_change_to_the_values_is_recorded(header, columns, options, is_usual, opened):
    assert opened(text(header, *columns), **options).origin.is_in_usual_form == is_usual


@pytest.mark.parametrize("errors", ["dR", "R_err", "sigma_R", "Rdev"])
@pytest.mark.parametrize("factor", [1, 2])
def test_nexus_errors_named_after_the_signal(errors, factor, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("entry/data")
        group.attrs.update(NX_class="NXdata", signal="R", axes="Q")
        group.update({"Q": Q, "R": INTENSITY, errors: ERROR, "dQ": DQ, "scaling_factor": factor})
    measurement = read(tmp_path / "a.h5", Selection())
    assert_is_known(measurement, factor=factor)
    assert measurement.origin.is_in_usual_form == (factor == 1)
