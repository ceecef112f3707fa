"""A report does not contradict itself, or the command that it answers."""

import re
import shlex

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shs_msa_plugin.analysis.command import without_repeats
from shs_msa_plugin.analysis.options import FitOptions
from tests.curves import kernel
from tests.dilutions import Sample, noisy_file
from tests.sweeps import first_quick

Q = np.geomspace(0.004, 0.25, 36)
SAMPLES = {
    "dilute": lambda share: Sample(axial_ratio=1.8, adhesion=1).intensity(0.01 * share, Q),
    "hollow": lambda share: kernel("vesicle", Q, radius=80, thickness=20, volfraction=0.1 * share),
    "blurred": lambda share: Sample(blur=0.15, adhesion=0.3).intensity(0.3 * share, Q),
    "charged": lambda share: kernel("charged_msa_sphere", Q, volfraction=0.15 * share, charge=40),
}
ADVICE = r"--(?:model|fix|fit|each|add|sizes) [a-z_]+|--together|--q-unit|--columns"
OPTIONS = {
    "--model core_shell": dict(model="core_shell"),
    "--fix volfraction=0.1": dict(fix={"volfraction": 0.1}),
    "--fit scale": dict(free={"scale": None}),
    "--add step": dict(add=("step",)),
    "--each concentration=1,2": dict(each={"concentration": [1, 2]}),
    "--together": dict(together=True),
    "--q-unit 1/A": dict(q_unit="1/A"),
}


def advised(report):
    """Without whole commands, which repeat the options, and how the files were read."""
    text = re.sub(r"shs-msa fit .*", "", report)
    return re.findall(ADVICE, re.sub(r"as --q-unit says", "", " ".join(text.split())))


@given(st.sets(st.sampled_from(list(OPTIONS))), st.permutations(list(OPTIONS)))
@settings(max_examples=40)
def test_only_the_sentences_that_advise_a_given_option_are_dropped(typed, named):
    options = FitOptions(**{key: v for flag in typed for key, v in OPTIONS[flag].items()})
    sentences = {flag: f"It is 0.5. Try {flag.partition('=')[0]}." for flag in named}
    expected = ["It is 0.5." if flag in typed else text for flag, text in sentences.items()]
    assert without_repeats(" ".join(sentences.values()), options) == " ".join(expected)


def assert_consistent(report, typed):
    text = " ".join(report.split())
    assert [advice for advice in advised(report) if re.search(rf"{advice}\b", typed)] == []
    assert not re.search(r"\+- \?|[-+]0(\.0)?%|\bnan\b|not bounded\.|\bNone\b", text)
    assert "range at the top" not in text or "95% range" in text
    assert "ublish" not in text or not re.search("poor fit|fit is poor|fits better", text)
    assert len(set(re.findall(r"(?:Fit: reduced chi2|reduced chi2 =) (\S+)", text))) == 1


@pytest.mark.parametrize(
    "sample, count, typed",
    first_quick(
        [
            ("hollow", 1, "--plain --q-unit 1/A --fix sld=1 --fix sld_solvent=6"),
            ("dilute", 3, "--together --each concentration=1,2,4"),
            ("dilute", 1, "--add step"),
            ("hollow", 1, "--model core_shell"),
            ("blurred", 1, "--fix sld=1 --fix sld_solvent=6"),
            ("blurred", 2, "--together --share scale"),
            ("charged", 1, "--fix upturn_scale=0 --fix chains_scale=0"),
        ]
    ),
)
def test_no_advice_repeats_the_command_however_often_it_is_followed(
    sample, count, typed, tmp_path, command
):
    shares = [0.25, 0.5, 1][-count:]
    paths = [
        noisy_file(tmp_path / f"{n}.csv", Q, SAMPLES[sample](share) + 0.01, n)
        for n, share in enumerate(shares)
    ]
    values = {"--fix volfraction": "=0.01", "--fix concentration_salt": "=0.001"}
    for _ in range(3):
        status, report, errors = command("fit", *paths, *shlex.split(typed), "--out", tmp_path)
        assert (status, errors) == (0, ""), typed
        assert_consistent(report.partition("Wrote ")[0], typed)
        new = [a for a in advised(report) if a in values or re.search("model|fit|add", a)]
        if not new or "--model" in new[0] and re.search("--model|--fix sld", typed):
            break
        typed += f" {new[0]}{values.get(new[0], '')}"
