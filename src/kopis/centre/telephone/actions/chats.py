"""An app's chat over SIP MESSAGE (ETSI TS 103 698)."""

import hashlib
from dataclasses import astuple

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Message
from kopis.centre.telephone.models import AppChat
from kopis.ports.sip import Hop
from kopis.protocols import sip
from kopis.protocols.markup import printable
from kopis.protocols.sip import chat
from kopis.protocols.sip.emergency import Caller
from kopis.protocols.sms import is_phone_number, normal_number

_MARKS_KEPT = 50


@transaction.atomic
def take(request: sip.Request, line: chat.Line, caller: Caller, hop: Hop) -> AppChat | None:
    """Gives the chat if the app awaits the centre's own start. A repeated message counts once."""
    address, chat_id = chat.reply_address(request)[:500], printable(line.chat_id)[:200]
    lock(Lock.CALL, f"app {chat_id or address}")
    known = AppChat.objects.filter(chat_id=chat_id, **({} if chat_id else {"address": address})).last()
    number = known.number if known else _number_for(caller, chat_id or address)
    lock_numbers(number)
    own = AppChat.objects.get(pk=known.pk) if known else AppChat(chat_id=chat_id, number=number)
    mark = _short(f"{line.number} {line.text}" if line.number else f"{request.call_id} {request.sequence}")
    is_word = line.kind in (chat.Kind.START, chat.Kind.TEXT) or bool(line.text)
    if mark in own.heard or not (known or is_word):
        return None
    text = printable(line.text).strip()
    if not text and line.kind == chat.Kind.START:
        with translation.override(settings.LANGUAGE_CODE):
            text = _("(The caller has opened a chat in an app.)")
    locations = [one for one in caller.locations if one.area or text]
    contact = sms.take_from_app(number, printable(caller.service)[:64] or "112", text, locations)
    if contact and line.kind == chat.Kind.STOP:
        journal.record("telephone.chat_closed", CENTRE, contact)
    if contact and caller.name and not contact.subscriber:
        contact.subscriber = printable(caller.name)[:200]
        contact.save(update_fields=["subscriber"])
    own.address, own.hop, own.is_legacy, own.heard_at = address, astuple(hop), line.is_legacy, timezone.now()
    own.contact, own.is_open = contact, bool(contact and chat_id) and line.kind != chat.Kind.STOP
    own.heard = [*own.heard, mark][-_MARKS_KEPT:] if is_word else own.heard
    own.sent += (is_begun := bool(chat_id and not known))
    own.save()
    return own if is_begun else None


@transaction.atomic
def next_line(own: AppChat, kind: chat.Kind, text: str = "") -> chat.Line:
    lock_numbers(own.number)
    own.refresh_from_db()
    own.sent, own.is_open = own.sent + 1, own.is_open and kind != chat.Kind.STOP
    own.save(update_fields=["sent", "is_open"])
    return chat.Line(own.chat_id, own.sent, kind, text, own.is_legacy)


@transaction.atomic
def last_line(own: AppChat) -> chat.Line | None:
    """Once the conversation has ended, and its last reply has left."""
    lock_numbers(own.number)
    is_due = AppChat.objects.filter(pk=own.pk, is_open=True, contact__ended_at__isnull=False).exists()
    return next_line(own, chat.Kind.STOP) if is_due else None


def replies_to_send(keys: list[int]) -> dict[int, tuple[Message, AppChat | None]]:
    chats = AppChat.objects.order_by("heard_at")
    queued = Message.objects.filter(pk__in=keys, state=Message.State.QUEUED).select_related("contact")
    return {message.pk: (message, chats.filter(number=message.number).last()) for message in queued}


def note_outcomes(outcomes: list[tuple[Message, str]]) -> None:
    lock_numbers(*(message.number for message, _refusal in outcomes))
    for message, refusal in outcomes:
        sms.note_taken_by_app(message, refusal)


def _number_for(caller: Caller, chat_id: str) -> str:
    number = normal_number(printable(caller.number))
    return number if is_phone_number(number) else f"app-{_short(chat_id)}"


def _short(words: str) -> str:
    return hashlib.sha256(words.encode(errors="replace")).hexdigest()[:10]
