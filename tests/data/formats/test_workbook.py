import io
import zipfile

import numpy as np
import openpyxl
import pytest

from tests.data.known import ERROR, INTENSITY, Q, assert_is_known


def test_each_sheet_of_numbers_is_a_data_set(opened):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Measured on Monday"])
    for factor in (1, 2):
        sheet = book.create_sheet(f"run {factor}")
        for row in (["Silica, 25 C"], [], [None, "q (1/nm)", "I", "dI", "remark"]):
            sheet.append(row)
        for row in np.c_[10 * Q, factor * INTENSITY, factor * ERROR].tolist():
            sheet.append([None, *row, "fine"])
    book.save(buffer)
    measurement = opened(buffer.getvalue(), dataset=2)
    assert_is_known(measurement, factor=2)
    assert measurement.origin.format == "Excel sheet 'run 2'" and measurement.notes == []


@pytest.mark.parametrize("size, message", [(10, "no .xlsx workbook"), (6 * 10**7, "limit")])
def test_other_zip_files(size, message, opened):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(size))
    with pytest.raises(ValueError, match=message):
        opened(buffer.getvalue())
