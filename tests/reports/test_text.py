"""A report gives one answer, and leads with what its model was asked."""

import re
from dataclasses import replace

import pytest

from shs_msa_plugin import Fluid, fit
from shs_msa_plugin.reports.captions import main_values, state_values
from shs_msa_plugin.reports.summary import report_line
from shs_msa_plugin.reports.text import report_text
from tests.samples import CHARGED, STICKY, sample_file, warned

SIZES = dict(radius=60, polydispersity=0.18)
NO_RIVALS = dict(distribution=0, core_ratio=1, upturn_scale=0, chains_scale=0)


@pytest.fixture
def sample(tmp_path):
    return lambda **values: sample_file(tmp_path / "a.csv", STICKY | values, points=60)


def flat(result):
    return " ".join(report_text(result).split())


def test_both_closures_report_the_same_state(sample):
    path = sample(closure=1, adhesion=0.2)
    texts = [report_text(fit(path, fix=SIZES | dict(closure=n), plain=True)) for n in (0, 1)]
    msa, own = (text.partition("\nWhat follows")[2].partition("\n\n")[0] for text in texts)
    assert msa == own != "" and not re.search(
        r"T\*|Boyle|regime|(weak|strong) attraction|\n  tau ", "".join(texts)
    )
    (b2,) = re.findall(r"B2/B2\(hard\) +(\S+)", texts[0])
    truth = Fluid.from_distribution(**STICKY | dict(adhesion=0.2))
    assert float(b2) == pytest.approx(truth.b2_relative, abs=0.02)


@pytest.mark.parametrize("tau, error", [(0.2, "-4 to -2%"), (0.105, "-23 to -18%")])
def test_the_theorys_error_is_given(tau, error, sample):
    result = fit(sample(volfraction=0.3, closure=1, adhesion=1 / (12 * tau)), fix=SIZES | NO_RIVALS)
    assert re.search(
        rf"How far to trust it - The theory .* off by {re.escape(error)}", flat(result)
    )
    assert "it is percolated" in flat(result) and ", percolated" in report_line(result)
    assert warned(result, "below_critical") == (tau < 0.1133)
    low, high = result.stickiness["tau_py"]
    assert high - low > 3.9 * result.state["tau_py_error"]


def test_the_bound_on_tau_is_the_particles_own(sample):
    result = fit(sample(adhesion=0), fix=SIZES, plain=True)
    state = dict(volfraction=result.values["volfraction"])
    bound = Fluid.from_distribution(
        **SIZES, **state, adhesion=result.parameters["adhesion"]["upper_bound"]
    )
    assert warned(result, "no_adhesion", f"{bound.tau_py:.3g}")
    assert "Baxter's tau of the" not in flat(result) and "simulations" not in flat(result)


@pytest.mark.parametrize(
    "options, tau",
    [
        (dict(fix=SIZES | dict(tau_py="0.3")), 0.3),
        (dict(fix=SIZES, start=dict(tau_py=0.3)), 0.2),
        (dict(fix=SIZES, free=["tau_py"]), 0.2),
        (dict(fix=SIZES, free=dict(tau_py=(0.25, None))), 0.25),
        (dict(fix=SIZES | dict(closure="percus_yevick"), free=dict(tau_py=(0, 0.18))), 0.18),
    ],
)
def test_tau_py_stands_for_adhesion_and_selects_its_closure(options, tau, sample):
    result = fit(sample(closure=1, adhesion=1 / 2.4), plain=True, **options)
    assert result.values["closure"] == 1
    assert 1 / (12 * result.values["adhesion"]) == pytest.approx(tau, rel=0.015)
    assert fit(result.file, **result.options) == result


def test_charged_spheres_lead_with_their_charge(tmp_path):
    paths = [
        sample_file(tmp_path / f"{n}.csv", CHARGED, 30, model="charged_msa_sphere", seed=n)
        for n in (0, 1)
    ]
    known = {name: value for name, value in CHARGED.items() if name != "charge"}
    options = dict(model="charged", fix=known | dict(core_ratio=1, upturn_scale=0, chains_scale=0))
    alone, joint = fit(paths[0], **options), fit(paths, together=True, **options)
    assert alone.stickiness["verdict"] == joint[0].stickiness["verdict"] == "undecidable"
    for text in (
        report_text(alone),
        report_text(*joint),
        report_line(alone).partition(".csv: ")[2],
    ):
        charge = re.match(r"(?i)effective charge:? (\S+) \+- ", text)[1]
        assert float(charge) == pytest.approx(30, rel=0.05)
        assert not re.search("(?i)stickiness|undecidable|adhesion", text)


def test_an_implausible_charge_is_not_quoted(tmp_path):
    # Z lB / (R (1 + κR)) is 31 here, against 1.3 for CHARGED
    values = CHARGED | dict(charge=3000)
    paths = [
        sample_file(tmp_path / f"{n}.csv", values, 30, model="charged_msa_sphere", seed=n)
        for n in (0, 1)
    ]
    known = {name: value for name, value in values.items() if name != "charge"}
    options = dict(model="charged", fix=known, free=dict(charge=(2000, 4000)), plain=True)
    alone, joint = fit(paths[0], **options), fit(paths, together=True, **options)
    for text in (report_text(alone), report_text(*joint)):
        assert text.startswith("Effective charge: not determined\n  The charge is implausible")
        assert "Debye" not in text
    captions = [*main_values(alone, ["charge"]), *state_values(alone)]
    assert captions == ["effective charge not determined"]
    assert alone.state["debye_length"] > 0 and alone.values["charge"] >= 2000


def test_a_report_leads_with_the_answer_and_at_most_three_things_to_do(sample):
    result = fit(sample(), fix=SIZES | NO_RIVALS)
    codes = ["correlated", "reading", "step", "q_unit", "beam_stop", "at_limit"]
    text = report_text(replace(result, warning_codes=codes, warnings=[f"<{c}>" for c in codes]))
    answer, to_do, *rest = text.split("\n\n")
    assert answer.startswith("Stickiness: detected\n  These particles attract each other.")
    assert to_do == "What to do\n  1. <q_unit>\n  2. <beam_stop>\n  3. <step>"
    assert [text.count(f"<{code}>") for code in codes] == [1] * 6
    assert "two dilutions" in " ".join(rest)
