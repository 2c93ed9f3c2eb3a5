"""The bookkeeping. `tests/cli/test_machines.py` has the deliveries themselves, on a real wire."""

import pytest

from kopis.centre.config import Webhook
from kopis.centre.core.models import Alarm
from kopis.centre.runtime import webhooks
from kopis.centre.runtime.models import WebhookDelivery


@pytest.fixture(autouse=True)
def _endpoints(settings):
    common = {"url": "http://127.0.0.1/", "secret": "made-up, for tests only"}
    hooks = (
        Webhook(name="all", events=["incident"], **common),
        Webhook(name="brno", events=["incident"], regions=["CZ064"], **common),
        Webhook(name="apps", events=["cap"], **common),
    )
    settings.KOPIS = settings.KOPIS.model_copy(update={"webhook": hooks})


def states():
    return list(WebhookDelivery.objects.order_by("id").values_list("endpoint", "state"))


def alarms():
    return [alarm.kind for alarm in Alarm.objects.filter(cleared_at=None)]


def test_an_endpoint_gets_its_own_events_and_regions(dispatcher):
    webhooks.send("incident", dispatcher, {}, regions=["CZ063"])
    assert states() == [("all", "waiting")]


def test_a_newer_message_replaces_an_undelivered_one_wherever_that_was_going(dispatcher):
    webhooks.send("incident", dispatcher, {}, regions=["CZ064"])
    webhooks.send("incident", dispatcher, {}, regions=["CZ063"])
    assert states() == [("all", "replaced"), ("brno", "replaced"), ("all", "waiting"), ("brno", "waiting")]


def test_the_third_failure_is_an_alarm_and_a_delivery_clears_it(dispatcher):
    webhooks.send("cap", dispatcher, "<alert/>")
    seen = []
    for cause in ("HTTP 500", "HTTP 500", "HTTP 500", ""):
        webhooks.note_attempt(WebhookDelivery.objects.get(), cause)
        seen.append(alarms())
    assert seen == [[], [], ["webhook.failing"], []]
    assert (states(), WebhookDelivery.objects.get().body) == ([("apps", "delivered")], "")


def test_a_message_is_given_up_after_a_day_and_a_person_is_told(dispatcher, wait):
    webhooks.send("cap", dispatcher, "<alert/>")
    wait(24 * 3600 + 1)
    assert (states(), alarms()) == ([("apps", "failed")], ["webhook.given_up"])
