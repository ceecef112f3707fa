import h5py
import numpy as np
import pytest

from shs_msa_plugin.data.selection import Selection
from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known, noted, text


def plain(header="q I dI", factor=1):
    return text(header, factor * Q, INTENSITY, ERROR)


@pytest.mark.parametrize(
    "dq, expected", [("5%", 0.05 * Q), (" 2.5 %", Q / 40), ("1e-3", 0.001), (0, 0)]
)
def test_dq_is_a_percentage_or_a_width(dq, expected, opened):
    assert_is_known(opened(plain("q(1/nm) I dI", 10), dq=dq), dq=expected)


@pytest.mark.parametrize(
    "header, factor, length",
    [
        ("# SlitLength=0.03\nSMR_Qvec SMR_Int SMR_Error", 1, 0.03),
        ("# slit length (1/nm): 0,3\nq I dI", 1, 0.03),
        ("measured with a slit height of 0.117 1/A\nq(1/nm) I dI", 10, 0.117),
        ("# Slit_length = 3e-1\nq(1/nm) I dI", 10, 0.03),
        ("# SlitLength=0.03\nDSM_Qvec DSM_Int DSM_Error", 1, 0),
        ("# desmeared with slit length 0.03\nq I dI", 1, 0),
        ("# slit length: 20 mm\nq I dI", 1, 0),
    ],
)
def test_a_header_gives_the_slit_length(header, factor, length, opened):
    found = opened(plain(header, factor))
    assert found.slit_length == pytest.approx(length) and noted(found, "slit length")
    for given in (0, 0.2):
        assert np.all(opened(plain(header, factor), slit_length=given).slit_length == given)


def test_a_column_of_resolution_is_kept(opened):
    found = opened(text("q I dI dq", Q, INTENSITY, ERROR, DQ), dq="20%")
    assert_is_known(found, dq=DQ)
    assert noted(found, "are unused")


@pytest.mark.parametrize("slit, kind", [(0.03, "slit"), (1e-4, "pinhole")])
@pytest.mark.parametrize("place", ["header", "column", "XML", "detector", "dQl", "not named"])
def test_a_slit_beside_a_dq_is_never_dropped_in_silence(place, slit, kind, opened, tmp_path):
    if place in ("header", "column"):
        header = f"# SlitLength={slit}\nq I dI dq" if place == "header" else "q I dI dq dQl"
        content = text(header, Q, INTENSITY, ERROR, DQ, *[slit] * (place == "column"))
    elif place == "XML":
        row = "<Idata><Q>{}</Q><I>{}</I><Idev>{}</Idev><Qdev>{}</Qdev></Idata>".format
        detector = f'<SASdetector><slit_length unit="1/nm">{10 * slit}</slit_length></SASdetector>'
        content = f"<SASroot><SASentry><SASdata>{''.join(map(row, Q, INTENSITY, ERROR, DQ))}"
        content += f"</SASdata><SASinstrument>{detector}</SASinstrument></SASentry></SASroot>"
    else:
        with h5py.File(tmp_path / "a.h5", "w") as file:
            data = file.create_group("entry/data")
            data.attrs["canSAS_class"] = "SASdata"
            data.update(Q=Q, I=INTENSITY, Idev=ERROR, Qdev=DQ)
            data["Q"].attrs["resolutions"] = "Qdev,dQl" if place == "dQl" else "Qdev"
            if place == "detector":
                file["entry/instrument/detector/slit_length"] = 10 * slit
                file["entry/instrument/detector/slit_length"].attrs["units"] = "1/nm"
                file["another/instrument/detector/slit_length"] = 5.0
            else:
                data["dQl"] = slit + 0 * Q
        content = (tmp_path / "a.h5").read_bytes()
    found = opened(content)
    assert found.resolution == kind and noted(found, "both a slit and a dq")
    assert found.slit_length == pytest.approx(slit)


@pytest.mark.parametrize(
    "options, message",
    [
        (dict(dq="five"), "must be a percentage"),
        (dict(dq="-1%"), "must be a percentage"),
        (dict(slit_length=-1), "0 or more"),
        (dict(dq="5%", slit_length=0.1), "not both"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        Selection(**options)


def test_a_percentage_without_its_sign(opened):
    with pytest.raises(ValueError, match="is it a %"):
        opened(plain(), dq=5)
