"""Whatever a release offered is still there, in the same place. Additions are free."""

import json

import pytest

from tests.curves import DATA
from tests.release.surface import PARTS, signature_facts
from tests.sweeps import first_quick


def broken(released, today):
    return {
        fact: f"was {value}, is {today.get(fact, 'missing')}"
        for fact, value in released.items()
        if today.get(fact) != value
    }


@pytest.mark.parametrize("part", first_quick(PARTS, count=3))  # the rest make fits
def test_nothing_released_is_missing_or_moved(part):
    today = dict(PARTS[part]())
    first, *later = sorted(DATA.glob("surface_*.json"))
    for record in (first, *later):
        assert broken(json.loads(record.read_text()).get(part, {}), today) == {}


@pytest.mark.parametrize(
    "changed, is_break",
    [
        (lambda q, r=1, s=2, *, unit="A", new=0: 0, False),
        (lambda q, s=2, r=1, *, unit="A": 0, True),
        (lambda q, r=2, *, unit="A": 0, True),
        (lambda q, r=1: 0, True),
        (lambda q, r=1, *, unit="A", new: 0, True),
    ],
)
def test_a_break_would_be_seen(changed, is_break):
    released = dict(signature_facts("f", lambda q, r=1, *, unit="A": 0))
    assert bool(broken(released, dict(signature_facts("f", changed)))) == is_break
