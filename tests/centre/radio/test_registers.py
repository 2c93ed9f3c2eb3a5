import io

import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.imports.actions import export, template
from kopis.centre.units.models import Radio, Vehicle
from kopis.tables import BadTable
from tests.support.forms import table_in
from tests.support.radio import hear, status_of

KINDS = ("stations", "units", "vehicles", "radios", "members", "radio-checks", "radio-operators")


def faults(load, kind, text, by=COMMAND_LINE):
    with pytest.raises(BadTable) as refusal:
        load(kind, text, by)
    return [(fault.row, fault.column, fault.problem) for fault in refusal.value.faults]


def test_each_wrong_call_sign_is_pointed_out_by_row_and_nothing_is_stored(units, load):
    text = """volací značka;druh;jednotka;kód
PJI 522;přenosná;HZS Telč;
PJI 5;přenosná;HZS Telč;
pji522;přenosná;HZS Telč;
PJI 122;vozidlová;SDH Mrákotín;
PJI 132;vozidlová;HZS Telč;
PJI 705;vozidlová;HZS Třešť;
PKL 523;přenosná;HZS Telč;
PJI 524;přenosná;HZS Telč;69521
PJI 525;přenosná;HZS Telč;72525
PJI 526;přenosná;HZS Atlantida;
"""
    expected = [
        (3, "volací značka", "not a call sign"),
        (4, "volací značka", "also in row 2"),
        (5, "volací značka", "outside its owner's range"),
        (6, "volací značka", "belongs to the base PJI 130"),
        (7, "volací značka", "already belongs to CAS 25, SDH Mrákotín"),
        (8, "volací značka", "another region"),
        (9, "kód", "already belongs to PJI 521"),
        (10, "kód", "starts with 69"),
        (11, "jednotka", "not in the register"),
    ]
    for found, (row, column, words) in zip(faults(load, "radios", text), expected, strict=True):
        assert found[:2] == (row, column)
        assert words in found[2]
    assert not Radio.objects.filter(call_sign="PJI 522").exists()


def test_a_station_or_vehicle_cannot_take_anothers_call_sign(units, load):
    [(_, _, station)] = faults(load, "stations", "name;lat;lon;call_sign\nPolná;49.487;15.719;PJI 130")
    assert station == "PJI 130 already belongs to Třešť."
    load("units", "name;kind;lat;lon\nSDH Batelov;volunteer;49.314;15.395")
    [(_, _, vehicle)] = faults(load, "vehicles", "unit;name;call_sign\nSDH Batelov;CAS 25;PJI 705")
    assert "already belongs" in vehicle


def test_the_register_decides_where_the_plan_has_several_codes(load):
    load("units", "name;kind;lat;lon\nHZS Brno;professional;49.195;16.607")
    load("radios", "call_sign;code;unit\nPBO 121;4121;HZS Brno\nPBM 131;;HZS Brno")
    assert dict(Radio.objects.values_list("call_sign", "code")) == {"PBO 121": "04121", "PBM 131": ""}
    assert status_of(hear("041212").unit) == "on-scene"


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("A;volunteer;49.3;15.4;69B25;", "alarm_address"),
        ("A;volunteer;49.3;15.4;69b05;", "alarm_address"),
        ("A;volunteer;49.3;15.4;12B05;", "alarm_address"),
        ("A;volunteer;49.3;15.4;;tones-siren", "means"),
        ("A;volunteer;;;;", "lat"),
        ("A;volunteer;40;4;;", "lat"),
    ],
)
def test_a_wrong_unit_is_refused_by_its_column(units, load, row, column):
    assert [
        found[:2] for found in faults(load, "units", f"name;kind;lat;lon;alarm_address;means\n{row}")
    ] == [(2, column)]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("units", "name;kind;lat;lon\nSDH Lesná;volunteer;49.17;15.68\nSDH Lešná;volunteer;49.52;17.93"),
        ("vehicles", "unit;name\nhzs trest;DA\nhzs trest;DA"),
        (
            "radio-checks",
            "title;channel;time;calling;called;region\nA;K;do 7:00;B;C;CZ063\nA;K;do 19:00;B;C;CZ063",
        ),
    ],
)
def test_rows_that_look_alike_stay_apart_however_often_they_are_imported(units, load, kind, text):
    assert [dict(load(kind, text).changes) for _ in range(2)] == [{"added": 2}, {"unchanged": 2}]


def test_templates_import_and_exports_import_again_unchanged(load, officer):
    for write in (template, export):
        for kind in KINDS:
            write(kind, file := io.BytesIO(), "csv", officer)
            job = load(kind, file.getvalue().decode("utf-8-sig"), officer)
            assert set(job.changes) == {"added" if write is template else "unchanged"}, kind


def test_an_officer_changes_nothing_in_another_region(units, load, person):
    stranger = person("radio-officer", territory=["CZ064"])
    moved = "name;kind;lat;lon\nSDH Mrákotín;volunteer;49.195;16.607"
    for kind, text in [
        ("units", moved),
        ("radios", "call_sign;holder\nPJI 521;x"),
        ("vehicles", "unit;name\nHZS Telč;TA"),
    ]:
        assert faults(load, kind, text, stranger) == [(2, "", "This is outside your territory.")]


def test_the_registers_are_shown_searched_and_weeded(units, browse, officer):
    client = browse(officer)
    assert [len(table_in(client.get(f"/radio/registers/{kind}/"))) for kind in KINDS[:4]] == [2, 3, 3, 6]
    assert [row["Call sign"] for row in table_in(client.get("/radio/registers/?q=Mrákotín"))] == ["PJI 705"]
    client.post(f"/radio/registers/radios/{Radio.objects.get(code='69705').pk}/remove/")
    assert hear("697051").unit is None
    assert Vehicle.objects.filter(is_stand_in=False).count() == 3


def test_the_console_explains_and_spells(browse, dispatcher):
    page = browse(dispatcher).get("/radio/plan/", {"explain": "PJI 560", "spell": "<b>"}).text
    assert "duty officer of the department (a fixed call sign)" in page
    assert "has no word for “&lt;”" in page
