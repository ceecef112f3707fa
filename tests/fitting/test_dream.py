import numpy as np
import pytest

from shs_msa_plugin import fit
from tests.dilutions import Sample, dilution_files
from tests.samples import STICKY, sample_file

TRUTH = STICKY | dict(closure=1)
SIZES = dict(radius=60, polydispersity=0.18)


def assert_agree(result, tolerance, but=()):
    """Each end, within a share of the range's width."""
    for name, entry in result.parameters.items():
        if entry["free"] and name not in but:
            (low, high), found = entry["range"], result.credible_intervals[name]["interval_95"]
            assert found == pytest.approx([low, high], abs=tolerance * (high - low)), name


def test_an_exact_model_gives_the_intervals_of_its_curvature(tmp_path):
    np.random.seed(5)
    path = sample_file(tmp_path / "a.csv", TRUTH, 40)
    result = fit(path, fix=SIZES, dream=True, plain=True, out=tmp_path)
    assert np.random.random() == np.random.RandomState(5).random()
    assert_agree(result, 0.1)
    low, high = result.credible_intervals["adhesion"]["interval_68"]
    taus = result.credible_intervals["tau_py"]["interval_68"]
    assert taus == pytest.approx([1 / (12 * high), 1 / (12 * low)], rel=1e-3)
    assert "dream" not in result.warning_codes
    assert (tmp_path / "a-correlations.png").read_bytes().startswith(b"\x89PNG")


def test_linear_parameters_alone_have_their_spread(tmp_path):
    assert_agree(
        fit(sample_file(tmp_path / "a.csv", TRUTH), fix=TRUTH, dream=True, plain=True), 0.06
    )


@pytest.mark.sweep
@pytest.mark.parametrize("adhesion", [0.35, 0.0])
def test_with_all_departures_it_agrees_with_the_summary_and_repeats(adhesion, tmp_path):
    path = sample_file(tmp_path / "a.csv", TRUTH | dict(adhesion=adhesion))
    result = fit(path, dream=True)
    # A posterior also counts the room that a well has, and for the width it follows the heavy
    # tails of the departures, which the curvature does not.
    assert_agree(result, 0.4, but=["polydispersity"])
    low, high = result.credible_intervals["polydispersity"]["interval_95"]
    assert low < TRUTH["polydispersity"] < high < 2 * low
    assert fit(path, dream=True).credible_intervals == result.credible_intervals


@pytest.mark.sweep
def test_a_series_shares_the_intervals_of_its_shared_parameters(tmp_path):
    paths = dilution_files(tmp_path, Sample(adhesion=0.25), (0.1, 0.2, 0.3), points=40)
    first, _, last = fit(paths, together=True, share=["scale"], dream=True, plain=True)
    assert_agree(first, 0.12)
    assert_agree(last, 0.12)
    same = {
        name
        for name, row in first.credible_intervals.items()
        if row == last.credible_intervals[name]
    }
    assert same >= {"scale", "radius", "adhesion"} and not same & {"volfraction", "background"}
