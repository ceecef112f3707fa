"""Every note has its words, and no advice repeats the command that it answers."""

import ast
import re
import shlex

import pytest

from shs_msa_plugin.analysis.notes import note
from shs_msa_plugin.analysis.options import FitOptions
from shs_msa_plugin.api.run import prepared
from shs_msa_plugin.cli import build_parser
from shs_msa_plugin.cli.fit import given_in
from shs_msa_plugin.reports.messages import MESSAGES, text_of
from tests.curves import ROOT

NOT_NUMBERS = dict(
    **dict.fromkeys(["file", "first", "again", "name", "meant", "model", "text"], "a{0}.dat"),
    **dict.fromkeys(["names", "models", "fitted"], ["one", "two"]),
    places=[0.0123456, 0.2],
    groups=[["one", "two"]],
    assumed={"sld": 1.0},
)


def notes_in_the_source():
    """Each call's code, and the names of its values."""
    for path in sorted(ROOT.glob("shs_msa_plugin/analysis/*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_note = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "note"
            if is_note and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value, [keyword.arg for keyword in node.keywords]


@pytest.mark.parametrize("is_so", [True, False])
def test_every_note_has_words_for_its_values(is_so):
    codes = {"below_critical", "strong_repulsion"}  # whose words are the state's
    for code, names in notes_in_the_source():
        values = {
            n: is_so if n.startswith(("is_", "has_")) else NOT_NUMBERS.get(n, 0.5) for n in names
        }
        text = text_of(note(code, **values), FitOptions())
        assert not re.search(r"[{}\[\]]|None|nan\b", text.replace("a{0}.dat", "")), code
        assert ("disagree" in text) == (code in ("absolute_intensity", "concentration"))
        codes.add(code)
    assert codes == MESSAGES.keys()


@pytest.mark.parametrize(
    "found, asked, wanted",
    [
        (note("beam_stop", q_min=0.012), {}, dict(q_min=0.012)),
        (note("try_scale", factor=2), dict(model="sphere"), dict(free={"scale": None})),
        (note("try_each_scale", ratio=0.7), dict(together=True), dict(each={"scale": None})),
    ],
)
def test_advice_comes_with_its_command_until_it_is_followed(found, asked, wanted):
    files = ["-a.dat", "b c.dat"]
    text, _, line = text_of(found, FitOptions(**asked), files).partition(" Run: ")
    args = build_parser().parse_args(shlex.split(line)[1:])
    followed, _ = prepared(given_in(args), args.files)
    assert list(map(str, args.files)) == files and "The ranges allow for that." in text
    assert {name: getattr(followed, name) for name in asked | wanted} == asked | wanted
    assert "--" not in text_of(found, followed, files)
    assert text_of(found, FitOptions(**asked)) == text  # as for data from memory


def test_the_default_is_advised_without_the_options_that_chose_a_model():
    found = note("try_best", model="shs_msa_vesicle", is_plain=False)
    options = FitOptions(model="sticky", shape="vesicle", q_max=0.2)
    assert text_of(found, options, ["a.dat"]).endswith("Run: shs-msa fit a.dat --q-max 0.2")
