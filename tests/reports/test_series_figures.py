"""The trends of a series, and its states on the diagram."""

from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.reports.captions import file_names, headline
from shs_msa_plugin.reports.phase_map import diagram_figure
from shs_msa_plugin.reports.trends import trends_figure
from tests.dilutions import Sample, dilution_files
from tests.samples import CHARGED, STICKY, sample_file

ADHESIONS = {"T45": 0.5, "T5": 0, "T25": 0.25}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, truth = tmp_path_factory.mktemp("series"), STICKY | dict(closure=1)
    paths = [
        sample_file(folder / f"{name}.csv", truth | dict(adhesion=a, radius=60 + 10 * a), 50)
        for name, a in ADHESIONS.items()
    ]
    return [fit(path, fix=dict(closure=1), plain=True) for path in paths]


def panels(results):
    figure = trends_figure(results)
    figure.draw_without_rendering()
    assert all(np.isfinite(axes.dataLim.bounds).all() for axes in figure.axes)
    assert all(figure.get_size_inches() <= [7, 9])
    return {axes.get_ylabel(): axes for axes in figure.axes}


def test_only_what_varies_is_shown_in_the_natural_order(results):
    tau, radius = panels(results).values()
    assert [tick.get_text() for tick in radius.get_xticklabels()] == ["T5", "T25", "T45"]
    assert radius.lines[0].get_ydata() == pytest.approx([60, 62.5, 65], rel=0.01)
    assert "Constant within errors: η = 0.2" in tau.figure.texts[0].get_text()


def test_a_bound_is_an_arrow_and_no_point(results):
    tau = panels(results)["Baxter's τ"]
    (arrow,) = tau.texts
    bound = 1 / (12 * results[1].parameters["adhesion"]["upper_bound"])
    assert arrow.xy == pytest.approx((0, bound)) and arrow.xyann[1] > 0
    dots = np.concatenate([line.get_xydata() for line in tau.lines if line.get_marker() == "o"])
    assert dots == pytest.approx(np.array([[1, 1 / 3], [2, 1 / 6]]), rel=0.03)


def test_a_numeric_label_is_the_axis(results):
    labels = [{"tube": "A", "day": 1.0, "$T^$": value} for value in (-3.0, 20.0, 7.5)]
    labelled = [replace(r, labels=label) for r, label in zip(results, labels, strict=True)]
    radius = panels(labelled)["radius (Å)"]
    assert radius.get_xlabel() == "$T^$" and list(radius.lines[0].get_xdata()) == [-3, 7.5, 20]


def test_what_a_file_does_not_determine_is_neither_drawn_nor_called_constant(results):
    def without_error(result, *names):
        entries = {name: result.parameters[name] | {"error": None} for name in names}
        return replace(result, parameters=result.parameters | entries)

    vague = [without_error(results[0], "radius", "scale"), without_error(results[1], "radius")]
    assert list(panels([*vague, results[2]])) == ["Baxter's τ", "scale"]


def test_a_long_series_stays_on_one_page(results):
    many = [replace(results[n % 3], file=f"a-long-name-of-frame-{n}.dat") for n in range(150)]
    boxes = [tick.get_window_extent() for tick in panels(many)["radius (Å)"].get_xticklabels()]
    assert not any(box.overlaps(after) for box, after in zip(boxes, boxes[1:], strict=False))


def test_files_of_one_name_are_told_apart(results):
    twins = [replace(results[0], file=f"{folder}/a.dat") for folder in ("old", "new")]
    assert file_names(twins) == ["old/a", "new/a"]


def test_the_states_lie_on_the_diagram_with_their_ranges(results):
    (axes,) = diagram_figure(results).axes
    bars = [line.get_xydata() for line in axes.lines if np.size(line.get_ydata()) == 2]
    for ((eta, low), (_, high)), tau in zip(bars, (1 / 3, 1 / 6), strict=True):
        assert eta == pytest.approx(0.25, abs=0.01) and low < tau < high < 1.1 * low
    assert len(axes.texts) == 1


@pytest.mark.sweep
def test_a_hard_dilution_series_is_drawn_as_its_bound(tmp_path):
    found = fit(dilution_files(tmp_path, Sample(blur=0.1)), together=True)
    assert not found[0].parameters["adhesion"]["free"]
    bound = found[0].stickiness["tau_py"][0]
    assert [arrow.xy[1] for arrow in diagram_figure(found).axes[0].texts] == [bound] * 3


def test_a_charged_series_is_led_by_its_charge_against_the_known_salt(tmp_path):
    found, known = [], {name: CHARGED[name] for name in ("radius", "polydispersity", "volfraction")}
    for charge, salt in ((40, 0.01), (25, 0.002)):
        values = CHARGED | dict(charge=charge, concentration_salt=salt)
        path = sample_file(tmp_path / f"{salt}.csv", values, 30, model="charged_msa_sphere")
        result = fit(path, model="charged", fix=known | dict(concentration_salt=salt), plain=True)
        found.append(replace(result, stickiness={"verdict": "undecidable", "basis": "one curve"}))
    charge, debye = panels(found).values()
    assert charge.lines[0].get_xydata() == pytest.approx(
        np.array([[0.002, 25], [0.01, 40]]), rel=0.05
    )
    assert debye.get_xlabel() == "salt (M)" and diagram_figure(found) is None
    assert "stickiness" not in headline(found, 1.0)
