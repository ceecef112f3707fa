"""The trends of a series, and its states on the diagram."""

from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.reports.captions import file_names
from shs_msa_plugin.reports.phase_map import diagram_figure
from shs_msa_plugin.reports.trends import trends_figure
from tests.samples import CHARGED, STICKY, sample_file

ADHESIONS = {"T45": 0.5, "T5": 0, "T25": 0.25}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, truth = tmp_path_factory.mktemp("series"), STICKY | dict(closure=1)
    paths = [
        sample_file(folder / f"{name}.csv", truth | dict(adhesion=a, radius=60 + 10 * a), 50)
        for name, a in ADHESIONS.items()
    ]
    return [fit(path, model="sphere") for path in paths]


def panels(results):
    figure = trends_figure(results)
    figure.draw_without_rendering()
    assert all(np.isfinite(axes.dataLim.bounds).all() for axes in figure.axes)
    assert all(figure.get_size_inches() <= [7, 9])
    return {axes.get_ylabel(): axes for axes in figure.axes}


def bars(axes):
    return np.reshape(axes.lines[1].get_ydata(), (-1, 3))[:, :2]


def test_the_sizes_are_shown_in_the_natural_order_with_their_ranges(results):
    shown = panels(results)
    assert list(shown) == ["Baxter's τ", "volume fraction η", "outer radius (Å)", "polydispersity"]
    radius = shown["outer radius (Å)"]
    assert [tick.get_text() for tick in radius.get_xticklabels()] == ["T5", "T25", "T45"]
    assert radius.lines[0].get_ydata() == pytest.approx([60, 62.5, 65], rel=0.02)
    assert bars(radius).tolist() == [results[n].summary["outer_radius"]["range"] for n in (1, 2, 0)]


def test_a_bound_is_an_arrow_and_no_point(results):
    tau = panels(results)["Baxter's τ"]
    arrow, bound = tau.texts[0], results[1].summary["tau_py"]["range"][0]
    assert arrow.xy == pytest.approx((0, bound)) and arrow.xyann[1] > 0
    dots = np.concatenate([line.get_xydata() for line in tau.lines if line.get_marker() == "o"])
    assert 0 not in dots[:, 0] and dots[-1] == pytest.approx([2, 1 / 6], rel=0.1)


def test_a_numeric_label_is_the_axis(results):
    labels = [{"tube": "A", "day": 1.0, "$T^$": value} for value in (-3.0, 20.0, 7.5)]
    labelled = [replace(r, labels=label) for r, label in zip(results, labels, strict=True)]
    radius = panels(labelled)["outer radius (Å)"]
    assert radius.get_xlabel() == "$T^$" and list(radius.lines[0].get_xdata()) == [-3, 7.5, 20]


def test_a_file_with_no_answer_has_no_point(results):
    shown = panels(
        [
            replace(results[0], summary=None, stickiness=None, warning_codes=["no_particles"]),
            *results[1:],
        ]
    )
    assert np.isnan(shown["outer radius (Å)"].lines[0].get_ydata()).tolist() == [False, False, True]
    assert shown["Baxter's τ"].dataLim.x1 == 1


def test_a_long_series_stays_on_one_page(results):
    many = [replace(results[n % 3], file=f"a-long-name-of-frame-{n}.dat") for n in range(150)]
    boxes = [
        tick.get_window_extent() for tick in panels(many)["outer radius (Å)"].get_xticklabels()
    ]
    assert not any(box.overlaps(after) for box, after in zip(boxes, boxes[1:], strict=False))


def test_files_of_one_name_are_told_apart(results):
    twins = [replace(results[0], file=f"{folder}/a.dat") for folder in ("old", "new")]
    assert file_names(twins) == ["old/a", "new/a"]


def test_a_state_lies_on_the_diagram_with_its_ranges(results):
    (axes,), summary = diagram_figure(results[:1]).axes, results[0].summary
    (upright,) = (line.get_ydata() for line in axes.lines if np.size(line.get_ydata()) == 2)
    (level,) = axes.collections[-1].get_segments()
    assert list(upright) == summary["tau_py"]["range"] and upright[0] < 1 / 6 < upright[1]
    assert list(level[:, 0]) == summary["volfraction"]["range"]


def test_a_joint_fit_shows_a_correction_only_if_it_has_one(results):
    joint = fit(
        [results[0].file, results[2].file], together=True, each={"radius": None}, plain=True
    )
    assert not any("correction" in axes.get_ylabel() for axes in joint.plot().axes)
    joint[0].curve["correction"] += 0.1
    (form,) = (axes for axes in joint.plot().axes if "correction" in axes.get_ylabel())
    assert form.dataLim.y1 == pytest.approx(1.1)


def test_a_charged_series_has_its_charge_against_the_known_salt(tmp_path):
    found, known = [], {name: CHARGED[name] for name in ("radius", "polydispersity", "volfraction")}
    for charge, salt in ((40, 0.01), (25, 0.002)):
        values = CHARGED | dict(charge=charge, concentration_salt=salt)
        path = sample_file(tmp_path / f"{salt}.csv", values, 30, model="charged_msa_sphere")
        known["concentration_salt"] = salt
        found.append(fit(path, model="charged", fix=known, plain=True))
    charge = panels(found)["effective charge (e)"]
    assert charge.lines[0].get_xydata() == pytest.approx(
        np.array([[0.002, 25], [0.01, 40]]), rel=0.05
    )
    assert charge.get_xlabel() == "salt (M)" and diagram_figure(found) is None
