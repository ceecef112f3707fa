"""Labels against numbers, and the habits of instruments' programs."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.data.known import DQ, ERROR, FIT, INTENSITY, Q, assert_is_known, noted, text

I = INTENSITY  # noqa: E741
PDH = "title\nSAXS BOX\n 60 0 0 0 0 0 0 0\n 0.0 260.0 0.0 1.0 0.1542"
TRAILER = '<?xml version="1.0"?>\n<column key="X">\n<value key="unit">n_m^-1</value>\n</column>'
# the file, its dq, and words that a note must have; with none there must be no note
LAYOUTS = {
    "Xenocs": (text("q(A-1)  I(q)  Sig(q)", Q, I, ERROR), 0, None),
    "function and resolution": (text("q I(q) dI(q) sigma(q)", Q, I, ERROR, DQ), DQ, None),
    "letters": (text("B\tC\tD\tE\tF\tG", Q, I, ERROR, DQ, Q, 1, delimiter="\t"), DQ, None),
    "GRASP": (text("Mod_Q I Err_I FWHM_Q", Q, I, ERROR, 2.354820045 * DQ), DQ, None),
    "FWHM as unit": (text("q I dI dq(FWHM)", Q, I, ERROR, 2.354820045 * DQ), DQ, None),
    "FWHM in a remark": (
        text("# dq is a FWHM\n# q I dI dq", Q, I, ERROR, 2.354820045 * DQ),
        DQ,
        None,
    ),
    "relative": (text("q,I,dI/I,dq/q", Q, I, ERROR / I, DQ / Q, delimiter=","), DQ, None),
    "Mantid": (text("# X , Y , E Distribution=true\n1", Q, I, ERROR, delimiter=","), 0, None),
    "SASfit": (text("", Q, I, ERROR, -1), 0, None),
    "ATSAS": (text("", 10 * Q, I, ERROR) + "creator: x\nangular-unit: nanometer", 0, None),
    "unit below": (text("", 10 * Q, I, ERROR) + "# q in 1/nm", 0, None),
    "axis unit below": (text("", 10 * Q, I, ERROR) + "# x-axis unit: 1/nm", 0, None),
    "Anton Paar": (text(PDH, 10 * Q, I, ERROR) + TRAILER, 0, None),
    "a setting above": (text("wavelength,1.54,A", Q, I, ERROR, delimiter=","), 0, None),
    "from high q down": (text("q I dI", Q[::-1], I[::-1], ERROR[::-1]), 0, None),
    "named fit": (text("q I dI I_fit", Q, I, ERROR, FIT), 0, None),
    "CRYSOL": (text("Dro: 0.01", Q, I, ERROR, FIT), 0, "follows I"),
    "fit first": (text("", Q, FIT, I, ERROR), 0, "as a fit does"),
    "errors fourth": (text("", Q, I, 1e-6 * I, ERROR), 0, "column 4 for dI"),
    "dq third": (text("", Q, I, DQ, ERROR), DQ, "column 4 for dI"),
    "errors second": (text("", Q, ERROR, I), 0, "column 3 for I"),
    "labels swapped": (text("q I dI dq", Q, I, DQ, ERROR), DQ, "'dq' for dI"),
    "errors called dq": (text("q I dq", Q, I, ERROR), 0, "'dq' for dI"),
    "unknown name": (text("q I Fehler", Q, I, ERROR), 0, "'Fehler' for dI"),
    "unknown resolution": (text("q I dI Breite", Q, I, ERROR, DQ), 0, "could be the resolution"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, opened):
    content, dq, note = LAYOUTS[layout]
    measurement = opened(content)
    assert_is_known(measurement, dq)
    assert noted(measurement, note) if note else measurement.notes == []


@pytest.mark.parametrize("third", [-1, FIT], ids=["-1", "a fit"])
def test_a_third_column_that_holds_no_errors(third, opened):
    measurement = opened(text("", Q, I, third, 0))
    assert not measurement.has_errors and measurement.x.size == 60


@pytest.mark.parametrize("factor, words", [(1e-4, "smaller"), (100, "larger")])
def test_errors_unlike_the_scatter_are_kept_with_a_warning(factor, words, opened):
    measurement = opened(text("q I dI", Q, I, factor * ERROR))
    assert_allclose(measurement.dy, factor * ERROR, rtol=1e-6)
    assert noted(measurement, f"times {words} than the scatter")


def test_a_negative_dq_is_a_slit_row_by_row(opened):
    measurement = opened(text("", Q, I, ERROR, np.where(Q < 0.01, -0.117, DQ)))
    assert_is_known(measurement, np.where(Q < 0.01, 0, DQ))
    assert_allclose(measurement.slit_length, np.where(Q < 0.01, 0.117, 0))
    assert measurement.resolution == "pinhole and slit" and measurement.notes == []


@pytest.mark.parametrize(
    "columns", ["I,-,q,dI,fwhm", "q=3,I=1,dI=d,FWHM=5", "i=a, Q=3, di=4, fwhm=e"]
)
def test_the_user_overrules_labels_and_numbers(columns, opened):
    content = text("a q c d e I", I, 7, Q, ERROR, 2.354820045 * DQ, 1)
    assert_is_known(opened(content, columns=columns), DQ)
    assert_is_known(opened(content, columns="3,1,4"))


@pytest.mark.parametrize(
    "columns, message",
    [
        ("q,dI", "must name q and I"),
        ("q,I,error", "knows no 'error'"),
        ("q=1,I=9", "no column of numbers '9'"),
        ("q=1,I=1", "one column twice"),
    ],
)
def test_columns_that_cannot_be(columns, message, opened):
    with pytest.raises(ValueError, match=re.escape(message)):
        opened(text("", Q, I, ERROR), columns=columns)


def test_what_was_read_is_said(tmp_path, command):
    path = tmp_path / "a.dat"
    path.write_text(text("q(nm-1)  I(q)  Sig(q)", 10 * Q, I, ERROR))
    top = command("fit", path, "--plain", "--out", tmp_path)[1].split("\n\n")[0]
    assert "text columns: q = 'q(nm-1)', I = 'I(q)', dI = 'Sig(q)', dq = none" in top
    assert "q is in 1/nm, as the header says" in top
    path.write_text(text("", Q, I, ERROR))
    assert "so 1/A was assumed" in command("fit", path, "--plain", "--out", tmp_path)[1]
