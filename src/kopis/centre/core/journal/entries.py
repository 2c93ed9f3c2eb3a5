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
from kopis.centre.db import bulk, live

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
    topic: str = "",
    **facts: object,
) -> None:
    """Whatever tells of a member of the public goes into `personal`, never into the facts.

    A `topic` is published in place of the subject, if little of what shows the subject has changed.
    """
    _store([_entry_of(kind, by, About(about, personal, facts), {})], topic)


def record_each(kind: str, each: Iterable[About], /, **common: object) -> None:
    """In one statement, the centre's own entries about many things."""
    if entries := [_entry_of(kind, CENTRE, one, common) for one in each]:
        _store(entries)


def _store(entries: list[signing.Unsigned], topic: str = "") -> None:
    signed = [(*entry, signing.mac_of(entry), "") for entry in entries]
    bulk.insert(JournalEntry, (*signing.Unsigned._fields, "mac", "seal"), signed)
    live.publish("journal", *(topic or entry.subject for entry in entries if entry.subject))


def _entry_of(kind: str, by: Actor, about: About, common: Mapping[str, object]) -> signing.Unsigned:
    if not phrases.is_known(kind):
        raise LookupError(f"the journal has no phrase for {kind!r}")
    thing, region, municipality = about.thing, "", ""
    if isinstance(thing, Located):
        region, municipality = thing.region, thing.municipality
    elif isinstance(thing, User):
        region = thing.home_region
    # The salt goes with the data, so an erased phone number can't be guessed from its digest.
    personal = json.dumps({**about.personal, "_salt": secrets.token_hex(16)}) if about.personal else ""
    return signing.Unsigned(
        at=timezone.now(),
        kind=kind,
        actor=by.username,
        subject=subject_of(thing) if thing else "",
        region=region,
        municipality=municipality,
        facts=json.dumps({**common, **about.facts}),
        personal=personal,
        personal_digest=signing.digest_of(personal),
    )


@transaction.atomic
def erase_personal(before: datetime, by: Actor) -> int:
    """The erasure is itself an entry; `verify` accepts no other."""
    count = JournalEntry.objects.filter(at__lt=before).exclude(personal="").update(personal="")
    record(ERASURE, by, before=before.isoformat(), count=count)
    return count
