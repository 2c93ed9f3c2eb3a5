"""Writing in the logs, with the fields of annexes 9 and 10 (articles 71 and 108 to 110)."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import may, require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.radio.models import Recording
from kopis.centre.radio_logs.actions.keys import Pen, unlock
from kopis.centre.radio_logs.models import Book, Entry
from kopis.centre.radio_logs.queries import key_of
from kopis.centre.units.models import Radio
from kopis.protocols.ars import logbook
from kopis.protocols.ars.logbook import EntryKind

_CLOCK_SLACK = timedelta(minutes=2)


@dataclass(frozen=True, slots=True)
class Message:
    at: datetime
    called: str
    calling: str
    text: str
    remarks: str = ""
    recording: Recording | None = None


@transaction.atomic
def write(message: Message, region: str, subject: str, by: User) -> Entry:
    require(by, "radio.write_logs", [Spot(region)])
    if message.at > timezone.now() + _CLOCK_SLACK:
        raise Refused(_("The time of the message lies in the future."))
    fields: dict[str, object] = {
        "at": timezone.localtime(message.at).isoformat(timespec="seconds"),
        "called": message.called,
        "calling": message.calling,
        "text": message.text,
        "remarks": message.remarks,
    }
    if message.recording:
        require(by, "radio.listen", message.recording.territory)
        fields["recording"] = {"pk": message.recording.pk, "sha256": message.recording.digest}
    book = _open(Book.Kind.OPERATING_LOG, region, subject)
    return _append(Entry(book=book, kind=EntryKind.MESSAGE), fields, by)


def hand_over(
    radio: Radio, receiver: User, subject: str, condition: str, remarks: str, by: User, passphrase: str
) -> Entry:
    """The giver's half. The hand-over is whole once the receiver accepts it."""
    require(by, "radio.write_logs", radio.territory)
    if receiver == by:
        raise Refused(_("A radio is handed over to another person."))
    if not (theirs := key_of(receiver)) or not may(receiver, "radio.write_logs", [Spot(radio.region)]):
        raise Refused(_("{name} can't sign for this radio.").format(name=receiver))
    fields: dict[str, object] = {
        "call_sign": radio.call_sign,
        "receiver": theirs.name,
        "receiver_login": receiver.username,
        "condition": condition,
        "remarks": remarks,
    }
    pen = unlock(by, passphrase)
    with transaction.atomic():
        book = _open(Book.Kind.STATION_PROTOCOL, radio.region, subject)
        return _append(Entry(book=book, kind=EntryKind.HANDOVER, receiver=receiver), fields, by, pen)


def accept(handover: Entry, remarks: str, by: User, passphrase: str) -> Entry:
    require(by, "radio.write_logs", handover.book.territory)
    if handover.receiver != by:
        raise Refused(_("This radio was not handed over to you."))
    pen = unlock(by, passphrase)
    with transaction.atomic():
        lock(Lock.RADIO_LOGS)
        if handover.followers.filter(kind=EntryKind.ACCEPTANCE).exists():
            raise Refused(_("You have accepted this radio already."))
        entry = Entry(book=handover.book, kind=EntryKind.ACCEPTANCE, refers_to=handover)
        return _append(entry, {"handover": logbook.digest(handover.record), "remarks": remarks}, by, pen)


def correct(original: Entry, text: str, by: User, passphrase: str = "") -> Entry:
    """A new entry beside the original, which stays as it is. In the station protocol it is signed."""
    require(by, "radio.write_logs", original.book.territory)
    if original.refers_to:
        raise Refused(_("Correct the original entry."))
    pen = unlock(by, passphrase) if original.book.is_protocol else None
    with transaction.atomic():
        entry = Entry(book=original.book, kind=EntryKind.CORRECTION, refers_to=original)
        return _append(entry, {"text": text}, by, pen)


def _open(kind: Book.Kind, region: str, subject: str) -> Book:
    lock(Lock.RADIO_LOGS)
    year = timezone.localdate().year
    return Book.objects.get_or_create(kind=kind, region=region, subject=" ".join(subject.split()), year=year)[
        0
    ]


def _append(entry: Entry, fields: dict[str, object], by: User, pen: Pen | None = None) -> Entry:
    lock(Lock.RADIO_LOGS)
    book, key = entry.book, key_of(by)
    book.refresh_from_db()
    if book.purged_at:
        raise Refused(_("This log has been purged."))
    if pen and pen.key != key:
        raise Refused(_("Your key has just been revoked."))
    last = book.entries.last()
    entry.number, book.last_entry_at = last.number + 1 if last else 1, timezone.now()
    record = {
        "number": entry.number,
        "previous": logbook.digest(last.record if last else book.heading),
        "at": timezone.localtime(book.last_entry_at).isoformat(timespec="seconds"),
        "kind": entry.kind,
        "refers_to": entry.refers_to.number if entry.refers_to else None,
        "name": key.name if key else by.username,
        "login": by.username,
        "key": pen.key.public if pen else "",
        "fields": fields,
    }
    entry.author, entry.text = by, logbook.canonical(record).decode()
    entry.signature = logbook.sign(record, pen.private) if pen else ""
    entry.save()
    book.save(update_fields=["last_entry_at"])
    facts: dict[str, Any] = {"book": book.kind, "subject": book.subject, "number": entry.number}
    journal.record("radio_logs.written", by, book, digest=logbook.digest(record), **facts)
    live.publish("radio.logs")
    return entry
