import pytest

from kopis.tables import BadTable, Table
from kopis.tables.positions import position_of
from kopis.tables.sirens import SIREN_COLUMNS

SIRENS = Table(*SIREN_COLUMNS)


@pytest.mark.parametrize("header", ["GPS", "Souřadnice", "poloha (WGS 84)"])
@pytest.mark.parametrize("cell", ["49.1842000N, 15.4528000E", "49,1842 15,4528", "N 49°11.052' E 15°27.168'"])
def test_a_whole_position_in_one_cell(header, cell):
    [row] = reading = SIRENS.read(f"name;kind;{header}\nCvičná;electronic;{cell}".encode())
    assert position_of(row) == pytest.approx((49.1842, 15.4528))
    assert not reading.ignored


def test_a_cell_that_is_no_position_is_one_fault_and_two_columns_go_first():
    with pytest.raises(BadTable) as refusal:
        list(SIRENS.read("name;kind;GPS\nCvičná;electronic;u kostela".encode()))
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [(2, "GPS")]
    [row] = SIRENS.read(b"name;kind;GPS;lat;lon\nA;electronic;ano;49.2;15.5")
    assert position_of(row) == (49.2, 15.5)


@pytest.mark.parametrize("written", ["2025", "2025.0", "2025,00"])
def test_a_choice_that_a_spreadsheet_took_for_a_number(written):
    [row] = SIRENS.read(f"name;kind;lat;lon;edition\nA;electronic;49.2;15.5;{written}".encode())
    assert str(row["edition"]) == "2025"
