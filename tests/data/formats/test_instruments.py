"""Slits, empty bins and widths, as instruments write them."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasmodels.data import load_data as through_sasdata

from shs_msa_plugin import fit, load_data
from tests import quadrature
from tests.curves import reference
from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known, noted, text
from tests.samples import STICKY, write

I = INTENSITY  # noqa: E741
FWHM = (8 * np.log(2)) ** 0.5


@pytest.mark.parametrize("rows", [[20], [0], [30, 31, 32], list(range(48, 60))])
def test_empty_bins_are_left_out_and_named(rows, opened):
    intensity, error = I.copy(), ERROR.copy()
    intensity[rows], error[rows] = 1e-12, 1e-10
    found = opened(text("q I dI", Q, intensity, error))
    assert_allclose(found.x, np.delete(Q, rows), rtol=1e-6)
    assert noted(found, f"{Q[rows[0]]:.4g}")


def test_the_deep_minima_of_a_calculated_curve_stay_but_its_errors_are_doubted(opened):
    q = np.sort(np.r_[Q, 4.4934 / 60])
    exact = reference("shs_msa_sphere", q, radius=60, polydispersity=0)
    found = opened(text("q I dI", q, exact, 0.03 * exact))
    assert found.x.size == q.size and noted(found, "all 3% of I")


def test_anton_paars_slit_with_no_trailer_is_a_whole_length(opened):
    header = "title\nSAXS BOX\n 60 0 0 0 0 0 0 0\n 0.0 260.0 0.0 1.0 0.1542\n 20.0 2.4 0 0 0"
    assert_allclose(opened(text(header, 10 * Q, I, ERROR), q_unit="1/nm").slit_length, 0.12)


@pytest.mark.parametrize(
    "remark, is_smeared",
    [
        ("DataDesmeared=no", True),
        ("These data are not desmeared", True),
        ("desmeared: false", True),
        ("undesmeared", True),
        ("DataDesmeared=yes", False),
        ("Desmeared with 20 iterations", False),
    ],
)
def test_a_header_on_desmearing(remark, is_smeared, opened):
    found = opened(text(f"# SlitLength=0.03\n# {remark}\n# q I dI", Q, I, ERROR))
    assert found.resolution == ("slit" if is_smeared else "none")


def test_a_desmeared_column_beside_the_smeared_one(opened):
    found = opened(text("# SlitLength=0.03\nq I dI I_desmeared", Q, I, ERROR, 2 * I))
    assert found.resolution == "slit" and noted(found, "--columns q=1,I=4")


@pytest.mark.parametrize("in_points", [False, True])
def test_each_cansas_data_set_goes_by_its_own_name(in_points, opened):
    slit = '<dQl unit="1/A">0.03</dQl>' * in_points
    points = "".join(
        f'<Idata><Q unit="1/A">{q}</Q><I>{i}</I>{slit}</Idata>' for q, i in zip(Q, I, strict=True)
    )
    content = (
        f'<SASroot><SASentry><SASdata name="smeared">{points}</SASdata><SASdata name="desmeared">'
        f'{points}</SASdata><SASdetector><slit_length unit="1/A">0.03</slit_length></SASdetector>'
        "<SASprocess><name>desmeared by Lake's method</name></SASprocess></SASentry></SASroot>"
    )
    assert [opened(content, dataset=n).resolution for n in (1, 2)] == ["slit", "none"]


def test_a_line_profile_and_two_widths(opened):
    names = "LineProfQ LineProfQy LineProfQz LineProfIntensity LineProfError"
    assert_is_known(opened(text(names, Q, 0.8 * Q, 0.6 * Q, I, ERROR)))
    names = "Q[1/A] I[1/cm] dI[1/cm] dQ[1/A] Sigma[1/A]"
    assert_is_known(opened(text(names, Q, I, ERROR, 0.2 * Q, DQ)), dq=DQ)


def test_a_virtual_source_with_a_percent_in_its_name(tmp_path):
    with h5py.File(tmp_path / "10% SDS.h5", "w") as source:
        source["I"] = I
    layout = h5py.VirtualLayout(I.shape, float)
    layout[:] = h5py.VirtualSource("10%% SDS.h5", "I", I.shape)
    with h5py.File(tmp_path / "a.nxs", "w") as file:
        data = file.create_group("entry/data")
        data.attrs.update(NX_class="NXdata", signal="I", axes="Q")
        data.create_virtual_dataset("I", layout)
        data["Q"] = Q
    with pytest.warns(UserWarning):
        assert_allclose(load_data(tmp_path / "a.nxs").y, I)


@pytest.mark.parametrize("width", [FWHM, FWHM / 2])
def test_a_width_of_either_meaning_and_the_curve_for_sasview(width, tmp_path):
    q = np.geomspace(0.005, 0.2, 50)
    exact = quadrature.pinhole(
        lambda k: reference("shs_msa_sphere", k, **STICKY), q, 0.002 + 0.05 * q
    )
    noisy = np.random.default_rng(0).normal(exact, 0.01 * exact)
    header = "# key=1\n" * 900 + "# Nika_Wavelength=1.03"
    path = write(
        tmp_path / "a.dat", np.c_[q, noisy, 0.01 * exact, width * (0.002 + 0.05 * q)], header
    )
    result = fit(path, plain=True, out=tmp_path)
    assert result.chisq_reduced < 1.3 and "width" in result.warning_codes
    there = through_sasdata(str(tmp_path / "a-sasview.xml"))
    assert_allclose([there.x, there.y, there.dx], [q, noisy, 0.002 + 0.05 * q], rtol=1e-6)


def test_sasview_gets_the_slit(tmp_path):
    path = write(tmp_path / "a.csv", np.c_[10 * Q, I, ERROR], "q (1/nm),I,dI")
    fit(path, fix=STICKY, slit_length=0.02, plain=True, out=tmp_path)
    there = through_sasdata(str(tmp_path / "a-sasview.xml"))
    assert_allclose([there.x, there.dxl], [Q, 0.02 + 0 * Q], rtol=1e-6)


@pytest.mark.parametrize(
    "header, columns, is_written",
    [
        ("q I dI dq", (Q, I, ERROR, DQ), False),
        ("# the resolution is a FWHM\nq I dI dq", (Q, I, ERROR, FWHM * DQ), True),
        ("q I dq dI", (Q, I, DQ, ERROR), True),
        ("q I dI I_fit", (Q, I, ERROR, I), True),
    ],
)
def test_the_curve_is_written_where_sasview_would_misread_it(header, columns, is_written, tmp_path):
    (path := tmp_path / "a.dat").write_text(text(header, *columns))
    report = str(fit(path, fix=STICKY, plain=True, out=tmp_path))
    assert (tmp_path / "a-sasview.xml").exists() == ("-sasview.xml" in report) == is_written
