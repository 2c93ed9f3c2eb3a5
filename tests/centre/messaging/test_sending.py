import asyncio
import json
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import pytest
from django.db import transaction
from django.urls import reverse
from django.utils import timezone, translation
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from kopis.centre.config import Config, SmsGateway
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.messaging import actions, queries
from kopis.centre.messaging.actions import receipts, storing
from kopis.centre.messaging.link import pace
from kopis.centre.messaging.models import IncomingMessage, OutgoingMessage, StoredLink
from kopis.centre.messaging.parameters import FORWARD_TO, SENDER
from kopis.centre.runtime.models import Lane, Link, Parcel
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Message
from kopis.protocols.smpp import Outcome
from tests.support import gammu
from tests.support.radio import alarms
from tests.support.village import GATEWAY, MODEM, SMTP, carry, hear, states

PHONE = "+420601000101"


@transaction.atomic
def text(address=PHONE, lane=Lane.CALL_OUT):
    actions.send([message := actions.message_to(address, "Poplach", "test", lane, timedelta(minutes=15))])
    return message


def receipt(link, message, outcome=Outcome.DELIVERED):
    receipts.store(link, f"{link}{message.pk}", outcome)
    receipts.match()


def test_a_message_goes_on_to_the_next_link_and_round_again_until_it_expires(configure, wait):
    configure(sms_gateway=[GATEWAY], modem=[MODEM])
    text()
    assert (carry("sim"), len(carry(cause="no connection"))) == ({}, 1)
    assert Parcel.objects.get().available_at <= timezone.now()
    assert carry("sim", cause="it is unplugged")
    assert Parcel.objects.get(route="messaging:gateway").available_at > timezone.now()
    wait(16 * 60)
    assert (states(), Parcel.objects.count(), carry()) == (["failed"], 0, {})
    assert alarms() == ["Messages were given up unsent: it is unplugged"]
    with translation.override("cs"):
        assert (alarms()[0].endswith("je odpojen"), OutgoingMessage.objects.get().why) == (True, "je odpojen")


def test_a_link_that_has_refused_or_lost_it_is_not_asked_again(configure, wait):
    configure(sms_gateway=[GATEWAY], modem=[MODEM])
    lost, undeliverable = text(), text("+420601000102")
    carry()
    receipt("gateway", undeliverable, Outcome.FAILED)
    assert list(carry("sim", cause="no such number", is_refused=True)) == ["+420601000102"]
    wait(70)
    assert (list(carry("sim")), states()) == ([PHONE], ["sent", "failed"])
    wait(300)
    receipt("gateway", lost)
    assert (carry(), states()) == ({}, ["delivered", "failed"])


def test_a_link_that_is_down_is_passed_over_and_what_waits_there_moves_on(configure, wait):
    configure(smpp=[{"name": "o2"}], modem=[MODEM])
    SENDER.set("SDH Telc", by=COMMAND_LINE)
    text()
    assert Message.objects.get().service_number == "SDH Telc"
    Link.objects.create(node="a", name="SMS o2", reported_state="down", reported_at=timezone.now())
    text("+420601000102")
    wait(2)
    assert (len(carry("sim")), Message.objects.get().state) == (2, "withdrawn")


def test_a_receipt_may_overtake_its_text_and_every_part_must_have_one(configure):
    configure(modem=[MODEM])
    [attempt] = receipts.attempts("sim", [text().pk]).values()
    receipts.store("sim", "7", Outcome.DELIVERED, PHONE)
    receipts.store("sim", "8", Outcome.DELIVERED, "+420601000102")
    receipts.match()
    attempt.ids = ["7", "8"]
    receipts.settle([attempt])
    receipts.match()
    assert states() == ["sent"]
    receipts.store("sim", "8", Outcome.DELIVERED, PHONE)
    receipts.match()
    assert states() == ["delivered"]


def test_without_a_link_of_its_kind_a_message_has_failed_and_says_so(configure):
    configure(smtp=[SMTP])
    assert (text().cause, text("a@town.example").via) == ("no link is set up", "mail")


def test_bulk_keeps_to_its_share_and_gives_way_to_an_alarm(monkeypatch):
    now, sent, yield_turn = 0.0, [], asyncio.sleep

    async def sleep(seconds):
        nonlocal now
        now += max(seconds, 1e-6)
        await yield_turn(0)

    async def story():
        limit = pace.Pace(10)
        for _ in range(20):
            await limit.wait(is_bulk=True)
            sent.append(now)
        with limit.urgently():
            bulk, began = asyncio.ensure_future(limit.wait(is_bulk=True)), now
            await limit.wait(is_bulk=False)
            await yield_turn(0)
            assert (now, bulk.done()) == (began, False)
            for _ in range(30):
                sent.append(now)
                await limit.wait(is_bulk=False)
        await bulk

    monkeypatch.setattr(pace, "time", type("Clock", (), {"monotonic": staticmethod(lambda: now)}))
    monkeypatch.setattr(asyncio, "sleep", sleep)
    asyncio.run(story())
    assert max(sum(start <= at < start + 59.99 for at in sent) for start in sent) == 10


@given(st.text(st.characters(codec="utf-8", exclude_categories=["Cc", "Cn"]), min_size=1))
def test_a_text_stays_text_in_every_kind_of_request(words):
    def request(url="http://127.0.0.1/", body=""):
        link = SmsGateway(name="a", url=url, body=body, secret="p&ss")
        return link.request({"text": words, "number": PHONE})

    fields = {"to": [PHONE], "text": [words], "key": ["p&ss"]}
    template = "to={number}&text={text}&key={secret}"
    assert parse_qs(urlsplit(request(f"http://127.0.0.1/?{template}")[1]).query) == fields
    assert parse_qs(request(body=template)[3].decode()) == fields
    assert json.loads(request(body='{"to": ["{number}"], "text": "{text}"}')[3]) == {
        "to": [PHONE],
        "text": words,
    }
    assert ElementTree.fromstring(request(body='<sms to="{number}">{text}</sms>')[3]).text == words


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"sms_gateway": [GATEWAY | {"url": "http://127.0.0.1/?to={number}"}]}, "must hold {text}"),
        ({"sms_gateway": [GATEWAY | {"url": "http://127.0.0.1/?{numbr}{text}"}]}, "{numbr} is none of"),
        ({"sms_gateway": [GATEWAY], "modem": [MODEM | {"name": "gateway"}]}, "called gateway too"),
        ({"modem": [MODEM | {"port": "/dev/ttyUSB0"}], "mode": "drill"}, "loopback links only"),
        ({"address_system": [{"name": "a"}]}, "either url or relay"),
    ],
)
def test_a_link_that_cannot_work_is_refused(tables, cause):
    with pytest.raises(ValidationError, match=cause):
        Config.model_validate(tables)


def test_a_link_from_the_page_keeps_its_secret_and_sends_a_test(configure, browse, person):
    configure()
    admin = browse(person("admin", territory=[]))
    values = {"name": "brána", "url": "http://127.0.0.1:1/?k={secret}&to={number}", "secret": "tajné-heslo"}
    assert "must hold {text}" in admin.post("/messaging/new/sms_gateway/", values).text
    values["url"] += "&text={text}"
    assert admin.post("/messaging/new/sms_gateway/", values).status_code == 302
    address = f"/messaging/{StoredLink.objects.get().pk}/"
    admin.post(address, values | {"secret": "", "per_minute": 5})
    assert (queries.links()[0].secret.get_secret_value(), queries.links()[0].per_minute) == ("tajné-heslo", 5)
    assert admin.post("/messaging/test/", {"link": "brána", "address": "601 000 101"}).status_code == 204
    carry("brána", cause="HTTP 401 Unauthorized")
    shown = admin.get("/messaging/").text + admin.get(address).text
    assert ("HTTP 401" in shown, "tajné-heslo" in shown) == (True, False)
    relay = {"name": "rozhlas", "relay": "file:/etc/hostname"}
    assert "only in kopis.toml" in admin.post("/messaging/new/address_system/", relay).text


def test_a_gateway_calls_with_texts_and_receipts(configure, client):
    configure(sms_gateway=[GATEWAY])
    route, message = f"/gateway/{queries.key_of_gateway('gateway')}/", text()
    carry()
    for _ in range(2):
        client.post(
            f"{route}text", {"id": 7, "Sender": 420601000102, "message": "Hoří\0"}, "application/json"
        )
    assert list(IncomingMessage.objects.values_list("sender", "text")) == [("+420601000102", "Hoří")]
    assert client.get(f"{route}text", {"text": "x"}).text == "from is missing"
    assert client.post(f"{route}text", {"from": "1", "text": "x" * 20_001}).status_code == 413
    for status, state in (("8", "sent"), ("DELIVRD", "delivered")):
        client.get(f"{route}receipt", {"id": f"gateway{message.pk}", "status": status})
        receipts.match()
        assert states() == [state]


def test_parts_are_joined_in_any_order_and_shown_apart_when_in_doubt(configure, wait):
    configure(modem=[MODEM])
    one, other = gammu.delivered((PHONE, "A" * 170 + "Telc"), (PHONE, "B" * 170 + "Jihlava"))
    reference = one[0].index(bytes([5, 0, 3])) + 3
    other = [pdu[:reference] + one[0][reference : reference + 1] + pdu[reference + 1 :] for pdu in other]

    def texts_after(*pdus, mark, seconds=0):
        IncomingMessage.objects.all().delete()
        for pdu in pdus:
            storing.store_raw("sim", "text", pdu, mark)
        wait(seconds)
        storing.decode_waiting()
        return [
            message.text.replace("A", "").replace("B", "")
            for message in IncomingMessage.objects.order_by("id")
        ]

    assert texts_after(one[1], one[1], one[0], mark="whole") == ["Telc"]
    assert texts_after(one[1], other[0], other[1], mark="a lost part") == []
    assert texts_after(mark="", seconds=50) == ["[…]Telc", "[…]", "[…]Jihlava"]
    assert texts_after(b"\x00\x04\xff", mark="cut off") == ["0004ff"]


def test_a_text_is_no_emergency_text_unless_its_link_says_so(configure, client, bearer, dispatcher):
    configure(sms_gateway=[GATEWAY], modem=[MODEM | {"emergency": True}])
    FORWARD_TO.set("601 000 109", by=COMMAND_LINE)
    hear(PHONE, "Váš kredit je 5 Kč")
    hear(PHONE, "Váš kredit je 0 Kč")
    hear("+420601000102", "Hoří", link="sim")
    sms.read_arrivals()
    work = client.get("/api/v1/work", headers=bearer(dispatcher)).json()["items"]
    assert [one["kind"] for one in work if one["kind"] != "sms"] == ["message"]
    incident = IncomingMessage.objects.earliest("id").incident
    assert (incident.description, incident.notes.get().text) == ("Váš kredit je 5 Kč", "Váš kredit je 0 Kč")
    assert list(Message.objects.filter(direction="in").values_list("operator", "text")) == [("sim", "Hoří")]
    assert carry() == {"+420601000109": f"{PHONE}: Váš kredit je 0 Kč"}
    assert OutgoingMessage.objects.count() == 2


def test_a_typed_secret_outlives_a_mistake_and_a_missing_one_is_refused(configure, browse, person):
    configure(modem=[MODEM])
    admin, address = browse(person("admin", territory=[])), reverse("messaging-new", args=["sms_gateway"])
    fields = {"name": "SMS", "url": "http://127.0.0.1:1/?key={secret}&text={text}&to={number}"}
    mistaken = admin.post(address, fields | {"url": f"{fields['url']}{{cislo}}", "secret": "made-up"})
    assert 'value="made-up"' in mistaken.text
    assert ("so this is needed" in admin.post(address, fields).text, StoredLink.objects.count()) == (True, 0)
