"""Curves in memory give what the same numbers give from a file."""

import os
import subprocess
import sys

import numpy as np
import pandas
import pytest
from bumps.names import FitProblem
from numpy.testing import assert_allclose
from sasdata.dataloader import data_info
from sasdata.dataloader.loader import Loader
from sasmodels.bumps_model import Experiment, Model
from sasmodels.data import Data1D, empty_data2D
from sasmodels.data import load_data as through_sasdata
from sasmodels.direct_model import DirectModel

from shs_msa_plugin import FailedFit, fit, load_data
from tests.curves import EXAMPLES, ROOT, compiled
from tests.samples import STICKY, measured, warned, write

Q, I, DI = measured(STICKY, np.geomspace(0.004, 0.25, 40))[0].T  # noqa: E741
QUICK = dict(fix=dict(radius=60, polydispersity=0.18, volfraction=0.25), plain=True)
HELD = dict(fix=STICKY, plain=True)


def assert_same(result, expected):
    assert result.values == pytest.approx(expected.values, rel=1e-6)
    for name, column in expected.curve.items():
        assert_allclose(result.curve[name], column, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("kind", [np.array, list, tuple, pandas.Series])
def test_arrays(count, kind, tmp_path):
    columns = [Q, I, DI, 0.05 * Q][:count]
    header = ",".join(["q", "I", "dI", "dq"][:count])
    expected = fit(write(tmp_path / "a.csv", np.column_stack(columns), header), **HELD)
    result = fit(tuple(map(kind, columns)), **HELD)
    assert_same(result, expected)
    assert result.warning_codes == expected.warning_codes and result.file == "curve 1"


def test_bad_rows_are_dropped_and_counted_and_the_arrays_left_alone():
    q, y, dy = Q[::-1].copy(), np.ma.array(I[::-1], copy=True), DI[::-1].copy()
    q[3], y[5], y[7], dy[9] = 0, np.nan, np.ma.masked, -1
    before = q.copy()
    result = fit((q, y, dy), **HELD)
    assert warned(result, "reading", "4 of 40", "NaN", "q <= 0", "dI <= 0")
    assert np.all(np.diff(result.curve["q"]) > 0) and np.array_equal(q, before)
    assert warned(fit((Q, I, DI / 100), **HELD), "reading", "dI")
    assert warned(fit((Q, I[::-1], DI[::-1]), **HELD), "reading", "--columns")
    assert warned(fit((10 * Q, I, DI), **HELD), "q_unit")
    assert_same(fit((10 * Q, I, DI), q_unit="1/nm", **HELD), fit((Q, I, DI), **HELD))


@pytest.mark.parametrize(
    "data, message",
    [
        ((Q,), "2 to 4 arrays"),
        ((Q, I, DI, DI, DI), "2 to 4 arrays"),
        ((Q, I[1:]), "I has 39 values, but q has 40"),
        ((Q, I, 0.02), "dI must have one dimension"),
        ((Q[:, None], I), r"not the shape \(40, 1\)"),
        ((Q, ["x"] * 40), "I must be an array of real numbers"),
        ((Q, I + 1j), "real numbers"),
        ((Q, None), "real numbers"),
        ((Q[:0], I[:0]), "no points"),
        ((Q[:3], I[:3]), "too few points"),
        ((Q, np.nan * I), "too few points"),
        ((np.nan * Q, I, DI), "too few points"),
        (empty_data2D(Q), "2D data"),
    ],
)
def test_bad_arrays(data, message):
    with pytest.raises(ValueError, match=message):
        fit(data)


@pytest.mark.parametrize(
    "data",
    [
        np.ones((3, 3, 3)),
        Q,
        [Q, I, DI],
        pandas.DataFrame({"q": Q}),
        {"q": Q},
        3,
        None,
        b"a",
        [[Q, I]],
    ],
)
def test_data_of_the_wrong_kind(data):
    with pytest.raises(TypeError, match=r"a path, a Data1D .* the columns \(q, I"):
        fit(data)


@pytest.mark.parametrize(
    "name, value, accepted",
    [
        ("fix", ["radius"], "a dict of names and values"),
        ("start", 3, "a dict of names and values"),
        ("free", {"radius": 50}, r"\(10, 200\)"),
        ("free", {"radius": "10:200"}, r"\(10, 200\)"),
        ("q_min", "0.01", "a number"),
        ("model", compiled, "a name"),
        ("add", [1], "a list of names"),
        ("each", [1, 2], "a dict"),
        ("together", "no", "True or False"),
        ("dq", 0.05 * Q, "belongs in the curve"),
        ("jobs", 1.5, "a whole number"),
        ("executor", 4, "Executor"),
        ("out", True, "a folder"),
    ],
)
def test_options_of_the_wrong_kind(name, value, accepted):
    with pytest.raises(TypeError, match=f"{name} must be .*{accepted}"):
        fit((Q, I, DI), **{name: value})


@pytest.mark.parametrize("kind", [Data1D, data_info.Data1D])
def test_a_data1d_with_its_mask_resolution_and_units(kind):
    data = kind(10 * Q, 100 * I, dx=0.5 * Q, dy=100 * DI)
    data.xaxis("Q", "nm^{-1}")
    data.yaxis("I", "1/m")
    data.mask, data.qmax = (Q > 0.01) & (Q < 0.02), 2.0
    kept = ~data.mask & (Q <= 0.2)
    assert_same(fit(data, **HELD), fit((Q[kept], I[kept], DI[kept], 0.05 * Q[kept]), **HELD))


@pytest.mark.parametrize(
    "name, radius",
    [
        ("1d_data/latex_smeared.xml", 2400),
        ("1d_data/1umSlitSmearSphere.ABS", 9000),
        pytest.param("sesans_data/sphere_isis.ses", 1000, marks=pytest.mark.sweep),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_files_read_by_sasdata_and_by_us(name, radius):
    path, values = EXAMPLES / name, STICKY | dict(radius=radius)
    ours, theirs, options = (
        load_data(path),
        Loader().load(str(path))[0],
        dict(fix=values, plain=True),
    )
    expected = fit(path, **options)
    assert_same(fit(ours, **options), expected)
    assert_same(fit(theirs, **options), expected)
    theirs.qmin, theirs.qmax, theirs.mask = 0, np.inf, None
    curves = [DirectModel(data, compiled("sphere"))(radius=radius) for data in (ours, theirs)]
    assert_allclose(*curves, rtol=1e-6)


def test_load_data_takes_the_reading_options_and_suits_bumps(tmp_path):
    path = write(tmp_path / "a.csv", np.c_[DI, 10 * Q, I], "a,b,c")
    data = load_data(path, columns="dI,q,I", q_unit="1/nm", q_max=0.1)
    kept = Q <= 0.1
    assert_allclose([data.x, data.y, data.dy], [Q[kept], I[kept], DI[kept]])
    model = Model(compiled("shs_msa_sphere"), background=0.05, **STICKY)
    expected = measured(STICKY, Q[kept])[1]
    assert 2 * FitProblem(Experiment(data, model)).model_nllf() == pytest.approx(expected, rel=1e-5)
    with pytest.raises(ValueError, match="b.csv: there is no such file"):
        load_data(tmp_path / "b.csv")
    with pytest.raises(TypeError, match="the path of one file"):
        load_data([path])
    with pytest.warns(UserWarning):
        assert len(load_data(EXAMPLES / "1d_data/latex_smeared.xml", dataset="all")) == 2


def test_errors_that_load_data_made_up_are_not_taken_for_measured_ones(tmp_path):
    path = write(tmp_path / "a.csv", np.c_[Q, I], "q (1/A),I")
    with pytest.warns(UserWarning, match="has no errors"):
        data = load_data(path)
    result, expected = fit(data, **QUICK), fit(path, **QUICK)
    assert (result.parameters, result.warning_codes) == (
        expected.parameters,
        expected.warning_codes,
    )
    data.dy = DI
    assert fit(data, **QUICK).data["has_errors"]


def test_a_series_of_mixed_kinds_writes_nothing_unless_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    curves = write("a.csv", np.c_[Q, I, DI]), (Q, I, DI), Data1D(Q, I, dy=DI), (Q, I[1:])
    *results, bad = fit(curves, each={"T": [1, 2, 3, 4]}, jobs=1, **QUICK)
    assert [result.file for result in results] == ["a.csv", "curve 2", "curve 3"]
    assert_same(results[2], results[0])
    assert bad == FailedFit("curve 4", "I has 39 values, but q has 40")
    assert os.listdir() == ["a.csv"]
    fit(curves[1], out="out", **HELD)
    assert os.path.exists("out/curve 1-fit.png")


@pytest.mark.sweep
def test_a_script_needs_no_guard(tmp_path):
    """Its processes are started as on Windows, where they would run the script again."""
    np.save(tmp_path / "curve.npy", [Q, I, DI])
    program = "import numpy; from shs_msa_plugin import fit; curve = tuple(numpy.load('curve.npy'))"
    program += (
        f"\nprint([round(r.values['adhesion'], 1) for r in fit([curve] * 2, jobs=2, **{HELD})])"
    )
    (tmp_path / "script.py").write_text(program.replace("0.35", "0.3"))
    settings = dict(cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, text=True)
    assert subprocess.check_output([sys.executable, "script.py"], **settings) == "[0.3, 0.3]\n"


def test_one_array_of_columns_or_of_rows():
    expected = fit((Q, I, DI), **QUICK)
    assert fit(np.c_[Q, I, DI], **QUICK) == expected == fit(np.array([Q, I, DI]), **QUICK)


def test_sasdatas_default_unit_is_not_taken_as_stated(tmp_path):
    path = write(tmp_path / "a.csv", np.c_[10 * Q, I, DI], "q (1/nm),I,dI")
    result = fit(through_sasdata(str(path)), plain=True)
    assert result.data["q_unit_source"] == "assumed" and "q_unit" in result.warning_codes
    assert any("Give the file's path" in warning for warning in result.warnings)
