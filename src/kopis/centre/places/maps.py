"""The map in force, and how its file reaches every node."""

import os
import sqlite3
import tempfile
import threading
from collections.abc import Callable
from itertools import count
from pathlib import Path

from django.conf import settings
from django.db import connection

from kopis._tolerance import tolerated
from kopis.centre.core import folder
from kopis.centre.places import revision
from kopis.centre.places.models import Map, MapPiece
from kopis.geo.maps.file import MapFile

_PIECE_BYTES = 2**21

_opened: dict[Path, MapFile] = {}
_opening = threading.Lock()


@revision.kept
def in_force() -> Map | None:
    return Map.objects.first()


def current() -> MapFile | None:
    """While this node is fetching a new map, it is the old one."""
    if not (wanted := in_force()):
        return None
    with _opening:
        if (path := path_of(wanted.token)) not in _opened and is_here(wanted):
            with tolerated("opening the map", sqlite3.Error):
                file = MapFile(path)
                _opened.clear()
                _opened[path] = file
        return next(iter(_opened.values()), None)


def home() -> Path:
    return Path(settings.KOPIS.data_dir, "map")


def path_of(token: str) -> Path:
    return home() / f"{token}.sqlite3"


def is_here(wanted: Map) -> bool:
    path = path_of(wanted.token)
    return path.exists() and path.stat().st_size == wanted.size


def install(draft: Path, token: str) -> None:
    with draft.open("rb") as file:
        os.fsync(file.fileno())
    draft.replace(path_of(token))
    folder.sync(home())


def share(token: str, beat: Callable[[], None]) -> None:
    """Each piece is a transaction of its own."""
    if connection.vendor == "postgresql":
        with path_of(token).open("rb") as file:
            for number, content in enumerate(iter(lambda: file.read(_PIECE_BYTES), b"")):
                MapPiece.objects.create(token=token, number=number, content=content)
                beat()


def fetch(wanted: Map) -> None:
    """Nothing comes of it if a newer import has removed the pieces."""
    pieces = MapPiece.objects.filter(token=wanted.token).values_list("content", flat=True)
    if not pieces.exists():
        return
    home().mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=home()) as scratch:
        with (draft := Path(scratch, "map")).open("wb") as file:
            for number in count():
                if (content := pieces.filter(number=number).first()) is None:
                    break
                file.write(content)
        if draft.stat().st_size == wanted.size:
            install(draft, wanted.token)
            remove_older_than(wanted.token)


def remove_older_than(token: str) -> None:
    """A newer file may be that of an import which is about to take effect."""
    made_at = path_of(token).stat().st_mtime
    for path in home().glob("*.sqlite3"):
        with tolerated("removing an old map", OSError):
            if path.stat().st_mtime < made_at:
                path.unlink()
