"""Addresses. They are stored unseen in short transactions, and all take effect in one more."""

import tempfile
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import IO, Any

import numpy as np
from django.db import transaction
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.kinds import Change, Import, Job
from kopis.centre.places import revision
from kopis.centre.places.houses import MILLIONTHS, Houses, houses_of
from kopis.centre.places.imports.address_files import TABLE, Pile
from kopis.centre.places.models import Addresses, Directory
from kopis.tables import Column

_READING = 0.85  # of the time
_HOUSES_AT_ONCE, _REMOVED_AT_ONCE = 20_000, 50
_ABANDONED_AFTER = timedelta(days=1)


@dataclass(frozen=True, kw_only=True)
class AddressImport(Import):
    @property
    def columns(self) -> Sequence[Column]:
        return TABLE.columns

    def run(self, job: Job) -> None:
        directories: list[Directory] = []
        replaced: set[int] = set()
        try:
            with tempfile.TemporaryFile() as file:
                pile = Pile(file)
                pile.read(job.path, lambda share: job.progress(share * _READING), job.encoding)
                for batch in _batches(_changed(pile, job)):
                    Addresses.objects.bulk_create(directory.addresses for directory in batch)
                    directories += [_light(directory) for directory in batch]
            if not job.dry_run:
                with transaction.atomic():
                    replaced = _put_in_force(directories)
                    job.record(self.kind)
        finally:
            _remove_unused(replaced | {directory.addresses_id for directory in directories})
        for guess in pile.guesses:
            job.note_guess(guess)
        if pile.unplaced:
            remark = _("Addresses without coordinates, which take those of their street: {count}.")
            job.remarks.append(remark.format(count=pile.unplaced))

    def write_template(self, file: IO[bytes], file_format: str) -> None:
        TABLE.template(file, file_format, get_language() or "")

    def write_export(self, file: IO[bytes], file_format: str, by: Actor) -> None:
        TABLE.write(file, _rows(), file_format, get_language() or "")


def _stored_houses(key: int) -> Houses:
    return houses_of.__wrapped__(key, timezone.now())


def _changed(pile: Pile, job: Job) -> Iterator[Directory]:
    """Counts what the file changes, and unless it is a dry run gives what has to be stored."""
    stored = Directory.objects.in_bulk()
    for number, (code, name, houses) in enumerate(pile.municipalities(), 1):
        job.progress(_READING + (1 - _READING) * number / len(pile.names))
        old = stored.get(code)
        changes = _changes(_stored_houses(old.addresses_id) if old else Houses([], houses.rows[:0]), houses)
        job.changes.update(changes)
        is_same = old and old.name == name and sum(changes.values()) == changes[Change.UNCHANGED]
        if not is_same and not job.dry_run:
            yield Directory(municipality=code, name=name, count=len(houses.rows), addresses=houses.stored())


def _changes(old: Houses, new: Houses) -> dict[Change, int]:
    _codes, in_old, in_new = np.intersect1d(old.rows["code"], new.rows["code"], True, return_indices=True)
    numbers = {label: number for number, label in enumerate(new.labels)}
    kept = old.rows[in_old]
    kept["label"] = np.array([numbers.get(label, len(numbers)) for label in old.labels], int)[kept["label"]]
    same = int((kept == new.rows[in_new]).sum())
    return {
        Change.ADDED: len(new.rows) - len(kept),
        Change.CHANGED: len(kept) - same,
        Change.UNCHANGED: same,
        Change.REMOVED: len(old.rows) - len(kept),
    }


def _batches(directories: Iterator[Directory]) -> Iterator[list[Directory]]:
    batch: list[Directory] = []
    for directory in directories:
        batch.append(directory)
        if sum(one.count for one in batch) >= _HOUSES_AT_ONCE:
            yield batch
            batch = []
    yield batch


def _light(directory: Directory) -> Directory:
    """It no longer holds its addresses in memory."""
    return Directory(directory.municipality, directory.name, directory.count, directory.addresses.pk)


def _put_in_force(directories: list[Directory]) -> set[int]:
    """Returns the keys of the addresses that were in force before."""
    lock(Lock.PLACES)
    before = set(Directory.objects.values_list("addresses", flat=True))
    if directories:
        Directory.objects.bulk_create(
            directories,
            update_conflicts=True,
            unique_fields=["municipality"],
            update_fields=["name", "count", "addresses"],
        )
        revision.renew()
    return before


def _remove_unused(own: Collection[int]) -> None:
    """Other unused ones may be those of an import that is running, so they get a day."""
    unused = Addresses.objects.exclude(pk__in=Directory.objects.values("addresses"))
    long_ago = timezone.now() - _ABANDONED_AFTER
    keys = [key for key, at in unused.values_list("pk", "stored_at") if key in own or at < long_ago]
    for start in range(0, len(keys), _REMOVED_AT_ONCE):
        Addresses.objects.filter(pk__in=keys[start : start + _REMOVED_AT_ONCE]).delete()


def _rows() -> Iterator[dict[str, Any]]:
    for directory in Directory.objects.order_by("municipality"):
        houses = _stored_houses(directory.addresses_id)
        for values in houses.rows.tolist():
            house = dict(zip(houses.rows.dtype.names or (), values, strict=True))
            yield {
                **{name: house[name] or None for name in ("code", "street_number", "postcode")},
                **{axis: house[axis] / MILLIONTHS or None for axis in ("latitude", "longitude")},
                **houses.labels[house["label"]]._asdict(),
                "municipality_code": int(directory.municipality),
                "municipality": directory.name,
                "number_type": "č.ev." if house["is_cottage"] else "č.p.",
                "number": house["number"],
                "letter": chr(house["letter"]) if house["letter"] else None,
            }
