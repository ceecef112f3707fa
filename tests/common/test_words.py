import pytest

from shs_msa_plugin.common.words import with_error


@pytest.mark.parametrize(
    "value, error, text",
    [
        (60.1734, 0.251, "60.17 +- 0.25"),
        (913.2, 157, "913 +- 157"),
        (1.23456e-9, 2e-12, "1.2346e-09 +- 2.0e-12"),
        (0.0, None, "0 +- ?"),
    ],
)
def test_values_are_rounded_to_their_errors(value, error, text):
    assert with_error(value, error) == text
