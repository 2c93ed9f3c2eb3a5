"""A whole text is refused, joins its sender's conversation, or opens one (4.3.3)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import BlacklistEntry, Channel, Contact
from kopis.centre.callers.queries import blacklisted
from kopis.centre.core import journal
from kopis.centre.db import bulk
from kopis.centre.desks.models import Work
from kopis.centre.sms.actions import admission, routing, sending, watchdog
from kopis.centre.sms.models import Message, Template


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
    _save(messages, conversations)
    admission.refuse(
        [message for message in messages if message.number in barred], Template.Purpose.BLACKLISTED, barred
    )
    if earlier:
        for work in Work.objects.filter(contact__in=earlier, state=Work.State.TAKEN):
            watchdog.watch_silence(conversations[work.title])
    return routing.route(new, callers.bind_earlier_aml(new)) if new else []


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
        message.contact = conversations.get(message.number)
        if message.pk:
            message.save()
        kind = "sms.received_late" if message.has_late_parts else "sms.received"
        personal = {"number": message.number, "text": message.text}
        entries[kind if message.contact else "sms.barred"].append(journal.About(message.contact, personal))
    for kind, alike in entries.items():
        journal.record_each(kind, alike)
    bulk.create([message for message in messages if not message.pk])
