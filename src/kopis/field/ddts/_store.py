"""The sender's own database file: the table of annex 9, and every alarm with its receipt."""

import json
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

from kopis.errors import KopisError
from kopis.field.ddts._signals import Signal
from kopis.geo.gazetteer import folded
from kopis.protocols.ddts import Event

_SCHEMA = """
PRAGMA synchronous = EXTRA;
CREATE TABLE IF NOT EXISTS detectors (sensor_id TEXT NOT NULL, tpi TEXT NOT NULL, event TEXT NOT NULL);
CREATE INDEX IF NOT EXISTS by_sensor ON detectors (sensor_id);
CREATE INDEX IF NOT EXISTS by_object ON detectors (tpi);
CREATE TABLE IF NOT EXISTS others (sensor_id TEXT NOT NULL, tpi TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS alarms (
    id INTEGER PRIMARY KEY, event TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0, cause TEXT NOT NULL DEFAULT '', receipt TEXT
);
CREATE INDEX IF NOT EXISTS waiting ON alarms (id) WHERE receipt IS NULL;
"""
_OF_FIRE = re.compile(r"pozar|hori|kour|plamen|teplot|hasic|zpdp|\beps\b|ashs|fire|smoke|flame|heat")
_OF_THE_OBJECT = ("epsg", "latitude", "longitude", "object_name", "object_arch_id", "object_inv")


class StoreError(KopisError):
    """The sender's folder can't be used."""


@dataclass(frozen=True, slots=True)
class Queued:
    id: int
    event: Event
    attempts: int = 0
    cause: str = ""


class Store:
    """Several processes may share the folder: one that sends, and others that import or add alarms."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "ddts.sqlite3"

    def replace_table(self, rows: Sequence[Event], others: Sequence[Event] = ()) -> None:
        """`others` are the detectors and objects that are not meant for the fire service."""
        with self._transaction() as database:
            database.execute("DELETE FROM others")
            keys = ((row.sensor_id, row.object_tpi_id) for row in others)
            database.executemany("INSERT INTO others VALUES (?, ?)", keys)
            database.execute("DELETE FROM detectors")
            values = ((row.sensor_id, row.object_tpi_id, json.dumps(asdict(row))) for row in rows)
            database.executemany("INSERT INTO detectors VALUES (?, ?, ?)", values)

    def is_for_fire_service(self, signal: Signal) -> bool:
        """Annex 9. The signal's own word counts first, then its row, then its technology. In doubt, it is."""
        if signal.is_for_fire_service is not None:
            return signal.is_for_fire_service
        event = signal.event
        excluded = "SELECT 1 FROM others WHERE CASE sensor_id WHEN '' THEN tpi = ? ELSE sensor_id = ? END"
        with self._transaction() as database:
            known = _known_about(event, database)
            if known.sensor_id:
                return True
            if database.execute(excluded, [event.object_tpi_id, event.sensor_id]).fetchone():
                return False
        technology = f"{event.sensor_technology_code} {event.sensor_technology_name}".strip()
        said = folded(f"{technology} {event.alert_type_name} {event.sensor_type_name}")
        return not technology or bool(_OF_FIRE.search(said) or event.level_crossing or known.level_crossing)

    def add(self, signalled: Event, now: datetime) -> Queued:
        """Completes the event from the table and queues it. One that is not in the table goes as it is."""
        with self._transaction() as database:
            known = _known_about(signalled, database)
            event = replace(known, **{name: text for name, text in asdict(signalled).items() if text})
            if signalled.latitude and signalled.longitude:
                event = replace(event, epsg=signalled.epsg)
            if not event.alert_timestamp:
                event = replace(event, alert_timestamp=now.isoformat(timespec="milliseconds"))
            added = database.execute("INSERT INTO alarms (event) VALUES (?)", [json.dumps(asdict(event))])
            return Queued(added.lastrowid or 0, event)

    def waiting(self) -> list[Queued]:
        with self._transaction() as database:
            query = "SELECT id, event, attempts, cause FROM alarms WHERE receipt IS NULL ORDER BY id"
            return [
                Queued(key, Event(**json.loads(event)), *rest)
                for key, event, *rest in database.execute(query)
            ]

    def note_attempt(self, alarm: Queued, receipt: object, cause: str) -> None:
        with self._transaction() as database:
            database.execute(
                "UPDATE alarms SET attempts = attempts + 1, cause = ?, receipt = ?"
                " WHERE id = ? AND receipt IS NULL",
                [cause, json.dumps(receipt) if receipt else None, alarm.id],
            )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path, timeout=60)) as database, database:
                database.executescript(_SCHEMA)
                yield database
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"{self._path} can't be used: {getattr(error, 'strerror', error)}") from None


def _known_about(signalled: Event, database: sqlite3.Connection) -> Event:
    """The detector's own row, else its object's, else what a neighbour's row says of the object."""
    own = "SELECT event FROM detectors WHERE sensor_id = ? AND sensor_id != ''"
    same_object = "SELECT event FROM detectors WHERE tpi = ? AND tpi != '' ORDER BY sensor_id LIMIT 1"
    found = database.execute(own, [signalled.sensor_id]).fetchone()
    found = found or database.execute(same_object, [signalled.object_tpi_id]).fetchone()
    row = Event(**json.loads(found[0])) if found else Event()
    if row.sensor_id in ("", signalled.sensor_id):
        return row
    return Event(**{name: getattr(row, name) for name in _OF_THE_OBJECT})
