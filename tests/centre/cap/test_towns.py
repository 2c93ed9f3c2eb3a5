"""Alerts for an account whose territory is a municipality."""

import json

import pytest
import shapely

from kopis.centre.cap import actions
from kopis.centre.cap.models import Hazard
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import Alarm
from kopis.centre.places.models import Area, Municipality
from kopis.centre.warning.models import Device, PublicWarning
from tests.support.machines import alert, in_hours, info

JIHLAVA, TELC, BRNO = "6105", "6112", "6203"
TOWN, OTHER_TOWN = "588024", "586846"
SIRENS = f"""name,kind,latitude,longitude,pocsag_address,municipality
Telč,electronic,49.1842,15.4528,1001,{TOWN}
Jihlava,electronic,49.3961,15.5912,1002,{OTHER_TOWN}
"""
WHOLE_REGION = "<geocode><valueName>NUTS</valueName><value>CZ063</value></geocode>"


def circle(event, words):
    return info(event, orps=(), area=f"<circle>{words}</circle>")


def receive(*infos, **header):
    actions.receive(body := alert(*infos, **header), "test", COMMAND_LINE)
    return body


@pytest.fixture
def mayor(person, load):
    load("sirens", SIRENS)
    return person("supervisor", "mayor", territory=[TOWN])


@pytest.fixture
def listed(client, bearer):
    def events(user, **query):
        items = client.get("/api/v1/cap/alerts", query, headers=bearer(user)).json()["items"]
        return sorted((item["texts"]["cs"]["event"], bool(item["acknowledged_at"])) for item in items)

    return events


def is_in_rail(browse, user):
    return 'id="cap-rail-' in browse(user).get("/alerts/").text


@pytest.mark.parametrize("known_from", ["a siren's position", "a siren's ORP", "the table of population"])
def test_a_mayor_sees_the_alerts_for_the_town_and_no_others(mayor, browse, listed, known_from):
    if known_from == "a siren's ORP":
        Device.objects.filter(municipality=TOWN).update(orp=TELC)
    elif known_from == "the table of population":
        Device.objects.all().delete()
        Municipality.objects.create(code=TOWN, district="CZ0632", orp=TELC, latitude=49.18, longitude=15.45)
    ours = [
        info("Ours by ORP", orps=[JIHLAVA, TELC, BRNO]),
        info("Ours by region", orps=(), area=WHOLE_REGION),
        circle("Ours by shape", "49.19,15.46 40"),  # it reaches three regions
    ]
    others = [
        info("Next ORP", orps=[JIHLAVA, BRNO]),
        circle("Next shape", "49.23,15.46 2"),
        info("Nowhere", orps=()),
    ]
    receive(*ours, *others)
    names = ["Ours by ORP", "Ours by region", "Ours by shape"]
    assert listed(mayor) == [(name, False) for name in names]
    client = browse(mayor)
    for path in ("/alerts/", "/"):
        text = client.get(path).text
        assert [name for name in (*names, "Next ORP", "Next shape", "Nowhere") if name in text] == names
    shown = [
        str(each) for each in Hazard.objects.all() if client.get(f"/alerts/{each.pk}/").status_code == 200
    ]
    assert sorted(shown) == names


def test_a_known_orp_counts_for_more_than_the_nearest_seat(mayor, listed):
    Municipality.objects.create(code=TOWN, district="CZ0632", orp=JIHLAVA)
    receive(info("Ours", orps=[JIHLAVA]), info("Next", orps=[TELC]))
    assert listed(mayor) == [("Ours", False)]


def test_a_shape_that_touches_the_towns_imported_border_is_its_alert(person, listed):
    west, south, east, north = bounds = (15.40, 49.16, 15.50, 49.22)
    border = shapely.box(*bounds).wkb
    Area.objects.create(
        code=TOWN,
        kind="municipality",
        approximate=False,
        outline=border,
        border=border,
        west=west,
        south=south,
        east=east,
        north=north,
        latitude=49.19,
        longitude=15.45,
    )
    receive(circle("Edge", "49.23,15.46 2"), circle("Beyond", "49.26,15.46 2"), info("ORP", orps=[TELC]))
    assert listed(person("supervisor", territory=[TOWN])) == [("Edge", False), ("ORP", False)]


def test_a_town_that_can_not_be_placed_is_not_told_that_all_is_quiet(person, browse):
    receive(info(orps=[TELC]))
    text = browse(person("supervisor", territory=[TOWN])).get("/alerts/").text
    assert f"Kopis does not know where the municipality {TOWN} lies" in text
    assert "No alert is in force." not in text


def test_ended_alerts_are_the_towns_own_too(mayor, listed):
    receive(
        info("Ours", orps=[TELC], expires=in_hours(-1)), info("Next", orps=[JIHLAVA], expires=in_hours(-1))
    )
    assert (listed(mayor), listed(mayor, ended="true")) == ([], [("Ours", False)])


def test_a_mayors_acknowledging_is_the_towns_alone(mayor, dispatcher, person, browse, listed, wait):
    neighbour = person("supervisor", "neighbour", territory=[OTHER_TOWN])
    deputy = person("dispatcher", "deputy", territory=[TOWN])
    block = info("Vítr", "Severe", [TELC, JIHLAVA])
    first = receive(block)
    assert is_in_rail(browse, mayor)
    browse(mayor).post("/alerts/acknowledge/", {"hazard": Hazard.objects.get().pk})
    receive(block, after=first)
    users = (mayor, deputy, neighbour, dispatcher)
    assert [is_in_rail(browse, user) for user in users] == [False, False, True, True]
    assert [listed(user) for user in users] == [[("Vítr", seen)] for seen in (True, True, False, False)]
    wait(301)
    assert Alarm.objects.filter(kind="cap.unacknowledged", cleared_at=None).count() == 1


def test_the_regions_acknowledging_does_not_hide_it_from_the_mayor(mayor, dispatcher, browse, client, bearer):
    receive(info(orps=[TELC]))
    actions.acknowledge(Hazard.objects.all(), dispatcher)
    assert (is_in_rail(browse, dispatcher), is_in_rail(browse, mayor)) == (False, True)
    answer = client.post(f"/api/v1/cap/alerts/{Hazard.objects.get().pk}/acknowledge", headers=bearer(mayor))
    assert answer.json()["acknowledged_at"]
    assert (is_in_rail(browse, mayor), Hazard.objects.get().acknowledged_by) == (False, dispatcher)


@pytest.mark.parametrize(
    "block",
    [info(orps=[TELC, JIHLAVA]), info(orps=(), area=WHOLE_REGION), circle("Vítr", "49.3,15.52 20")],
    ids=["ORPs", "region", "shape"],
)
def test_a_mayor_drafts_and_sends_a_warning_of_the_towns_own(mayor, dispatcher, browse, block):
    receive(block)
    hazard, client = Hazard.objects.get(region="CZ063"), browse(mayor)
    [url] = {client.post(f"/alerts/{hazard.pk}/draft/").url for _ in range(2)}
    draft = PublicWarning.objects.get()
    assert (url, client.get(url).status_code) == (f"/warning/?follows={draft.pk}", 200)
    assert f"/warning/orders/{draft.pk}/" in client.get(f"/alerts/{hazard.pk}/").text
    hazard.refresh_from_db()
    assert (hazard.draft, hazard.acknowledged_at, is_in_rail(browse, mayor)) == (None, None, False)
    assert actions.draft_warning(hazard, dispatcher) != draft

    browse(mayor).post("/warning/send/", {"request": json.dumps(draft.request), "follows": draft.pk})
    assert list(draft.deliveries.values_list("device__name", flat=True)) == ["Telč"]


def test_a_mayor_acts_on_no_other_alert_and_puts_none_away(mayor, dispatcher, browse):
    receive(info("Ours", orps=[TELC]), info("Next", orps=[JIHLAVA]))
    ours, other = Hazard.objects.order_by("id")
    actions.acknowledge([ours], dispatcher)
    actions.acknowledge([ours], mayor)
    assert "Put away" not in browse(mayor).get(f"/alerts/{ours.pk}/").text
    for act, what in (
        (actions.acknowledge, [other]),
        (actions.draft_warning, other),
        (actions.dismiss, ours),
    ):
        with pytest.raises(Forbidden):
            act(what, mayor)


def test_a_town_beside_a_whole_region_adds_its_alerts(mayor, person, listed):
    receive(info("Town", orps=[TELC]), info("Region", orps=[BRNO]), info("Next", orps=[JIHLAVA]))
    assert listed(person("supervisor", territory=["CZ064", TOWN])) == [("Region", False), ("Town", False)]
