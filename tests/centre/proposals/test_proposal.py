import pytest
from django.db.models import Q

from kopis.centre.callout import actions, reports
from kopis.centre.incidents import actions as incidents
from kopis.centre.proposals import cover
from kopis.centre.proposals import fleet as vehicles
from kopis.centre.proposals.proposal import propose
from kopis.centre.proposals.search import search
from kopis.tables import BadTable
from tests.support.dispatch import JIHLAVA, MRAKOTIN, TELC
from tests.support.radio import hear, story_of

PLAN = """municipality;town;part;level;order;unit
588024;Telč;;1;1;HZS Telč
588024;Telč;;1;2;SDH Krahulčí
588024;Telč;;2;1;SDH Mrákotín
588024;Telč;;2;2;HZS Jihlava
588024;Telč;Studnice;1;1;HZS Třešť
"""
FIRST, SECOND = "alarm plan, first level", "alarm plan, second level"


@pytest.fixture
def plan(fleet, load):
    load("alarm-plan", PLAN)


def test_the_plans_units_are_ticked_in_its_order_and_a_higher_level_adds_its_own(
    plan, saved, ticked, send, dispatcher
):
    fire = saved()
    assert ticked(fire) == [f"HZS Telč, CAS 20: {FIRST}", f"SDH Krahulčí: {FIRST}"]
    send(fire, "121", "Krahulčí")
    assert ticked(fire) == []
    for _ in range(2):  # a double click
        incidents.raise_level(fire, "1", dispatcher)
    assert ticked(fire) == [f"SDH Mrákotín, CAS 25: {SECOND}", f"HZS Jihlava, CAS 20: {SECOND}"]
    assert "Declared: second level" in story_of(fire)


def test_a_busy_unit_is_replaced_and_not_asked_for_again_once_it_is_free(
    plan, fleet, saved, ticked, send, dispatcher
):
    [other] = send(saved("technical-tree"), "121")
    fire = saved()
    assert ticked(fire) == [
        f"SDH Krahulčí: {FIRST}",
        "HZS Třešť, CAS 20: in place of HZS Telč, which is busy",
    ]
    send(fire, "Krahulčí", "131")
    actions.release(other.assignments.get(), dispatcher)
    assert ticked(fire) == []


def test_a_ladder_does_not_go_in_place_of_its_stations_pumpers(fleet, load, saved, ticked, dispatcher):
    load("alarm-plan", "town;level;unit\nJihlava;1;HZS Jihlava")
    for key in ("151", "152"):
        reports.set_vehicle(fleet[key], "unavailable", dispatcher)
    [instead] = ticked(saved("fire-waste", JIHLAVA))
    assert instead.startswith("HZS Třešť, CAS 20: the fastest CAS; beyond its reach")
    assert "in place of HZS Jihlava, which is out of service" in ticked(saved("fire-house", JIHLAVA))[0]


def test_a_small_incident_gets_only_what_it_needs_and_special_equipment_comes_from_afar(plan, saved, ticked):
    assert ticked(saved("technical-tree")) == [f"HZS Telč, CAS 20: {FIRST}"]
    assert ticked(saved("fire-high-rise"))[2:] == ["HZS Jihlava, AZ 30: the fastest AZ/AP"]
    assert ticked(saved("leak-air"))[2:] == ["HZS Jihlava, CAS 20: designated for this: O/S/Z"]
    assert ticked(saved("medical-illness")) == []
    assert len(ticked(saved("medical-illness", needs_fire=True))) == 1


def test_a_part_and_an_object_go_before_their_municipality(plan, load, saved, ticked):
    load("points", "kind;name;lat;lon;radius\nobject;Zámek Telč;49.1854;15.4508;100")
    load("alarm-plan", "object;level;unit\nzamek telc;1;HZS Jihlava")
    assert ticked(saved("technical-tree", address="Studnice 12")) == [f"HZS Třešť, CAS 20: {FIRST}"]
    assert ticked(saved("technical-tree", (49.1850, 15.4510))) == [f"HZS Jihlava, CAS 20: {FIRST}"]


def test_without_a_map_a_stretch_goes_by_the_address_and_an_unknown_direction_gets_both(
    fleet, load, saved, ticked
):
    load(
        "alarm-plan",
        "silnice;od km;do km;směr;stupeň;jednotka\n"
        "D1;119;104,5;Brno;I;HZS Jihlava\nD1;104,5;119;Praha;I.;HZS Třešť",
    )

    def units(address):
        return [
            line.partition(",")[0]
            for line in ticked(saved("traffic", JIHLAVA, address=address))
            if FIRST in line
        ]

    assert units("D1 km 112,5 směr Praha") == ["HZS Třešť"]
    assert units("D1 exit 112 towards Brno") == ["HZS Jihlava"]
    assert units("D1 km 112") == ["HZS Jihlava", "HZS Třešť"]
    assert units("D1 km 120 směr Brno") == units("Dlouhá 112") == []


def test_without_a_plan_turnout_counts_and_each_category_keeps_to_its_reach(fleet, saved, dispatcher):
    def first(at, code="fire-house"):
        return [
            (one.vehicle.unit.name, round(one.seconds / 60))
            for one in propose(saved(code, at), dispatcher).ticked
        ]

    # Krahulčí is nearer to both than anyone, and of category V.
    assert first(MRAKOTIN) == [("SDH Mrákotín", 10), ("HZS Telč", 12)]
    assert first((49.1851, 15.4153)) == [("HZS Telč", 7), ("SDH Krahulčí", 10)]
    # Mrákotín would be there sooner than Třešť, but 11 minutes' drive is beyond a JPO III.
    assert first((49.17, 15.46)) == [("HZS Telč", 5), ("HZS Třešť", 21)]


def test_a_higher_level_without_a_plan_takes_more_units_and_says_what_it_lacks(fleet, saved, dispatcher):
    proposal = propose(saved(level="2"), dispatcher)
    assert len({one.vehicle.unit for one in proposal.ticked}) == 4
    assert proposal.remarks == ["Units that this level still lacks: 1."]


def test_a_returning_vehicle_counts_from_where_it_has_said_that_it_is(
    fleet, saved, send, dispatcher, client, bearer
):
    send(saved("technical-tree"), "151")
    hear("691511", "691515")
    body = {"latitude": 49.19, "longitude": 15.38}
    client.post(
        f"/api/v1/vehicles/{fleet['151'].pk}/reports", body, "application/json", headers=bearer(dispatcher)
    )
    [offer] = propose(saved("fire-waste", MRAKOTIN), dispatcher).ticked
    assert (offer.vehicle.id, offer.seconds < 60) == (fleet["151"].pk, True)


def test_another_regions_unit_of_the_plan_is_named_and_replaced(plan, load, saved, dispatcher):
    load("units", "name;category;lat;lon\nHZS Dačice;I;49.0815;15.4373")
    load("alarm-plan", "municipality;town;level;unit\n588024;Telč;1;HZS Dačice\n588024;Telč;1;HZS Telč")
    proposal = propose(saved(), dispatcher)
    assert proposal.remarks == ["The plan has HZS Dačice, which its own region calls out: Jihočeský kraj."]
    assert len(proposal.ticked) == 2


def test_it_says_when_a_call_out_leaves_no_unit_within_twenty_minutes(
    fleet, saved, client, bearer, dispatcher
):
    def gaps(*keys):
        return [gap.town for gap in cover.gaps({fleet[key].pk for key in keys}, vehicles.read(Q()))]

    assert (gaps("121"), gaps("151", "153"), gaps("151", "152")) == ([], [], ["Jihlava"])
    fire, body = saved(), {"vehicles": [fleet["151"].pk, fleet["152"].pk]}
    for _ in range(2):
        client.post(
            f"/api/v1/incidents/{fire.pk}/call-outs", body, "application/json", headers=bearer(dispatcher)
        )
    assert story_of(fire).count("District Jihlava: no free unit is within 20 min of Jihlava.") == 1


def test_the_search_goes_by_whole_words_and_shows_busy_vehicles(fleet, load, saved, send, dispatcher):
    load("units", "name;category;lat;lon\nSDH Lazy;III;49.19;15.45\nSDH Azalka;III;49.19;15.46")
    send(fire := saved(), "153")

    def found(text):
        return [(one.vehicle.label, one.vehicle.incident_id) for one in search(text, TELC, dispatcher, 5)]

    assert (
        found("AZ") == found("the nearest az") == found("nejbližší AZ30") == [("HZS Jihlava, AZ 30", fire.pk)]
    )
    assert found("cas trest") == found("pji 131") == [("HZS Třešť, CAS 20", None)]
    assert found("azy") == []


def test_the_api_finds_the_plan_by_the_code_that_it_was_given(fleet, load, client, bearer, dispatcher):
    load(
        "alarm-plan",
        "municipality,level,order,unit\n"
        "999001,1,2,HZS Telč\n999001,1,1,SDH Krahulčí\n999001,special,1,HZS Jihlava",
    )
    headers, body = (
        bearer(dispatcher),
        {"description": "Hoří", "latitude": 49.18, "longitude": 15.45, "municipality": "999001"},
    )
    key = client.post("/api/v1/incidents", body, "application/json", headers=headers).json()["id"]
    items = client.get(f"/api/v1/incidents/{key}/proposal", headers=headers).json()["items"]
    assert [(one["unit_name"], one["vehicle_id"], one["seconds"] // 60) for one in items] == [
        ("SDH Krahulčí", None, 14),
        ("HZS Telč", fleet["121"].pk, 2),
    ]


def test_a_file_replaces_the_plan_of_its_own_places_only(plan, load, saved, ticked):
    assert load("alarm-plan", PLAN).counts["unchanged"] == 5
    counts = load("alarm-plan", "municipality;town;level;unit\n588024;Telč;1;HZS Jihlava").counts
    assert (counts["changed"], counts["removed"]) == (1, 3)
    assert ticked(saved("technical-tree", address="Studnice 1")) == [f"HZS Třešť, CAS 20: {FIRST}"]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (";;;;1;;HZS Telč", "needs a municipality"),
        ("Nikde;;;;1;;HZS Telč", "“Nikde” is not in the register"),
        ("Telč;;;;1;;HZS Nikde", "“HZS Nikde” is not in the register"),
        (";D1;100;;1;;HZS Telč", "both its ends"),
        ("Telč;;100;110;1;;HZS Telč", "need a road"),
        ("Telč;;;;1;1;HZS Telč\nTelč;;;;1;1;HZS Třešť", "earlier row"),
        ("Telč;;;;5;;HZS Telč", "special"),
    ],
)
def test_a_faulty_plan_is_refused_with_its_cause(fleet, load, row, fault):
    with pytest.raises(BadTable, match=fault):
        load("alarm-plan", f"town;road;from_km;to_km;level;order;unit\n{row}")


def test_a_vehicle_at_a_lesser_incident_is_shown_if_it_would_be_first(fleet, saved, send, dispatcher):
    send(saved("technical-tree", (49.30, 15.53)), "121")
    send(saved("fire-house", (49.30, 15.53)), "705")
    hear("691212", "697052")

    def busy(code, at):
        return [
            (one.vehicle.label, round(one.seconds / 60)) for one in propose(saved(code, at), dispatcher).busy
        ]

    assert busy("traffic-trapped", (49.31, 15.53)) == [("HZS Telč, CAS 20", 2)]
    assert busy("traffic-trapped", JIHLAVA) == busy("technical-door", (49.31, 15.53)) == []


def test_a_ladder_at_a_lesser_incident_is_shown_although_pumpers_are_nearer(fleet, saved, send, dispatcher):
    send(saved("technical-tree", JIHLAVA), "153")
    busy = propose(saved("fire-high-rise", JIHLAVA), dispatcher).busy
    assert [one.vehicle.label for one in busy] == ["HZS Jihlava, AZ 30"]
