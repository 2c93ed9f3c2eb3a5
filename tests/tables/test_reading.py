import io
import tracemalloc
import zipfile
from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.tables import (
    BadTable,
    Choice,
    Column,
    Date,
    Digits,
    Flag,
    Integer,
    Many,
    Number,
    Parsed,
    Table,
    Text,
)
from kopis.words import in_language

UNITS = Table(
    Column("name", "název", Text(30), aliases=("jednotka",), required=True, unique=True),
    Column("crew", "počet členů", Integer(0, 5000), required=True),
    Column("height_m", "výška", Number(0, 200, unit="m"), default=10.0),
)
CLEAN = "name,crew,height_m\nŽďár,1200,12.5\nTřešť,4,\n"
CZECH = "Název;Počet členů;Výška (m)\r\nŽďár;1 200;12,5\r\nTřešť;4;\r\n"
ROWS = [{"name": "Žďár", "crew": 1200, "height_m": 12.5}, {"name": "Třešť", "crew": 4, "height_m": 10.0}]


def faults(content, table=UNITS):
    with pytest.raises(BadTable) as caught:
        list(table.read(content.encode() if isinstance(content, str) else content))
    return [fault.message for fault in caught.value.faults]


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "iso8859-2", "cp852"],
)
def test_every_encoding_gives_the_same_rows(encoding):
    assert list(UNITS.read(CZECH.encode(encoding))) == ROWS


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", " , ").rstrip(),
        "sep=;\n" + CZECH,
        "Jednotky, stav k 1. 1.;;\n;;\nnázev\n" + CZECH + ";;\n\n",
        CZECH.replace("12,5", "12,5 m").replace("1 200", "1\xa0200").replace("Název", " JEDNOTKA "),
        CZECH.replace("Ž", "Z\u030c"),
        'note,HEIGHT M,Crew,name\n"a\nb","12,5","1,200",Žďár\n,,4.0,"Třešť"\n',
        CLEAN.replace("Třešť,4,", "name,crew,height_m\nTřešť,4"),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_rows(text):
    assert list(UNITS.read(text.encode())) == ROWS


def test_the_table_is_found_on_a_later_sheet_of_a_workbook():
    content = workbook(
        [["Notes"]], [["Title"], [], ["název", "crew", "výška"], ["Žďár", 1200.0, 12.5], ["Třešť", "4"]]
    )
    rows = list(UNITS.read(content))
    assert rows == ROWS
    assert [row.number for row in rows] == [4, 5]


def test_the_only_accent_may_come_after_the_first_megabyte():
    table = Table(Column("name", "název", Text(2000)))
    assert list(table.read(("name\n" + ("a" * 999 + "\n") * 1100 + "Telč\n").encode("cp1250")))[-1] == {
        "name": "Telč"
    }


def test_every_fault_is_named_by_row_and_column():
    assert faults("Title\nNázev;Počet členů;výška\nA;x;300\n;1;\nA;2;#N/A\nB;1;2;3\n") == [
        "row 3, column “Počet členů”: “x” is not a number",
        "row 3, column “výška”: 300 is more than 200",
        "row 4, column “Název”: the cell is empty",
        "row 5, column “Název”: “A” is also in row 3",
        "row 5, column “výška”: a formula has failed: #N/A",
        "row 6: the row has more cells than the header: "
        "a value that holds the separator needs quotation marks",
    ]


def test_a_caller_adds_its_own_faults_and_they_speak_czech():
    def load():
        for row in UNITS.read(CZECH.encode()):
            row.refuse("name", ValueError("ne"))

    with pytest.raises(BadTable) as caught:
        load()
    assert in_language(caught.value, "cs") == (
        "počet chyb v souboru: 2\n  řádek 2, sloupec „Název“: ne\n  řádek 3, sloupec „Název“: ne"
    )


def test_absent_and_unknown_columns_are_told():
    reading = UNITS.read(b"name;colour;crew;jednotka\nA;red;1;B\n")
    assert [row.given() for row in reading] == [{"name": "A", "crew": 1}]
    assert reading.ignored == ["colour", "jednotka"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header with these columns was found: name, crew"),
        ("name\nA\n", "row 1: the header has no column “crew”"),
        ("name,crew,název\n", "row 1, column “název”: it means the same as column “name”"),
        ('crew,name\n1,"A\n2,B\n', "row 2: a quotation mark is never closed"),
        (CLEAN.encode() + "Telč,1\n".encode("cp1250"), "row 4: the file mixes UTF-8 with another"),
        ("name,crew\n" + "x" * 100_001, "row 2: the row is longer than"),
        (b"\xd0\xcf\x11\xe0 old workbook", "save it as CSV or XLSX"),
        (b"\x89PNG\r\n\x1a\n\0\0\0" + bytes(range(256)), "save it as CSV or XLSX"),
        (workbook([["name"]])[:900], "the workbook is damaged"),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_read_says_why(content, message):
    assert message in faults(content)[0]


def test_limits_are_kept():
    assert faults(CLEAN, Table(*UNITS.columns, most_rows=1)) == ["row 3: the table has more than 1 rows"]
    assert faults("name,crew\n" + ",1\n" * 1000)[200:] == ["row 202: too many faults: the rest was not read"]
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w") as archive:
        archive.writestr("xl/workbook.xml", b" ")
        archive.infolist()[0].file_size = 300_000_000
    assert "more than 200 MB" in faults(bomb.getvalue())[0]


def test_memory_does_not_grow_with_the_file(tmp_path):
    path = tmp_path / "large.csv"
    path.write_text("name\n" + ("ž" * 999 + "\n") * 20_000, "utf-8")
    tracemalloc.start()
    count = sum(1 for _ in Table(Column("name", "název", Text(2000))).read(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 20_000
    assert peak < path.stat().st_size / 2


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        (Number(), "−1 234,5", -1234.5),
        (Number(), "1.234,5", 1234.5),
        (Number(), "1,234.5", 1234.5),
        (Number(), "49,396", 49.396),
        (Integer(), "1.234.567", 1234567),
        (Digits(5), "547 01", "54701"),
        (Digits(5), "123", "00123"),
        (Flag(), "PRAVDA", True),
        (Flag(), "false", False),
        (Choice({"fire-engine": "cisterna"}), "Fire Engine", "fire-engine"),
        (Date(), "1. 2. 2026", date(2026, 2, 1)),
        (Date(), "2/13/2026", date(2026, 2, 13)),
        (Date(), "46054", date(2026, 2, 1)),
        (Date(), "1.7.2026 9:05", date(2026, 7, 1)),
        (Date(), "2026-07-01T09:05:00Z", date(2026, 7, 1)),
        (Many(Integer()), "1; 2,3", [1, 2, 3]),
    ],
)
def test_cells(kind, text, value):
    assert kind.read(text) == value


@pytest.mark.parametrize(
    ("kind", "text", "reason"),
    [
        (Number(), "nan", "not a number"),
        (Number(), "1e999", "not a number"),
        (Integer(), "1,5", "not a whole number"),
        (Integer(), "1.000", "two ways"),
        (Parsed(str), "4,20601E+11", "rounded"),
        (Digits(3), "1234", "3 digits"),
        (Date(), "01/02/2026", "can't be told apart"),
        (Date(), "30.2.2026", "not a date"),
        (Date(), "1.2.26", "not a date"),
        (Flag(), "maybe", "not one of: yes, no"),
    ],
)
def test_cells_that_are_refused(kind, text, reason):
    with pytest.raises(ValueError, match=reason):
        kind.read(text)


@given(st.binary(max_size=200) | st.text('namecrw,;"\n\r1 ', max_size=60).map(str.encode))
def test_any_bytes_give_rows_or_faults(tail):
    try:
        rows = list(UNITS.read(b"name,crew\n" + tail))
    except BadTable as error:
        rows = error.faults
        assert rows
    assert len(rows) <= 2 * len(tail)


def test_a_foreign_letter_in_every_row_does_not_change_the_code_page():
    table = Table(Column("name", "název části", Text(), required=True))
    rows = table.read(("Název části\n" + "Dolní Loućky\n" * 50).encode("cp1250"))
    assert {row["name"] for row in rows} == {"Dolní Loućky"}
