"""Sealing entries into a chain, and checking it.

The key and the chain's head are files in the data folder. Someone who holds only the database can
neither forge an entry nor cut off the end unnoticed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db import connection, transaction

from kopis._tolerance import tolerated
from kopis.centre.core import folder
from kopis.centre.core.journal import signing
from kopis.centre.core.journal.entries import ERASURE
from kopis.centre.core.models import JournalEntry
from kopis.centre.db.locks import Lock, lock

BATCH = 500


class _Head(NamedTuple):
    position: int = 0
    seal: str = ""


@dataclass(frozen=True, slots=True)
class Verdict:
    entries: int
    unsealed: int
    faults: list[str]


def seal() -> int:
    """Adds a batch of waiting entries to the chain, and returns how many."""
    waiting = JournalEntry.objects.filter(position=None)
    if not waiting.exists():
        return 0
    with transaction.atomic():
        lock(Lock.JOURNAL)
        last = JournalEntry.objects.exclude(position=None).order_by("-position").first()
        # Going on from the file, if it is ahead, keeps a cut-off end visible for ever.
        head = max(_Head(last.position or 0, last.seal) if last else _Head(), _kept_head())
        seals = []
        for key, mac in waiting.order_by("id").values_list("id", "mac")[:BATCH]:
            head = _Head(head.position + 1, signing.seal_of(head.position + 1, head.seal, mac))
            seals.append((*head, key))
        with connection.cursor() as cursor:  # `bulk_update` takes twenty times as long
            cursor.executemany("UPDATE core_journalentry SET position = %s, seal = %s WHERE id = %s", seals)
    with tolerated(
        "writing the journal's head", OSError
    ):  # a full disk has its own alarm, and the next batch makes up for this one
        folder.replace(_head_file(), f"{head.position} {head.seal}")
    return len(seals)


def verify() -> Verdict:
    kept = _kept_head()  # read first: the chain may grow meanwhile, but never shrink
    erased_before = _erased_before()
    faults: list[str] = []
    head = _Head()
    entries = 0
    for entry in JournalEntry.objects.exclude(position=None).order_by("position").iterator(2000):
        entries += 1
        here = _Head(entry.position or 0, entry.seal)
        faults += _faults_in(entry, erased_before)
        if here.position != head.position + 1:
            faults.append(_missing(head.position + 1, here.position - 1))
        elif here.seal != signing.seal_of(here.position, head.seal, entry.mac):
            faults.append(f"entry {here.position} is not the one that was sealed there")
        elif here.position == kept.position and here != kept:
            faults.append(f"entry {here.position} belongs to another chain than this data folder's")
        head = here
    if head.position < kept.position:
        faults.append(_missing(head.position + 1, kept.position))

    unsealed = list(JournalEntry.objects.filter(position=None))
    for entry in unsealed:
        faults += _faults_in(entry, erased_before)
    return Verdict(entries + len(unsealed), len(unsealed), faults + list(_copies()))


def _faults_in(entry: JournalEntry, erased_before: datetime) -> Iterator[str]:
    name = f"entry {entry.position}" if entry.position else f"the unsealed entry with id {entry.pk}"
    if entry.mac != signing.mac_of(entry):
        yield f"{name} was changed, or signed with another key"
    elif entry.personal_digest != signing.digest_of(entry.personal) and (
        entry.personal or entry.at >= erased_before
    ):
        yield f"the personal data of {name} was changed or removed"


def _copies() -> Iterator[str]:
    """A copy of a true entry has a true MAC, and would be sealed like any other."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT MIN(position) FROM core_journalentry GROUP BY mac HAVING COUNT(*) > 1")
        yield from (f"entry {position} stands more than once" for (position,) in cursor.fetchall())


def _missing(first: int, last: int) -> str:
    return f"entry {first} is missing" if first == last else f"entries {first} to {last} are missing"


def _erased_before() -> datetime:
    erasures = JournalEntry.objects.filter(kind=ERASURE)
    times = [datetime.fromisoformat(e.values["before"]) for e in erasures if e.mac == signing.mac_of(e)]
    return max(times, default=datetime.min.replace(tzinfo=UTC))


def _head_file() -> Path:
    return Path(settings.KOPIS.data_dir, "journal.head")


def _kept_head() -> _Head:
    try:
        position, seal = _head_file().read_text("ascii").split()
        return _Head(int(position), seal)
    except FileNotFoundError:
        return _Head()
    except ValueError:
        raise folder.FolderError(f"{_head_file()} is damaged") from None
