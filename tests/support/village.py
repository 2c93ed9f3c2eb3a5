"""Mrákotín's volunteers and their links, for tests that run the centre in their own process."""

import pytest

from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging.actions import receipts, storing
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.runtime.models import Parcel
from kopis.centre.units.models import Unit
from tests.support.dispatch import fleet, saved, send, ticked  # noqa: F401
from tests.support.radio import configure  # noqa: F401

GATEWAY = {"name": "gateway", "url": "http://127.0.0.1:1/?to={number}&text={text}&id={id}"}
MODEM = {"name": "sim", "port": "socket://127.0.0.1:1"}
SMTP = {"name": "mail", "host": "127.0.0.1", "sender": "kopis@town.example"}
MEMBERS = {"Adam": "velitel", "Bára": "Strojník", "Cyril": "hasič", "Dana": "", "Emil": "řidič"}
PHONES = {name: f"+42060100010{at}" for at, name in enumerate(MEMBERS, 1)}


@pytest.fixture
def linked(fleet, configure):  # noqa: F811
    configure(sms_gateway=[GATEWAY], smtp=[SMTP])


@pytest.fixture
def volunteers(linked, load):
    rows = [f"SDH Mrákotín;{name};{PHONES[name]};{function}" for name, function in MEMBERS.items()]
    load("members", "\n".join(["unit;name;phone;function", *rows]))
    load("units", "name;means\nSDH Mrákotín;sms")
    return Unit.objects.get(name="SDH Mrákotín")


def carry(link="gateway", **outcome):
    """Does the link's part for all that waits for it. Gives each address's text."""
    parcels = Parcel.objects.filter(route__in=[f"messaging:{link}", f"messaging:{link}/bulk"]).order_by(
        "lane", "id"
    )
    attempts = receipts.attempts(link, [int(one.subject.rpartition(":")[2]) for one in parcels])
    parcels.delete()
    for key, attempt in attempts.items():
        attempt.ids = [] if outcome or link == "mail" else [f"{link}{key}"]
        attempt.cause, attempt.is_refused = outcome.get("cause", ""), outcome.get("is_refused", False)
    receipts.settle(list(attempts.values()))
    return {one.message.address: one.message.text for one in attempts.values()}


def hear(sender, text, link="gateway", medium=Medium.TEXT, **more):
    storing.store(link, medium, sender, text, **more)
    while messaging.read_next():
        pass


def states():
    return list(OutgoingMessage.objects.order_by("id").values_list("state", flat=True))


def path_in(text):
    return "/" + text.rpartition("http://")[2].split()[0].partition("/")[2]
