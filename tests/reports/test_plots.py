import re
from itertools import pairwise

import numpy as np
import pytest

from shs_msa_plugin import Fluid, fit
from shs_msa_plugin.reports.phase_map import state_figure
from tests.samples import STICKY, imperfect_sample, measured, sample_file, write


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


@pytest.mark.sweep
def test_the_parts_add_up_to_the_fit(tmp_path):
    imperfect_sample(tmp_path / "a.csv", 0, True, ["upturn", "chains"])
    top = drawn(tmp_path / "a.csv", add=("upturn", "chains")).axes[0]
    curves = {line.get_label(): line.get_ydata() for line in top.lines}
    rest = curves["fit"] - sum(
        curves[p] for p in ("the particles", "a low-q upturn", "chain scattering")
    )
    assert np.ptp(rest) < 1e-9 and 0 < rest[0] < top.get_ylim()[0]
    assert "background" not in curves  # it lies below the axes


def test_the_figure_carries_the_main_values(tmp_path):
    title = drawn(sample_file(tmp_path / "a.csv"), fix=dict(closure=1)).texts[0].get_text()
    found = re.search(r"(?s)τ = (\S+) to (\S+) .* radius = (\S+) ± .*η = (\S+) ±", title)
    low, high, radius, eta = map(float, found.groups())
    assert (radius, eta) == pytest.approx((60, 0.25), rel=0.02)
    assert low < Fluid.from_distribution(**STICKY).tau_py < high


@pytest.mark.sweep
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
