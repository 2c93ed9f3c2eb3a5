"""What a dispatcher sends. A conversation has one writer: whoever holds its work (4.3.4, 4.3.5)."""

from collections.abc import Iterable, Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callers.models import Channel, Contact
from kopis.centre.callers.queries import incident_of
from kopis.centre.core import journal
from kopis.centre.core.actors import Actor, account_of
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import work_of
from kopis.centre.incidents.actions import require_part_in
from kopis.centre.runtime.models import Lane
from kopis.centre.sms import parameters, queries
from kopis.centre.sms.actions import sending, watchdog
from kopis.centre.sms.models import Message, Template
from kopis.protocols import sms


@transaction.atomic
def reply(contact: Contact, text: str, by: User, templates: Iterable[int] = ()) -> Message:
    """`templates` are the keys of those that the text was made from."""
    _hold_as_writer(contact, by)
    message = _send(contact, text, by)
    message.templates.set(Template.objects.filter(pk__in=list(templates)))
    return message


@transaction.atomic
def send_one_off(contact: Contact, text: str, by: User) -> Message:
    """To a caller, or after a conversation has ended. An answer to it opens a new conversation."""
    _hold_as_outsider(contact, by)
    return _send(contact, text, by)


@transaction.atomic
def send_warning(contact: Contact, by: User) -> Message:
    """The prepared warning against abuse, during the conversation or after it (4.3.6.19)."""
    lock_numbers(contact.number)
    contact.refresh_from_db()
    is_ongoing = contact.channel == Channel.SMS and not contact.ended_at
    (_hold_as_writer if is_ongoing else _hold_as_outsider)(contact, by)
    if not (text := queries.system_reply(Template.Purpose.WARNING)):
        raise Refused(_("No template is set as the warning against abuse."))
    return _send(contact, text, by, Template.Purpose.WARNING)


@transaction.atomic
def end(contact: Contact, by: User, seen: int | None = None) -> None:
    """Nothing is sent: a parting text is the dispatcher's to write (4.3.2.6). `seen` is a `revision_of`."""
    work = _hold_as_writer(contact, by)
    if seen is not None and seen != queries.revision_of(contact):
        raise Refused(_("A new text has just come. Read it before you end the conversation."))
    journal.record("sms.ended", by, contact)
    desks.finish(work, by)
    contact.refresh_from_db()


@transaction.atomic
def notify(number: str, text: str, by: Actor, *, region: str = "") -> Message:
    """To one of our own people, such as a unit's member. The caller checks the right and records why."""
    if not sms.is_mobile(number := sms.normal_number(number)):
        raise Refused(_("A text can't be sent to this number."))
    message = Message(
        number=number,
        service_number=sending.unanswerable(sending.EMERGENCY_NUMBER),
        operator=_operator(""),
        text=text,
        author=account_of(by),
        region=region,
    )
    sending.send([message], Lane.CALL_OUT)
    return message


def notify_all(messages: Sequence[Message], lane: Lane, sender: str = "") -> None:
    """`notify` for many, whose numbers have been checked. Without a `sender`, no phone can answer."""
    operator = _operator("")
    for message in messages:
        message.operator, message.service_number = (
            operator,
            sender or sending.unanswerable(sending.EMERGENCY_NUMBER),
        )
    sending.send(messages, lane)


def _send(contact: Contact, text: str, by: User, purpose: str = "") -> Message:
    if not queries.can_be_texted(contact):
        raise Refused(_("A text can't be sent to this number."))
    if blanks := queries.unfilled(text):
        raise Refused(
            _("Nothing was sent. Replace {blank} with your own words first.").format(blank=blanks[0])
        )
    message = Message(
        contact=contact,
        number=contact.number,
        service_number=contact.service_number,
        operator=contact.operator if contact.channel == Channel.SMS else _operator(contact.operator),
        text=text,
        author=by,
        purpose=purpose,
    )
    sending.send([message], Lane.REPLY)
    journal.record("sms.replied", by, contact, message=message.pk, personal={"text": message.text})
    if contact.channel == Channel.SMS:
        watchdog.watch_silence(contact)
    return message


def _operator(named: str) -> str:
    bound = queries.operators()
    for operator in (named, parameters.DEFAULT_OPERATOR.get(), *bound):
        if operator and queries.routes_of(operator)[0].via in bound:
            return operator
    raise Refused(_("No operator is connected."))


def _hold_as_writer(contact: Contact, by: User) -> Work:
    lock_numbers(contact.number)
    contact.refresh_from_db()
    require(by, "sms.chat")
    if contact.channel != Channel.SMS or contact.ended_at or not (work := work_of(contact)):
        raise Refused(_("This is not an open conversation."))
    desks.check_holder(work, by)
    return work


def _hold_as_outsider(contact: Contact, by: User) -> None:
    lock_numbers(contact.number)
    contact.refresh_from_db()
    if incident := incident_of(contact):
        require_part_in(incident, "sms.chat", by)
    else:
        require(by, "sms.chat", contact.territory)
    ongoing = Contact.objects.filter(number=contact.number, channel=Channel.SMS, ended_at=None)
    if ongoing.exists():
        raise Refused(_("This number has an open conversation. Only its dispatcher writes to it."))
