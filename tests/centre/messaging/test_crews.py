import json

import pytest
from django.test import Client
from django.urls import reverse

from kopis.centre.callout import actions
from kopis.centre.callout.models import Alert, Summons
from kopis.centre.console import actions as console
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.departures.actions import add_screen
from kopis.centre.messaging.actions import receipts
from kopis.centre.messaging.models import AcceptedPart, IncomingMessage
from kopis.centre.messaging.parameters import FORWARD_TO
from kopis.centre.runtime.models import WebhookDelivery
from kopis.centre.units import crews
from kopis.centre.units.models import Unit, Vehicle
from kopis.protocols.smpp import Outcome
from tests.support.dispatch import MRAKOTIN, statuses
from tests.support.radio import alarms, story_of
from tests.support.village import GATEWAY, PHONES, carry, hear, path_in

SHORT = "SDH Mrákotín is short of a crew: {} of 4 are coming. Send another unit."


@pytest.fixture
def fire(volunteers, saved, load):
    return saved("fire-house", MRAKOTIN, number="+420601000001", address="č. 12")


@pytest.fixture
def links(fire, send):
    """Each member's own, after the alarm has left."""
    send(fire, "705")
    texts = carry()
    return {name: path_in(texts[phone]) for name, phone in PHONES.items()}


@pytest.fixture
def tap(links):
    phone = Client(enforce_csrf_checks=True, headers={"HX-Request": "true"})
    return lambda name, deed="answer", **fields: phone.post(
        f"{links[name]}/{deed}", fields or {"answer": "coming"}
    )


def test_the_alarm_says_what_and_where_and_opening_its_link_answers_nothing(fire, send, client):
    send(fire, "705")
    texts = carry()
    assert len({path_in(text) for text in texts.values()}) == 5
    assert all(
        "Fire" in text and "Mrákotín (Jihlava), č. 12" in text and "Nováková" not in text
        for text in texts.values()
    )
    page = client.get(link := path_in(texts[PHONES["Adam"]]))
    assert all(
        words in page.text for words in ("I am coming later", "geo:49.18940,15.37610", "Volá paní Nováková")
    )
    assert client.get(f"{link}/answer", {"answer": "coming"}).status_code == 405
    assert (set(Summons.objects.values_list("answer", flat=True)), page.cookies) == ({""}, {})


def test_a_unit_is_reached_only_once_its_least_crew_is_coming(
    fire, links, tap, browse, dispatcher, person, wait
):
    for key in AcceptedPart.objects.values_list("external_id", flat=True):
        receipts.store("gateway", key, Outcome.DELIVERED)
    receipts.match()
    wait(5)
    for name in ("Bára", "Cyril", "Emil"):
        tap(name)
    hear(PHONES["Dana"], " Ano! ")
    assert Alert.objects.get().state == "delivered"
    screen = Client()
    screen.cookies["station"] = add_screen(Unit.objects.get(name="SDH Mrákotín"), "garáž", person("admin"))
    for shown in (browse(dispatcher).get(f"/incidents/{fire.pk}/").text, screen.get("/station/orders/").text):
        words = " ".join(shown.split())
        assert all(one in words for one in ("coming 4/4", "no commander", "Dana"))
    tap("Adam")
    wait(200)
    assert (Alert.objects.get().state, carry(), "crew" in str(alarms())) == ("confirmed", {}, False)
    assert "Adam (SDH Mrákotín): coming" in story_of(fire)


def test_short_after_three_minutes_it_is_alerted_again_and_the_next_unit_is_proposed(
    fire, tap, wait, ticked, load
):
    load("alarm-plan", "town;level;order;unit\nMrákotín;1;1;SDH Mrákotín")
    tap("Adam")
    tap("Bára", answer="later")
    wait(170)
    before = ticked(fire)
    assert (carry(), alarms()) == ({}, [])
    wait(15)
    assert (set(carry()), alarms()) == (
        {PHONES[name] for name in ("Cyril", "Dana", "Emil")},
        [SHORT.format(1)],
    )
    [proposed, *_rest] = ticked(fire)
    assert (proposed in before, proposed.endswith("in place of SDH Mrákotín, which is short of a crew")) == (
        False,
        True,
    )
    for name in ("Bára", "Cyril", "Dana"):
        tap(name)
    assert (alarms(), ticked(fire)) == ([], before)


def test_it_is_short_at_once_when_too_many_say_no_or_one_takes_it_back(tap):
    for name in ("Adam", "Bára", "Cyril", "Dana"):
        tap(name)
    hear(PHONES["Dana"], "NE")
    assert (list(carry()), alarms()) == ([PHONES["Emil"]], [])
    hear(PHONES["Emil"], "nemůžu")
    assert alarms() == [SHORT.format(3)]


def test_a_reply_that_says_more_goes_to_a_person(links):
    hear(PHONES["Adam"], "Ne, hoří i stodola")
    hear("+420601000999", "ANO")
    assert list(IncomingMessage.objects.values_list("fate", flat=True)) == ["person", "person"]


def test_a_phone_stands_in_for_the_radio(fire, fleet, tap, links, client):
    own, other = fleet["705"], fleet["121"]
    assert "Share its position" not in client.get(links["Adam"]).text
    tap("Adam")
    assert "Share its position" in client.get(links["Adam"]).text
    tap("Adam", "position", vehicle=own.pk, latitude=49.1, longitude=15.1)
    assert Vehicle.objects.get(pk=own.pk).position is None
    for status, age in (("on-the-way", 2), ("on-scene", 0), ("returning", 1)):  # the last has waited too long
        assert tap("Adam", "status", vehicle=own.pk, status=status, age=age).status_code == 204
    tap("Adam", "position", vehicle=own.pk, latitude=49.19, longitude=15.38)
    assert tap("Adam", "status", vehicle=other.pk, status="on-scene").status_code == 409
    assert (statuses(own, other), Vehicle.objects.get(pk=own.pk).position) == (
        ["on-scene", "ready"],
        (49.19, 15.38),
    )


def test_a_recall_reaches_those_who_may_be_running(fire, tap, links, dispatcher, client):
    tap("Emil", answer="not-coming")
    actions.release(fire.assignments.get(), dispatcher)
    texts = carry()
    assert (len(texts), PHONES["Emil"] in texts, "RECALLED" in texts[PHONES["Adam"]]) == (4, False, True)
    page = client.get(links["Adam"]).text
    assert ("RECALLED" in page, "I am coming" in page) == (True, False)


def test_a_link_ends_with_the_membership_and_soon_after_the_incident(
    fire, links, volunteers, client, dispatcher, wait
):
    volunteers.members.get(name="Adam").delete()
    console.conclude(fire, "emergency", dispatcher, {})
    assert [client.get(links[name]).status_code for name in ("Adam", "Bára")] == [404, 200]
    wait(2 * 3600)
    assert client.get(links["Bára"]).status_code == 404


def test_those_who_are_away_are_spared_and_a_unit_without_a_crew_is_shown_beforehand(
    fire, volunteers, person, client, browse, dispatcher, send
):
    admin = person("admin")

    def away(name, hours=24):
        actions.send_test_alarm(volunteers.members.get(name=name), admin)
        Client().post(path_in(carry()[PHONES[name]]), {"hours": hours})

    away("Adam")
    pages = [f"/incidents/{fire.pk}/", f"/units/{volunteers.pk}/", "/units/"]
    offer, own, board = (" ".join(browse(dispatcher).get(page).text.split()) for page in pages)
    assert ("make a crew: no commander" in offer, "make a crew: no commander" in own) == (True, True)
    assert "short of a crew" in board
    away("Adam", 0)
    away("Cyril")
    send(fire, "705")
    assert set(PHONES.values()) - set(carry()) == {PHONES["Cyril"]}


@pytest.mark.parametrize(
    ("functions", "registered", "lack"),
    [
        (["velitel, strojník", "", "", ""], ["velitel, strojník", "VD"], "no commander"),
        (["velitel, strojník", "Řidič", "", ""], ["velitel, strojník", "Řidič"], ""),
        (["", "", "", ""], ["hasič"], ""),
        (["zástupce velitele"], ["zástupce velitele", "strojnice"], "1/4, no driver"),
    ],
)
def test_one_person_is_not_both_commander_and_driver(volunteers, functions, registered, lack):
    assert crews.crew_of(volunteers, functions, registered).lack == lack


def test_a_webhook_follows_the_call_out(fire, configure, send, browse, person):
    hook = {
        "name": "app",
        "url": "http://127.0.0.1:1/",
        "secret": "sixteen made-up bytes",
        "events": ["call-out"],
    }
    configure(sms_gateway=[GATEWAY], webhook=[hook])
    send(fire, "705")
    hear(PHONES["Adam"], "ano")
    body = WebhookDelivery.objects.get(state="waiting").body
    assert json.loads(body)["crew"] == {"coming": 1, "later": 0, "not-coming": 0, "silent": 4}
    assert (json.loads(body)["state"], "+420" in body) == ("called", False)
    browse(person("admin", territory=[])).post(reverse("messaging-test"), {"webhooks": "all"})
    assert json.loads(WebhookDelivery.objects.latest("id").body)["state"] == "test"


def test_replies_in_peoples_own_words_count_and_the_chief_hears_of_a_short_crew(fire, links):
    FORWARD_TO.set("601000900", by=COMMAND_LINE)
    said = {
        "Adam": "Ano, ale až za 20 min",
        "Bára": "Nemůžu, jsem v práci",
        "Cyril": "OK",
        "Dana": "jedu z Telče",
    }
    for name, words in said.items():
        hear(PHONES[name], words)
    assert [Summons.objects.get(name=name).answer for name in said] == [
        "later",
        "not-coming",
        "coming",
        "coming",
    ]
    assert "Bára wrote: nemuzu jsem v praci" in story_of(fire)
    assert "short of a crew" in carry()["+420601000900"]
    hear(PHONES["Emil"], "Ano slyším, ale nemůžu")
    assert IncomingMessage.objects.latest("id").fate == "person"
