"""The MACs of the journal. Changing what goes into one would make every stored journal fail its check."""

import hashlib
import hmac
import json
from datetime import UTC, datetime
from typing import NamedTuple

from django.conf import settings

from kopis.centre.core.models import JournalEntry


class Unsigned(NamedTuple):
    """A new entry, without the cost of a model's instance."""

    at: datetime
    kind: str
    actor: str
    subject: str
    region: str
    municipality: str
    facts: str
    personal: str
    personal_digest: str


def mac_of(entry: JournalEntry | Unsigned) -> str:
    """Covers the personal data by its digest only, so that the data can be erased."""
    at = entry.at.astimezone(UTC).isoformat(timespec="microseconds")
    where = (entry.subject, entry.region, entry.municipality)
    return _sign("entry", at, entry.kind, entry.actor, *where, entry.facts, entry.personal_digest)


def seal_of(position: int, previous_seal: str, mac: str) -> str:
    return _sign("seal", position, previous_seal, mac)


def digest_of(personal: str) -> str:
    return hashlib.sha256(personal.encode()).hexdigest() if personal else ""


def _sign(*fields: object) -> str:
    return hmac.digest(settings.JOURNAL_KEY.encode(), json.dumps(fields).encode(), "sha256").hex()
