import json
import math

import pytest

from shs_msa_plugin.cli import build_parser
from shs_msa_plugin.cli.fit import given_in
from shs_msa_plugin.common.numbers import parse_number, typed_number


@pytest.mark.parametrize(
    "text, mark, value",
    [
        ("-1.5e-3", None, -0.0015),
        (" 1,5D+2 ", None, 150),
        ("1.234,5", None, 1234.5),
        ("1,234.5", None, 1234.5),
        ("1 234", None, 1234),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234", ",", 1234),
        ("2.5 %", ".", 2.5),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize("text", ["", ".", "-", "e", "1e", "1-2", "1_000", "1.2.3", "inf", "1,2,3"])
def test_what_is_no_number(text):
    assert parse_number(text) == pytest.approx(float("nan"), nan_ok=True)


@pytest.mark.parametrize("text, value", [("0,250", 0.25), ("1.250", 1.25), ("−0.56", -0.56)])
def test_a_typed_number(text, value):
    assert typed_number(text) == value


def test_the_commands_read_numbers_as_files_have_them(command):
    flags = "--q-min=0,01", "--radii=2,5:1D2", "--fit=radius=1,5:inf", "--mask=0,1:0,2"
    assert given_in(build_parser().parse_args(["fit", "a.dat", *flags])) == {
        "q_min": 0.01,
        "radii": (2.5, 100),
        "free": {"radius": (1.5, math.inf)},
        "mask": ((0.1, 0.2),),
    }
    state = json.loads(command("state", "volfraction=0,25", "tau_py=0,4", "--json")[1])
    assert [state["volfraction"], state["tau_py"]] == pytest.approx([0.25, 0.4])


@pytest.mark.parametrize("text", ["1,250", "0.5%", "1_0", "nan"])
@pytest.mark.parametrize("flag", ["--q-max=", "--radii=0.1:", "--mask=0.1:", "--fix=radius="])
def test_a_typed_number_that_could_be_misread_is_refused(flag, text, command):
    status, _, errors = command("fit", "a.dat", "--json", flag + text)
    assert status and f"{text}'" in errors and errors.count("\n") == 1
