import numpy as np

from shs_msa_plugin import fit
from shs_msa_plugin.reports.sasview import sasview_clipboard, sasview_differences
from tests.samples import STICKY, measured, sample_file, write


def test_the_q_range_holds_the_fitted_points_and_no_others(tmp_path):
    path = sample_file(tmp_path / "a.csv")
    result = fit(path, fix=STICKY, q_min=0.02, q_max=0.15, plain=True)
    rows = dict(row.split(",")[:2] for row in sasview_clipboard(result).split(":")[1:-1])
    q = np.loadtxt(path, delimiter=",", skiprows=1)[:, 0]
    inside = (q >= float(rows["q_range_min"])) & (q <= float(rows["q_range_max"]))
    assert list(inside) == list((q >= 0.02) & (q <= 0.15))
    assert sasview_differences(result) == []


def test_what_sasview_will_show_differently(tmp_path):
    table = measured(STICKY, np.geomspace(0.003, 0.3, 50))[0][:, :2] * [10, 1]
    path = write(tmp_path / "a.csv", table, "q (1/nm),I")
    result = fit(path, fix=STICKY, add="upturn", plain=True)
    unit, errors, term = sasview_differences(result)
    assert "1/nm" in unit and "without errors" in errors and "power_law" in term
    assert "upturn" not in sasview_clipboard(result)
