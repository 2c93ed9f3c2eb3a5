import json

import pytest

from kopis.centre.callers import register
from kopis.centre.callers.actions import lookups
from kopis.centre.callers.models import Lookup
from kopis.centre.sms.actions import routing
from kopis.protocols import mlp
from tests.support.texts import configure, connected, still_clock  # noqa: F401


class Sources:
    """Plays the links to the network and the register."""

    def locate(self, contact, point=None, cell=None, radius=800):
        centre = point and mlp.Point(*point)
        area = centre and (mlp.circle(centre, radius) if radius else mlp.Area(centre))
        position = mlp.Answer(area, "", cell, None) if area or cell else None
        outcome = Lookup.FOUND if position else Lookup.NOT_FOUND
        routing.take_network_answers([lookups.NetworkAnswer(contact.pk, "o2", outcome, position)])

    def know(self, contact, *persons):
        read = register.read_answer(json.dumps({"persons": persons}).encode())
        outcome = Lookup.FOUND if persons else Lookup.NOT_FOUND
        routing.take_register_answers([lookups.RegisterAnswer(contact.pk, outcome, lookups.geocoded(read))])

    def fail(self, contact):
        routing.take_register_answers([lookups.RegisterAnswer(contact.pk, Lookup.FAILED)])


@pytest.fixture
def sources(settings, connected):  # noqa: F811
    nowhere = {"url": "http://127.0.0.1/never-asked"}
    configure(settings, location=[{"name": "o2", **nowhere}], needs_register=nowhere)
    return Sources()
