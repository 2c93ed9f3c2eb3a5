"""Writing to the journal. An entry is signed alone, so writers never wait for each other."""

import json
import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from kopis.centre.core import phrases
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.journal import signing
from kopis.centre.core.models import JournalEntry, Located, User
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live

ERASURE = "journal.erased"


class About(NamedTuple):
    """One entry of `record_each`."""

    thing: Model | None
    personal: Mapping[str, object] | None = None
    facts: Mapping[str, object] = {}


def record(
    kind: str,
    by: Actor,
    about: Model | None = None,
    /,
    *,
    personal: Mapping[str, object] | None = None,
    **facts: object,
) -> None:
    """Whatever tells of a member of the public goes into `personal`, never into the facts."""
    entry = _signed(kind, by, about, personal, facts)
    entry.save(force_insert=True)
    live.publish("journal", entry.subject or "journal")


def record_each(kind: str, each: Iterable[About], /, **common: object) -> None:
    """In one statement, the centre's own entries about many things."""
    if entries := [_signed(kind, CENTRE, one.thing, one.personal, {**common, **one.facts}) for one in each]:
        JournalEntry.objects.bulk_create(entries)
        live.publish("journal", *(entry.subject for entry in entries if entry.subject))


def _signed(
    kind: str,
    by: Actor,
    about: Model | None,
    personal: Mapping[str, object] | None,
    facts: Mapping[str, object],
) -> JournalEntry:
    if not phrases.is_known(kind):
        raise LookupError(f"the journal has no phrase for {kind!r}")
    entry = JournalEntry(
        at=timezone.now(),
        kind=kind,
        actor=by.username,
        subject=subject_of(about) if about else "",
        facts=json.dumps(facts),
        # The salt goes with the data, so an erased phone number can't be guessed from its digest.
        personal=json.dumps({**personal, "_salt": secrets.token_hex(16)}) if personal else "",
    )
    if isinstance(about, Located):
        entry.region, entry.municipality = about.region, about.municipality
    elif isinstance(about, User):
        entry.region = about.home_region
    entry.personal_digest = signing.digest_of(entry.personal)
    entry.mac = signing.mac_of(entry)
    return entry


@transaction.atomic
def erase_personal(before: datetime, by: Actor) -> int:
    """The erasure is itself an entry; `verify` accepts no other."""
    count = JournalEntry.objects.filter(at__lt=before).exclude(personal="").update(personal="")
    record(ERASURE, by, before=before.isoformat(), count=count)
    return count
