"""A log as a whole: its export, and its end (articles 109f and 110d)."""

import hmac
import json

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.phrases import said
from kopis.centre.core.rights import require
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.radio_logs.models import Book
from kopis.protocols.ars import logbook


def centre_key() -> Ed25519PrivateKey:
    """It follows from the journal's key, so every node has it and the database does not."""
    seed = hmac.digest(settings.JOURNAL_KEY.encode(), b"seal of radio logs", "sha256")
    return Ed25519PrivateKey.from_private_bytes(seed)


def export(book: Book, by: User) -> bytes:
    """The centre seals only a log that verifies, and that agrees with its journal."""
    require(by, "radio.read_logs", book.territory)
    if book.purged_at:
        raise Refused(_("This log has been purged."))
    with transaction.atomic():
        lock(Lock.RADIO_LOGS)
        entries = list(book.entries.all())
        written = JournalEntry.objects.filter(kind="radio_logs.written", subject=subject_of(book))
        noted = list(written.order_by("id").values_list("facts", flat=True))
    if [json.loads(facts)["digest"] for facts in noted] != [logbook.digest(each.record) for each in entries]:
        raise Refused(_("This log differs from the journal: it has been tampered with in the database."))
    now = timezone.localtime().isoformat(timespec="seconds")
    content = logbook.export(
        book.heading, [(each.record, each.signature) for each in entries], now, centre_key()
    )
    try:
        logbook.verify(content)
    except logbook.BadLog as error:
        raise Refused(said(error)) from None
    journal.record("radio_logs.exported", by, book, book=book.kind, subject=book.subject)
    return content


@transaction.atomic
def purge(book: Book, by: User) -> None:
    require(by, "radio.manage", book.territory)
    lock(Lock.RADIO_LOGS)
    book.refresh_from_db()
    if book.purged_at:
        return
    if not book.may_be_purged:
        raise Refused(_("This log must be kept until the end of {year}.").format(year=book.kept_until.year))
    book.purged_at = timezone.now()
    book.save(update_fields=["purged_at"])
    book.entries.all().delete()
    journal.record("radio_logs.purged", by, book, book=book.kind, subject=book.subject, year=book.year)
    live.publish("radio.logs")
