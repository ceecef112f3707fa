import math

import pytest

from shs_msa_plugin.reference.roots import minimum, root


@pytest.mark.parametrize(
    "function, expected, most",
    [
        (lambda x: x * x - 2, math.sqrt(2), 15),
        (lambda x: math.exp(9 * x) - 5, math.log(5) / 9, 25),
        (lambda x: x + x * x - 1e-200, 1e-200, 25),
        (lambda x: x, 0.0, 2),
        (lambda x: (x - 0.7) ** 9, 0.7, 200),
        (lambda x: -1 if x < 1.3 else math.inf, 1.3, 200),
    ],
)
@pytest.mark.parametrize("ends", [(0, 2), (2, 0)])
def test_a_root_is_exact_after_few_calls(function, expected, most, ends):
    calls = []
    found = root(lambda x: calls.append(x) or function(x), *ends, 1e-300)
    assert found == pytest.approx(expected, rel=2e-15, abs=0) and len(calls) <= most


@pytest.mark.parametrize(
    "function", [lambda x: 1 + x, lambda x: x - 1 if x in (0, 2) else math.nan]
)
def test_no_root_is_an_error(function):
    with pytest.raises(ValueError, match="the function"):
        root(function, 0, 2, 1e-9)


@pytest.mark.parametrize("place", [0.0, 0.1, 0.5, 0.93, 1.0])
def test_a_minimum_is_found_anywhere_between_the_ends(place):
    assert minimum(lambda x: abs(x - place), 0, 1, 1e-8) == pytest.approx(place, abs=1e-8)
