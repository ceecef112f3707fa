import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from tests.curves import AOT, EXAMPLES
from tests.data.known import columns

Q = np.round(np.geomspace(0.004, 0.25, 12), 6)
INTENSITY = np.array(
    [4881.25, 1481.5, 484.125, 473.5, 159.75, 40.5, 12.25, 3.5, 1.25, 0.5, -0.125, 0.25]
)
ERROR = np.round(0.02 * np.abs(INTENSITY) + 0.01, 6)
TABLE = np.column_stack([Q, INTENSITY, ERROR])


def rows(pattern="{},{},{}", table=TABLE, form="{:.6f}"):
    return "".join(pattern.format(*map(form.format, row)) + "\n" for row in table)


def swapped(text):
    return text.translate(str.maketrans(".,", ",."))


CLEAN = "q,I,dI\n" + rows()
PER_NM = rows("{}\t{}\t{}", TABLE * [10, 1, 1])
SAME_DATA = {
    "clean": CLEAN,
    "no header": rows("  {}   {} {}"),
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
    },
    "code page": ("q (1/Å);I (cm-1);dI\n" + rows("{};{};{}")).encode("cp1252"),
    **{
        f"signs in {code}": ("#" * 80 + "\n# 25°C, ± 5 µm\nq (Å^-1),I,dI\n" + rows()).encode(code)
        for code in ("utf-8", "cp1252", "utf-16-le")
    },
    "Japanese title": ("# 試料、シリカ\n" + CLEAN).encode("shift_jis"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "decimal comma": "q;I;dI\n" + swapped(rows("{};{};{}")),
    "decimal comma, spaces": swapped(rows("{} {} {}")),
    "decimal comma, quoted": swapped(rows('"{}"."{}"."{}"')),
    "thousands": rows("{}\t{}\t{}", form="{:,.6f}"),
    "thousands, decimal comma": swapped(rows("{};{};{}", form="{:,.6f}")),
    "Fortran": rows("{} {} {}", form="{:.9E}").replace("E", "D"),
    "unicode minus": CLEAN.replace("-", "−"),
    "quoted": '"q","I","dI"\n' + rows('"{}","{}","{}"'),
    "trailing separator": "q,I,dI,\n" + rows("{},{},{},"),
    "remarks": "q,I,dI,Remarks\n" + rows('{},{},{},"fine, 2 runs"'),
    "remarks first": "sample,q,I,dI\n" + rows("A1,{},{},{}"),
    "remarks with spaces": "q I dI note\n" + rows("{} {} {} looks good to me"),
    "unnamed index, tabs": "\tq\tI\tdI\n" + rows("7\t{}\t{}\t{}"),
    "row numbers": ",q,I,dI\n" + "".join(f"{n},{row}\n" for n, row in enumerate(rows().split())),
    "reversed": "dI,I,q\n" + rows("{2},{1},{0}"),
    "long names": "Intensity [1/cm]\tStd. Dev.\tQ [1/Angstrom]\n" + rows("{1}\t{2}\t{0}"),
    "commented header": "# I(q)  sigma(I)  q (A^-1)\n" + rows("{1} {2} {0}"),
    "bare units": "dI cm^-1 I 1/cm q 1/A\n" + rows("{2} {1} {0}"),
    "electron units": "q,I (e^2/A^3),dI\n" + rows(),
    **{title: f"# {title}\n" + rows("{} {} {}") for title in ("I vs q", "Intensity of silica")},
    "spaced unit row": "I dI q\n1/cm 1/cm 1/nm\n" + rows("{1} {2} {0}", TABLE * [10, 1, 1]),
    "bracketed unit row": "# q I dI\n# (1/nm) (1/cm) (1/cm)\n" + PER_NM,
    "SasView": "<X> <Y> <dY>\n" + rows("{} {} {}"),
    "unsorted": "q,I,dI\n" + rows(table=TABLE[np.random.default_rng(0).permutation(12)]),
    "totals, named above": f"{CLEAN}Total\n{rows(table=[TABLE.sum(0)])}",
    "totals, named behind": CLEAN + rows("{},{},{},Total", [TABLE.sum(0)]),
    "rounded means": rows("{} {} {}") + rows("{} {} {}", [TABLE.mean(0)], "{:.3g}"),
    "statistics": CLEAN + rows(table=[TABLE.sum(0), TABLE.mean(0), TABLE.max(0)]),
    "title and footer": f"Sample 12, 25 C\n300 1 2 3 4\n\n{CLEAN}\n,,\nend of run\n",
    "other numbers": "q,T,I,dI\n" + rows("{},25.0,{},{}"),
    "percent": "q,I,dI (%)\n"
    + rows(table=np.c_[Q, INTENSITY, 100 * ERROR / abs(INTENSITY)], form="{:.12g}"),
    "1/m": "q,I (1/m),dI\n" + rows(table=TABLE * [1, 100, 100]),
    "unit row": "q\tI\tdI\n1/nm\t1/cm\t1/cm\n" + PER_NM,
    "unit in a remark": "# q in nm^-1, I in 1/cm\n" + PER_NM,
    **{
        unit: f"{unit}\tI (1/cm)\tdI (1/cm)\n" + PER_NM
        for unit in ("q (1/nm)", "Q [nm⁻¹]", "q/nm-1", "q_nm^-1", "q (nm^{-1})", "q in 1/nm")
    },
}


@pytest.mark.parametrize("way", SAME_DATA)
def test_every_way_of_saving_gives_the_same_data(way, opened):
    measurement = opened(SAME_DATA[way])
    assert_allclose(columns(measurement), TABLE, rtol=1e-9)
    assert measurement.notes == [] and measurement.resolution == "none"


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
@pytest.mark.parametrize("position", [0, 5, 12])
@pytest.mark.parametrize(
    "bad, reason",
    [
        ("0.01,nan,1", "text or NaN"),
        ("0.01,,1", "text or NaN"),
        ("0.01,saturated,1", "text or NaN"),
        ("#DIV/0!,1,1", "text or NaN"),
        ("0.01,1,0", "dI <= 0"),
        ("0,1,1", "q <= 0"),
    ],
)
def test_a_bad_row_is_dropped_and_counted(bad, reason, position, delimiter, opened):
    lines = CLEAN.split()
    lines.insert(position + 1, bad)
    measurement = opened("\n".join(lines).replace(",", delimiter))
    assert_allclose(columns(measurement), TABLE)
    assert measurement.notes == [f"Dropped 1 of 13 rows: 1 with {reason}."]


def test_xml_rows_are_counted_too_and_its_units_honoured(opened):
    text = AOT.read_text().replace(">32.086<", ">NaN<").replace(">0.011<", ">0<")
    measurement = opened(text.replace('unit="1/A"', 'unit="1/nm"'), "renamed.dat")
    assert measurement.notes == [
        "Dropped 3 of 137 rows: 1 with text or NaN, 1 with q <= 0, 1 with dI <= 0."
    ]
    assert measurement.x[0] == pytest.approx(0.0013)


@pytest.mark.parametrize("text", [rows("{},{}"), rows("{},{},0"), "q,I,dI\n" + rows("{},{},")])
def test_missing_errors_get_a_stated_weighting(text, opened):
    measurement = opened(text)
    assert not measurement.has_errors and "5%" in measurement.notes[0]
    assert measurement.dy[5] == pytest.approx(0.05 * INTENSITY[3:8].mean())


def test_unnamed_columns_in_a_doubtful_order_get_a_warning(opened):
    assert any("mixed up" in note for note in opened(rows("{2},{1},{0}")).notes)


def test_resolution_columns(opened):
    pinhole = opened("dq (1/nm),q (1/A),I,dI\n" + rows("0.01,{},{},{}"))
    assert_allclose(pinhole.dq, 0.001)
    slit = opened(rows("{} {} {} -0.117"))
    assert not slit.dq.any() and np.all(slit.slit_length == 0.117)
    assert "too large" in opened(rows("{} {} {} 2200")).notes[0]


def test_options_for_range_unit_and_data_set(opened):
    assert_allclose(columns(opened(CLEAN, q_min=Q[2], q_max=Q[9])), TABLE[2:10])
    assert_allclose(columns(opened(PER_NM, q_unit="1/nm")), TABLE)
    overruled = opened(SAME_DATA["q (1/nm)"], q_unit="1/A")
    assert_allclose(overruled.x, 10 * Q)
    assert "another unit" in overruled.notes[0]
    wide = "q,I1,dI1,I2,dI2\n" + rows("{},7,1,{},{}")
    assert_allclose(columns(opened(wide, dataset=2)), TABLE)
    assert "2 data sets" in opened(wide).notes[0]


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        (" \n".encode("utf-16"), "empty"),
        ("q,I,dI\n", "no table of numbers"),
        (bytes(range(256)) * 9, "binary file"),
        (rows(table=TABLE[:3]), "too few points: 3"),
        ("qx,qy,I\n" + rows(), "2D data"),
        ("q (furlongs),I,dI\n" + rows(), "--q-unit"),
        (rows("{0},0,{2}"), "every intensity"),
        (rows("{},{}e200,{}"), "beyond 1e-100 to 1e100"),
        ("<?xml version='1.0'?><SASroot", "not valid canSAS XML"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "not valid NXcanSAS"),
        ("1 2\n" * 200_001, "limit of 200000 rows"),
        (rows("{},{},{},0.001", np.repeat(TABLE, 300, axis=0)), "limit of 3000 smeared"),
        (b" " * 20_000_001, "limit of 20 MB"),
        (b"q" + b" " * 200_000 + b"I", "limit of 200000 characters"),
        (b"1,2\n" * 400 + (b"a," * 70_000 + b"\n") * 30, "limit of 2000000 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 24 else "",
)
def test_files_that_cannot_be_fitted(content, message, opened):
    with pytest.raises(ValueError, match=re.escape(message)):
        opened(content)


@pytest.mark.parametrize(
    "name",
    [
        "BAM_2D.h5",
        "P_New.sans",
        "SILIC010.DAT",
        "SILIC010_noheader_3col.DAT",
        "../convertible_files/YBCO_12685__ISIS2D.txt",
        "../magnetic_data/S50_unpol_2D.dat",
        "../image_data/ISIS_98940_greyscale_tif.tif",
    ],
)
def test_2d_files(name):
    with pytest.raises(ValueError, match="2D"):
        read(EXAMPLES / "2d_data" / name, Selection())


def test_a_last_point_is_kept_where_only_its_q_is_the_sum_of_the_others(tmp_path):
    table = TABLE.copy()
    table[:, 0] = 1e-4 * 2.0 ** np.arange(Q.size)
    (path := tmp_path / "doubling.csv").write_text(rows(table=table))
    assert_allclose(read(path, Selection()).y, INTENSITY)


def test_a_long_text_file_is_read_with_no_heavy_library(tmp_path):
    q = np.linspace(0.001, 0.3, 120_000)
    np.savetxt(tmp_path / "a.dat", np.c_[q, 1 / q, 0.1 + q], fmt="%.7g")
    script = (
        "import pathlib, sys; from shs_msa_plugin.data.reading import Selection, read; "
        "print(read(pathlib.Path(sys.argv[1]), Selection()).x.size, *sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path / "a.dat"], text=True)
    size, *modules = output.split()
    assert int(size) == q.size
    assert not {"h5py", "lxml", "openpyxl", "pandas", "sasdata", "scipy"} & set(modules)
