"""Whose an incoming message is: an answer's, a rule's, the emergency line's, or else a person's."""

import logging
import re
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone, translation

from kopis.centre.callers.models import Channel, Contact
from kopis.centre.config import TextLink
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import Alarm
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.messaging import queries
from kopis.centre.messaging.actions import sending
from kopis.centre.messaging.addresses import normal_address
from kopis.centre.messaging.models import IncomingMessage, OutgoingMessage
from kopis.centre.messaging.parameters import FORWARD_TO
from kopis.centre.places.home import home
from kopis.centre.runtime.models import Lane
from kopis.centre.sms import actions as sms
from kopis.geo.gazetteer import folded
from kopis.protocols.sms import is_phone_number

log = logging.getLogger(__name__)

Fate = IncomingMessage.Fate
Answerer = Callable[[str, str], bool]
Ruler = Callable[[IncomingMessage], Incident | None]

_FORWARDED = "messaging.forwarded"
_MOST_FORWARDS_AN_HOUR, _LONGEST_FORWARD = 20, 400
_answerers: list[Answerer] = []
_rulers: list[Ruler] = []


def answers(take: Answerer) -> Answerer:
    """`take(sender, words)` says whether these plain words answer something of its app's.

    Every app is asked, since one "ANO" may be a member's and the mayor's.
    """
    _answerers.append(take)
    return take


def rules(take: Ruler) -> Ruler:
    """`take` gives the incident that it has made of the message, if any."""
    _rulers.append(take)
    return take


def read_next() -> bool:
    """No content may block those behind it, even if it meets a fault of ours."""
    if not (key := _unread().values_list("pk", flat=True).first()):
        return False
    try:
        _read(key, _interpret)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        log.exception("the message %s could not be read", key)
        _read(key, _give_to_person)
    return True


def record(message: IncomingMessage, incident: Incident) -> None:
    personal = {"sender": message.sender, "text": message.text}
    journal.record("messaging.received", CENTRE, incident, personal=personal)


def _unread() -> QuerySet[IncomingMessage]:
    return IncomingMessage.objects.filter(fate=Fate.UNREAD).order_by("id")


@transaction.atomic
def _read(key: int, how: Callable[[IncomingMessage], Fate]) -> None:
    for message in _unread().filter(pk=key).select_for_update():
        with translation.override(settings.LANGUAGE_CODE):
            message.fate = how(message)
        message.save(update_fields=["fate", "incident"])
        live.publish(sending.TOPIC)


def _interpret(message: IncomingMessage) -> Fate:
    link = queries.link_named(message.link)
    is_emergency = isinstance(link, TextLink) and link.emergency
    chats = Contact.objects.filter(number=message.sender, channel=Channel.SMS, ended_at=None)
    if not (is_emergency and chats.exists()):
        words = " ".join(re.findall(r"\w+", folded(message.text[:100])))
        if [take for take in _answerers if take(message.sender, words)]:
            return Fate.ANSWER
        if incident := next(filter(None, (take(message) for take in _rulers)), None):
            message.incident = incident
            return Fate.RULE
    if is_emergency:
        sms.store_text(message.link, message.sender, message.text)
        return Fate.EMERGENCY
    return _give_to_person(message)


def _give_to_person(message: IncomingMessage) -> Fate:
    """One sender's messages share an incident, until somebody saves or closes it."""
    lock(Lock.DESKS)
    waiting = IncomingMessage.objects.filter(
        sender=message.sender, fate=Fate.PERSON, incident__saved_at=None, incident__closed_at=None
    )
    if (earlier := waiting.last()) and (incident := earlier.incident):
        incidents.add_note(incident, message.text[: incidents.LONGEST_NOTE].strip() or "—", CENTRE)
    else:
        details = incidents.Details(
            description=message.text[: incidents.LONGEST_DESCRIPTION],
            number=message.sender if is_phone_number(message.sender) else "",
            caller_name="" if is_phone_number(message.sender) else message.sender[:150],
        )
        incident = incidents.open_incident(
            Incident.Source.MESSAGE, details, CENTRE, own.region if (own := home()) else ""
        )
    message.incident = incident
    record(message, incident)
    if not incident.work.exclude(state=Work.State.DONE).exists():
        desks.enqueue_incident(Work.Kind.MESSAGE, message.sender, incident)
        desks.offer_waiting()
    forward(message)
    return Fate.PERSON


def forward(message: IncomingMessage) -> None:
    _forward(f"{message.sender}: {message.text}", but_not_to=message.sender)


def forward_alarm(kind: str, **facts: object) -> None:
    with translation.override(settings.LANGUAGE_CODE):
        _forward(str(Alarm(kind=kind, facts=facts)))


def _forward(text: str, but_not_to: str = "") -> None:
    """In a small centre nobody sits at the console. The limit ends a loop with an automatic reply."""
    address, hour = normal_address(FORWARD_TO.get()), timedelta(hours=1)
    recent = OutgoingMessage.objects.filter(about=_FORWARDED, created_at__gt=timezone.now() - hour)
    if address not in ("", but_not_to) and recent.count() < _MOST_FORWARDS_AN_HOUR:
        text = text[:_LONGEST_FORWARD]
        sending.send([sending.message_to(address, text, _FORWARDED, Lane.CALL_OUT, hour, title=text[:80])])
