import numpy as np
import pytest
from numpy.testing import assert_allclose
from sasdata.dataloader.loader import Loader
from sasmodels.direct_model import call_kernel

from shs_msa_plugin import fit, load_model
from shs_msa_plugin.reports.sasview import sasview_clipboard, sasview_differences
from shs_msa_plugin.reports.saving import member_files
from tests.samples import STICKY, measured, sample_file, write


def test_the_q_range_holds_the_fitted_points_and_no_others(tmp_path):
    path = sample_file(tmp_path / "a.csv")
    result = fit(path, fix=STICKY, q_min=0.02, q_max=0.15, plain=True)
    rows = dict(row.split(",")[:2] for row in sasview_clipboard(result).split(":")[1:-1])
    q = np.loadtxt(path, delimiter=",", skiprows=1)[:, 0]
    inside = (q >= float(rows["q_range_min"])) & (q <= float(rows["q_range_max"]))
    assert list(inside) == list((q >= 0.02) & (q <= 0.15))
    assert sasview_differences(result) == {}


@pytest.mark.parametrize("errors", [(), (0.02,)], ids=["no errors", "errors that are a share of I"])
def test_a_warning_on_the_reading_alone_does_not_blame_sasview(errors, tmp_path):
    q, intensity = measured(STICKY, np.geomspace(0.003, 0.3, 50))[0][:, :2].T
    table = np.column_stack([q, intensity, *(share * intensity for share in errors)])
    path = write(tmp_path / "a.csv", table, "q (1/A),I" + ",dI" * len(errors))
    result, there = fit(path, fix=STICKY, plain=True), Loader().load(str(path))[0]
    assert_allclose([there.x, there.y], [result.curve["q"], result.curve["intensity"]])
    assert "reading" in result.warning_codes and "reading" not in sasview_differences(result)


def test_a_row_of_text_stops_sasviews_reader(tmp_path):
    lines = (path := sample_file(tmp_path / "a.csv")).read_text().splitlines()
    path.write_text("\n".join([*lines[:9], "n/a,n/a,n/a", *lines[9:]]))
    assert Loader().load(str(path))[0].x.size < 9
    assert in_sasview(path).x.size == len(lines) - 1


def test_what_sasview_will_show_differently(tmp_path):
    table = measured(STICKY, np.geomspace(0.003, 0.3, 50))[0][:, :2] * [10, 1]
    path = write(tmp_path / "a.csv", table, "q (1/nm),I")
    result = fit(path, fix=STICKY, add="upturn", plain=True)
    unit, errors, term = sasview_differences(result).values()
    assert "-sasview.xml" in unit and "without errors" in errors and "power_law" in term
    assert "shs_msa_sphere_with_upturn" in term


def test_the_pasted_sum_is_the_fitted_curve(tmp_path):
    terms = dict(upturn_scale=1e-5, upturn_power=3.2, chains_scale=4, chains_length=30)
    fit(sample_file(tmp_path / "a.csv"), fix=STICKY | terms, plain=True, out=tmp_path)
    rows = (row.split(",") for row in (tmp_path / "a-sasview.txt").read_text().split(":"))
    pasted = {row[0]: float(row[2]) for row in rows if len(row) > 3}
    q, *_, curve = np.loadtxt(tmp_path / "a-curve.txt")[:, :4].T
    summed = call_kernel(load_model("shs_msa_sphere+power_law+lorentz").make_kernel([q]), pasted)
    assert_allclose(summed, curve, rtol=1e-6)


def test_what_a_default_fit_added_is_left_out_and_named(tmp_path):
    q = np.geomspace(0.003, 0.25, 50)
    table = measured(STICKY, q)[0] + 1e-4 * q[:, None] ** -3 * [0, 1, 0.02]
    result = fit(write(tmp_path / "a.csv", table), model="sphere")
    text = sasview_clipboard(result)
    assert ":model_name,shs_msa_sphere:" in text and "upturn" not in text and "A_" not in text
    assert "a low-q upturn" in sasview_differences(result)["lacks"]


def in_sasview(path, **options):
    """What SasView's own reader finds in the XML that a fit of this file writes."""
    result = fit(path, fix=STICKY, plain=True, **options)
    assert "-sasview.xml" in sasview_differences(result)["reading"]
    (xml := path.with_suffix(".xml")).write_bytes(member_files(result, "")["-sasview.xml"])
    return Loader().load(str(xml))[0]


@pytest.mark.parametrize("how", [dict(mask=[(0.02, 0.05)]), dict(each={"mask": ["0.02:0.05"]})])
def test_sasview_gets_no_masked_points(how, tmp_path):
    path = sample_file(tmp_path / "a.csv")
    q, _, error = np.loadtxt(path, delimiter=",", skiprows=1)[:, :3].T
    there, kept = in_sasview(path, **how), (q < 0.02) | (q > 0.05)
    assert_allclose([there.x, there.dy], [q[kept], error[kept]], rtol=1e-6)


def test_sasview_gets_the_intensity_in_our_unit_and_no_assumed_errors(tmp_path):
    table = measured(STICKY, np.geomspace(0.003, 0.3, 50))[0][:, :2]
    there = in_sasview(write(tmp_path / "a.csv", table * [1, 100], "q (1/A),I (1/m)"))
    assert_allclose(there.y, table[:, 1], rtol=1e-6)
    assert there.dy is None or not there.dy.any()
