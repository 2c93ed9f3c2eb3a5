import io
import zipfile

import openpyxl
import pytest

from kopis.tables import BadTable, Column, Table, Text
from kopis.tables.features import read_features

TABLE = Table(Column("name", "název", Text(20), required=True))


def workbook(rows, far_cell):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["name"])
    for number in range(2, rows + 2):
        sheet.cell(number, 1, "Telč")
        sheet.cell(number, 16_384, far_cell).number_format = "@"
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("make", [lambda: workbook(1, "x"), lambda: b"name;note\na" + b";" * 500 + b"x"])
def test_a_value_beyond_the_last_column_is_refused(make):
    with pytest.raises(BadTable, match="more than 500 columns"):
        list(TABLE.read(make()))


def test_formatting_far_to_the_right_is_ignored_until_there_is_too_much():
    assert len(list(TABLE.read(workbook(10, None)))) == 10
    with pytest.raises(BadTable, match="too many empty cells"):
        list(TABLE.read(workbook(1300, None)))


def test_a_zip_that_unpacks_too_large_is_not_called_damaged(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "borders.zip", "w") as archive:
        for name in ("obce.shp", "obce.dbf"):
            archive.writestr(name, "x")
            archive.getinfo(name).file_size = 3 * 10**9
    with pytest.raises(BadTable, match="unpacks to more than 4 GB"):
        list(read_features(path))
