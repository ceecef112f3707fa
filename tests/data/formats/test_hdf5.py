"""Links, virtual data sets, and which curve is which."""

import h5py
import numpy as np
import pytest

from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from tests.data.formats.test_nexus import CANSAS, FRAMES, nexus
from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known, noted


def entries(path, factors):
    with h5py.File(path, "w") as file:
        for name, factor in factors.items():
            group = file.create_group(f"{name}/data")
            group.attrs.update(CANSAS)
            group.update(Q=Q, I=factor * INTENSITY, Idev=factor * ERROR)
    return path


@pytest.fixture
def main(tmp_path, monkeypatch):
    """A file with the same names as the one beside it, and another such where we are."""
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    entries("source.h5", {"entry1": 9})
    entries(tmp_path / "source.h5", {"entry1": 3})
    return entries(tmp_path / "main.h5", {"entry1": 1, "entry2": 2})


def link(path, kind, filename):
    with h5py.File(path, "a") as file:
        for place in ["entry2"] if kind == "entry" else ["entry2/data/I", "entry2/data/Idev"]:
            del file[place]
            there = "/" + place.replace("2", "1")
            if kind == "virtual":
                layout = h5py.VirtualLayout(Q.shape, float)
                layout[:] = h5py.VirtualSource(filename, there, Q.shape)
                file.create_virtual_dataset(place, layout)
            else:
                file[place] = h5py.ExternalLink(filename, there)


@pytest.mark.parametrize(
    "filename", ["source.h5", "/beamline/run 7/source.h5", "raw/source.h5", r"C:\data\source.h5"]
)
@pytest.mark.parametrize("kind", ["fields", "entry", "virtual"])
def test_links_lead_to_the_file_beside_it(kind, filename, main):
    link(main, kind, filename)
    assert_is_known(read(main, Selection(dataset=2)), factor=3)


@pytest.mark.parametrize("kind", ["fields", "entry", "virtual"])
def test_a_missing_target_is_named_and_spares_the_rest(kind, main):
    link(main, kind, "source.h5")
    main.with_name("source.h5").unlink()
    assert_is_known(read(main, Selection(dataset=1)))
    with pytest.raises(ValueError, match="source.h5, which is not beside it"):
        read(main, Selection(dataset=2))


@pytest.mark.parametrize("kind", ["fields", "virtual"])
def test_links_that_go_round(kind, tmp_path):
    path = entries(tmp_path / "a.h5", {"entry2": 1})
    with h5py.File(path, "a") as file:
        file["entry1"] = h5py.SoftLink("/entry2")
    link(path, kind, "a.h5")
    with pytest.raises(ValueError, match="circle|no such thing"):
        read(path, Selection())


@pytest.mark.parametrize("folder", ["", "raw/", "C:\\data\\"])
def test_a_virtual_array_from_parts_of_two_sources(folder, tmp_path):
    layout = h5py.VirtualLayout(Q.shape, float)
    for name, part in (("a.h5", np.s_[:25]), ("b.h5", np.s_[25:58])):
        with h5py.File(tmp_path / name, "w") as file:
            file["frames"] = np.array([0 * Q, INTENSITY], "f4")
        layout[part] = h5py.VirtualSource(folder + name, "frames", (2, Q.size))[1, part]
    with h5py.File(entries(tmp_path / "main.h5", {"entry": 1}), "a") as file:
        del file["entry/data/I"]
        file.create_virtual_dataset("entry/data/I", layout)
    found = read(tmp_path / "main.h5", Selection())
    assert found.y == pytest.approx(INTENSITY[:58]) and noted(found, "Dropped 2 of 60")


@pytest.mark.parametrize("mode", ["r", "r+"])
@pytest.mark.parametrize("kind", ["fields", "virtual"])
def test_files_that_the_notebook_has_open(kind, mode, main):
    link(main, kind, "source.h5")
    with h5py.File(main, mode) as own, h5py.File(main.with_name("source.h5"), mode):
        assert_is_known(read(main, Selection(dataset=2)), factor=3)
        assert own["entry1/data/Q"][0] == Q[0]


def test_entries_count_in_natural_order_and_the_default_is_taken(tmp_path):
    path = entries(tmp_path / "a.h5", {f"entry{n}": n for n in range(1, 12)})
    with h5py.File(path, "a") as file:
        file.attrs["default"], file["entry10"].attrs["default"] = "entry10", "data"
    assert_is_known(read(path, Selection(dataset=2)), factor=2)
    found = read(path, Selection())
    assert_is_known(found, factor=10)
    assert noted(found, "its default, number 10")


def test_q_indices_say_which_way_a_square_runs(opened):
    frames = np.arange(1, Q.size + 1)
    attributes = dict(canSAS_class="SASdata", signal="I", Q_indices=0)
    content = nexus(attributes, I=np.outer(INTENSITY, frames), Idev=np.outer(ERROR, frames))
    assert_is_known(opened(content, dataset=3), factor=3)


def test_q_may_span_some_of_the_dimensions(opened):
    grid = FRAMES[:, None] * np.array([[1], [10]])
    attributes = CANSAS | dict(I_axes="Time,Pressure,Q", Q_indices=[0, 2])
    content = nexus(
        attributes, Q=Q * (FRAMES == 2) + (FRAMES != 2), I=grid * INTENSITY, Idev=grid * ERROR
    )
    assert_is_known(opened(content, dataset=4), factor=20)


def test_a_curve_that_marks_no_signal(opened):
    fields = dict(
        Center_1=[3.0], q_values=Q, RadialIntensity=INTENSITY, Sigma=ERROR, twoTheta=9 * Q
    )
    assert_is_known(opened(nexus(dict(NX_class="NXdata"), fields)))


def test_the_uncertainty_of_q_is_no_resolution(opened):
    assert_is_known(opened(nexus(Q=(Q, dict(uncertainties="Q_errors")), Q_errors=DQ)))
