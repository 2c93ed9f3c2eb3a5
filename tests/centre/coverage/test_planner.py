import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from kopis.centre.warning.models import Device, Scenario
from tests.support.forms import page_of, table_in
from tests.support.places import MRAKOTIN, TELC, TO_S_JTSK, TOWNS, address, address_file, feature, ring

SIRENS = """name,kind,latitude,longitude,pocsag_address,rating_db,out_of_service
Hall,electronic,49.1842,15.4528,1,,
Mill,rotary,49.2,15.48,2,103,
Farm,electronic,49.17,15.43,3,,yes
"""
FORM = {"area": "telc", "situation": "planned", "built_up": "on", "background_db": 55, "building_density": 20}
FORM |= {"rating_db": 103, "height_m": 15}
HOMES = [(49.1843, 15.4529), (49.2001, 15.4801), (49.1701, 15.4301), (49.205, 15.425)]


@pytest.fixture
def ask(browse, person, load):
    load("sirens", SIRENS)
    client = browse(person("technician"))
    return lambda what="result", **changes: client.post(f"/coverage/{what}/", FORM | changes)


@pytest.fixture
def ruian(load):
    load("boundaries", TOWNS)
    load("addresses", address_file(*(address(n, "Dlouhá", str(n), home) for n, home in enumerate(HOMES, 1))))
    load("population", f"kod,population\n{TELC},400\n{MRAKOTIN},900")


def figure(response, name):
    return page_of(response).get_element_by_id(name).text


def test_the_people_left_out_follow_the_switch_and_name_their_source(ask, ruian):
    left_out = [figure(ask(situation=one), "left-out") for one in ("planned", "now", "blackout")]
    assert left_out == ["100", "200", "300"]
    assert "the given population, shared among the addresses" in ask().text
    lines = ask("addresses", situation="now").content.decode("utf-8-sig").splitlines()
    assert [line.split(";")[1] for line in lines[1:]] == ["Dlouhá 3", "Dlouhá 4"]


def test_with_nothing_imported_it_says_what_is_approximate(ask):
    text = ask().text
    assert "the gazetteer&#x27;s population, spread evenly" in text
    assert "approximate until borders are imported" in text


def test_a_district_names_the_municipalities_without_a_device(ask, ruian):
    assert "Mrákotín has 900 people and no device" in ask(area="District of Jihlava").text


def test_a_moved_or_a_proposed_siren_changes_the_result_and_not_the_register(ask, ruian):
    farm = Device.objects.get(name="Farm")
    moved = ask(changes=json.dumps({"moved": {farm.pk: HOMES[3]}}), situation="planned")
    assert figure(moved, "left-out") == "100"
    assert "Dlouhá 3" in ask("addresses", changes=json.dumps({"moved": {farm.pk: HOMES[3]}})).text
    sites = ask("proposal").json()["sites"]
    assert len(sites) == 1
    assert figure(ask(changes=json.dumps({"added": sites})), "covered") == "100 %"
    report = ask("report", changes=json.dumps({"added": sites}))
    assert "New siren 1" in report.text
    assert (Device.objects.count(), Device.objects.get(name="Farm").latitude) == (3, 49.17)


def test_a_scenarios_area_is_a_planning_zone(ask):
    circle = {"latitude": 49.1842, "longitude": 15.4528, "radius_m": 1500}
    Scenario.objects.create(name="Dam", region="CZ063", request={"circle": circle})
    features = ask("geojson", area="Zone of Dam").json()["features"]
    assert features[0]["properties"]["area_km2"] == pytest.approx(7.06, abs=0.02)
    assert "2.1.7" in [one["properties"].get("clause") for one in features]


def test_an_uploaded_area_in_s_jtsk_comes_back_in_wgs_84(ask):
    text = json.dumps(feature([TO_S_JTSK(*point) for point in ring(15.45, 49.18, 15.455, 49.185)]))
    answer = ask("area", file=SimpleUploadedFile("area.json", text.encode())).json()
    assert "S-JTSK" in answer["remarks"][0]
    assert figure(ask(drawn=json.dumps(answer["area"])), "covered") == "100 %"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"area": "Brno"}, "No area of your territory"),
        ({"area": ""}, "Choose an area"),
        ({"drawn": json.dumps(feature(ring(12.1, 48.6, 18.8, 51))["geometry"])}, "the limit is 25000"),
        ({"drawn": "[" * 5000}, "can&#x27;t be read"),
        ({"drawn": json.dumps(feature(ring(15.3, 49.23, 15.301, 49.231))["geometry"])}, "No built-up land"),
        ({"changes": '{"added": [[0, 0]]}'}, "far abroad"),
        ({"background_db": "nan"}, "Background noise, dBA: Enter a number"),
    ],
)
def test_what_cannot_be_studied_is_refused_with_the_reason(ask, changes, reason):
    assert reason in ask(**changes).text


def test_the_register_shows_what_each_battery_needs(browse, person, load):
    head = "name,kind,latitude,longitude,pocsag_address,battery_chemistry,battery_cells,battery_ah"
    rows = "A,ES,49.2,15.5,1,AGM,12,40,1.3.2090,100,30\nB,ES,49.2,15.6,2,LiFePO4,4,38,1.3.2020,100,30"
    load("sirens", f"{head},battery_installed,idle_ma,active_a\n{rows}")
    client = browse(person("technician"))
    worn, sound = table_in(client.get("/upkeep/"))
    assert (sound["Needed for 72 h"], sound["Limit voltage"], sound["Replace by"]) == (
        "39.0 Ah",
        "22.80 V",
        "1. 3. 2094",
    )
    assert (sound["Findings"], worn["Limit voltage"]) == ("", "11 V")
    assert "too small for 72 hours" in worn["Findings"]
    assert "due for replacement" in client.get(f"/warning/devices/{Device.objects.get(name='B').pk}/").text
