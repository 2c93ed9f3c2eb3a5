"""A new conversation is confirmed and queued, or its sender is turned away (4.3.3)."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from django.db.models import Max
from django.utils import timezone

from kopis.centre.callers.models import Contact, Lookup
from kopis.centre.callers.parameters import REGISTERED_ONLY
from kopis.centre.core import alarms, journal
from kopis.centre.desks import actions as desks
from kopis.centre.runtime.models import Lane
from kopis.centre.sms import parameters, queries
from kopis.centre.sms.actions import sending
from kopis.centre.sms.models import Message, Template
from kopis.protocols import sms

Purpose = Template.Purpose
_PERIODS = {
    Purpose.BLACKLISTED: parameters.BLACKLISTED_MINUTES,
    Purpose.UNREGISTERED: parameters.UNREGISTERED_MINUTES,
}


def admit(contacts: Sequence[Contact]) -> None:
    """Once their region is known. A register that has not answered lets a text through."""
    if contacts and REGISTERED_ONLY.get():
        strangers = [contact for contact in contacts if contact.register_lookup == Lookup.NOT_FOUND]
        contacts = [contact for contact in contacts if contact.register_lookup != Lookup.NOT_FOUND]
        _turn_away(strangers)
    if not contacts:
        return
    confirmations = _system_replies(Purpose.CONFIRMATION, contacts)
    sending.send(confirmations, Lane.ROUTINE)
    sending.record("sms.confirmed", *confirmations, is_whole=True)
    queued = desks.enqueue_contacts(contacts)
    desks.join_callers(queued)
    desks.offer_new(queued[0])


def _turn_away(contacts: Sequence[Contact]) -> None:
    if not contacts:
        return
    keys = [contact.pk for contact in contacts]
    Contact.objects.filter(pk__in=keys).update(is_refused=True, ended_at=timezone.now())
    Message.objects.filter(contact__in=keys).update(state=Message.State.REFUSED)
    journal.record_each("sms.unregistered", map(journal.About, contacts))
    refuse(contacts, Purpose.UNREGISTERED, {})


def refuse(senders: Sequence[Message | Contact], purpose: Purpose, since: Mapping[str, datetime]) -> None:
    """Once a period, and from a name that can't be answered: so no loop of automatic replies can start."""
    if not senders:
        return
    firsts = {sender.number: sender for sender in reversed(senders)}
    period_began = timezone.now() - timedelta(minutes=_PERIODS[purpose].get())
    refusals = Message.objects.filter(number__in=firsts, purpose=purpose).values_list("number")
    for number, last_at in refusals.annotate(Max("at")):
        if last_at >= max(period_began, since.get(number, period_began)):
            del firsts[number]
    replies = _system_replies(purpose, list(firsts.values()))
    for reply in replies:
        reply.service_number = sending.unanswerable(reply.service_number)
    sending.send(replies, Lane.ROUTINE)


def _system_replies(purpose: Purpose, senders: Sequence[Message | Contact]) -> list[Message]:
    """Never to a sender that is not a phone: it may be a machine that answers in turn."""
    if not (text := queries.system_reply(purpose)):
        alarms.begin("sms.no_system_reply", purpose.value, purpose=purpose.value)
        return []
    return [
        Message(
            contact=sender if isinstance(sender, Contact) else sender.contact,
            number=sender.number,
            service_number=sender.service_number or sending.EMERGENCY_NUMBER,
            operator=sender.operator,
            text=text,
            purpose=purpose,
        )
        for sender in senders
        if sms.is_phone_number(sender.number) or sender.operator == queries.APP
    ]
