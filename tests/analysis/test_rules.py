"""The verdict's rules, which need no fit."""

from itertools import permutations
from typing import NamedTuple

import numpy as np
import pytest

from shs_msa_plugin.analysis.statistics import Candidate, is_much_better, simplest
from shs_msa_plugin.analysis.stickiness import Stickiness
from shs_msa_plugin.analysis.verdict import DOUBTS, AdhesionTest, Doubt, Evidence, decide
from shs_msa_plugin.models.catalogue import MODELS

SPHERES, BINARY = MODELS["shs_msa_sphere"], MODELS["shs_msa_binary"]
STATE = dict(is_dilute=False, tau_py=0.25, tau=0.25)
STICKY, HARD = AdhesionTest(100), AdhesionTest(1)


def state(adhesion, **values):
    return SPHERES.defaults | dict(adhesion=adhesion, closure=1) | values


def decided(test, *kinds, **more):
    (found,) = decide(Evidence([test], [Doubt(kind, f"<{kind}>") for kind in kinds], **more))
    return found


@pytest.mark.parametrize("gain, expected", [(8.9, "not detected"), (9.1, "detected")])
def test_adhesion_must_gain_three_sigma(gain, expected):
    assert decided(AdhesionTest(gain)).verdict == expected


def test_the_reason_holds_what_the_fits_allowed_for():
    assert "<an upturn>" in decided(HARD, changes="<an upturn>").reason
    assert all("0.12" in decided(test, imitated=0.12).reason for test in (STICKY, HARD))
    assert ["<remark>" in decided(t, remark="<remark>").reason for t in (STICKY, HARD)] == [1, 0]


@pytest.mark.parametrize("kind", DOUBTS)
def test_no_detection_survives_a_doubt(kind):
    found = decided(STICKY, kind)
    assert (found.verdict, found.reason) == ("undecidable", f"<{kind}>")
    assert found.as_json(SPHERES, state(0.3), STATE)["tau_py"] == [None, None]


@pytest.mark.parametrize(
    "kind, verdict, cause, has_bound",
    [
        ("poor_fit", "undecidable", "poor_fit", False),
        ("repels", "undecidable", "repulsion", False),
        ("k_beyond_baxter", "undecidable", "beyond_baxter", False),
        ("implausible", "not detected", None, False),
        ("may_repel", "not detected", None, True),
    ],
)
def test_what_a_doubt_leaves_of_hard_spheres(kind, verdict, cause, has_bound):
    found = decided(HARD._replace(states=[state(0.1)]), kind)
    assert (found.verdict, found.cause) == (verdict, cause) and f"<{kind}>" in found.reason
    assert (found.as_json(SPHERES, state(0), STATE)["adhesion"] == [0, 0.1]) == has_bound


def test_the_order_of_the_checks_does_not_matter():
    for kinds in permutations(["implausible", "poor_fit", "repels", "measurement"]):
        assert {decided(test, *kinds).cause for test in (STICKY, HARD)} == {"measurement"}


@pytest.mark.parametrize("is_shared, others", [(True, "undecidable"), (False, "detected")])
def test_a_doubt_about_one_curve_touches_all_that_share_its_adhesion(is_shared, others):
    found = decide(Evidence([STICKY] * 3, [Doubt("implausible", "", curves=[1])], is_shared))
    assert [each.verdict for each in found] == [others, "undecidable", others]


class Score(NamedTuple):
    chisq: float
    dof: int = 100
    has_errors = True
    residuals = [np.resize([1.0, 1, -1, -1], 100)]
    chisq_reduced = property(lambda self: self.chisq / self.dof)


@pytest.mark.parametrize(
    "plain, one_more, expected",
    [(104, 101, "plain"), (106, 101, "one more"), (106, 104, "best"), (400, 300, "best")],
)
def test_the_simplest_fit_is_the_first_within_three_sigma(plain, one_more, expected):
    """That is 9.0 in chi-squared for one parameter, and 11.8 for two."""
    fits = {"plain": Score(plain), "one more": Score(one_more, 99), "best": Score(93, 98)}
    candidates = (Candidate(score, [name]) for name, score in fits.items())
    assert simplest(candidates, [fits["best"]]).added == [expected]


def test_it_makes_no_fit_beyond_the_one_that_suffices():
    later = iter([Candidate(Score(100)), None])
    assert simplest(later, [Score(99, 99)]).fit.chisq == 100 and list(later) == [None]


def test_much_better_is_half_the_misfit_and_not_half_of_chi_squared():
    assert is_much_better(Score(140), Score(190)) and not is_much_better(Score(150), Score(190))


def ranges(word, adhesions, fitted, margin=0.0, **more):
    found = Stickiness(word, "", None, [state(a) for a in adhesions], margin)
    shown = found.as_json(SPHERES, state(fitted), STATE | more)
    return [*shown["adhesion"], *shown["tau_py"]]


def test_the_ranges_span_the_allowed_states_and_the_fitted_one():
    assert ranges("detected", [0.3, 0.4], 0.35) == pytest.approx([0.3, 0.4, 1 / 4.8, 1 / 3.6])
    assert ranges("detected", [0.3, 0.4], 0.2) == pytest.approx([0.2, 0.4, 1 / 4.8, 1 / 2.4])
    assert ranges("detected", [0.3, 0.4], 0.35, 0.1)[:2] == pytest.approx([0.2, 0.5])
    assert ranges("not detected", [0.05, 0.1], 0.05) == pytest.approx([0, 0.1, 1 / 1.2, None])
    assert ranges("undecidable", [0.3], 0.3) == [0, None, None, None]


def test_a_dilute_sample_leaves_an_end_open():
    expected = pytest.approx([0.3, None, None, 1 / 3.6])
    assert ranges("detected", [0.3, 0.4], 0.35, is_dilute=True) == expected
    far = Stickiness("detected", "", None, [state(0.3), state(1e3, volfraction=1e-9, closure=0)])
    assert far.as_json(SPHERES, state(0.3), STATE)["adhesion"] == [0.3, None]


@pytest.mark.parametrize(
    "error, ends", [(0.001, [1 / 4.8, 1 / 3.6]), (0.05, 0.25 * np.exp([-0.392, 0.392]))]
)
def test_the_range_of_tau_is_no_tighter_than_one_fits(error, ends):
    found = ranges("detected", [0.3, 0.4], 0.35, tau=0.2, tau_py_error=error)
    assert found == pytest.approx([0.3, 0.4, *ends])


def test_each_population_has_its_range():
    states = [BINARY.defaults | dict(adhesion_1=a, adhesion_2=0.25, closure=1) for a in (0, 0.1)]
    found = Stickiness("detected", "", None, states).as_json(BINARY, states[0], STATE)
    assert (found["adhesion_1"], found["adhesion_2"]) == ([0, 0.1], [0.25, 0.25])
    assert found["tau_py_1"] == pytest.approx([1 / 1.2, None])
