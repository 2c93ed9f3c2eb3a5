"""Real-time text, letter by letter in the call's chat (RFC 4103, ITU-T T.140)."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callers.models import Contact
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.queries import work_of
from kopis.centre.sms.models import Message
from kopis.centre.telephone import queries
from kopis.centre.telephone.models import TOPIC, Leg

LONGEST_LINE = 2000
_ERASE, _NEW_LINE = "\b", "\u2028"
_BLANK = {"text_read": 0, "text_sent": "", "typed": ""}
# A caller need never end a line. One that has rested so long ends when it is answered.
_REST = timedelta(seconds=3)


@transaction.atomic
def take_text(leg: Leg, received: str) -> None:
    """`received` is all that has come in the call."""
    if not (leg.room and (contact := leg.room.contact)):
        return
    lock_numbers(contact.number)
    leg.refresh_from_db()
    for letter in received[leg.text_read :]:
        if letter in (_NEW_LINE, "\n"):
            finish_line(leg)
        elif letter == _ERASE and leg.line:
            leg.line.text = leg.line.text[:-1]
        elif letter.isprintable() or letter in "\xa0\u200d":
            leg.line = leg.line or _message(contact, Message.Direction.IN, Message.State.RECEIVED)
            leg.line.text, leg.line.at = leg.line.text + letter, timezone.now()
            if len(leg.line.text) >= LONGEST_LINE:
                finish_line(leg)
    if leg.line:
        leg.line.save()
    leg.text_read = max(leg.text_read, len(received))
    leg.save(update_fields=["text_read", "line"])
    live.publish(contact.topic)


@transaction.atomic
def note_lost(leg: Leg) -> None:
    """The embedded engine has died, while Janus still has the call's sound."""
    if leg.room and Leg.objects.filter(pk=leg.pk, text__isnull=False).update(text=None, **_BLANK):
        journal.record("telephone.text_lost", CENTRE, leg.room.contact)


def finish_line(leg: Leg) -> None:
    """Only a whole line is journalled."""
    if not (line := leg.line):
        return
    leg.line = None
    leg.save(update_fields=["line"])
    if line.text.strip():
        line.save()
        journal.record("telephone.typed", CENTRE, line.contact, personal={"text": line.text})
    else:
        line.delete()


@transaction.atomic
def type_text(contact: Contact, text: str, at: int, by: User, *, is_whole: bool = False) -> None:
    """`text` is the line as it now stands. The caller gets what has changed."""
    require(by, "sms.chat")
    lock_numbers(contact.number)
    if not ((leg := queries.text_leg(contact)) and (work := work_of(contact))):
        raise Refused(_("This is not an open conversation."))
    desks.check_holder(work, by)
    if len(text) > LONGEST_LINE:
        raise Refused(_("A line has {count} characters at the most.").format(count=LONGEST_LINE))
    if at <= leg.typed_at and not is_whole:
        return
    text = "".join(letter for letter in text.replace("\n", " ") if letter.isprintable())
    kept = next(length for length in range(len(leg.typed), -1, -1) if text.startswith(leg.typed[:length]))
    leg.text_sent += _ERASE * (len(leg.typed) - kept) + text[kept:] + _NEW_LINE * is_whole
    leg.typed, leg.typed_at = "" if is_whole else text, at
    leg.save(update_fields=["text_sent", "typed", "typed_at"])
    live.publish(TOPIC)
    if is_whole and text:
        if leg.line and leg.line.at < timezone.now() - _REST:
            finish_line(leg)
        _message(contact, Message.Direction.OUT, Message.State.SENT, text, by)
        journal.record("telephone.wrote", by, contact, personal={"text": text})


def _message(contact: Contact, direction: str, state: str, text: str = "", by: User | None = None) -> Message:
    return Message.objects.create(
        contact=contact,
        direction=direction,
        state=state,
        number=contact.number,
        service_number=contact.service_number,
        text=text,
        author=by,
        parts_received=0 if by else 1,
        sent_at=timezone.now() if by else None,
    )
