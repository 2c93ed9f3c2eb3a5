import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.centre.core.errors import Refused
from kopis.centre.units import vehicle_types
from kopis.centre.units.models import Member, Radio, Station, Unit, Vehicle
from kopis.centre.units.queries import turnout_minutes
from kopis.tables import BadTable
from tests.support.dispatch import statuses, unit_named
from tests.support.radio import hear


@pytest.mark.parametrize(
    ("name", "kind", "water"),
    [
        ("CAS 20/4000/240-S2T", "CAS", 4000),
        ("Tatra 815 cas32/8200/800", "CAS", 8200),
        ("AZ30-S1Z", "AZ", None),
        ("Avia DA-12", "DA", None),
        ("PLHA 540", "PLHA", None),
        ("Liaz Časlavka", "", None),
    ],
)
def test_a_name_gives_the_type_and_the_water(name, kind, water):
    assert (vehicle_types.type_in(name), vehicle_types.water_in(name)) == (kind, water)


@pytest.mark.parametrize(
    "name", ["CAS 20/4000/240-S2T Scania", "CAS 20/4000/240 S2T Scania", "CAS 20 Scania"]
)
def test_a_short_name_has_no_tanks(name):
    assert vehicle_types.short_name(name) == "CAS 20 Scania"


@given(
    st.lists(st.lists(st.sampled_from(vehicle_types.TYPES), min_size=1, max_size=3), max_size=5), st.data()
)
def test_needs_read_the_same_however_they_are_spaced(needs, data):
    comma, slash = (
        data.draw(st.sampled_from([",", ", ", " ", "; ", " + "])),
        data.draw(st.sampled_from(["/", " / "])),
    )
    assert vehicle_types.read_needs(comma.join(slash.join(need) for need in needs).lower()) == needs


@given(st.text())
def test_any_text_is_needs_or_is_refused(text):
    try:
        needs = vehicle_types.read_needs(text)
    except Refused:
        return
    assert all(kind.isupper() and len(kind) <= 5 for need in needs for kind in need)


@pytest.mark.parametrize(
    ("header", "cell", "category", "kind", "minutes"),
    [
        ("category", "II", "II", "volunteer", 5),
        ("kategorie", "JPO III/1", "III", "volunteer", 10),
        ("kind", "JPO IV", "IV", "professional", 2),
        ("kategorie", "profesionální", "", "professional", 2),
        ("druh;kategorie JPO", "SDH;5", "V", "volunteer", 10),
    ],
)
def test_either_column_gives_the_category_and_with_it_the_turnout(
    load, header, cell, category, kind, minutes
):
    load("units", f"name;lat;lon;{header}\nSDH Lhotka;49.2;15.4;{cell}")
    unit = Unit.objects.get()
    assert (unit.category, unit.kind, turnout_minutes(unit)) == (category, kind, minutes)


def test_a_column_called_typ_is_the_name_where_there_is_no_other(fleet, load):
    load("vehicles", "jednotka;typ\nSDH Krahulčí;DA 12")
    load("vehicles", "jednotka;název;typ\nSDH Krahulčí;Tatra 148;cas")
    assert list(unit_named("SDH Krahulčí").vehicles.values_list("name", "type")) == [
        ("DA 12", "DA"),
        ("Tatra 148", "CAS"),
    ]


def test_a_name_without_its_accents_makes_no_twin_unless_it_is_far_away(fleet, load):
    load("stations", "name;lat;lon\nTELC;49.1843;15.4528")
    load(
        "units", "name;kind;lat;lon\nHZS Telc;professional;49.1843;15.4528\nSDH Mrakotin;volunteer;49.6;15.9"
    )
    load("vehicles", "unit;name\nHZS Třešť;cas20")
    assert (Station.objects.count(), Vehicle.objects.filter(is_stand_in=False).count()) == (3, 6)
    assert (Unit.objects.count(), unit_named("HZS Telč").latitude, unit_named("HZS Telč").category) == (
        6,
        49.1843,
        "I",
    )
    with pytest.raises(BadTable, match="“HZS Telc” is “HZS Telč” of an earlier row"):
        load("units", "name;kind\nHZS Telč;professional\nHZS Telc;professional")


def test_a_units_first_vehicle_goes_on_with_the_units_trip(fleet, load, saved, send):
    send(fire := saved(), "Krahulčí")
    load("vehicles", "unit;name;call_sign\nSDH Krahulčí;CAS 25;PJI 706")
    hear("697061")
    assert (fire.assignments.get().vehicle.name, statuses(fleet["Krahulčí"])) == ("CAS 25", ["on-the-way"])


@pytest.fixture
def office(browse, person, fleet):
    return browse(person("radio-officer"))


def test_a_unit_a_vehicle_and_a_member_are_added_and_changed_on_pages(office):
    unit = {
        "name": "SDH Lhotka",
        "category": "V",
        "position": "49.2, 15.4",
        "alarm_address": "69b09",
        "means": "tones-siren",
    }
    page = office.post("/units/new/", unit).url
    key = unit_named("SDH Lhotka").pk
    assert (
        office.post(f"{page}vehicles/new/", {"name": "DA 12", "call_sign": "pji709", "unit": key}).url == page
    )
    vehicle = Vehicle.objects.get(unit=key)
    office.post(
        f"/units/vehicles/{vehicle.pk}/", {"name": "CAS 30/9000/540", "call_sign": "PJI 709", "unit": key}
    )
    office.post(f"{page}members/new/", {"name": "velitel", "phone": "601 000 109", "function": "strojník"})
    office.post(f"{page}edit/", unit | {"category": "III", "designations": "o, c"})
    vehicle.refresh_from_db()
    assert (vehicle.type, vehicle.water, vehicle.radio.code, vehicle.unit.designations) == (
        "CAS",
        9000,
        "69709",
        "CO",
    )
    assert (Member.objects.get().phone, "strojník" in office.get(page).text) == ("+420601000109", True)


@pytest.mark.parametrize(
    ("wrong", "fault"),
    [
        ({"name": "hzs telc", "position": "49.1842, 15.4528"}, "HZS Telč is in the register already"),
        ({"position": ""}, "needs a position"),
        ({"alarm_address": "69B05"}, "already belongs to SDH Mrákotín"),
        ({"means": "tones-siren"}, "Tones need an alarm address"),
        ({"designations": "Q"}, "A designation is a letter"),
    ],
)
def test_a_faulty_unit_is_refused_whole(office, wrong, fault):
    answer = office.post(
        "/units/new/", {"name": "SDH Lhotka", "category": "V", "position": "49.2, 15.4"} | wrong
    )
    assert (answer.status_code, fault in answer.text, Unit.objects.count()) == (422, True, 5)


def test_a_twin_is_merged_with_all_that_it_has(office, load, fleet, saved, ticked):
    load(
        "members",
        "unit;name;phone\nSDH Mrákotín;a;601000101\nSDH Mrákotín;b;601000102\nHZS Třešť;a;601000101",
    )
    load("alarm-plan", "town;level;unit\nTelč;1;SDH Mrákotín")
    twin, kept = unit_named("SDH Mrákotín"), unit_named("HZS Třešť")
    office.post(f"/units/{twin.pk}/merge/", {"into": kept.pk})
    kept = unit_named("HZS Třešť")
    assert (kept.vehicles.count(), kept.members.count(), kept.entry.alarm_address) == (2, 2, "69B05")
    assert (Radio.objects.get(code="69705").unit, ticked(saved("technical-tree"))[0][:9]) == (
        kept,
        "HZS Třešť",
    )
    assert office.get(f"/units/{twin.pk}/").status_code == 404


def test_a_vehicles_twin_gives_what_the_other_lacks(office, load, fleet):
    load("vehicles", "unit;name;plate\nHZS Třešť;Scania;1J2 3456")
    office.post(f"/units/vehicles/{Vehicle.objects.get(name='Scania').pk}/merge/", {"into": fleet["131"].pk})
    assert list(unit_named("HZS Třešť").vehicles.values_list("name", "plate")) == [("CAS 20", "1J2 3456")]


def test_what_is_removed_stays_in_past_incidents_and_nothing_on_one_is_removed(
    office, fleet, saved, send, load
):
    send(fire := saved(), "705")
    removals = [f"/units/vehicles/{fleet['705'].pk}/remove/", f"/units/{fleet['705'].unit_id}/remove/"]
    assert [office.post(url).status_code for url in removals] == [409, 409]
    hear("697051", "697056")
    assert [office.post(url).status_code for url in removals] == [302, 302]
    assert str(fire.assignments.get().vehicle.label) == "SDH Mrákotín, CAS 25"
    assert (
        load("units", "name;category;lat;lon;alarm_address\nSDH Mrákotín;III;49.19;15.37;69B05").counts[
            "added"
        ]
        == 1
    )


@pytest.mark.parametrize("crew", ["6", "6,0", "1+5", "1 + 5"])
def test_a_crew_is_read_as_it_is_written(fleet, load, crew):
    load("vehicles", f"jednotka;název;posádka\nHZS Telč;DA 12;{crew}")
    assert Vehicle.objects.get(name="DA 12", unit__name="HZS Telč").crew == 6
