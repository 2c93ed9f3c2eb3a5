import pytest
from django.test import Client
from lxml import html

from kopis.centre.callout import actions as callout
from kopis.centre.departures.models import Screen
from kopis.centre.sms.models import Message
from tests.support.desk import words
from tests.support.dispatch import MRAKOTIN, unit_named
from tests.support.radio import alarms, hear


@pytest.fixture
def screen(fleet, browse, person):
    """The browser at Telč's station, which has no account."""
    office = browse(person("radio-officer"))
    answer = office.post(f"/units/{unit_named('HZS Telč').pk}/screens/", {"name": "garáž"})
    (station := Client()).cookies["station"] = (
        html.fromstring(answer.text).findtext(".//code").partition("#")[2]
    )
    return station


def test_each_unit_has_its_own_order_with_what_happened_and_the_others(saved, send, browse, dispatcher):
    send(fire := saved(at=MRAKOTIN, unit_words="Vzít <b>dýchače</b>"), "151", "153", "121")
    page = html.fromstring(
        browse(dispatcher).get(f"/incidents/{fire.pk}/orders/{unit_named('HZS Jihlava').pk}/").text
    )
    facts = dict(zip(words(page.xpath("//article//dt")), words(page.xpath("//article//dd")), strict=True))
    assert facts["HZS Jihlava"] == "CAS 20 PJI 151, AZ 30 PJI 153"
    assert (facts["What happened"], facts["For the unit"]) == ("Volá paní Nováková", "Vzít <b>dýchače</b>")
    assert (facts["Also called"], facts["Route"]) == ("HZS Telč, CAS 20", "28 km by air")
    assert (
        browse(dispatcher).get(f"/incidents/{fire.pk}/orders/{unit_named('HZS Třešť').pk}/").status_code
        == 404
    )


def test_a_text_has_the_words_for_the_unit_and_not_the_callers(fleet, saved, send, load, configure):
    configure(smpp=[{"name": "o2"}])
    load("units", "name;means\nSDH Mrákotín;sms")
    load("members", "unit;name;phone\nSDH Mrákotín;velitel;601000101")
    send(saved(unit_words="hori stodola, uvnitr kone"), "705")
    text = Message.objects.get().text
    assert ("CAS 25" in text, "uvnitr kone" in text, "Nov" in text) == (True, True, False)


def test_a_screen_shows_its_station_alone_and_sounds_until_the_crew_leaves(screen, saved, send):
    send(saved(description="Cizí událost"), "131")
    assert "No alarm." in screen.get("/station/orders/").text
    send(saved(description="Naše událost"), "121")
    shown = screen.get("/station/orders/").text
    assert ("Naše událost" in shown, "Cizí" in shown, "data-alarm" in shown) == (True, False, True)
    hear("691211")
    assert "data-alarm" not in screen.get("/station/orders/").text
    assert screen.get("/incidents/").url.startswith("/login/")


def test_a_recall_is_shown_for_a_while(screen, saved, send, dispatcher, wait):
    [call] = send(saved(), "121")
    callout.release(call.assignments.get(), dispatcher)
    assert "RECALLED" in screen.get("/station/orders/").text
    wait(301)
    assert "No alarm." in screen.get("/station/orders/").text


def test_a_screen_that_has_stopped_asking_is_an_alarm(screen, wait):
    screen.get("/station/orders/")
    wait(181)
    assert alarms() == ["The station screen HZS Telč: garáž is not connected."]
    screen.get("/station/orders/")
    assert alarms() == []


@pytest.mark.parametrize("path", ["orders/", "map/base/", "map/tiles/any/5/1/1"])
def test_a_key_that_is_revoked_opens_nothing(screen, client, path):
    assert (screen.get(f"/station/{path}").status_code, Client().get(f"/station/{path}").status_code) == (
        200,
        403,
    )
    client.post(f"/units/screens/{Screen.objects.get().pk}/revoke/")
    assert screen.get(f"/station/{path}").status_code == 403
