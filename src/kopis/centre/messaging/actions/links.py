"""Links that are set up on a page, and testing any link."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from pydantic import ValidationError

from kopis.centre.config import MESSAGING_TABLES, AddressSystem, OutgoingLink, SmsGateway
from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live, memo
from kopis.centre.messaging import queries
from kopis.centre.messaging.actions import sending
from kopis.centre.messaging.addresses import read_address
from kopis.centre.messaging.models import LinkMemory, Medium, OutgoingMessage, StoredLink
from kopis.centre.runtime import webhooks
from kopis.centre.runtime.models import Lane
from kopis.centre.sms.queries import operators
from kopis.geo.gazetteer import REGIONS

TOPIC = "messaging.links"
TEST = "messaging.test"
_TEST_LIFE = timedelta(minutes=1)


def require_charge(by: Actor) -> None:
    """A link serves the whole centre."""
    require(by, "link.manage", [Spot(region) for region in REGIONS])


@transaction.atomic
def save_link(row: StoredLink, values: Mapping[str, Any], by: Actor) -> None:
    """It is opened at once, with no restart."""
    require_charge(by)
    try:
        link = MESSAGING_TABLES[row.kind].model_validate(values)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        raise BadEntry(str([*fault["loc"], ""][0]), fault["msg"].removeprefix("Value error, ")) from None
    if isinstance(link, SmsGateway | AddressSystem) and link.uses("secret") and not link.secret:
        raise BadEntry("secret", _("The request has {secret} in it, so this is needed."))
    taken = {*(one.name for one in queries.links()), *operators()} - {row.name}
    if link.name in taken:
        raise BadEntry("name", _("{name} is in the register already.").format(name=link.name))
    if settings.KOPIS.mode == "drill" and not link.stays_on_loopback():
        raise Refused(_("A drill opens only links on its own machine."))
    for name in ("relay", "pin"):
        if str(values.get(name)).startswith("file:"):
            raise BadEntry(name, _("A file can be named only in kopis.toml."))
    row.name, row.values = link.name, dict(values)
    row.save()
    journal.record("messaging.link_saved", by, name=link.title)
    _announce()


@transaction.atomic
def remove_link(row: StoredLink, by: Actor) -> None:
    """What waits for it goes by the next link."""
    require_charge(by)
    journal.record("messaging.link_removed", by, name=row.name)
    LinkMemory.objects.filter(pk=row.name).delete()
    row.delete()
    _announce()


@transaction.atomic
def send_test(name: str, typed: str, by: Actor) -> OutgoingMessage:
    """By this link alone."""
    require_charge(by)
    if not isinstance(link := queries.link_named(name), OutgoingLink):
        raise Refused(_("This link sends nothing."))
    address = name if isinstance(link, AddressSystem) else read_address(typed)
    medium = Medium.LOUDSPEAKERS if isinstance(link, AddressSystem) else queries.medium_of(address)
    if name not in [way.name for way in queries.ways(medium)]:
        raise Refused(_("{link} can't send to “{address}”.").format(link=link.title, address=address))
    with translation.override(settings.LANGUAGE_CODE):
        text = _("This is a test of Kopis by {link}. Nothing has happened.").format(link=name)
    more = {"title": text, "medium": medium, "via": name, "is_pinned": True}
    sending.send([message := sending.message_to(address, text, TEST, Lane.REPLY, _TEST_LIFE, **more)])
    journal.record("messaging.tested", by, name=link.title)
    return message


@transaction.atomic
def test_webhooks(by: User) -> None:
    """All that are told of call-outs."""
    require_charge(by)
    with translation.override(settings.LANGUAGE_CODE):
        text = _("This is a test of Kopis by {link}. Nothing has happened.").format(link="webhook")
    webhooks.send("call-out", by, {"state": "test", "text": text}, expires_at=timezone.now() + _TEST_LIFE)
    journal.record("messaging.tested", by, name="webhook")


@transaction.atomic
def remember(name: str, **facts: object) -> None:
    LinkMemory.objects.update_or_create(pk=name, defaults={"facts": queries.memory_of(name) | facts})
    live.publish(sending.TOPIC)


def _announce() -> None:
    memo.forget()
    live.publish(TOPIC)
