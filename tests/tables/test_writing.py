import io
import zipfile
from datetime import UTC, date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.tables import Column, Date, Digits, Flag, Integer, Many, Number, Table, Text, write_rows
from kopis.tables.positions import position_of
from kopis.tables.sirens import SIREN_COLUMNS

EVERYTHING = Table(
    Column("code", "kód", Digits(5)),
    Column("text", "text", Text(lines=True)),
    Column("count", "počet", Integer()),
    Column("level", "hladina", Number()),
    Column("on", "zapnuto", Flag()),
    Column("day", "den", Date()),
    Column("groups", "skupiny", Many(Integer(0, 99))),
)
ROW = st.fixed_dictionaries(
    {
        "code": st.integers(0, 99999).map("{:05}".format),
        "text": st.text("ač=+-@'\";,\n 1", max_size=8).map(lambda text: text.strip() or None),
        "count": st.none() | st.integers(-(10**9), 10**9),
        "level": st.floats(-1e6, 1e6).map(lambda number: round(number, 7)),
        "on": st.booleans(),
        "day": st.dates(date(1950, 1, 1), date(2100, 1, 1)),
        "groups": st.lists(st.integers(0, 99), min_size=1, max_size=3),
    }
)


def written(header, rows, file_format="csv"):
    file = io.BytesIO()
    write_rows(file, header, rows, file_format, "cs")
    return file.getvalue()


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
@settings(max_examples=25)
@given(rows=st.lists(ROW, max_size=8), language=st.sampled_from(["cs", "en"]))
def test_what_is_written_reads_back(file_format, rows, language):
    file = io.BytesIO()
    EVERYTHING.write(file, rows, file_format, language)
    assert list(EVERYTHING.read(file)) == rows


def test_csv_is_what_czech_excel_saves():
    noon = datetime(2026, 7, 1, 10, tzinfo=UTC)
    content = written(["čas", "a;b", "c", "d", "e"], [[noon, -1.5, "=1+1", True, None]])
    assert content == b"\xef\xbb\xbf" + 'čas;"a;b";c;d;e\r\n01.07.2026 12:00:00;-1,5;\'=1+1;ano;\r\n'.encode()


def test_a_workbook_holds_no_formula_and_no_control_character():
    archive = zipfile.ZipFile(io.BytesIO(written(["text"], [["=1+1"], ["a\x1bb"]], "xlsx")))
    xml = b"".join(archive.read(name) for name in archive.namelist())
    assert b">=1+1</t>" in xml
    assert b"<f>" not in xml
    assert b">a?b</t>" in xml


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_both_half_past_twos_of_an_autumn_night_can_be_told_apart(file_format):
    moments = [datetime(2026, 10, 25, hour, 30, tzinfo=UTC) for hour in (0, 1)]
    rows = Table(Column("at", "čas", Text())).read(written(["at"], [[m] for m in moments], file_format))
    first, second = (row["at"] for row in rows)
    assert first in ("25.10.2026 02:30:00", "2026-10-25 02:30:00")
    assert second == "2026-10-25 02:30:00+01:00"


@pytest.mark.parametrize("language", ["cs", "en"])
def test_the_siren_template_can_be_imported(language):
    sirens, file = Table(*SIREN_COLUMNS), io.BytesIO()
    sirens.template(file, language=language)
    [row] = sirens.read(file)
    assert (row["name"], row["kind"], position_of(row)) == ("Telč, radnice", "electronic", (49.1842, 15.4528))
