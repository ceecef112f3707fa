import pytest
from numpy.testing import assert_allclose

from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known


def cansas(extra="", title="demo", unit="1/A", factor=1):
    points = (
        f'<Idata><I unit="1/cm">{i}</I><Q unit="{unit}">{factor * q}</Q><Idev>{error}</Idev>'
        f"{extra.format(dq=factor * dq)}</Idata>"
        for q, i, error, dq in zip(Q, INTENSITY, ERROR, DQ, strict=True)
    )
    entry = f"<Title>{title}</Title><Odd/><SASdata><!-- run 1 -->{''.join(points)}</SASdata>"
    root = f'<SASroot xmlns="urn:cansas1d:1.1"><SASentry>{entry}</SASentry></SASroot>'
    return f'\n<?xml version="1.0"?>{root}'


def test_harmless_breaches_of_the_schema(opened):
    measurement = opened(cansas("<Qdev>{dq}</Qdev><T>3</T>", "salt & water", "1/nm", 10))
    assert_is_known(measurement, DQ)
    assert measurement.notes == []


def test_malformed_metadata_is_passed_over_but_malformed_data_are_not(opened):
    assert_is_known(opened(cansas(title="pH < 7").replace("<Odd/>", '<Odd xsi:a="1"/>')))
    with pytest.raises(ValueError, match="malformed"):
        opened(cansas().replace("</I>", "", 1))


def test_a_slit_with_no_unit_shares_that_of_q(opened):
    assert_allclose(opened(cansas("<dQl>1.17</dQl>", unit="1/nm", factor=10)).slit_length, 0.117)


def test_a_file_that_breaks_off_is_not_half_read(opened):
    with pytest.raises(ValueError, match="breaks off"):
        opened(cansas()[:4000])


def test_entities_do_not_reach_other_files(opened, tmp_path):
    (tmp_path / "value").write_text("0.001")
    declared = f'<!DOCTYPE SASroot [<!ENTITY v SYSTEM "{tmp_path / "value"}">]><SASroot'
    assert_is_known(opened(cansas("<Qdev>&v;</Qdev>").replace("<SASroot", declared)))
