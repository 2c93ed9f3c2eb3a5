"""A built map. The file never changes, so any number of threads and processes may read it."""

import io
import json
import sqlite3
import threading
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kopis.geo.maps.network import Network
from kopis.geo.maps.tiles import COARSEST, FINEST, key_of

FORMAT = 1
MADE_UP = "Kopis drill"
"""The generator of a file whose roads are not real."""
SCHEMA = """
CREATE TABLE facts (json TEXT);
CREATE TABLE tiles (key INTEGER PRIMARY KEY, content BLOB);
CREATE TABLE arrays (name TEXT PRIMARY KEY, npy BLOB);
CREATE TABLE towns (id INTEGER PRIMARY KEY, name TEXT, x INTEGER, y INTEGER, people INTEGER);
CREATE TABLE postcodes (postcode INTEGER, town INTEGER, PRIMARY KEY (postcode, town)) WITHOUT ROWID;
CREATE TABLE names (
    kind TEXT, name TEXT, town INTEGER, part TEXT, x INTEGER, y INTEGER,
    west INTEGER, north INTEGER, east INTEGER, south INTEGER
);
CREATE TABLE houses (
    town INTEGER, name TEXT, written TEXT, number INTEGER, street_number INTEGER, letter INTEGER,
    is_cottage BOOL, postcode INTEGER, x INTEGER, y INTEGER, PRIMARY KEY (town, name, written)
) WITHOUT ROWID;
CREATE TABLE crossings (town INTEGER, street TEXT, other TEXT, x INTEGER, y INTEGER);
CREATE INDEX crossings_of_street ON crossings (town, street);
CREATE TABLE roads (number TEXT, is_one_way BOOL, shape BLOB);
CREATE INDEX roads_by_number ON roads (number);
CREATE TABLE marks (kind TEXT, code TEXT, name TEXT, road TEXT, x INTEGER, y INTEGER);
CREATE INDEX marks_by_code ON marks (code);
CREATE INDEX marks_of_road ON marks (road, kind, y);
"""


class Facts(NamedTuple):
    """`kinds` are those of the tiles' codes. `outline` is in longitudes and latitudes."""

    format: int
    generator: str
    kinds: list[str]
    outline: list[list[float]]
    counts: dict[str, int]


class MapFile:
    """It stays readable after its file is removed. Raises `sqlite3.Error` if that is missing or damaged."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
        self._database = sqlite3.connect(address, uri=True, check_same_thread=False)
        self.facts = Facts(**json.loads(self.rows("SELECT json FROM facts")[0][0]))

    def rows(self, query: str, *values: object) -> list[Any]:
        with self._lock:
            return self._database.execute(query, values).fetchall()

    def tile(self, level: int, x: int, y: int) -> bytes:
        """Empty where the map has nothing."""
        is_tile = COARSEST <= level <= FINEST and max(x, y) < 2**level
        found = is_tile and self.rows("SELECT content FROM tiles WHERE key = ?", key_of(level, x, y))
        return found[0][0] if found else b""

    def network(self) -> Network:
        names = [name for (name,) in self.rows("SELECT name FROM arrays")]
        stored = (self.rows("SELECT npy FROM arrays WHERE name = ?", name)[0][0] for name in names)
        return Network(**{name: np.load(io.BytesIO(npy)) for name, npy in zip(names, stored, strict=True)})
