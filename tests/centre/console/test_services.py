"""Only the services that are asked for get an incident, and one that can't be reached is named."""

import json

import pytest

from kopis.centre.operations.doctor import machine
from kopis.centre.runtime import webhooks
from kopis.centre.runtime.models import WebhookDelivery
from tests.support import texts

FIRE = {"description": "Hoří", "position": "49.18420, 15.45280"}


def endpoint(name, **more):
    return {
        "name": name,
        "url": "http://127.0.0.1:9/",
        "secret": "made-up secret of 16+",
        "events": ["incident"],
        **more,
    }


@pytest.fixture
def connect(settings):
    return lambda *endpoints: texts.configure(settings, webhook=endpoints)


def deliver(cause=""):
    """Plays the endpoints, and gives what each has got."""
    waiting = list(WebhookDelivery.objects.filter(state="waiting"))
    for delivery in waiting:
        webhooks.note_attempt(delivery, cause)
    return {delivery.endpoint: json.loads(delivery.body) for delivery in waiting}


def test_the_ticks_decide_and_an_endpoint_without_a_service_gets_all(desk, connect, settings):
    connect(*(endpoint(name, service=name) for name in ("fire", "ambulance", "police")), endpoint("old"))
    desk.save(**FIRE, needs_fire="on")
    assert set(deliver()) == {"fire", "old"}
    assert "ambulance" not in desk.reads("console-deliveries").lower()
    warnings = [one.subject for one in machine.configuration(settings.KOPIS, None) if one.advice]
    assert warnings == ["webhook old"]


def test_a_service_that_is_unticked_is_told_so_once_without_personal_data(desk, connect):
    connect(endpoint("police", service="police"))
    desk.save(**FIRE, needs_police="on")
    deliver()
    desk.save(needs_police=None)
    version = desk.incident.version
    desk.save(description="Hoří, uvnitř je dítě")
    assert deliver() == {"police": {"id": desk.incident.pk, "version": version, "withdrawn": True}}
    assert "no longer asked" in desk.reads("console-deliveries")
    desk.save(needs_police="on")
    assert deliver()["police"]["description"] == "SMS: Hoří, uvnitř je dítě"


def test_an_unlocated_incident_goes_to_its_dispatchers_regions_and_follows_its_place(desk, connect):
    connect(*(endpoint(code, service="ambulance", regions=[code]) for code in ("CZ063", "CZ064")))
    desk.save(description="Nedýchá", needs_ambulance="on")
    assert set(deliver()) == {"CZ063"}
    desk.save(position="49.19510, 16.60680")
    assert {name: "caller" in body for name, body in deliver().items()} == {"CZ063": False, "CZ064": True}


def test_a_service_without_an_endpoint_is_warned_of_until_someone_has_telephoned(desk, wait):
    desk.save(**FIRE, needs_fire="on", needs_ambulance="on")
    assert "Ambulance: no system is connected for this service" in desk.reads("console-deliveries")
    assert "Fire service" not in desk.reads("console-deliveries")
    wait(61)
    assert (
        f"Alarm: Ambulance has not been told of incident #{desk.incident.pk} (Kraj Vysočina)"
        in texts.journal()
    )
    desk.press("I have told them")
    assert ("told by telephone" in desk.reads("console-deliveries"), texts.alarms()) == (True, set())


def test_an_endpoint_that_fails_is_an_alarm_for_each_incident_until_it_has_got_it(desk, connect, wait):
    connect(endpoint("zzs", service="ambulance"))
    desk.save(**FIRE, needs_ambulance="on")
    deliver("connection refused")
    wait(61)
    assert "incident.uninformed" in texts.alarms()
    webhooks.note_attempt(WebhookDelivery.objects.get(), "")
    wait(6)
    assert texts.alarms() == set()
