import io
import tracemalloc

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.data.known import DQ, ERROR, INTENSITY, Q, assert_is_known, noted

CANSAS = dict(canSAS_class="SASdata", signal="I", I_axes="Q")
USUAL = dict(Q=(Q, dict(units="1/A")), I=(INTENSITY, dict(uncertainties="Idev")), Idev=ERROR)
FRAMES = np.arange(1, 4)[:, None]


def nexus(attributes=CANSAS, base=USUAL, **fields):
    """Each field is an array, or an array and its attributes."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        group = file.create_group("entry/data")
        group.attrs.update(attributes)
        for name, field in (base | fields).items():
            values, own = field if isinstance(field, tuple) else (field, {})
            group[name] = values
            if own:
                group[name].attrs.update(own)
    return buffer.getvalue()


def test_masks(opened):
    mask = np.arange(60) % 10 == 0
    measurement = opened(nexus(CANSAS | dict(mask="bad"), bad=mask))
    assert_allclose(measurement.x, Q[~mask])
    assert measurement.notes == ["Dropped 6 of 60 rows: 6 masked."]


@pytest.mark.parametrize("names", [["dQl", "dQw"], ["dQw", "dQl"], "dQl,dQw", "dQl"])
def test_slits_go_by_name(names, opened):
    axis = (10 * Q, dict(units="1/nm", resolutions=names))
    measurement = opened(nexus(Q=axis, dQl=1.17 + 0 * Q, dQw=(0.001 + 0 * Q, dict(units="1/A"))))
    assert_is_known(measurement)
    assert_allclose(measurement.slit_length, 0.117)
    assert_allclose(measurement.slit_width, 0.001 * ("dQw" in names))


def test_a_resolution_that_is_named_but_missing_is_warned_of(opened):
    assert noted(opened(nexus(Q=(Q, dict(resolutions="gone")))), "gone are missing")


def test_a_pinhole_of_any_name(opened):
    assert_is_known(opened(nexus(Q=(Q, dict(resolutions="width")), width=DQ)), DQ)


@pytest.mark.parametrize(
    "fields",
    [
        dict(I=(INTENSITY, dict(scaling_factor="k")), k=4.0),
        dict(I=(INTENSITY, dict(scaling_factor=4.0))),
        dict(I=INTENSITY - 9, I_offset=9.0, I_scaling_factor=4.0),
        dict(I=(400 * INTENSITY, dict(units="1/m")), Idev=400 * ERROR),
    ],
)
def test_scaling_factors_and_units(fields, opened):
    assert_is_known(opened(nexus(**fields)), factor=4)


@pytest.mark.parametrize(
    "axes, q, turn", [("Q", Q, False), ("Time,Q", Q + 0 * FRAMES, False), (["Q", "Time"], Q, True)]
)
def test_frames(axes, q, turn, opened):
    intensity, error = (
        np.transpose(FRAMES * a) if turn else FRAMES * a for a in (INTENSITY, ERROR)
    )
    content = nexus(CANSAS | dict(I_axes=axes), Q=q, I=intensity, Idev=error, Time=FRAMES[:, 0])
    assert noted(opened(content), "holds 3 data sets")
    for n in (1, 2, 3):
        assert_is_known(opened(content, dataset=n), factor=n)


@pytest.mark.parametrize(
    "attributes, fields",
    [
        ({}, USUAL),
        (
            dict(signal="y", axes="q"),
            dict(q=(10 * Q, dict(units="nm^-1")), y=INTENSITY, y_errors=ERROR),
        ),
        (
            {},
            dict(
                x=(Q, dict(units="q_A^-1")), v=(INTENSITY, dict(signal=1, axes="x")), errors=ERROR
            ),
        ),
        (
            dict(signal="intensity", axes="two_theta"),
            dict(
                two_theta=(2 * np.arcsin(Q / (4 * np.pi)), dict(units="rad")),
                intensity=INTENSITY,
                errors=ERROR,
                wavelength=(0.1, dict(units="nm")),
            ),
        ),
    ],
)
def test_plain_nxdata(attributes, fields, opened):
    measurement = opened(nexus(attributes | dict(NX_class="NXdata"), fields))
    assert_is_known(measurement)
    assert measurement.origin.format == "NeXus NXdata" and measurement.notes == []


def test_bin_edges(opened):
    assert_allclose(opened(nexus(Q=np.arange(1, 62) / 200)).x, (np.arange(1, 61) + 0.5) / 200)


@pytest.mark.parametrize(
    "content, message",
    [
        (nexus({}), "no NXcanSAS or NXdata"),
        (nexus(Q=Q[:30]), "different lengths"),
        (nexus(Idev=ERROR[:30]), "does not have the shape"),
        (nexus(I="text"), "no intensity"),
        (nexus(I=h5py.ExternalLink("other.h5", "/I")), "another file"),
        (nexus(CANSAS | dict(I_axes="Q,Q"), I=np.ones((60, 60))), "2D"),
        (nexus()[:3000], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(content, message, opened):
    with pytest.raises(ValueError, match=message):
        opened(content)


@pytest.mark.parametrize("shape", [(10**8,), (10**7, 60)])
def test_a_small_file_that_unpacks_to_gigabytes_is_not_loaded(shape, opened):
    buffer = io.BytesIO(nexus(base={}))
    with h5py.File(buffer, "a") as file:
        for name, size in (("Q", shape[-1:]), ("I", shape)):
            file["entry/data"].create_dataset(name, size, float, chunks=True, compression="gzip")
    tracemalloc.start()
    with pytest.raises(ValueError, match="limit"):
        opened(buffer.getvalue())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e7
