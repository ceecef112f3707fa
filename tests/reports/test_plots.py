import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from shs_msa_plugin import FitResult, FitResults, Fluid, fit
from shs_msa_plugin.reports.phase_map import diagram_figure, state_figure
from tests.samples import STICKY, measured, sample_file, write


def drawn(path, **options):
    figure = fit(path, plain=True, **options).plot()
    figure.draw_without_rendering()
    return figure


@pytest.mark.parametrize("low, high", [(0.011, 0.019), (0.02, 0.09), (0.004, 0.05), (0.003, 0.25)])
def test_q_labels_do_not_overlap(low, high, tmp_path):
    path = write(tmp_path / "a.csv", measured(STICKY, np.geomspace(low, high, 30))[0])
    axes = drawn(path, fix=STICKY).axes[-1]  # the panels above share its labels
    left, right = axes.get_xlim()
    labels = [t for t in axes.get_xticklabels(which="both") if t.get_text()]
    shown = [t.get_window_extent() for t in labels if left <= t.get_position()[0] <= right]
    boxes = sorted(shown, key=lambda box: box.x0)
    assert len(boxes) >= 2 and all(a.x1 + 3 < b.x0 for a, b in pairwise(boxes))


def test_noise_about_zero_does_not_stretch_the_axis(tmp_path):
    table = measured(STICKY, np.geomspace(0.004, 0.2, 40))[0]
    lowest, table[-1, 1:] = table[:, 1].min(), (1e-9, 0.1)
    bottom, top = drawn(write(tmp_path / "a.csv", table), fix=STICKY).axes[0].get_ylim()
    assert lowest / 20 < bottom < lowest and table[:, 1].max() < top < 3 * table[:, 1].max()


def test_the_parts_add_up_to_the_fit(tmp_path):
    table = measured(STICKY, np.geomspace(0.003, 0.2, 40))[0]
    table[:, 1] += (upturn := 1e-5 * table[:, 0] ** -3)
    top = drawn(write(tmp_path / "a.csv", table), add="upturn", fix=STICKY | dict(closure=0)).axes[
        0
    ]
    curves = {line.get_label(): line.get_ydata() for line in top.lines}
    assert np.ptp(curves["fit"] - curves["the particles"] - curves["a low-q upturn"]) < 1e-9
    assert curves["a low-q upturn"][0] == pytest.approx(upturn[0], rel=0.2)


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    return fit(sample_file(tmp_path_factory.mktemp("one") / "a.csv", STICKY | dict(closure=1)))


def legend_of(result):
    return "\n".join(text.get_text() for text in result.plot().axes[0].get_legend().get_texts())


def shown_range(result, name):
    return [
        float(end) for end in re.search(rf"{name} = (\S+) to (\S+)", legend_of(result)).groups()
    ]


def test_the_legend_has_the_ranges_of_the_summary(answer):
    for label, key in {"τ": "tau_py", "η": "volfraction", "radius": "outer_radius"}.items():
        assert shown_range(answer, label) == pytest.approx(answer.summary[key]["range"], rel=0.005)


def test_an_older_result_shows_its_errors_and_not_the_limits_of_its_fit():
    stored = FitResult.load(Path(__file__).parents[1] / "data/fit_results_0.5/sticky.json")
    value, error = (stored.parameters["radius"][key] for key in ("value", "error"))
    ends = [value - 1.96 * error, value + 1.96 * error]
    assert shown_range(stored, "radius") == pytest.approx(ends, abs=error / 5)
    assert "if the model is exact" in legend_of(stored)


def test_with_no_answer_no_value_is_shown(answer):
    blank = replace(answer, summary=None, stickiness=None, warning_codes=["no_particles"])
    assert not re.search(r"\d", legend_of(blank)) and len(blank.plot().axes) == 2
    assert diagram_figure([blank]) is None


def test_the_title_is_one_line_that_fits_the_page(answer):
    figure = replace(answer, file="a long name, with $ and $ in it " * 8).plot()
    (title,) = figure.texts
    assert "\n" not in title.get_text() and title.get_window_extent().width < figure.bbox.width


@pytest.mark.parametrize(
    "unit, options, label",
    [
        ("1/cm", {}, "I (cm⁻¹)"),
        (None, {}, "I (arb. units)"),
        (None, {"fix": {"sld": 1}}, "I (arb. units)"),
        (None, {"fix": {"sld": 1, "sld_solvent": 6}}, "I (cm⁻¹)"),
        (None, {"fix": {"sld": 1, "sld_solvent": 6}, "free": {"scale": None}}, "I (arb. units)"),
        (None, {"material": "SiO2@2.2"}, "I (cm⁻¹)"),
    ],
)
def test_the_intensity_is_absolute_only_if_someone_said_so(unit, options, label, answer):
    data = answer.data | {"intensity_unit": unit}
    result, axes = replace(answer, data=data, options=answer.options | options), Figure().subplots()
    result.plot(ax=axes)
    assert axes.get_ylabel() == label


def test_a_list_draws_each_curve_on_given_axes(answer):
    doubled = {name: 2 * column for name, column in answer.curve.items()}
    results = FitResults([answer, replace(answer, file="b.csv", curve=doubled)])
    axes = Figure().subplots()
    assert results.plot(ax=axes) is axes.figure
    dots, names = axes.get_legend_handles_labels()
    assert [name.strip() for name in names] == ["a", "b"]
    for own, result, line in zip(dots, results, axes.lines[2::3], strict=True):
        assert own.get_ydata() == pytest.approx(result.curve["intensity"])
        assert line.get_ydata() == pytest.approx(result.curve["fit"])


def test_a_comparison_draws_each_rival(tmp_path):
    path = sample_file(tmp_path / "a.csv", points=40)
    top, _, misses, _ = drawn(path, compare=True, fix=dict(radius=60, polydispersity=0.18)).axes
    _, y, dy = np.loadtxt(path, delimiter=",", skiprows=1).T
    rivals = [line for line in top.lines if "χ²" in line.get_label()]
    assert len(rivals) == 4
    for line, miss in zip(rivals, misses.lines, strict=False):
        residuals = (y - line.get_ydata()) / dy
        freedom = 37 if "hard spheres" in line.get_label() else 36
        assert float(line.get_label().split()[-1]) == pytest.approx(
            residuals @ residuals / freedom, rel=0.01
        )
        assert miss.get_ydata() == pytest.approx(residuals)


def test_the_diagram_has_the_known_lines_of_one_size():
    own, papers = state_figure(Fluid.from_distribution(radius=1, volfraction=0.2, tau_py=0.3)).axes
    spinodal, percolation, critical, state = (line.get_xydata() for line in own.lines)
    assert spinodal[np.argmax(spinodal[:, 1])] == pytest.approx([0.1213, 0.0976], rel=0.02)
    eta, tau = percolation[percolation[:, 0] > 0.07].T
    assert tau == pytest.approx((19 * eta**2 - 2 * eta + 1) / (12 * (1 - eta) ** 2))
    assert [*critical[0], *state[0]] == pytest.approx([0.266, 0.1133, 0.2, 0.3])
    assert "T*" in papers.get_ylabel()
