"""A report gives one answer, and leads with it."""

import re
from dataclasses import replace

import numpy as np
import pytest

from shs_msa_plugin import FitResults, Fluid, fit, to_dataframe
from shs_msa_plugin.reports.cells import with_range
from shs_msa_plugin.reports.text import report_text
from tests.samples import CHARGED, STICKY, sample_file, warned

SIZES = dict(radius=60, polydispersity=0.18)
TRUTH = STICKY | dict(closure=1, adhesion=1 / (12 * 0.2))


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


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = sample_file(tmp_path_factory.mktemp("text") / "a.csv", TRUTH, points=60)
    return fit(path, model="sphere")


def with_warnings(result, *codes):
    return replace(result, warning_codes=list(codes), warnings=[f"<{code}>" for code in codes])


@pytest.mark.parametrize(
    "value, ends, text",
    [
        (60.1304, [58.977, 60.868], "60.1 (59.0 to 60.9)"),
        (0.2581, [0.1939, 0.3021], "0.26 (0.19 to 0.30)"),
        (2503.26, [2498.71, 2507.04], "2503.3 (2498.7 to 2507.0)"),
        (52731, [41210, 69870], "53000 (41000 to 70000)"),
        (2.575e17, [1.886e17, 2.869e17], "2.58e+17 (1.89e+17 to 2.87e+17)"),
        (0.0123, [0.00214, 0.31], "0.012 (0.0021 to 0.31)"),
        (-0.0512, [-0.0734, 0.0], "-0.051 (-0.073 to 0)"),
        (1e-5, [None, 0.0312], "below 0.031"),
        (None, [0.873, None], "above 0.87"),
        (0.3, [None, None], "not determined"),
        (60.0, [60.0, 60.0], "60 (fixed)"),
    ],
)
def test_numbers_have_the_digits_that_their_range_supports(value, ends, text):
    assert with_range({"value": value, "range": ends}) == text


def test_it_leads_with_the_summary_and_gives_each_range_once(result):
    narrowing = [{"by": "filter", "tau_py": 0.52, "volfraction": 0.99}]
    text = str(replace(with_warnings(result, "step"), added=["a step"], narrowing=narrowing))
    headings = [part.split()[0] for part in text.split("\n\n")]
    assert headings[:6] == ["Model:", "Stickiness:", "Added", "What", "Warnings", "Parameters"]
    assert "narrow tau_py by about 50%." in " ".join(text.split())
    for name, truth in (("tau_py", 0.2), ("volfraction", TRUTH["volfraction"])):
        (row,) = set(re.findall(rf"(?m)^  {name} +(\S+) +(\S+) to (\S+)", text))
        value, low, high = map(float, row)
        entry = result.summary[name]
        assert [value, low, high] == pytest.approx([entry["value"], *entry["range"]], rel=0.04)
        assert low < truth < high


def test_tables_and_lines_have_the_summary(result):
    row, line = to_dataframe(result).iloc[0], str(FitResults([result]))
    for name, entry in result.summary.items():
        assert [row[name], row[f"{name}_low"], row[f"{name}_high"]] == [
            entry["value"],
            *entry["range"],
        ]
        assert f"{name} {with_range(entry)}" in line


def test_a_strained_model_is_the_first_thing_said(result):
    text = str(with_warnings(result, "step", "try_best"))
    assert text.startswith("Read this first\n  - <try_best>") and text.count("<try_best>") == 1


def test_an_assumed_unit_stands_beside_the_size(result):
    text = str(replace(result, data=result.data | {"q_unit_source": "assumed"}))
    assert re.search(r"outer_radius .* as was assumed", text)


def test_what_was_given_is_not_asked_for(result):
    narrowing = [{"by": by, "tau_py": 0.5} for by in ("charge", "reach")]
    given = result.options | {"fix": {"charge": 0, "core_ratio": 1}}
    text = flat(replace(result, narrowing=narrowing, options=given))
    assert re.findall(r"--fix (\w+)", text) == ["well_width"]


def test_with_no_answer_no_value_is_shown():
    q = np.geomspace(0.004, 0.25, 40)
    blank = fit((q, np.random.default_rng(0).normal(1, 0.02, 40), 0.02 + 0 * q), model="sphere")
    top = str(blank).partition("\n\n")[0]
    assert top.startswith("No answer\n") and not re.search(r"\d", top)
    assert blank.to_dict()["summary"] is None and "radius" not in to_dataframe(blank)
    assert "radius" not in str(blank) + str(FitResults([blank]))


@pytest.mark.parametrize("tau, error", [(0.2, "-4 to -2%"), (0.105, "-23 to -18%")])
def test_a_plain_fit_gives_the_theorys_error(tau, error, sample):
    path = sample(volfraction=0.3, closure=1, adhesion=1 / (12 * tau))
    result = fit(path, fix=SIZES, plain=True)
    assert re.search(rf"as exact.*The theory .* off by {re.escape(error)}", flat(result))
    assert "it is percolated" in flat(result) and "summary" not in result.to_dict()
    assert warned(result, "below_critical") == (tau < 0.1133)


def test_the_bound_on_tau_is_the_particles_own(sample):
    result = fit(sample(adhesion=0), fix=SIZES | dict(closure="msa"), plain=True)
    state = dict(volfraction=result.values["volfraction"])
    bound = Fluid.from_distribution(
        **SIZES, **state, adhesion=result.parameters["adhesion"]["upper_bound"]
    )
    assert float(re.search(r"tau_py: above (\S+)", flat(result))[1]) == pytest.approx(
        bound.tau_py, rel=0.05
    )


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


def test_the_charge_is_part_of_the_summary(tmp_path):
    path = sample_file(tmp_path / "a.csv", CHARGED, 30, model="charged_msa_sphere")
    known = {name: value for name, value in CHARGED.items() if name != "charge"}
    top = str(fit(path, model="charged", fix=known)).partition("Stickiness: not tested")[0]
    low, high = re.search(r"charge +\S+ +(\S+) to (\S+) +e, the effective", top).groups()
    assert 15 < float(low) < 30 < float(high) < 60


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
        assert re.search("charge +not determined", text) and "Debye" not in text
    assert warned(alone, "implausible_charge") and "charge" not in to_dataframe(alone)
    assert alone.state["debye_length"] > 0 and alone.values["charge"] >= 2000
