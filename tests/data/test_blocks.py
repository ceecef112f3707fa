import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import fit
from tests.data.known import DQ, ERROR, FIT, INTENSITY, Q, assert_is_known, noted, text
from tests.samples import STICKY


def block(header, factor, rows=slice(None)):
    return text(header, Q[rows], factor * INTENSITY[rows], factor * ERROR[rows]).lstrip("\n")


@pytest.mark.parametrize("between", ["", " \n", "sample 2\nTemp 40.0", "# next", "2", "q I dI"])
def test_stacked_curves_are_separate(between, opened):
    content = block("q I dI", 1) + block(between, 2) + block(between, 3)
    assert noted(opened(content), "holds 3 data sets")
    for n in (1, 2, 3):
        measurement = opened(content, dataset=n)
        assert_is_known(measurement, factor=n)
        assert measurement.notes == []


def test_each_block_has_its_own_columns_and_unit(opened):
    content = block("q I dI", 1) + text("dq I q(1/nm) dI", 10 * DQ, INTENSITY, 10 * Q, ERROR)
    assert_is_known(opened(content, dataset=1))
    assert_is_known(opened(content, dataset=2), DQ)


@pytest.mark.parametrize(
    "between, second",
    [("", slice(20, None)), (" \n", slice(35, None)), ("# detector moved", slice(35, None))],
)
def test_merged_settings_are_one_curve(between, second, opened):
    measurement = opened(block("", 1, slice(35)) + block(between, 1, second))
    assert_allclose(np.unique(measurement.x), Q, rtol=1e-6)
    assert measurement.notes == []


@pytest.mark.parametrize("order", ["pmf", "fpm", "mpf"])
def test_the_measured_block_is_the_default_beside_p_of_r_and_a_fit(order, opened):
    r = np.linspace(0, 170, 40)
    parts = {
        "p": text("#  R  P(R)  Error", r, r**2 * (170 - r) ** 2, 0.02 * r),
        "m": text("#  Q  I(Q)  Error  Fit", Q, INTENSITY, ERROR, FIT),
        "f": text("#  Q_extrap  Fit_extrap", Q, FIT),
    }
    content = "# BIFT\n" + "\n\n".join(parts[key] for key in order)
    assert_is_known(opened(content))
    assert_is_known(opened(content, columns="q,I,dI"))
    with pytest.raises(ValueError, match="such as P.r."):
        opened(content, dataset=order.index("p") + 1)


@pytest.mark.sweep
def test_all_data_sets_as_a_series(tmp_path):
    path = tmp_path / "frames.dat"
    path.write_text(block("q I dI", 1) + block("dark", 0) + block("third", 3))
    first, failed, third = fit(path, dataset="all", fix=STICKY, plain=True, jobs=1, out=tmp_path)
    for result, factor in ((first, 1), (third, 3)):
        assert_allclose(result.curve["intensity"], factor * INTENSITY, rtol=1e-6)
    assert failed.error.startswith("data set 2: ")
    assert fit(third.file, **third.options) == third
    with open(tmp_path / "series-table.csv") as file:
        rows = [(row["dataset"], row["report"]) for row in csv.DictReader(file)]
    assert rows[::2] == [("1", "frames-set1-report.txt"), ("3", "frames-set3-report.txt")]
