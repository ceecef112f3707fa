import pytest

from shs_msa_plugin.common.words import from_to, natural_order, with_error


@pytest.mark.parametrize(
    "value, error, text",
    [
        (60.1734, 0.251, "60.17 +- 0.25"),
        (913.2, 157, "913 +- 157"),
        (1.23456e-9, 2e-12, "1.2346e-09 +- 2.0e-12"),
        (0.0, None, "0 (error unknown)"),
    ],
)
def test_values_are_rounded_to_their_errors(value, error, text):
    assert with_error(value, error) == text


def test_natural_order():
    names = ["c0.25", "c0.5", "c2", "c10", "T5", "t15.dat", "T45"]
    assert sorted(reversed(names), key=natural_order) == names


@pytest.mark.parametrize(
    "low, high, text",
    [
        (0.2321, 0.2444, "0.232 to 0.244"),
        (0.2, 130, "0.200 to 130"),
        (0.12271, 0.12318, "0.1227 to 0.1232"),
    ],
)
def test_the_ends_of_a_range_differ(low, high, text):
    assert from_to(low, high) == text
