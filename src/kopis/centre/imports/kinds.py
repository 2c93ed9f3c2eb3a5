"""What an app fills in to offer an import, its template and its export."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from django.db.models import Model
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import JournalEntry
from kopis.centre.core.territory import Spot
from kopis.centre.db import rehearsal
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.uploads import MOST_MEGABYTES
from kopis.geo.gazetteer import REGIONS
from kopis.tables import BadTable, Column, Row, Table
from kopis.words import Words, in_language

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

__all__ = ["Change", "Import", "Job", "Load", "TableImport"]

log = logging.getLogger(__name__)

_MOST_TRIES = 3


class Change(StrEnum):
    ADDED = "added"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    REMOVED = "removed"


@dataclass
class Job:
    """One run of an import, and what came of it."""

    path: Path
    by: Actor
    dry_run: bool = False
    progress: Callable[[float], None] = lambda share: None
    encoding: str = ""
    """Of a text file. Without it, the bytes decide."""
    changes: Counter[Change] = field(default_factory=Counter)
    remarks: list[str] = field(default_factory=list)
    region: str = ""
    """To which a map is cut."""

    def record(self, kind: str) -> None:
        """Call it in the transaction that makes the import count."""
        facts: dict[str, Any] = {"register": kind, "file": self.path.name, **self.counts}
        journal.record("import.done", self.by, **facts)

    def note_guess(self, guess: Words | None) -> None:
        if guess and (remark := in_language(guess, get_language())) not in self.remarks:
            self.remarks.append(remark)

    @property
    def counts(self) -> dict[str, int]:
        return {change.value: self.changes[change] for change in Change}


@dataclass(frozen=True, kw_only=True)
class Import:
    """`kind` is the word on the command line. `right` is needed for the import and the export alike."""

    kind: str
    title: "StrOrPromise"
    right: str
    hint: "StrOrPromise" = ""
    formats: tuple[str, ...] = ("csv", "xlsx")
    is_national: bool = False
    """It is for users who reach the whole country."""
    is_bulky: bool = False
    """Its export would keep a server busy for minutes, so only the command line makes it."""
    panel: str = ""
    """It takes too long for a request. The page then calls `start`, and this panel follows it."""
    most_megabytes: int = MOST_MEGABYTES

    @property
    def columns(self) -> Sequence[Column]:
        return ()

    @property
    def territory(self) -> list[Spot]:
        return [Spot(region) for region in REGIONS] if self.is_national else []

    def run(self, job: Job) -> None:
        raise NotImplementedError

    def start(self, job: Job) -> None:
        raise NotImplementedError

    def write_template(self, file: IO[bytes], file_format: str) -> None:
        raise NotImplementedError

    def write_export(self, file: IO[bytes], file_format: str, by: Actor) -> None:
        raise NotImplementedError


Load = Callable[[list[Row], Actor], Iterable[Change]]


@dataclass(frozen=True, kw_only=True)
class TableImport(Import):
    """`load` stores the sound rows, in a rehearsal that a dry run or any `row.refuse` throws away.

    Both it and `export` keep to the user's territory.
    """

    table: Table
    load: Load
    export: Callable[[Actor], Iterable[Mapping[str, Any]]]
    rivals: Sequence[type[Model]] = ()
    """Other registers, whose new rows could clash with the file's."""

    @property
    def columns(self) -> Sequence[Column]:
        return self.table.columns

    def run(self, job: Job) -> None:
        for _try in range(_MOST_TRIES):
            job.changes.clear()
            try:
                return self._run_once(job)
            except rehearsal.Overtaken:
                log.info("the import of %s was overtaken by another change", self.kind)
        raise Refused(_("Nothing was imported, since others keep changing the same register. Try again."))

    def _run_once(self, job: Job) -> None:
        reading, rows = self.table.read(job.path, encoding=job.encoding), []
        try:
            for row in reading:
                rows.append(row)
        except BadTable:
            if not rows:
                raise

        def store() -> None:
            lock(Lock.IMPORT, self.kind)
            for number, change in enumerate(self.load(rows, job.by), 1):
                job.changes[change] += 1
                job.progress(number / max(len(rows), number))
            reading.check()
            job.record(self.kind)

        rehearsal.run(store, is_dry=job.dry_run, logs=[JournalEntry], rivals=self.rivals)
        job.note_guess(reading.guess)
        if reading.ignored:
            job.remarks.append(_("Columns not read: {columns}").format(columns=", ".join(reading.ignored)))

    def write_template(self, file: IO[bytes], file_format: str) -> None:
        self.table.template(file, file_format, get_language() or "")

    def write_export(self, file: IO[bytes], file_format: str, by: Actor) -> None:
        self.table.write(file, self.export(by), file_format, get_language() or "")
