"""A whole text is refused, joins its sender's conversation, or opens one (4.3.3)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta

from django.utils import timezone

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import BlacklistEntry, Channel, Contact
from kopis.centre.callers.queries import blacklisted
from kopis.centre.core import journal
from kopis.centre.db import bulk, live
from kopis.centre.desks.models import Work
from kopis.centre.sms.actions import admission, routing, sending, watchdog
from kopis.centre.sms.models import Message, Template

_SAME_REFUSAL = timedelta(hours=1)


def receive(messages: Sequence[Message]) -> list[Contact]:
    """Saves them, in this order, and returns the new conversations whose region is decided.

    A late part reopens a conversation that has ended.
    """
    if not messages:
        return []
    numbers = {message.number for message in messages}
    entries = blacklisted().filter(
        number__in=numbers, channel=Channel.SMS, level=BlacklistEntry.Level.REFUSED
    )
    barred = dict(entries.values_list("number", "added_at"))
    ongoing = Contact.objects.filter(number__in=numbers - barred.keys(), channel=Channel.SMS, ended_at=None)
    conversations = {contact.number: contact for contact in ongoing}
    earlier = list(conversations.values())
    new = []
    for message in messages:
        if message.number in barred:
            message.state = Message.State.REFUSED
        elif not (contact := conversations.get(message.number)):
            new.append(conversations.setdefault(message.number, _conversation_from(message)))
        elif contact.operator != message.operator:
            contact.operator = message.operator
            Contact.objects.filter(pk=contact.pk).update(operator=message.operator)
    callers.begin_conversations(new)
    _save(messages, conversations | _refused([one for one in messages if one.number in barred]))
    admission.refuse(
        [message for message in messages if message.number in barred], Template.Purpose.BLACKLISTED, barred
    )
    if earlier:
        for work in Work.objects.filter(contact__in=earlier, state=Work.State.TAKEN):
            watchdog.watch_silence(conversations[work.title])
    return routing.route(new, callers.bind_earlier_aml(new)) if new else []


def _refused(messages: Sequence[Message]) -> dict[str, Contact]:
    """A blacklisted number's texts are listed too, as one conversation for as long as they keep coming."""
    if not messages:
        return {}
    now, firsts = timezone.now(), {message.number: message for message in reversed(messages)}
    lately = Contact.objects.filter(channel=Channel.SMS, is_refused=True, ended_at__gte=now - _SAME_REFUSAL)
    contacts = {contact.number: contact for contact in lately.filter(number__in=firsts).order_by("id")}
    Contact.objects.filter(pk__in=[contact.pk for contact in contacts.values()]).update(ended_at=now)
    new = [_conversation_from(message) for number, message in firsts.items() if number not in contacts]
    for contact in new:
        contact.is_refused, contact.ended_at = True, now
    live.publish("desks")
    return contacts | {contact.number: contact for contact in bulk.create(new)}


def _conversation_from(message: Message) -> Contact:
    return Contact(
        channel=Channel.SMS,
        number=message.number,
        service_number=message.service_number or sending.EMERGENCY_NUMBER,
        operator=message.operator,
        began_at=message.at,
    )


def _save(messages: Sequence[Message], conversations: Mapping[str, Contact]) -> None:
    entries = defaultdict(list)
    for message in messages:
        message.contact = conversations[message.number]
        if message.pk:
            message.save()
        kind = "sms.received_late" if message.has_late_parts else "sms.received"
        personal = {"number": message.number, "text": message.text}
        entries["sms.barred" if message.contact.is_refused else kind].append(
            journal.About(message.contact, personal)
        )
    for kind, alike in entries.items():
        journal.record_each(kind, alike)
    bulk.create([message for message in messages if not message.pk])
