import pytest

from shs_msa_plugin.data.characters import parse_number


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
