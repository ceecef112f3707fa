"""The verdict's rules, on made-up fits."""

import math
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest

from shs_msa_plugin.analysis import repulsion, verdict
from shs_msa_plugin.analysis.diagnostics import Notice
from shs_msa_plugin.analysis.stickiness import Stickiness
from shs_msa_plugin.analysis.verdict import Evidence, Remedy
from shs_msa_plugin.models.catalogue import MODELS

SPHERES, BINARY = MODELS["shs_msa_sphere"], MODELS["shs_msa_binary"]
STATE = dict(is_dilute=False, tau_py=0.25, tau=0.25)


def state(adhesion, **values):
    return SPHERES.defaults | dict(adhesion=adhesion, closure=1) | values


@dataclass
class MadeUp:
    """Its residuals are pure scatter, unless it is to describe nothing."""

    chisq: float
    values: dict = field(default_factory=lambda: state(0.35))
    describes: bool = True
    without: float = math.inf
    """χ² with no adhesion, or no charge."""
    dof, points, has_errors, curves, parts = 100, 100, True, [None], []
    varied, chain = {"core_ratio": (0.3, 1.5)}, SimpleNamespace(model=SPHERES.name)
    parameters = SimpleNamespace(named=lambda role: [], fix=lambda: None)
    chisq_reduced = property(lambda self: self.chisq / self.dof)
    states = property(lambda self: [self.values])

    @property
    def residuals(self):
        signs = np.resize([1, 1, -1, -1], 100) if self.describes else np.ones(100)
        return [math.sqrt(self.chisq_reduced) * signs]

    def refit(self, *change):
        return MadeUp(self.without)


@pytest.fixture
def judged(monkeypatch):
    def judge(sticky, hard=200, charged=None, remedy=None, wins_ties=False, imitated=0, labels=()):
        fits, evidence = (
            {True: sticky, False: MadeUp(hard, sticky.values)},
            object.__new__(Evidence),
        )
        evidence.rivals = SimpleNamespace(
            can_test=True,
            has_one_verdict=True,
            imitated=imitated,
            fullest=lambda is_sticky=True: [fits[is_sticky]],
            simplest=lambda is_sticky: (None, fits[is_sticky]),
            labels=lambda rival: labels,
        )
        row, evidence._edge = SimpleNamespace(wins_ties=wins_ties), []
        evidence.remedy = remedy and Remedy(row, remedy, Notice("mend", "Mend."))
        monkeypatch.setattr(repulsion, "_charged", lambda _: charged)
        monkeypatch.setattr(verdict, "without_adhesion", lambda fit: fit)
        monkeypatch.setattr(Evidence, "_why_nothing_fits", lambda self, _: self.repulsion or "")
        return evidence.verdicts(sticky, [])[0]

    return judge


@pytest.mark.parametrize(
    "gain, noise, expected",
    [(8.9, 1, "not detected"), (9.1, 1, "detected"), (35, 4, "not detected"), (37, 4, "detected")],
)
def test_adhesion_must_gain_three_sigma(gain, noise, expected, judged):
    assert judged(MadeUp(100 * noise), hard=100 * noise + gain).verdict == expected


def test_the_simplest_hard_rival_is_named(judged):
    found = judged(MadeUp(100), hard=101, labels=["lognormal sizes", "an upturn"])
    assert (
        found.reason
        == "Hard spheres with lognormal sizes and an upturn fit the data as well as sticky ones."
    )


def test_a_series_says_how_much_adhesion_counts_as_none(judged):
    for hard, expected in ((101, "not detected"), (200, "detected")):
        found = judged(MadeUp(100), hard, imitated=0.12)
        assert found.verdict == expected and "adhesion of 0.12 that imperfect" in found.reason


@pytest.mark.parametrize(
    "core_ratio, b2, expected",
    [
        (0.79, 0.5, "undecidable"),
        (0.81, 0.5, "detected"),
        (0.94, 1.1, "undecidable"),
        (0.96, 1.1, "detected"),
    ],
)
def test_adhesion_that_only_softens_a_swollen_core(core_ratio, b2, expected, judged):
    adhesion = (1 - b2 * core_ratio**3) / 3
    found = judged(MadeUp(100, state(adhesion, core_ratio=core_ratio, polydispersity=0)))
    assert found.verdict == expected and ("hard radius" in found.reason) == (expected != "detected")


@pytest.mark.parametrize(
    "chisq, uncharged, words",
    [
        (90, 200, "fit better"),
        (92, 200, "about as well"),
        (108, 200, "about as well"),
        (110, 200, None),
        (90, 98, None),
    ],
)
def test_charged_spheres_that_do_as_well(chisq, uncharged, words, judged):
    found = judged(
        MadeUp(100, state(0.3, core_ratio=0.9)), charged=MadeUp(chisq, without=uncharged)
    )
    assert found.verdict == ("undecidable" if words else "detected")
    assert (words or "Hard spheres fit worse") in found.reason


@pytest.mark.parametrize(
    "chisq, describes, repels", [(700, False, False), (400, False, True), (700, True, True)]
)
def test_repulsion_needs_grounds_where_nothing_fits(chisq, describes, repels, judged):
    found = judged(MadeUp(863, describes=False), charged=MadeUp(chisq, describes=describes))
    assert (found.verdict, found.cause) == ("undecidable", "poor_fit")
    assert ("repel" in found.reason) == repels


@pytest.mark.parametrize(
    "values, words",
    [(dict(volfraction=0.6), "seldom a fluid"), (dict(core_ratio=1.3), "23% smaller")],
)
def test_an_implausible_state_is_never_detected(values, words, judged):
    sticky = MadeUp(100, state(0.35, **values))
    assert judged(sticky).cause == "implausible" and words in judged(sticky).reason
    assert judged(sticky, hard=101).verdict == "not detected"


POOR = MadeUp(1000, describes=False)


@pytest.mark.parametrize(
    "sticky, hard, remedy, wins_ties, expected",
    [
        (MadeUp(100), 200, MadeUp(90, without=150), False, None),
        (MadeUp(100), 200, MadeUp(100, without=105), False, None),
        (MadeUp(100), 200, MadeUp(100, without=150), False, "detected"),
        (MadeUp(100), 200, MadeUp(108, without=150), True, None),
        (MadeUp(100), 101, MadeUp(100, without=100), False, "not detected"),
        (POOR, 2000, MadeUp(900), False, None),
        (POOR, 2000, MadeUp(450, describes=False), False, None),
        (POOR, 2000, MadeUp(600, describes=False), False, "undecidable"),
    ],
)
def test_a_remedy_has_the_word_where_it_changes_the_answer(
    sticky, hard, remedy, wins_ties, expected, judged
):
    found = judged(sticky, hard, remedy=remedy, wins_ties=wins_ties)
    assert (found.verdict, found.reason == "Mend.") == (expected or "undecidable", not expected)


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
