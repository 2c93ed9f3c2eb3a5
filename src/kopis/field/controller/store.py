"""The non-volatile memory: one SQLite file, in which each step of the controller is one transaction."""

import contextlib
import json
import logging
import sqlite3
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import asdict, astuple, replace
from pathlib import Path
from typing import Any

from kopis.errors import KopisError
from kopis.field.controller.memory import (
    EVENTS_KEPT,
    RECORDS_KEPT,
    ClockCorrection,
    Counters,
    Erase,
    Kept,
    Memory,
    Settings,
)
from kopis.protocols.jsvv.service import (
    BadReception,
    Event,
    HeardPage,
    KeySet,
    Log,
    LogRecord,
    Tally,
    Visit,
    decode_reply,
    decode_request,
    encode_reply,
    encode_request,
)

log = logging.getLogger(__name__)

FORMAT = 1
_FILE = "controller.sqlite3"
_LIMITS = {"records": RECORDS_KEPT, "pages": RECORDS_KEPT, "events": EVENTS_KEPT, "visits": 3}
_AS_SERVICE_LINES = ("layer1", "addresses", "configuration", "keys")
_UNSAVED_KEPT = 1000
_BATCH = 50


class StoreError(KopisError):
    """The controller's data folder can't be used."""


class Store:
    """The memory in `folder`, or without one a memory that lasts as long as this object.

    `settings` are written into a new memory. An existing one keeps its own.
    """

    def __init__(self, folder: Path | None = None, settings: Settings | None = None) -> None:
        self.folder = folder
        self.working = True
        self._unsaved: deque[Kept] = deque(maxlen=_UNSAVED_KEPT)
        self._unsaved_state: dict[type, Kept] = {}
        try:
            self._database = _connect(folder)
            if settings and self._state("settings") is None:
                self._transact([settings])
        except sqlite3.Error as error:
            raise self._unusable(error) from None
        except OSError as error:
            raise StoreError(f"The data folder {folder} can't be used: {error.strerror}.") from None

    def close(self) -> None:
        self._database.close()

    def load(self, factory: Settings) -> Memory:
        try:
            settings, counters = self._state("settings"), self._state("counters")
            return Memory(
                _read_settings(settings) if settings else factory,
                _read_counters(counters) if counters else Counters(),
                ClockCorrection(self._state("correction") or 0),
                tuple(map(_read_record, self._rows("records"))),
            )
        except (sqlite3.Error, ValueError, KeyError, TypeError) as error:
            raise self._unusable(error) from None

    def visits(self) -> tuple[Visit, ...]:
        return tuple(Visit(*row) for row in reversed(self._readable("visits")))

    def pages(self) -> tuple[HeardPage, ...]:
        return tuple(HeardPage(*row) for row in self._readable("pages"))

    def events(self, count: int = EVENTS_KEPT) -> tuple[Event, ...]:
        return tuple(event for batch in self.event_batches(count) for event in batch)

    def event_batches(self, count: int) -> Iterator[tuple[Event, ...]]:
        """The newest `count`, oldest first, a few at a time. The store may be written between batches."""
        try:
            [last] = self._database.execute("SELECT coalesce(max(id), 0) FROM events").fetchone()
            for first in range(max(last - count, 0) + 1, last + 1, _BATCH):
                ids = first, min(first + _BATCH - 1, last)
                rows = self._database.execute("SELECT value FROM events WHERE id BETWEEN ? AND ?", ids)
                yield tuple(Event(*json.loads(value)) for (value,) in rows)
        except (sqlite3.Error, ValueError) as error:
            self._fail(error)

    def keep(self, items: Iterable[Kept]) -> bool:
        """Store all or nothing, and tell which. What failed is tried again with the next call.

        It never raises: a siren with a worn-out memory card must still sound.
        """
        for item in items:
            if isinstance(item, Settings | Counters | ClockCorrection):
                self._unsaved_state[type(item)] = item
            else:
                self._unsaved.append(item)
        if not self._unsaved and not self._unsaved_state:
            return True
        try:
            self._transact([*self._unsaved_state.values(), *self._unsaved])
        except sqlite3.Error as error:
            self._fail(error)
        else:
            self._unsaved.clear()
            self._unsaved_state.clear()
            self.working = True
        return self.working

    def _transact(self, items: list[Kept]) -> None:
        with self._database:
            for item in items:
                self._write(item)
        if any(isinstance(item, Settings) for item in items):
            # Leaves no replaced key behind in the write-ahead log.
            self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def _write(self, item: Kept) -> None:
        match item:
            case Settings():
                self._put("settings", _written_settings(item))
            case Counters():
                self._put("counters", asdict(item))
            case ClockCorrection(seconds):
                self._put("correction", seconds)
            case LogRecord():
                self._append("records", encode_reply(Log((item,))).decode())
            case HeardPage():
                self._append("pages", astuple(item))
            case Event():
                self._append("events", astuple(item))
            case Visit():
                self._append("visits", astuple(item))
            case Erase.RECORDS:
                self._database.execute("DELETE FROM records")
                self._database.execute("DELETE FROM pages")

    def _put(self, name: str, value: object) -> None:
        self._database.execute("REPLACE INTO state VALUES (?, ?)", (name, json.dumps(value)))

    def _append(self, table: str, value: object) -> None:
        added = self._database.execute(f"INSERT INTO {table} (value) VALUES (?)", (json.dumps(value),))
        self._database.execute(f"DELETE FROM {table} WHERE id <= ? - ?", (added.lastrowid, _LIMITS[table]))

    def _state(self, name: str) -> Any:
        found = self._database.execute("SELECT value FROM state WHERE name = ?", (name,)).fetchone()
        return found and json.loads(found[0])

    def _rows(self, table: str) -> list[Any]:
        """Oldest first."""
        rows = self._database.execute(f"SELECT value FROM {table} ORDER BY id")
        return [json.loads(value) for (value,) in rows]

    def _readable(self, table: str) -> list[Any]:
        try:
            return self._rows(table)
        except (sqlite3.Error, ValueError) as error:
            self._fail(error)
            return []

    def _fail(self, error: Exception) -> None:
        if self.working:
            log.error("The memory in %s fails: %s", self.folder, error)
        self.working = False

    def _unusable(self, error: Exception) -> StoreError:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code == sqlite3.SQLITE_BUSY:
            return StoreError(f"Another controller is using the data folder {self.folder}.")
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return StoreError(f"{_FILE} in {self.folder} is damaged. Move it away and restore a backup.")
        return StoreError(f"The data folder {self.folder} can't be used: {error}.")


def _connect(folder: Path | None) -> sqlite3.Connection:
    if folder:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with contextlib.suppress(FileExistsError):
            (folder / _FILE).touch(mode=0o600, exist_ok=False)  # it holds the keys
    database = sqlite3.connect(folder / _FILE if folder else ":memory:", timeout=1)
    try:
        for pragma in ("locking_mode=EXCLUSIVE", "journal_mode=WAL", "synchronous=FULL", "secure_delete=ON"):
            database.execute(f"PRAGMA {pragma}")
        [version] = database.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise StoreError(f"The data in {folder} has format {version}, which needs a newer Kopis.")
        logs = (
            f"CREATE TABLE IF NOT EXISTS {name} (id INTEGER PRIMARY KEY, value TEXT);" for name in _LIMITS
        )
        database.executescript(
            "BEGIN EXCLUSIVE; CREATE TABLE IF NOT EXISTS state (name TEXT PRIMARY KEY, value TEXT);"
            f"{''.join(logs)} PRAGMA user_version={FORMAT}; COMMIT;"
        )
    except BaseException:
        database.close()
        raise
    return database


def _written_settings(settings: Settings) -> dict[str, object]:
    """Whatever annex N can set is stored as the line that sets it, a form that can't change."""
    return {
        **{name: encode_request(getattr(settings, name)).decode() for name in _AS_SERVICE_LINES},
        "active_keys": settings.active_keys.value,
        "scanning": settings.scanning,
        "outputs": settings.outputs,
    }


def _read_settings(stored: dict[str, Any]) -> Settings:
    parts: dict[str, Any] = {name: decode_request(stored[name].encode()) for name in _AS_SERVICE_LINES}
    return Settings(
        **parts,
        active_keys=KeySet(stored["active_keys"]),
        scanning=stored["scanning"],
        outputs=stored["outputs"],
    )


def _read_counters(stored: dict[str, Any]) -> Counters:
    return replace(
        Counters(**stored),
        tally=Tally(**stored["tally"]),
        last_bad_reception=BadReception(stored["last_bad_reception"]),
    )


def _read_record(line: str) -> LogRecord:
    match decode_reply(line.encode()):
        case Log([record]):
            return record
    raise ValueError("not a log record")
