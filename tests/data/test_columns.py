"""Labels against numbers, and the habits of instruments' programs."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.data.known import DQ, ERROR, FIT, INTENSITY, Q, assert_is_known, noted, text
from tests.samples import STICKY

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
    "Irena": (text("Q_a_1 R_a_1 S_a_1 W_a_1", Q, I, ERROR, (8 * np.log(2)) ** 0.5 * DQ), DQ, None),
    "DAMMIN": (text("sExp | iExp | Err | iFit(+Const) | Chi^2=  1.0", Q, I, ERROR, FIT), 0, None),
    "s for q": (text("s I(s) sigma", Q, I, ERROR), 0, None),
    "names with spaces": (
        text(
            "Nominal q (1/A),mean q,q std. dev.,I (1/cm),I std. dev.",
            Q,
            Q + 1e-5,
            DQ,
            I,
            ERROR,
            delimiter=",",
        ),
        DQ,
        None,
    ),
    "S(q) beside I": (text("q S(q) I dI", Q, FIT, I, ERROR), 0, None),
    "percent signs": (
        text("", Q, I, 100 * ERROR / I, delimiter=";").replace("\n", "%\n")[1:],
        0,
        None,
    ),
    **{
        name: (text(f"Q,I(Q),{name}", Q, I, ERROR, delimiter=","), 0, None)
        for name in ("I_err(Q)", "Error Bars", "esd", "sigma_I", "Std Dev", "u(I)", "IDev")
    },
    **{
        name: (text(f"q I(q) {name}", Q, I, ERROR), 0, None)
        for name in ("sqrt(I)", "sqrt(I(q))", "SQRT_I", "√I", "I^0.5", "I**(1/2)", "sqrt(counts)")
    },
    "root beside errors": (text("q I sqrt(I) dI", Q, I, np.sqrt(I), ERROR), 0, None),
    "unknown name": (text("q I Fehler", Q, I, ERROR), 0, "'Fehler' for dI"),
    "unknown resolution": (text("q I dI Breite", Q, I, ERROR, DQ), 0, "could be the resolution"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, opened):
    content, dq, note = LAYOUTS[layout]
    measurement = opened(content)
    assert_is_known(measurement, dq)
    assert noted(measurement, note) if note else measurement.notes == []


@pytest.mark.parametrize("names", ["R dR", "N sqrt(N)", "Messung Messung_err", "F sigma_F"])
def test_errors_that_are_named_after_any_signal(names, opened):
    measurement = opened(text(f"q(1/A),{names.replace(' ', ',')}", Q, I, 8 * ERROR, delimiter=","))
    assert_allclose(measurement.dy, 8 * ERROR, rtol=1e-6)


@pytest.mark.parametrize("third", [-1, FIT], ids=["-1", "a fit"])
def test_a_third_column_that_holds_no_errors(third, opened):
    measurement = opened(text("", Q, I, third, 0))
    assert not measurement.has_errors and measurement.x.size == 60


@pytest.mark.parametrize("factor, words", [(1e-4, "smaller"), (100, "larger")])
def test_errors_unlike_the_scatter_are_kept_with_a_warning(factor, words, opened):
    measurement = opened(text("q I dI", Q, I, factor * ERROR))
    assert_allclose(measurement.dy, factor * ERROR, rtol=1e-6)
    assert noted(measurement, f"times {words} than the scatter")


def test_a_name_stands_though_the_numbers_raise_a_doubt(opened):
    swapped = opened(text("q I dI dq", Q, I, DQ, ERROR))
    assert_allclose(np.c_[swapped.dy, swapped.dq], np.c_[DQ, ERROR], rtol=1e-6)
    assert noted(swapped, "The errors dI, from 'dI'") and noted(swapped, "resolution dq, from 'dq'")
    assert noted(opened(text("q I dI", Q, I, FIT)), "follow I as a fit does")


def test_a_unit_stays_with_the_quantity_that_it_names(opened):
    content = text("I (1/cm),q (1/A),dq (1/A)", Q, I, ERROR, delimiter=",")
    assert_is_known(opened(content, columns="q,I,dI"))


@pytest.mark.parametrize(
    "header, width",
    [("", 2), ("", 3), ("q,first,q,second", 2), ("q,I,dI,q,I,dI", 3), ("X1,Y1,X2,Y2", 2)],
)
def test_each_pair_of_q_and_i_is_a_data_set(header, width, opened):
    other = [np.where(Q < 0.1, column, np.nan) for column in (1.1 * Q, 2 * I, ERROR)]
    content = text(header, *(Q, I, ERROR)[:width], *other[:width], delimiter=",").replace("nan", "")
    first, second = (opened(content, dataset=n) for n in (1, 2))
    assert_allclose(np.c_[first.x, first.y], np.c_[Q, I], rtol=1e-6)
    assert_allclose(np.c_[second.x, second.y], np.transpose(other)[Q < 0.1, :2], rtol=1e-6)
    assert first.origin.datasets == 2 and second.has_errors == (width == 3)
    assert not noted(second, "Dropped")


def test_intensities_share_the_q_before_them(opened):
    content = text("q dq I dI I q I dI", Q, DQ, 2 * I, ERROR, 3 * I, Q / 2, I, ERROR)
    first, second, third = (opened(content, dataset=n) for n in (1, 2, 3))
    assert (first.has_errors, second.has_errors, third.has_errors) == (True, False, True)
    assert_allclose(np.c_[second.x, second.dq, third.x], np.c_[Q, DQ, Q / 2], rtol=1e-6)


@pytest.mark.parametrize("filler", [0, I[0], "fit"])
def test_rows_that_only_fill_the_start_are_dropped(filler, opened):
    q, fit = np.linspace(0.001, 0.003, 5), np.linspace(500, 490, 5)
    filled = text("Dro: 0.01", q, fit if filler == "fit" else filler, ERROR[0], fit)
    measurement = opened(filled + text("", Q, I, ERROR, FIT)[1:])
    assert_is_known(measurement)
    assert noted(measurement, "Dropped 5 of 65 rows: 5 that only fill the start")


def test_a_calculated_curve_may_start_level(opened):
    assert opened(text("", Q, np.round(1 / (1 + (20 * Q) ** 4), 3))).x.size == Q.size


def test_escape_codes_are_shown_as_text(tmp_path, command):
    path = tmp_path / "\x1b[31ma.dat"
    path.write_text(text("q,I,\x1b]0;title\x07\x9b2J", Q, I, ERROR, delimiter=","))
    held = (f"--fix={name}={value}" for name, value in STICKY.items())
    output = command("fit", path, *held, "--plain", "--out", tmp_path / "out")[1]
    saved = [f"{p.name} {p.read_text()}" for p in tmp_path.glob("out/*report.txt")]
    assert r"\x1b]0;title\x07" in output and r"\x1b[31ma.dat" in output
    assert saved and "".join([output, *saved]).replace("\n", "").isprintable()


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
    top = command("fit", path, "--plain", "--out", tmp_path)[1]
    assert "text columns: q = 'q(nm-1)', I = 'I(q)', dI = 'Sig(q)', dq = none" in top
    assert "q is in 1/nm, as the header says" in top
    path.write_text(text("", Q, I, ERROR))
    assert "so 1/A was assumed" in command("fit", path, "--plain", "--out", tmp_path)[1]
